package layer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
)

func TestPlainIsValidWhileFramesKeepArriving(t *testing.T) {
	end, data, pdu := Plain{Watchdog: time.Second}.Open(channel.Host, Options{}), []byte{0}, []byte{0}
	require.Zero(t, end.Receive(time.Hour, nil, Control{}, data))
	require.True(t, end.Receive(time.Hour, []byte{7}, Control{}, data).Valid)
	require.True(t, end.Receive(time.Hour+time.Second, nil, Control{}, data).Valid)
	require.Equal(t, Status{Fault: Timeout}, end.Receive(time.Hour+time.Second+1, nil, Control{}, data))

	end.Send(0, data, Control{}, pdu)
	require.Equal(t, []byte{7}, pdu)
	end.Send(0, data, Control{FailSafe: true}, pdu)
	require.Equal(t, []byte{0}, pdu)
}
