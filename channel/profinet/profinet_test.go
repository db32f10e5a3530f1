package profinet

import (
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

const base = "profinet://cabinet?interface=fplc-none&ip=192.0.2.7/24"

func configured(t testing.TB, address string) channel.Config {
	t.Helper()
	config := pntest.Config(t, pntest.DemoFile(), channel.Host, pntest.SafeSlot(1), pntest.PlainSlot(2))
	var err error
	config.URL, err = url.Parse(address)
	require.NoError(t, err)
	return config
}

func TestAddressesThatAreRefused(t *testing.T) {
	for address, want := range map[string]string{
		"profinet://cabinet:80":                            "the address takes the device's station name",
		"profinet://cabinet?ip=192.0.2.7/24":               "names no network interface",
		"profinet://192.0.2.7?interface=a&ip=192.0.2.7/24": "looks like an IP address",
		"profinet://my_device?interface=a&ip=192.0.2.7/24": "use a-z, 0-9 and inner hyphens",
		"profinet://cabinet?interface=a&ip=192.0.2.7":      "with its subnet",
		base + "&controller=198.51.100.1":                  "another address in the device's subnet",
		base + "&gateway=192.0.2.7":                        "another address in the device's subnet",
		base + "&neighbour=switch-1":                       "such as port-002.switch-1",
		base + "&neighbour=port-001.my_switch":             "use a-z",
		base + "&lldp=no":                                  "on, off",
		base + "&vlan=4095":                                "vlan",
		base + "&holt=1s":                                  "holt",
		base + "&update=3ms":                               "the device takes [1ms 2ms 4ms",
		base + "&clock=500us":                              "the device takes [1ms]",
		base + "&update=8ms&hold=16ms":                     "at least 3 update times",
		base + "&accesspoint=other":                        `no access point "other"; it has "DAP"`,
		base + "&plug=3":                                   "SLOT:MODULE",
		base + "&plug=17:DI8-DO8":                          "its slots are 1..16",
		base + "&plug=3:absent":                            "cannot be plugged",
		base + "&plug=1:DI8-DO8":                           "slot 1 is taken",
		base + "&set=delay":                                "NAME:VALUE",
		base + "&set=delay:1":                              `no setting "delay"`,
	} {
		assert.ErrorContains(t, Driver().Check(configured(t, address)), want, address)
	}
}

func TestConnectionsThatAreRefused(t *testing.T) {
	for want, edit := range map[string]func(*channel.Config){
		"needs its GSDML file":                     func(c *channel.Config) { c.DeviceFile = "" },
		"has the keys module and slot":             func(c *channel.Config) { c.Slots[1].Module = "" },
		"cannot be in slot 0; its slots are 1..16": func(c *channel.Config) { c.Slots[1].Slot = 0 },
		"connection plain: slot 1 is taken":        func(c *channel.Config) { c.Slots[1].Slot = 1 },
		"cannot be in subslot 2":                   func(c *channel.Config) { c.Slots[1].Subslot = 2 },
		"has another connection already":           func(c *channel.Config) { c.Slots[1] = c.Slots[0] },
		"it has 2 octets of input":                 func(c *channel.Config) { c.Slots[1].Receive.Size = 2 },
		"Input delay":                              func(c *channel.Config) { c.Slots[1].Settings = map[string]string{"Input dellay": "1"} },
		"3 ms":                                     func(c *channel.Config) { c.Slots[1].Settings = map[string]string{"Input delay": "4 ms"} },
	} {
		config := configured(t, base)
		edit(&config)
		assert.ErrorContains(t, Driver().Check(config), want)
	}
}

func TestTiming(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		options             string
		cycle, update, hold time.Duration
	}{
		{"", 10 * ms, 4 * ms, 100 * ms},
		{"", ms, ms, 100 * ms},
		{"", 10 * time.Second, 512 * ms, 1536 * ms},
		{"&UPDATE=1ms&Hold=3ms", 10 * ms, ms, 3 * ms},
		{"&update=8ms&hold=30ms", 10 * ms, 8 * ms, 32 * ms},
	} {
		config := configured(t, base+c.options)
		config.Cycle = c.cycle
		_, station, err := prepare(config)
		require.NoError(t, err)
		request, err := station.Request()
		require.NoError(t, err)
		assert.Equal(t, []time.Duration{c.update, c.hold}, []time.Duration{request.Input.Interval(), request.Input.HoldTime()}, c)
	}
}

func TestMissingInterfaceIsNamed(t *testing.T) {
	_, err := Driver().Open(configured(t, base))
	assert.ErrorContains(t, err, `there is no Ethernet interface "fplc-none"`)
}

func FuzzAddress(f *testing.F) {
	f.Add(base + "&plug=3:DI8-DO8,3.1:&set=a:1&vlan=5&hold=1s&controller=192.0.2.1")
	f.Fuzz(func(t *testing.T, text string) {
		u, _ := url.Parse(text)
		if a, err := parseAddress(u); err == nil {
			require.True(t, a.Address.IsValid() && a.Name != "" && a.hostInterface != "")
		}
	})
}

func TestEachVendorsSafetyModulesCanBePlanned(t *testing.T) {
	paths, err := filepath.Glob(corpus.Path(t, "gsd", "*.xml"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		file, err := devicefile.Load(path)
		require.NoError(t, err)
		safe := slices.DeleteFunc(file.Modules, func(m *devicefile.Module) bool { return m.Profile != devicefile.PROFIsafe })
		for _, module := range safe[max(len(safe)-2, 0):] { // each try reads the file anew
			assert.NoError(t, planSomewhere(file, module), "%s: %s", filepath.Base(path), module.ID)
		}
	}
}

// planSomewhere tries the module in the first slot of each place that the file has for it.
func planSomewhere(file *devicefile.File, module *devicefile.Module) error {
	failure := errors.New("no access point takes it")
	for _, point := range file.Profinet.AccessPoints {
		refs := append([]devicefile.ModuleRef{{Module: &point.IOModule}}, point.Modules...)
		for _, ref := range refs {
			if !slices.Contains(module.Submodule.Parents, ref.Module) {
				continue
			}
			options, slot := url.Values{"accesspoint": {point.ID}}, int(point.Slot)
			if len(ref.Allowed) > 0 {
				slot = int(ref.Allowed[0][0])
				options.Set("plug", fmt.Sprintf("%d:%s", slot, ref.Module.ID))
			}
			address, _ := url.Parse(base + "&" + options.Encode())
			connection := channel.Slot{
				Module: module.ID, Slot: slot, Records: []channel.Record{{Index: module.RecordIndex}},
				Send: channel.Span{Size: module.Submodule.OutputSize}, Receive: channel.Span{Size: module.Submodule.InputSize},
			}
			if failure = Driver().Check(channel.Config{URL: address, DeviceFile: file.Path, Slots: []channel.Slot{connection}}); failure == nil {
				return nil
			}
		}
	}
	return failure
}
