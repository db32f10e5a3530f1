package ethercat

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel/internal/notation"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/configure"
)

const example = "ethercat://eth1?position=1"

// address is a station's URL, taken apart.
type address struct {
	configure.Options
	hostInterface, deviceInterface string
	priority                       int
}

func parseAddress(u *url.URL) (address, error) {
	var a address
	if u == nil || u.Hostname() == "" || u.Port() != "" || u.User != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "" {
		return a, errors.New("the address takes a network interface and options, as in " + example)
	}
	o := notation.NewOptions(u)
	a.Position = o.Int("position", -1, 0, ethercat.MaxTerminals-1)
	a.Alias = uint16(o.Int("alias", 0, 1, math.MaxUint16))
	a.Device = o.Text("device")
	revision, plugs := o.Text("revision"), o.Text("plug")
	a.Sync = o.Text("dc")
	a.Update = o.Duration("update", 0, time.Millisecond, 50*time.Millisecond)
	a.Hold = o.Duration("hold", 0, time.Millisecond, time.Minute)
	a.priority = o.Int("priority", 0, 0, 99)
	a.hostInterface, a.deviceInterface = u.Hostname(), cmp.Or(o.Text("simulate"), u.Hostname())
	err := o.Err()
	if err == nil && (a.Position < 0) == (a.Alias == 0) {
		err = errors.New("the address needs either the terminal's position, counted from 0, or its alias, as in " + example)
	}
	return a, cmp.Or(err, a.parseRevision(revision), a.parsePlugs(plugs))
}

func (a *address) parseRevision(text string) error {
	if text == "" {
		return nil
	}
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	revision, err := strconv.ParseUint(digits, 16, 32)
	if err != nil || !isHex {
		return fmt.Errorf("option revision is %q; it must be hexadecimal, such as 0x00120000", text)
	}
	a.Revision = new(uint32(revision))
	return nil
}

func (a *address) parsePlugs(list string) error {
	a.Plugs = map[int]string{}
	for _, item := range notation.Items(list) {
		where, name, named := strings.Cut(item, ":")
		slot, ok := notation.Number(strings.TrimSpace(where), math.MaxUint8)
		if _, twice := a.Plugs[slot]; !named || !ok || twice {
			return fmt.Errorf("option plug has %q; it takes SLOT:MODULE, separated by commas, and each slot once", item)
		}
		a.Plugs[slot] = strings.TrimSpace(name)
	}
	return nil
}
