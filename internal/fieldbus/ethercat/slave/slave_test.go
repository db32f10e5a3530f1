package slave

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

func TestTheMailboxIsAsStrictAsHardware(t *testing.T) {
	station := &ethercat.Station{Device: wire.EEPROM{Abilities: wire.Abilities{CoE: true}, SyncManagers: []wire.SyncManager{
		{SM: wire.SM{Start: 0x1000, Length: 32, Control: 0x26, Enabled: true}, Use: wire.Requests},
		{SM: wire.SM{Start: 0x1100, Length: 32, Control: 0x22, Enabled: true}, Use: wire.Replies},
	}}}
	var answer wire.Datagram
	line := NewLine(func(frame []byte) error {
		datagrams, err := wire.Parse(nil, bytes.Clone(frame))
		answer = datagrams[0]
		return err
	})
	require.NoError(t, line.Add(station, ethercat.NewHandover(channel.Config{}, station)))
	send := func(command wire.Command, register uint16, data ...byte) int {
		var b wire.Builder
		room, _ := b.Add(command, 0, wire.Physical(0, register), len(data))
		copy(room, data)
		line.Receive(0, b.Take())
		return answer.Count()
	}
	request := func(counter uint8) []byte {
		return wire.Mail{Counter: counter, Service: wire.ServiceRequest, Body: wire.NewSDO(wire.Upload, wire.Object{Index: 0x1018}, false)}.Marshal(32)
	}
	read := func() int { return send(wire.APRD, 0x1100, make([]byte, 32)...) }

	send(wire.APWR, wire.RegControl, byte(wire.Op))
	assert.Equal(t, wire.Status{State: wire.Init | wire.Error, Code: wire.BadTransition}, line.At(0).Status())
	for number, sm := range station.Device.SyncManagers {
		send(wire.APWR, wire.SMRegister(number), sm.Marshal()...)
	}
	send(wire.APWR, wire.RegControl, byte(wire.PreOp))
	assert.Equal(t, wire.Init|wire.Error, line.At(0).Status().State, "an error needs its acknowledgement")
	send(wire.APWR, wire.RegControl, byte(wire.PreOp|wire.Error))
	send(wire.APWR, wire.SMRegister(0), 0x55, 0x55)
	assert.EqualValues(t, 0x1000, line.At(0).sm(0).Start, "a sync manager that is on keeps its set-up")

	send(wire.APWR, 0x1000, request(1)[:31]...)
	assert.Zero(t, read(), "only the last octet completes a request")
	send(wire.APWR, 0x1000, request(1)...)
	assert.Zero(t, send(wire.APWR, 0x1100, 1), "replies cannot be written")
	assert.Equal(t, 1, read())
	first := answer.Data()
	send(wire.APWR, 0x1000, request(1)...)
	assert.Zero(t, read(), "a repeated counter is dropped")
	send(wire.APWR, wire.SMRegister(1)+wire.SMActivate, 1|wire.SMRepeat)
	assert.Equal(t, 1, read())
	assert.Equal(t, first, answer.Data())
	assert.Equal(t, []int{1, 1, 0}, []int{send(wire.APWR, 0x1000, request(2)...), send(wire.APWR, 0x1000, request(3)...), send(wire.APWR, 0x1000, request(4)...)},
		"a full mailbox takes no more")
}
