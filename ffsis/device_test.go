package ffsis

import (
	"bytes"
	"encoding/hex"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

// gadget has a parameter of each sort.
type gadget struct {
	In     bool                  `fb:"in,IN"`
	Limit  float32               `fb:"param,LIMIT"`
	On     bool                  `fb:"param,ON"`
	Delay  time.Duration         `fb:"param,DELAY"`
	Mode   fblocks.Mode          `fb:"param,MODE"`
	Forced fblocks.Signal[int16] `fb:"param,FORCED"`
}

func (*gadget) Step(*fblocks.Cycle) {}

var gadgetType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "GADGET"}, gadget{}))

const (
	clientKey = 0xC0FFEE01
	covered   = FirstObjectIndex
	uncovered = FirstObjectIndex + 1
)

var (
	accessLink = Link{Service: Access, Key: clientKey, Index: WriteLockIndex, LastIndex: covered}
	switchOn   = Address{covered, 2}
)

// bench is an unlocked device in service, with a connected client.
type bench struct {
	t        require.TestingT
	resource fblocks.Resource
	block    gadget
	device   *Device
	server   *Server
	client   *Client
}

func cyclic(s Service) Link { l := strict; l.Service = s; return l }

func newBench(t require.TestingT, stored []byte) *bench {
	b := &bench{t: t, resource: fblocks.Resource{TargetMode: fblocks.ModeAuto}, client: NewClient(clientKey)}
	object, err := Parameters(gadgetType, &b.block)
	require.NoError(t, err)
	b.device, err = NewDevice(DeviceConfig{
		Resource: &b.resource, Objects: map[uint16]Object{covered: object, uncovered: object},
		Links: []Link{accessLink, cyclic(Publish), cyclic(Subscribe), {}}, Stored: stored,
	})
	require.NoError(t, err)
	b.server = b.device.Server(0)
	require.True(t, b.resource.SetUnlocked(true))
	b.step()
	require.NoError(t, b.try(b.client.Connect(), nil))
	return b
}

func (b *bench) step() { b.device.Step(at(1), &fblocks.Cycle{}) }

func (b *bench) serve(request []byte) []byte {
	if response := b.server.Receive(request); response != nil {
		return response
	}
	return b.server.Execute()
}

func (b *bench) call(request []byte, err error) ([]byte, error) {
	require.NoError(b.t, err)
	return b.client.Receive(b.serve(request))
}

func (b *bench) try(request []byte, err error) error {
	_, err = b.call(request, err)
	return err
}

func (b *bench) write(a Address, value ...byte) error { return b.try(b.client.Write(a, value)) }

func (b *bench) read(a Address) []byte {
	value, err := b.call(b.client.Read(a))
	require.NoError(b.t, err)
	return value
}

func (b *bench) setMode(m fblocks.Mode) {
	require.NoError(b.t, b.write(Address{Index: ResourceIndex, SubIndex: 1}, byte(m)))
	b.step()
}

// rawWrite is a write with any key and sequence number.
func rawWrite(key, sequence uint32, a Address, value ...byte) []byte {
	return message{write, 0, a, virtualHeader{key, a}.seal(nil, sequence, value)}.encode()
}

func rawRead(a Address) []byte { return message{kind: read, Address: a}.encode() }

type serverTransition struct {
	name string
	// before is left with the server, unexecuted.
	before, request []byte
	// answer is the response's kind, or 0 if there is none.
	answer    kind
	refusal   Refusal
	connected bool
	sequence  uint32
}

var (
	aborting   = message{kind: abort}.encode()
	initiating = message{kind: initiate, payload: []byte{1}}.encode()
)

// checkTransitions starts each row on a connection whose sequence number is 1.
func checkTransitions(t *testing.T, rows []serverTransition) {
	for _, row := range rows {
		t.Run(row.name, func(t *testing.T) {
			b := newBench(t, nil)
			b.read(switchOn)
			require.Nil(t, b.server.Receive(row.before))
			response, _ := parseMessage(b.serve(row.request))
			require.Equal(t, row.answer, response.kind)
			if row.answer == refused {
				require.Equal(t, []byte{byte(row.refusal)}, response.payload)
			}
			require.Equal(t, row.connected, b.server.connected)
			require.Equal(t, row.sequence, b.server.sequence)
			require.Equal(t, row.answer == done && kind(row.request[1]) == write, b.block.On)
		})
	}
}

func TestReadTransitions(t *testing.T) {
	checkTransitions(t, []serverTransition{
		{"R1", aborting, initiating, done, 0, true, 0},
		{"R2", aborting, rawRead(switchOn), 0, 0, false, 1},
		{"R2 concurrency above 1", aborting, message{kind: initiate, payload: []byte{2}}.encode(), refused, ErrValue, false, 1},
		{"R3", nil, aborting, 0, 0, false, 1},
		{"R4", nil, rawRead(switchOn), done, 0, true, 2},
		{"R5", nil, rawRead(Address{Index: uncovered}), plainValue, 0, true, 1},
		{"R6", rawRead(switchOn), rawRead(switchOn), refused, ErrBusy, true, 1},
		{"R7 index", nil, rawRead(Address{Index: 999}), refused, ErrNoObject, true, 1},
		{"R7 sub-index", nil, rawRead(Address{covered, 6}), refused, ErrNoMember, true, 1},
	})
}

func TestWriteTransitions(t *testing.T) {
	good := rawWrite(clientKey, 2, switchOn, 1)
	checkTransitions(t, []serverTransition{
		{"R1", aborting, initiating, done, 0, true, 0},
		{"R2", aborting, good, 0, 0, false, 1},
		{"R3 drops the outstanding write", good, aborting, 0, 0, false, 2},
		{"R4", nil, good, done, 0, true, 2},
		{"R4 refused by the block", nil, rawWrite(clientKey, 2, switchOn, 7), refused, ErrValue, true, 2},
		{"R5 copies", nil, append(bytes.Clone(good[:len(good)-1]), ^good[len(good)-1]), refused, ErrDamaged, true, 1},
		{"R5 no link", nil, rawWrite(clientKey, 2, Address{uncovered, 2}, 1), refused, ErrNoLink, true, 1},
		{"R5 key", nil, rawWrite(clientKey+1, 2, switchOn, 1), refused, ErrDamaged, true, 1},
		{"R5 sub-index", nil, message{write, 0, Address{covered, 4}, good[messageHeader:]}.encode(), refused, ErrDamaged, true, 1},
		{"R5 index", nil, message{write, 0, Address{ResourceIndex, 2}, good[messageHeader:]}.encode(), refused, ErrDamaged, true, 1},
		{"R5 unprotected", nil, message{write, 0, switchOn, []byte{1}}.encode(), refused, ErrDamaged, true, 1},
		{"R6", rawRead(switchOn), good, refused, ErrBusy, true, 1},
		{"abort on a repeated number", nil, rawWrite(clientKey, 1, switchOn, 1), abort, 0, false, 1},
		{"abort on a skipped number", nil, rawWrite(clientKey, 3, switchOn, 1), abort, 0, false, 1},
	})
}

func TestClientServerPDULayout(t *testing.T) {
	b := newBench(t, nil)
	request, err := b.client.Write(switchOn, []byte{1})
	require.Equal(t, reference(t, "c0ffee01"+"00000010"+"02"+"00000001"+"01", "01"+"00000001"), request[messageHeader:])
	require.NoError(t, b.try(request, err))
	response := b.serve(rawRead(Address{Index: WriteLockIndex}))
	require.Equal(t, reference(t, "c0ffee01"+"00000001"+"00000002"+"00", "00"+"00000002"), response[messageHeader:])

	request, err = b.client.WriteLink(3, cyclic(Subscribe))
	require.NoError(t, err)
	const data = "01020200" + "11223344" + "0506000000020000"
	require.Equal(t, reference(t, "0000ff03"+data, data), request[messageHeader:])
}

func TestParametersWithAndWithoutSubIndex(t *testing.T) {
	b := newBench(t, nil)
	whole, _ := hex.DecodeString("42c80000" + "01" + "000000003b9aca00" + "10" + "80fffe")
	require.NoError(t, b.write(Address{Index: covered}, whole...))
	want := gadget{Limit: 100, On: true, Delay: time.Second, Mode: fblocks.ModeAuto, Forced: fblocks.Signal[int16]{Value: -2, Status: fblocks.Good}}
	require.Equal(t, want, b.block)
	require.Equal(t, whole, b.read(Address{Index: covered}))

	for name, bad := range map[string]string{
		"short": "000000000000", "long": hex.EncodeToString(whole) + "00",
		"NaN":         "7fc00000" + "00" + "0000000000000000" + "10" + "000000",
		"BOOL":        "00000000" + "02" + "0000000000000000" + "10" + "000000",
		"TIME":        "00000000" + "00" + "ffffffffffffffff" + "10" + "000000",
		"enumeration": "00000000" + "00" + "0000000000000000" + "11" + "000000",
	} {
		value, _ := hex.DecodeString(bad)
		require.ErrorIs(t, b.write(Address{Index: covered}, value...), ErrValue, name)
		require.Equal(t, want, b.block, name)
	}

	limit, found := SubIndex(gadgetType, "LIMIT")
	require.True(t, found)
	require.NoError(t, b.write(Address{covered, limit}, 0x3F, 0x80, 0, 0))
	want.Limit = 1
	require.Equal(t, want, b.block)
	require.Equal(t, whole[5:13], b.read(Address{covered, 3}))

	_, found = SubIndex(gadgetType, "IN")
	require.False(t, found)
	_, err := Parameters(gadgetType, &b.resource)
	require.ErrorContains(t, err, "no instance of GADGET")
}

func TestSequenceNumberRollsOverToOne(t *testing.T) {
	b := newBench(t, nil)
	b.client.sequence, b.server.sequence = math.MaxUint32-1, math.MaxUint32-1
	b.read(switchOn)
	require.NoError(t, b.write(switchOn, 1))
	require.Equal(t, uint32(1), b.server.sequence)
}

func TestClientAsksOneThingAtATime(t *testing.T) {
	b := newBench(t, nil)
	request, err := b.client.Read(switchOn)
	require.NoError(t, err)
	_, err = b.client.Write(switchOn, []byte{1})
	require.ErrorIs(t, err, ErrBusy)
	response := b.serve(request)
	_, err = b.client.Receive(response)
	require.NoError(t, err)
	_, err = b.client.Receive(response)
	require.ErrorIs(t, err, ErrUnexpected)

	require.Nil(t, b.server.Receive(b.client.Abort()))
	require.False(t, b.server.connected)
	_, err = b.client.Read(switchOn)
	require.ErrorIs(t, err, ErrNotConnected)
}

func TestClientDistrustsBadValues(t *testing.T) {
	for name, tamper := range map[string]func(response, earlier []byte){
		"damaged":  func(r, _ []byte) { r[messageHeader] ^= 1 },
		"replayed": func(r, earlier []byte) { copy(r[messageHeader:], earlier[messageHeader:]) },
		"plain":    func(r, _ []byte) { r[1] = byte(plainValue) },
	} {
		b := newBench(t, nil)
		request, _ := b.client.Read(switchOn)
		earlier := b.serve(request)
		_, err := b.client.Receive(earlier)
		require.NoError(t, err)
		request, _ = b.client.Read(switchOn)
		response := b.serve(request)
		tamper(response, earlier)
		value, err := b.client.Receive(response)
		require.ErrorIs(t, err, ErrUntrusted, name)
		require.Nil(t, value)
	}
}

func TestWriteLockGovernsEverything(t *testing.T) {
	b := newBench(t, nil)
	lock := Address{Index: WriteLockIndex}
	require.NoError(t, b.write(lock, 1))
	require.Equal(t, []byte{1}, b.read(lock))
	require.ErrorIs(t, b.write(Address{ResourceIndex, 1}, byte(fblocks.ModeOutOfService)), ErrLocked)
	require.ErrorIs(t, b.try(b.client.WriteLink(3, cyclic(Publish))), ErrLocked)
	refused, err := b.client.Write(switchOn, []byte{1})
	require.ErrorIs(t, b.try(refused, err), ErrLocked)

	require.NoError(t, b.write(lock, 0))
	b.serve(refused)
	require.False(t, b.block.On, "a refused write cannot come again once the device is unlocked")
	require.False(t, b.server.connected)

	require.NoError(t, b.try(b.client.Connect(), nil))
	request, _ := b.client.Write(switchOn, []byte{1})
	b.server.Receive(request)
	b.resource.SetUnlocked(false)
	_, err = b.client.Receive(b.server.Execute())
	require.ErrorIs(t, err, ErrLocked, "the lock counts at the moment of the write")
}

func TestLinkObjectsAreWrittenOnlyOutOfService(t *testing.T) {
	b := newBench(t, nil)
	require.ErrorIs(t, b.try(b.client.WriteLink(3, cyclic(Publish))), ErrInService)
	require.Nil(t, b.device.Publish(3, fblocks.Good, []byte{0, 1}))

	b.setMode(fblocks.ModeOutOfService)
	require.NoError(t, b.try(b.client.WriteLink(3, cyclic(Publish))))
	require.Equal(t, byte(fblocks.BadOutOfService), b.device.Publish(3, fblocks.Good, []byte{0, 1})[0])
	require.NotZero(t, b.server.sequence)
	require.NoError(t, b.try(b.client.WriteLink(0, accessLink)))
	require.Zero(t, b.server.sequence, "the key's sequence number starts again")

	b.setMode(fblocks.ModeAuto)
	require.Equal(t, published(t, strict, 1), b.device.Publish(3, fblocks.Good, []byte{0, 1}))
	restarted := newBench(t, b.device.Stored())
	require.Equal(t, published(t, strict, 1), restarted.device.Publish(3, fblocks.Good, []byte{0, 1}))
}

func TestBadWritesToLinkObjects(t *testing.T) {
	b := newBench(t, nil)
	b.setMode(fblocks.ModeOutOfService)
	stored := b.device.Stored()
	good, invalid := cyclic(Publish).record(linkIndex(3)), Link{Service: Publish}.record(linkIndex(3))
	twice := func(r linkRecord) []byte { return bytes.Repeat(r[:], 2) }
	for name, c := range map[string]struct {
		Address
		payload []byte
		want    Refusal
	}{
		"by sub-index":   {Address{linkIndex(3), 1}, twice(good), ErrNoMember},
		"no such slot":   {Address{linkIndex(4), 0}, twice(good), ErrNoObject},
		"another slot's": {Address{linkIndex(2), 0}, twice(good), ErrDamaged},
		"copies differ":  {Address{linkIndex(3), 0}, append(good[:], invalid[:]...), ErrDamaged},
		"ill-formed":     {Address{linkIndex(3), 0}, twice(invalid), ErrValue},
	} {
		require.Equal(t, byte(c.want), b.serve(message{write, 0, c.Address, c.payload}.encode())[messageHeader], name)
		require.Equal(t, stored, b.device.Stored(), name)
	}
}

func TestLinkIntegrityIsCheckedPeriodically(t *testing.T) {
	for name, damage := range map[string]func(*linkObject){
		"stored":     func(o *linkObject) { o.record[5] ^= 1 },
		"decoded":    func(o *linkObject) { o.link.Key++ },
		"subscriber": func(o *linkObject) { o.subscriber.link.StaleLimit++ },
	} {
		b := newBench(t, nil)
		require.Equal(t, fblocks.ModeAuto, b.resource.Mode)
		damage(&b.device.links[2])
		for range b.device.links {
			b.step()
		}
		require.Equal(t, fblocks.ModeOutOfService, b.resource.Mode, name)
		slot, _ := b.device.DamagedLink()
		require.Equal(t, uint8(2), slot)
		require.Equal(t, Input{Status: fblocks.BadConfiguration}, b.device.Subscribe(2, published(t, strict, 1)))

		require.NoError(t, b.try(b.client.WriteLink(2, cyclic(Subscribe))))
		b.step()
		require.Equal(t, fblocks.ModeAuto, b.resource.Mode)
		require.True(t, b.device.Subscribe(2, published(t, strict, 1)).Fresh)
	}
}

func TestLinkIntegrityIsCheckedAtStartUp(t *testing.T) {
	stored := newBench(t, nil).device.Stored()
	for i := 2; i < len(stored); i++ {
		damaged := bytes.Clone(stored)
		damaged[i] ^= 0x80
		require.Equal(t, fblocks.ModeOutOfService, newBench(t, damaged).resource.Mode, "octet %d", i)
	}
	for size := range stored {
		_, err := NewDevice(DeviceConfig{Resource: &fblocks.Resource{}, Stored: stored[:size]})
		require.Error(t, err)
	}
}

func TestDeviceStartsOutOfService(t *testing.T) {
	resource := &fblocks.Resource{TargetMode: fblocks.ModeAuto}
	d, err := NewDevice(DeviceConfig{Resource: resource, Links: []Link{cyclic(Publish), cyclic(Subscribe)}})
	require.NoError(t, err)
	scan, value := &fblocks.Cycle{}, []byte{1, 2}
	for _, step := range []struct {
		cycle  Cycle
		mode   fblocks.Mode
		failed bool
		status fblocks.Status
	}{
		{Cycle{}, fblocks.ModeOutOfService, false, fblocks.BadBlackChannel},
		{at(1), fblocks.ModeAuto, false, fblocks.Good},
		{Cycle{Number: 2}, fblocks.ModeAuto, true, fblocks.BadBlackChannel},
	} {
		d.Step(step.cycle, scan)
		require.Equal(t, step.mode, scan.Resource.Mode)
		require.Equal(t, step.failed, resource.BlackChannelFailure)
		require.Equal(t, byte(step.status), d.Publish(0, fblocks.Good, value)[0])
	}
	d.Subscribe(1, []byte{1})
	require.Equal(t, uint32(1), resource.CRCErrors)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		d.Step(at(3), scan)
		d.Subscribe(1, d.Publish(0, fblocks.Good, value))
	}))
}

// TestNoWriteIsAppliedTwiceOrOutOfOrder lets the channel lose, damage and repeat requests within one connection.
func TestNoWriteIsAppliedTwiceOrOutOfOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(t, nil)
		var sent [][]byte
		for n := range 20 {
			if request, err := b.client.Write(Address{covered, 3}, be.AppendUint64(nil, uint64(n+1))); err == nil {
				sent = append(sent, request)
			}
			request := bytes.Clone(sent[len(sent)-1])
			switch rapid.IntRange(0, 9).Draw(t, "fault") {
			case 0:
				request = sent[rapid.IntRange(0, len(sent)-1).Draw(t, "repeat")]
			case 1:
				request[rapid.IntRange(2, len(request)-1).Draw(t, "octet")] ^= 4
			}
			before, number := b.block.Delay, b.server.sequence
			_, err := b.client.Receive(b.serve(request))
			require.Equal(t, b.server.sequence != number, b.block.Delay != before)
			require.True(t, b.block.Delay >= before && b.block.Delay <= time.Duration(n+1))
			require.True(t, err != nil || b.block.Delay > before)
		}
	})
}

func FuzzMessages(f *testing.F) {
	f.Add(rawWrite(clientKey, 1, switchOn, 1))
	f.Add(rawRead(switchOn))
	f.Fuzz(func(t *testing.T, m []byte) {
		b := newBench(t, nil)
		b.resource.SetUnlocked(false)
		stored := b.device.Stored()
		b.serve(m)
		require.Equal(t, gadget{}, b.block)
		require.Equal(t, stored, b.device.Stored())
		_, _ = b.client.Read(switchOn)
		value, err := b.client.Receive(m)
		require.True(t, (err == nil) == (len(value) > 0))
	})
}
