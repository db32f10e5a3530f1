package profinet

import (
	"net/url"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

func TestPeerRawSocketsMakeNoGarbage(t *testing.T) {
	corpus.NeedPeers(t)
	runtime.LockOSThread() // never unlocked: the thread, and its namespace, end with the test
	require.NoError(t, unix.Unshare(unix.CLONE_NEWNET))
	output, err := exec.Command("sh", "-ec", "ip link add near type veth peer name far; ip link set near up; ip link set far up").CombinedOutput()
	require.NoError(t, err, "%s", output)

	end := func(role channel.Role) channel.Channel {
		config := pntest.Config(t, pntest.DemoFile(), role, pntest.PlainSlot(1))
		config.URL, _ = url.Parse("profinet://cabinet?interface=near&simulate=far&ip=192.0.2.7/24&controller=192.0.2.1&update=1ms&hold=1900ms")
		c, err := Driver().Open(config)
		require.NoError(t, err)
		return c
	}
	device := end(channel.Device)
	defer device.Close()
	host := end(channel.Host)
	defer host.Close()

	out, giveUp := []byte{0}, time.Now().Add(time.Minute)
	there, back := &channel.Frame{Image: []byte{0}}, &channel.Frame{Image: []byte{0}}
	echo := func() {
		for out[0]++; back.Image[0] != out[0] && time.Now().Before(giveUp); time.Sleep(time.Millisecond) {
			host.Send(out)
			device.Receive(there)
			device.Send(there.Image)
			host.Receive(back)
		}
	}
	assert.Zero(t, testing.AllocsPerRun(100, echo), "in each round trip, after the first")
	assert.Equal(t, []byte{101}, back.Image, host.Stats().Problem)
}
