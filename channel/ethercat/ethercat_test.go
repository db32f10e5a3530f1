package ethercat

import (
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

func demoConfig(t *testing.T, address string) channel.Config {
	u, err := url.Parse(address)
	require.NoError(t, err)
	octet := channel.Span{Size: 1}
	return channel.Config{
		Station: "desk", URL: u, Cycle: time.Millisecond, SendSize: 1, ReceiveSize: 1,
		DeviceFile: corpus.InRepository("examples", "ethercat", "devices", "fplc-demo-terminals.xml"),
		Slots:      []channel.Slot{{Name: "panel", Module: "DIO2", Plain: true, Send: octet, Receive: octet}},
	}
}

func TestCheck(t *testing.T) {
	require.NoError(t, Driver().Check(demoConfig(t, "ethercat://eth1.5?Position=0&device=dio2&revision=0x10000&dc=off&update=2ms&hold=1s")))
	for address, want := range map[string]string{
		"ethercat://?position=1":                 "takes a network interface",
		"ethercat://eth1":                        "either the terminal's position",
		"ethercat://eth1?position=1&alias=2":     "either the terminal's position",
		"ethercat://eth1?position=-1":            "from 0 to 1023",
		"ethercat://eth1?place=1":                `unknown option "place"`,
		"ethercat://eth1?position=1&revision=18": "must be hexadecimal",
		"ethercat://eth1?position=1&plug=DO3":    "takes SLOT:MODULE",
		"ethercat://eth1?position=1&plug=1:DO3":  "has 0 slots",
	} {
		assert.ErrorContains(t, Driver().Check(demoConfig(t, address)), want)
	}
}

func FuzzAddress(f *testing.F) {
	f.Add("alias=7&plug=1:a,b,2:&revision=0x1&update=1ms")
	f.Fuzz(func(t *testing.T, query string) {
		if a, err := parseAddress(&url.URL{Host: "eth1", RawQuery: query}); err == nil {
			assert.True(t, a.Position >= 0 != (a.Alias != 0))
		}
	})
}
