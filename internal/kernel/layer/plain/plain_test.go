package plain

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

func TestValidWhileFramesKeepArriving(t *testing.T) {
	plan, err := Profile.Plan(layer.Spec{Watchdog: time.Second, InputSize: 1, OutputSize: 1})
	require.NoError(t, err)
	end, data, pdu := plan.Open(channel.Host, layer.Options{}), []byte{0}, []byte{0}
	require.Zero(t, end.Receive(time.Hour, nil, layer.Control{}, data))
	require.True(t, end.Receive(time.Hour, []byte{7}, layer.Control{}, data).Valid)
	require.True(t, end.Receive(time.Hour+time.Second, nil, layer.Control{}, data).Valid)
	require.Equal(t, layer.Status{Fault: layer.Timeout}, end.Receive(time.Hour+time.Second+1, nil, layer.Control{}, data))

	end.Send(0, data, layer.Control{}, pdu)
	require.Equal(t, []byte{7}, pdu)
	end.Send(0, data, layer.Control{FailSafe: true}, pdu)
	require.Equal(t, []byte{0}, pdu)
}

func TestHasNoParameters(t *testing.T) {
	_, err := Profile.Plan(layer.Spec{Parameters: []layer.Parameter{{Name: "F_SIL"}}})
	require.EqualError(t, err, "F_SIL: plain I/O has no safety parameters")
}
