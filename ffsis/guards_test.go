package ffsis

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestClientTakesOnlyTheAnswerToItsRequest(t *testing.T) {
	b := newBench(t, nil)
	request, _ := b.client.Read(switchOn)
	earlier := b.serve(request)
	require.NoError(t, b.try(b.client.Connect(), nil))
	request, _ = b.client.Read(switchOn)
	answer := b.serve(request)
	changed := func(at int, to byte) []byte { return slices.Replace(slices.Clone(answer), at, at+1, to) }
	for _, stray := range [][]byte{
		earlier, request, changed(0, 2), changed(1, byte(refused+1)), changed(5, 1), slices.Concat(answer, make([]byte, 300)),
	} {
		_, err := b.client.Receive(stray)
		require.ErrorIs(t, err, ErrUnexpected)
	}
	b.client.Abort()
	for _, stray := range [][]byte{answer, message{kind: done}.encode()} {
		_, err := b.client.Receive(stray)
		require.ErrorIs(t, err, ErrUnexpected)
	}
}

func TestClientGivesUpAConnectionInDoubt(t *testing.T) {
	sealed := func(sequence uint32, value ...byte) []byte {
		return virtualHeader{clientKey, switchOn}.seal(nil, sequence, value)
	}
	for want, answer := range map[string]message{
		"was aborted":           {kind: refused},
		"or was aborted":        {kind: abort, payload: []byte{1}},
		"the two copies differ": {kind: done, payload: sealed(1)},
		"number is 2, not 1":    {kind: done, payload: sealed(2, 0)},
	} {
		b := newBench(t, nil)
		_, _ = b.client.Read(switchOn)
		_, err := b.client.Receive(b.client.waiting.answer(answer.kind, answer.payload...))
		require.ErrorContains(t, err, want)
		require.ErrorIs(t, b.client.mayAsk(), ErrNotConnected, want)
	}
	b := newBench(t, nil)
	_, _ = b.client.Write(switchOn, []byte{1})
	_, err := b.client.Receive(b.client.waiting.answer(plainValue, 1))
	require.ErrorIs(t, err, ErrNotConnected)

	b = newBench(t, nil)
	b.client.Connect()
	require.ErrorIs(t, b.client.mayAsk(), ErrNotConnected)

	_, _, problem := virtualHeader{clientKey, switchOn}.open(sealed(1, make([]byte, MaxValueSize+1)...))
	require.Equal(t, CopiesDiffer, problem)
}

func TestClientRefusesWhatItCannotSend(t *testing.T) {
	c := newBench(t, nil).client
	for _, size := range []int{0, MaxValueSize + 1} {
		_, err := c.Write(switchOn, make([]byte, size))
		require.ErrorContains(t, err, "must have from 1 to")
	}
	_, err := c.Write(Address{Index: linkIndex(0)}, []byte{1})
	require.ErrorContains(t, err, "WriteLink")
	_, err = c.WriteLink(0, Link{Service: Access})
	require.ErrorIs(t, err, errNoKey)
	require.EqualError(t, errors.Join(Refusal(0), ErrValue+1), "ffsis: refused with the unknown code 0\nffsis: refused with the unknown code 9")
}

// sized is an object whose sub-index is its length. It refuses every write as if it did not exist.
type sized struct{}

func (sized) Write(uint8, []byte) error { return ErrNoObject }

func (sized) Read(subIndex uint8) ([]byte, error) {
	if subIndex == 1 {
		return []byte{1}, ErrNoMember
	}
	return make([]byte, subIndex), nil
}

func TestSequenceNumbersStayInStepOverRefusals(t *testing.T) {
	b := newBench(t, nil)
	b.device.objects[covered] = sized{}
	for subIndex, want := range map[uint8]Refusal{0: ErrValue, 1: ErrNoMember, MaxValueSize + 1: ErrValue} {
		require.ErrorIs(t, b.try(b.client.Read(Address{covered, subIndex})), want)
	}
	require.ErrorIs(t, b.write(Address{Index: covered}, 1), ErrValue)
	require.ErrorIs(t, b.write(Address{Index: uncovered}, 1), ErrNoLink)
	require.ErrorIs(t, b.write(Address{WriteLockIndex, 1}, 1), ErrNoMember)
	require.ErrorIs(t, b.try(b.client.Read(Address{WriteLockIndex, 1})), ErrNoMember)
	require.ErrorIs(t, b.write(Address{Index: WriteLockIndex}, 2), ErrValue)
	require.ErrorIs(t, b.write(Address{Index: WriteLockIndex}, 1, 1), ErrValue)

	b.setMode(fblocks.ModeOutOfService)
	long := cyclic(Publish)
	long.Long = true
	require.NoError(t, b.try(b.client.WriteLink(3, long)))
	require.Equal(t, long, b.device.links[3].link)
	require.Equal(t, []byte{0}, b.read(Address{Index: WriteLockIndex}), "another key's link leaves the count alone")
}

func TestOnlyAnIntactAccessLinkCoversItsObjects(t *testing.T) {
	for _, change := range []func(*linkObject){
		func(o *linkObject) { o.damaged = true },
		func(o *linkObject) { o.link.Service = Publish },
		func(o *linkObject) { o.link.Index = covered + 1 },
	} {
		b := newBench(t, nil)
		change(&b.device.links[0])
		require.ErrorIs(t, b.write(switchOn, 1), ErrNoLink)
	}
}

func TestServerRefusesWhatMakesNoSense(t *testing.T) {
	b := newBench(t, nil)
	require.Nil(t, b.serve(message{kind: done}.encode()))
	for _, m := range []message{
		{Address: switchOn},
		{kind: read, Address: switchOn, payload: []byte{1}},
		{kind: write, Address: switchOn, payload: []byte{1, 2}},
		{kind: write, Address: Address{Index: linkIndex(3)}, payload: []byte{1, 1}},
	} {
		require.Equal(t, m.refuse(ErrDamaged), b.serve(m.encode()))
	}
	require.EqualValues(t, 2, b.resource.CRCErrors)
	readLink := message{kind: read, Address: Address{Index: linkIndex(0)}}
	require.Equal(t, readLink.refuse(ErrNoObject), b.serve(readLink.encode()))

	require.Nil(t, b.server.Receive(rawWrite(clientKey, 1, switchOn, 1)))
	b.server.Receive(initiating)
	require.Nil(t, b.server.Execute(), "a new connection drops the old one's request")
}

func TestReplacedLinkLosesItsOldEnd(t *testing.T) {
	b := newBench(t, nil)
	b.setMode(fblocks.ModeOutOfService)
	for slot := uint8(1); slot <= 2; slot++ {
		request, err := b.client.WriteLink(slot, Link{})
		require.NoError(t, err)
		require.Nil(t, b.server.Receive(request))
		clear(request) // the caller may use its buffer again
		_, err = b.client.Receive(b.server.Execute())
		require.NoError(t, err)
	}
	for _, slot := range []uint8{1, 2, 4} {
		require.Nil(t, b.device.Publish(slot, fblocks.Good, []byte{1, 2}))
		require.Equal(t, fblocks.BadConfiguration, b.device.Subscribe(slot, nil).Status)
	}
	require.Nil(t, b.device.Server(4))
}

func TestDamageToALinkStandsUntilItIsWritten(t *testing.T) {
	for _, damage := range []func(*linkObject){
		func(o *linkObject) { o.record[linkDataSize] ^= 1 },
		func(o *linkObject) { o.publisher.link.Key ^= 1 },
	} {
		o := &newBench(t, nil).device.links[1]
		for range 2 { // the second time undoes the first
			damage(o)
			o.check(linkIndex(1))
			require.True(t, o.damaged)
		}
	}
}

func TestOnlyDamagedPDUsAreCounted(t *testing.T) {
	b := newBench(t, nil)
	foreign := strict
	foreign.Key++
	for _, pdu := range [][]byte{nil, published(t, strict, 1), published(t, foreign, 1)} {
		b.device.Subscribe(2, pdu)
	}
	require.EqualValues(t, 1, b.resource.CRCErrors)
}

func TestInvalidDevices(t *testing.T) {
	resource, stored := &fblocks.Resource{TargetMode: fblocks.ModeAuto, Mode: fblocks.ModeAuto}, newBench(t, nil).device.Stored()
	for want, c := range map[string]DeviceConfig{
		"needs a Resource":   {},
		"index 15 is not":    {Resource: resource, Objects: map[uint16]Object{FirstObjectIndex - 1: sized{}}},
		"index 65280 is not": {Resource: resource, Objects: map[uint16]Object{LastObjectIndex + 1: sized{}}},
		"at most 256":        {Resource: resource, Links: make([]Link, maxLinks+1)},
		"256 link objects":   {Resource: resource, Stored: make([]byte, 1<<16)},
		"link 0: ":           {Resource: resource, Links: []Link{{Service: Publish}}},
		"StaleLimit is -1":   {Resource: resource, Links: []Link{{Service: Publish, Key: 1, Size: 1, StaleLimit: -1}}},
		"Window is -1":       {Resource: resource, Links: []Link{{Service: Publish, Key: 1, Size: 1, Window: -1}}},
		"unknown format":     {Resource: resource, Stored: []byte{2, 0}},
		"incomplete":         {Resource: resource, Stored: append(stored, 0)},
	} {
		_, err := NewDevice(c)
		require.ErrorContains(t, err, want)
	}
	d, err := NewDevice(DeviceConfig{Resource: resource})
	require.NoError(t, err)
	require.Equal(t, fblocks.ModeOutOfService, resource.Mode)
	d.Step(at(1), &fblocks.Cycle{})
	require.Equal(t, fblocks.ModeAuto, resource.Mode, "a device needs no link")
}

type bare struct {
	In bool `fb:"in,IN"`
}

func (*bare) Step(*fblocks.Cycle) {}

func TestParametersRefuseWhatTheBlockLacks(t *testing.T) {
	_, err := Parameters(gadgetType, (*gadget)(nil))
	require.ErrorContains(t, err, "no instance")
	_, err = Parameters(fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "BARE"}, bare{})), new(bare))
	require.ErrorContains(t, err, "has 0 Param pins")
	crowded := *gadgetType
	crowded.Pins = slices.Repeat(crowded.Pins, 52)
	_, err = Parameters(&crowded, new(gadget))
	require.ErrorContains(t, err, "has 260 Param pins")

	object, err := Parameters(gadgetType, new(gadget))
	require.NoError(t, err)
	require.ErrorIs(t, object.Write(6, []byte{1}), ErrNoMember)
	require.ErrorIs(t, object.Write(5, nil), ErrValue)
	require.True(t, suits(fblocks.DataType{Kind: fblocks.KindLInt}, be.AppendUint64(nil, math.MaxUint64)))
}

func TestForwardPublishesOnlyNewsOrItsOwnFailure(t *testing.T) {
	p, _ := connected(t, strict)
	require.Nil(t, p.Forward(at(1), Input{}, fblocks.Good, []byte{1, 2}))
	require.EqualValues(t, fblocks.BadBlackChannel, p.Forward(Cycle{}, Input{}, fblocks.Good, []byte{1, 2})[0])
	p.Publish(at(1), fblocks.Good, nil)
	p.Connect()
	require.Equal(t, ConnectedGood, p.State())
}

func TestSubscriberRefusesAnotherSizeOrALongNumber(t *testing.T) {
	_, s := connected(t, strict)
	require.Equal(t, CopiesDiffer, s.Receive(at(1), strict.header().seal(nil, 1, []byte{0x80, 1, 2, 3})).Discarded)
	require.Equal(t, WrongSequence, s.Receive(at(1), strict.header().seal(nil, 0x10001, []byte{0x80, 1, 2})).Discarded)
}

func TestTimeLimitsHaveBothEnds(t *testing.T) {
	for _, c := range []MonitorConfig{{Period: time.Hour + 1}, {Period: 1, Drift: MaxDrift + 1}, {Period: 1, Jitter: -1}} {
		_, err := NewMonitor(c)
		require.Error(t, err, c)
	}
	_, err := NewTimeMaster(TimeConfig{Key: 1, MacroCycle: 1, Origin: MaxOrigin + 1})
	require.ErrorContains(t, err, "Origin")
	require.Equal(t, []uint32{math.MaxUint32, 0, 0}, []uint32{timeConfig.number(-1), timeConfig.number(0), timeConfig.number(1)})
}

func TestTimeFrameOfAnotherSizeOrFormatIsDamaged(t *testing.T) {
	p := newTimePair(t)
	frame := bytes.Clone(p.clock.Send(0))
	require.Equal(t, WrongCRC, p.master.Receive(frame[:5]))
	frame[0]++
	be.PutUint32(frame[len(frame)-4:], timeConfig.checksum(frame))
	require.Equal(t, WrongCRC, p.master.Receive(frame))
}

func TestClockHearsOnlyAnswersToItsRecentRequests(t *testing.T) {
	silence := missedLimit*timeConfig.Monitor.Period + 1
	p := newTimePair(t)
	p.exchange(0, 0)
	p.now += silence
	p.master.Receive(p.clock.Send(p.now))
	require.True(t, p.master.DeviceFailed())
	answer := p.master.Send(p.now + p.skew)
	require.Equal(t, WrongSequence, p.clock.Receive(p.now-1, answer), "from the future")
	require.Equal(t, WrongSequence, p.clock.Receive(p.now+silence, answer), "too old")
	p.clock.Reset(p.now)
	require.Equal(t, WrongSequence, p.clock.Receive(p.now, answer), "from before the reset")
}

func TestLaterAnswerToTheSameRequestNarrowsTheBounds(t *testing.T) {
	p := newTimePair(t)
	p.exchange(0, 100*ms)
	require.Greater(t, p.clock.Cycle(p.now).Slack, uint32(5))
	p.clock.Receive(p.now, p.master.Send(p.now+p.skew))
	require.LessOrEqual(t, p.clock.Cycle(p.now).Slack, uint32(1))
	p.exchange(50*ms, 50*ms)
	require.LessOrEqual(t, p.clock.Cycle(p.now).Slack, uint32(1), "a slow exchange loses nothing")

	p.skew += 3 * ms
	p.exchange(ms, 0)
	p.exchange(ms, 0)
	require.Equal(t, interval{p.skew, p.skew + ms}, interval{p.clock.bounds.low - timeConfig.Origin, p.clock.bounds.high - timeConfig.Origin},
		"a sample that contradicts the bounds replaces them")
}

func TestResourceKeepsItsOwnModeFromStepToStep(t *testing.T) {
	b := newBench(t, nil)
	b.step()
	b.resource.ClearFaultState = true
	b.step()
	require.True(t, b.resource.Clearing(), "it takes each step for its first, and sees no edge")
}
