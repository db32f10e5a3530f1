package wire_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

func TestOnlyASubmoduleWithoutDataMayBeLeftOutOfTheFrames(t *testing.T) {
	for size := range uint16(2) {
		r := wire.ConnectRequest{Expected: []wire.Expected{{Address: wire.Address{Slot: 1}, Input: 1}}}
		require.NoError(t, r.LayOut())
		r.Expected = append(r.Expected, wire.Expected{Address: wire.Address{Slot: 2}, Input: size})
		places, err := r.Places()
		require.Equal(t, size == 0, err == nil)
		require.True(t, places[0].Input.Present && !places[1].Input.Present)
	}
}
