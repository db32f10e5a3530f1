package ethercat

import (
	"os/exec"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

func TestPeerEtherCATSocketsMakeNoGarbage(t *testing.T) {
	corpus.NeedPeers(t)
	runtime.LockOSThread() // never unlocked: the thread, and its namespace, end with the test
	require.NoError(t, unix.Unshare(unix.CLONE_NEWNET))
	output, err := exec.Command("sh", "-ec", "ip link add plc type veth peer name line; ip link set plc up; ip link set line up").CombinedOutput()
	require.NoError(t, err, "%s", output)

	var ends [2]channel.Channel
	config := demoConfig(t, "ethercat://plc?position=2&simulate=line&hold=10s")
	for _, config.Role = range []channel.Role{channel.Device, channel.Host} {
		ends[config.Role], err = Driver().Open(config)
		require.NoError(t, err)
		defer ends[config.Role].Close()
	}
	_, err = Driver().Open(config)
	require.ErrorContains(t, err, "is at position 2 too")
	_, err = port.Open(port.EtherCAT, "plc", false)
	require.ErrorIs(t, err, port.ErrTaken, "a second master")

	sent, echoed, trips, giveUp := []byte{0}, &channel.Frame{Image: []byte{0}}, 0, time.Now().Add(time.Minute)
	taken := &channel.Frame{Image: []byte{0}}
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		for sent[0] = sent[0]%3 + 1; time.Now().Before(giveUp); time.Sleep(time.Millisecond) {
			ends[channel.Host].Send(sent)
			ends[channel.Device].Receive(taken)
			ends[channel.Device].Send(taken.Image)
			if ends[channel.Host].Receive(echoed); echoed.Image[0] == sent[0] {
				trips++
				return
			}
		}
	}))
	assert.Equal(t, 101, trips, ends[channel.Host].Stats().Problem)
}
