package modbus

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

// The ordered end meets one that takes the registers as they come.
func TestPlainDataTakeTheUnitsOrderAndSafetyPDUsDoNot(t *testing.T) {
	const data, pdu = "1122" + "11223344" + "1122334455667788" + "01", "aabbccdd"
	numbers := []channel.Span{{Size: 2}, {Offset: 2, Size: 4}, {Offset: 6, Size: 8}}
	for options, registers := range map[string]string{
		"order=abcd":     "1122" + "11223344" + "1122334455667788" + "0100",
		"order=CDAB":     "1122" + "33441122" + "7788556633441122" + "0100",
		"order=badc":     "2211" + "22114433" + "2211443366558877" + "0100",
		"order=dcba":     "2211" + "44332211" + "8877665544332211" + "0100",
		"bits=low-first": "1122" + "11223344" + "1122334455667788" + "0001",
	} {
		for role, far := range map[channel.Role]channel.Role{channel.Host: channel.Device, channel.Device: channel.Host} {
			address, safety := "modbus://"+channeltest.FreeTCP(t)+"?", slot{Inputs: 4, Outputs: 4}
			config := channeltest.Config(t, address+options, role, slot{Inputs: 15, Outputs: 15, Plain: true}, safety)
			config.Slots[0].InputNumbers, config.Slots[0].OutputNumbers = numbers, numbers
			config.Slots[1].InputNumbers, config.Slots[1].OutputNumbers = numbers[:1], numbers[:1]
			ordered, raw := channeltest.Open(t, driverFor(address), config), openEnd(t, address, far, slot{Inputs: 16, Outputs: 16, Plain: true}, safety)
			ordered.Out, _ = hex.DecodeString(data + pdu)
			raw.Out, _ = hex.DecodeString(registers + pdu)
			channeltest.Until(t, options+" is sent", func() bool { return raw.Got(raw.Out) }, ordered, raw)
			channeltest.Until(t, options+" is received", func() bool { return ordered.Got(ordered.Out) }, ordered, raw)
		}
	}
}

func TestANumberAcrossRegistersCannotBeReordered(t *testing.T) {
	for options, refused := range map[string]bool{"": false, "order=cdab": true, "bits=low-first": true} {
		config := channeltest.Config(t, "modbus://192.0.2.7?"+options, channel.Host, slot{Inputs: 5, Plain: true})
		config.Slots[0].InputNumbers = []channel.Span{{Offset: 1, Size: 4}}
		require.Equal(t, refused, Driver(Options{}).Check(config) != nil, options)
	}
}
