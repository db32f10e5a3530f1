package connections

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// answering is a channel whose only slot is valid in every scan.
type answering struct{ channel.Channel }

func (answering) Receive(f *channel.Frame) bool {
	f.Valid[0] = true
	return true
}

func TestAStationWithoutInputsIsHeardWhereverItLies(t *testing.T) {
	config := channel.Config{SendSize: 1, Slots: []channel.Slot{{Plain: true, Send: channel.Span{Size: 1}}}}
	for _, room := range []*layer.Room{nil, new(layer.Room)} {
		for station := range 3 {
			port := NewPortIn(room, answering{}, config)
			port.Receive(0, nil)
			end := layer.Plain{}.Open(channel.Host, layer.Options{Room: room})
			assert.True(t, end.Receive(0, port.Incoming(0), layer.Control{}, nil).Valid, "station %d", station)
		}
	}
}
