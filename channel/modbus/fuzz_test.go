package modbus

import (
	"bufio"
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

func FuzzAddresses(f *testing.F) {
	f.Add("inputs=discrete:0-3 outputs=holding:16", "coils:0x10")
	f.Fuzz(func(t *testing.T, first, second string) {
		areas, err := placeAreas(channeltest.Config(t, "", channel.Host,
			slot{Inputs: 1, Outputs: 3, Plain: true, Address: first}, slot{Outputs: 2, Plain: true, Address: second}))
		if err != nil {
			return
		}
		require.Len(t, areas, 3)
		for i, a := range areas {
			require.True(t, a.start >= 0 && a.count > 0 && a.end() <= maxAddress+1)
			for _, b := range areas[:i] {
				require.False(t, a.table == b.table && a.shared(b.extent).count > 0)
			}
		}
	})
}

// FuzzServer takes what a TCP client sends.
func FuzzServer(f *testing.F) {
	f.Add([]byte("\x00\x01\x00\x00\x00\x06\x01\x04\x00\x00\x00\x7d" + "\x00\x02\x00\x00\x00\x09\x01\x10\x00\x00\x00\x01\x02\xff\xff"))
	f.Add([]byte("\x00\x01\x00\x00\x00\x08\x01\x0f\x00\x01\x00\x03\x01\x05" + "\x00\x02\x00\x00\x00\x06\x01\x02\x00\x02\x00\x09"))
	end := openEnd(f, "modbus://"+channeltest.FreeTCP(f)+"?timeout=1h", channel.Device,
		slot{Inputs: 301, Outputs: 301}, slot{Inputs: 2, Outputs: 1, Plain: true, Address: "inputs=discrete:2 outputs=coils:1-5"})
	d := end.Channel.(*device)
	d.outbox.Put(nil, nil)
	d.refresh()
	f.Fuzz(func(t *testing.T, sent []byte) {
		var v visitor
		client := &stream{reader: bufio.NewReader(bytes.NewReader(sent))}
		for _, pdu, err := client.receive(); err == nil; _, pdu, err = client.receive() {
			reply := d.serve(nil, &v, pdu, time.Now())
			require.Equal(t, pdu[0]|exceptionFlag, reply[0]|exceptionFlag)
			require.LessOrEqual(t, len(reply), maxPDU)
		}
	})
}

type cannedReply []byte

func (r cannedReply) exchange([]byte) ([]byte, error) { return r, nil }
func (cannedReply) Close() error                      { return nil }

func FuzzReply(f *testing.F) {
	f.Add([]byte{readInput, 4, 1, 2, 3, 4})
	f.Add([]byte{writeRegisters, 0, 7, 0, 1})
	f.Add([]byte{readInput | exceptionFlag, 2})
	f.Fuzz(func(t *testing.T, reply []byte) {
		h := &host{client: &client{transport: cannedReply(reply)}}
		if data, err := h.readPart(extent{inputRegisters, 0, 2}); err == nil {
			require.Equal(t, append([]byte{readInput, 4}, data...), reply)
			require.Len(t, data, 4)
		}
		_, err := h.client.WriteMultipleRegisters(7, 1, []byte{0, 0})
		require.Equal(t, bytes.Equal(reply, []byte{writeRegisters, 0, 7, 0, 1}), err == nil)
	})
}

// FuzzRTUFraming takes what a serial line brings.
func FuzzRTUFraming(f *testing.F) {
	f.Add([]byte("\xff\x01\x03\x00\x00\x00\x0a\xc5\xcd"))
	f.Fuzz(func(t *testing.T, heard []byte) {
		for _, sizeOf := range []func([]byte) int{requestSize, replySize} {
			if unit, pdu, ok := lastFrame(heard, sizeOf); ok {
				frame := append([]byte{unit}, pdu...)
				crc := crc16(frame)
				require.True(t, bytes.Contains(heard, append(frame, byte(crc), byte(crc>>8))))
			}
		}
	})
}

func TestTheCRCHasItsCheckValue(t *testing.T) {
	require.EqualValues(t, 0x4B37, crc16([]byte("123456789")))
}
