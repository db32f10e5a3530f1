package ffsis_test

import (
	"encoding/binary"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/ffsis"
)

const (
	macroCycle = 10 * time.Millisecond
	accessKey  = 0x3001

	comparatorIndex = ffsis.FirstObjectIndex
	outputIndex     = ffsis.FirstObjectIndex + 1
)

// The slots of the valve's link objects.
const (
	accessSlot = iota
	pressureSlot
	keySlot
)

// valve is a field device of real SR blocks, with the control room that gives it
// the time, a pressure and the key switch's position, and has a client.
type valve struct {
	t   *testing.T
	now time.Duration

	master              *ffsis.TimeMaster
	transmitter, keying *ffsis.Publisher
	client              *ffsis.Client
	pressure, key       byte
	timeIsCut           bool

	clock      *ffsis.Clock
	device     *ffsis.Device
	resource   fblocks.Resource
	lock       sis.Lock
	comparator sis.Comparator
	output     sis.Output
	reports    []string
}

func newValve(t *testing.T) *valve {
	timing := ffsis.TimeConfig{Key: 1, MacroCycle: macroCycle, Monitor: ffsis.MonitorConfig{Period: macroCycle}}
	pressure := ffsis.Link{Service: ffsis.Subscribe, Key: 2, Size: 1, StaleLimit: 20, Window: 1}
	key := pressure
	key.Key++
	v := &valve{
		t: t, master: must(ffsis.NewTimeMaster(timing)), clock: must(ffsis.NewClock(timing)), client: ffsis.NewClient(accessKey),
		transmitter: must(ffsis.NewPublisher(pressure)), keying: must(ffsis.NewPublisher(key)),
		pressure: 9, comparator: sis.NewComparator(), output: sis.NewOutput(),
	}
	v.comparator.HighLimit = 10
	v.transmitter.Connect()
	v.keying.Connect()
	v.device = must(ffsis.NewDevice(ffsis.DeviceConfig{
		Resource: &v.resource,
		Objects: map[uint16]ffsis.Object{
			comparatorIndex: must(ffsis.Parameters(blockType("SR_CMP"), &v.comparator)),
			outputIndex:     must(ffsis.Parameters(blockType("SR_DO"), &v.output)),
		},
		Links: []ffsis.Link{{Service: ffsis.Access, Key: accessKey, Index: ffsis.WriteLockIndex, LastIndex: outputIndex}, pressure, key},
	}))
	return v
}

func (v *valve) run(cycles int) {
	for range cycles {
		v.now += macroCycle
		if v.master.Receive(v.clock.Send(v.now)); !v.timeIsCut {
			v.clock.Receive(v.now, v.master.Send(v.now))
		}
		scan := &fblocks.Cycle{Now: v.now, OnReport: func(_ fblocks.Block, _ fblocks.Report, reason string) {
			v.reports = append(v.reports, reason)
		}}
		v.device.Step(v.clock.Cycle(v.now), scan)
		in := v.device.Subscribe(pressureSlot, v.transmitter.Publish(v.master.Cycle(v.now), fblocks.Good, []byte{v.pressure}))
		key := v.device.Subscribe(keySlot, v.keying.Publish(v.master.Cycle(v.now), fblocks.Good, []byte{v.key}))
		v.lock.Key = fblocks.Signal[bool]{Value: key.Value[0] == 1, Status: key.Status}
		v.lock.Step(scan)
		v.comparator.In = fblocks.Signal[float64]{Value: float64(in.Value[0]), Status: in.Status}
		v.comparator.Step(scan)
		v.output.CascadeIn = v.comparator.Out
		v.output.Step(scan)
	}
}

func (v *valve) start() {
	v.run(3)
	require.True(v.t, v.output.Out.Value)
	must(v.exchange(v.client.Connect()))
}

func (v *valve) exchange(request []byte) ([]byte, error) {
	server := v.device.Server(accessSlot)
	response := server.Receive(request)
	if v.run(1); response == nil {
		response = server.Execute()
	}
	v.run(1)
	return v.client.Receive(response)
}

func (v *valve) write(a ffsis.Address, value ...byte) error {
	_, err := v.exchange(must(v.client.Write(a, value)))
	return err
}

func (v *valve) turnKey(position byte) {
	v.key = position
	v.run(2)
}

func pin(index uint16, block, name string) ffsis.Address {
	subIndex, _ := ffsis.SubIndex(blockType(block), name)
	return ffsis.Address{Index: index, SubIndex: subIndex}
}

func lreal(x float64) []byte { return binary.BigEndian.AppendUint64(nil, math.Float64bits(x)) }

func TestParameterChangesOnlyWhileTheLockAllows(t *testing.T) {
	v, limit := newValve(t), pin(comparatorIndex, "SR_CMP", "HI_LIM")
	v.start()
	require.ErrorIs(t, v.write(limit, lreal(8)...), ffsis.ErrLocked)
	require.ErrorIs(t, v.write(ffsis.Address{Index: ffsis.WriteLockIndex}, 0), ffsis.ErrLocked, "the key switch holds the lock")
	require.True(t, v.output.Out.Value)

	v.turnKey(1)
	require.NoError(t, v.write(pin(outputIndex, "SR_DO", "LATCH"), 1))
	require.NoError(t, v.write(limit, lreal(9.5)...))
	require.True(t, v.output.Out.Value, "a change does not interrupt the device")
	require.ErrorIs(t, v.write(limit, lreal(math.NaN())...), ffsis.ErrValue)
	require.ErrorIs(t, v.write(limit, lreal(math.Inf(-1))...), ffsis.ErrValue)
	require.NoError(t, v.write(limit, lreal(8)...))
	require.Equal(t, sis.OutputLatched, v.output.State)

	v.turnKey(0)
	require.ErrorIs(t, v.write(limit, lreal(20)...), ffsis.ErrLocked)
	require.Equal(t, lreal(8), must(v.exchange(must(v.client.Read(limit)))))

	v.turnKey(1)
	v.keying.Abort()
	v.run(25)
	require.ErrorIs(t, v.write(limit, lreal(20)...), ffsis.ErrLocked, "a key whose link is stale locks")
}

func TestEverySRBlockTakesBackItsOwnParameters(t *testing.T) {
	for _, blockType := range sis.Types() {
		if blockType.Name == "SR_LOCK" {
			continue // it has none
		}
		object := must(ffsis.Parameters(blockType, blockType.At(append([]byte{}, blockType.Initial()...))))
		whole := must(object.Read(0))
		require.LessOrEqual(t, len(whole), ffsis.MaxValueSize, blockType.Name)
		require.NoError(t, object.Write(0, whole), blockType.Name)
	}
}

func TestLostTimeReachesTheOutputBlock(t *testing.T) {
	v := newValve(t)
	v.start()
	v.timeIsCut = true
	v.run(6)
	require.True(t, v.output.Out.Value, "the data still come")
	v.run(1)
	require.False(t, v.output.Out.Value)
	require.Equal(t, sis.CauseBlackChannel, v.output.Cause)
	require.True(t, v.resource.BlackChannelFailure)
}

func TestWaitingForTheTimeReportsNothing(t *testing.T) {
	v := newValve(t)
	v.timeIsCut = true
	v.run(10)
	require.Equal(t, sis.CauseOutOfService, v.output.Cause)
	require.Empty(t, v.reports)
}
