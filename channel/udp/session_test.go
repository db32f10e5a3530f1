package udp

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

type slot = channeltest.Slot

const timeout = 100 * time.Millisecond

// network joins two sessions in virtual time. Each image is the time at which it was sent.
type network struct {
	t       require.TestingT
	configs [2]channel.Config // by role, as are the other arrays
	ends    [2]*session
	started [2]time.Duration
	// flying has every datagram that was ever sent to an end; newest is the last image that it accepted.
	flying [2][][]byte
	newest [2]time.Duration
	now    time.Duration
	ids    uint32
}

func newNetwork(t *testing.T, startup ...channel.Record) *network {
	n := &network{t: t}
	for _, role := range []channel.Role{channel.Host, channel.Device} {
		n.configs[role] = channeltest.Config(t, "", role, slot{Inputs: 8, Outputs: 8, Records: startup})
		n.restart(role)
	}
	return n
}

func (n *network) restart(role channel.Role) {
	n.ids++
	n.ends[role], n.started[role] = newSession(n.configs[role], n.ids, timeout), n.now
}

func (n *network) send(from channel.Role) []byte {
	n.now += time.Millisecond
	b := n.ends[from].appendCyclic(nil, n.now-n.started[from], be.AppendUint64(nil, uint64(n.now)))
	n.flying[1-from] = append(n.flying[1-from], b)
	return b
}

func (n *network) deliver(to channel.Role, b []byte) verdict {
	n.now += time.Microsecond
	v := n.ends[to].receive(n.now-n.started[to], b)
	if v.greet.session != 0 {
		n.flying[1-to] = append(n.flying[1-to], n.ends[to].appendGreeting(nil, n.now-n.started[to], v.greet))
	}
	if v.hasImage {
		sent := time.Duration(be.Uint64(v.image))
		require.Greater(n.t, sent, n.newest[to], "an old image passed as new")
		require.LessOrEqual(n.t, n.now-sent, timeout, "a late image passed")
		n.newest[to] = sent
	}
	return v
}

// cycle is one exchange with no fault. It reports whether both images arrived.
func (n *network) cycle() bool {
	v := n.deliver(channel.Device, n.send(channel.Host))
	if v.greet.session != 0 {
		n.deliver(channel.Host, n.flying[channel.Host][len(n.flying[channel.Host])-1])
	}
	return n.deliver(channel.Host, n.send(channel.Device)).hasImage && v.hasImage
}

func (n *network) connect() {
	n.cycle()
	n.cycle()
	require.True(n.t, n.cycle(), "no connection within three cycles")
}

func (n *network) takeRecords(role channel.Role) (indexes []uint16) {
	for r, ok := n.ends[role].records.toScan.Pop(); ok; r, ok = n.ends[role].records.toScan.Pop() {
		indexes = append(indexes, r.Index)
	}
	return indexes
}

func (n *network) mischief() map[string]func(*rapid.T) {
	role := rapid.SampledFrom([]channel.Role{channel.Host, channel.Device})
	return map[string]func(*rapid.T){
		"cycle": func(*rapid.T) { n.cycle() },
		"lose":  func(t *rapid.T) { n.send(role.Draw(t, "from")) },
		"wait":  func(t *rapid.T) { n.now += time.Duration(rapid.IntRange(1, 150).Draw(t, "ms")) * time.Millisecond },
		"replay": func(t *rapid.T) {
			if to := role.Draw(t, "to"); len(n.flying[to]) > 0 {
				n.deliver(to, n.flying[to][len(n.flying[to])-1-rapid.IntRange(0, len(n.flying[to])-1).Draw(t, "back")])
			}
		},
	}
}

func TestNoOldImagePassesAndTheLinkAlwaysComesBack(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		n := newNetwork(t)
		n.t = rt
		actions := n.mischief()
		actions["restart host"] = func(*rapid.T) { n.restart(channel.Host) }
		actions["restart device"] = func(*rapid.T) { n.restart(channel.Device) }
		rt.Repeat(actions)
		n.connect()
	})
}

func TestRecordsArriveOnceAndInOrder(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		n := newNetwork(t, channel.Record{Kind: channel.RecordWrite})
		n.t = rt
		sent := []uint16{0}
		actions := n.mischief()
		actions["record"] = func(rt *rapid.T) {
			data := make([]byte, rapid.SampledFrom([]int{0, 300, channel.MaxRecordSize}).Draw(rt, "size"))
			if index := uint16(len(sent)); n.ends[channel.Host].records.fromScan.Push(channel.Record{Kind: channel.RecordWrite, Index: index, Data: data}) {
				sent = append(sent, index)
			}
		}
		rt.Repeat(actions)
		var got []uint16
		for range len(sent) + 3 {
			n.cycle()
			got = append(got, n.takeRecords(channel.Device)...)
		}
		require.Equal(rt, sent, got)
	})
}

func TestARestartedDeviceGetsItsParametersAgain(t *testing.T) {
	n := newNetwork(t, channel.Record{Kind: channel.RecordWrite, Index: 128})
	for range 2 {
		n.connect()
		require.Equal(t, []uint16{128}, n.takeRecords(channel.Device))
		n.restart(channel.Device)
	}
}

func TestEachRefusalHasItsReason(t *testing.T) {
	n := newNetwork(t)
	n.connect()
	first, second := n.send(channel.Host), n.send(channel.Host)
	require.ErrorIs(t, n.deliver(channel.Host, second).err, errSameRole)
	require.True(t, n.deliver(channel.Device, second).hasImage)
	require.ErrorIs(t, n.deliver(channel.Device, second).err, errReordered)
	require.ErrorIs(t, n.deliver(channel.Device, first).err, errReordered)

	late := n.send(channel.Host)
	n.now += timeout
	require.ErrorIs(t, n.deliver(channel.Device, late).err, errStale)

	n.connect()
	last := n.send(channel.Host)
	n.restart(channel.Host)
	n.connect()
	require.ErrorIs(t, n.deliver(channel.Device, last).err, errReplaced)

	n.configs[channel.Host] = channeltest.Config(t, "", channel.Host, slot{Inputs: 4, Outputs: 4}, slot{Inputs: 4, Outputs: 4})
	n.restart(channel.Host)
	require.ErrorIs(t, n.deliver(channel.Device, n.send(channel.Host)).err, errLayout)
}
