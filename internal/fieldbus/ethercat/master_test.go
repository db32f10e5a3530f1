package ethercat_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

func everyKind(t testing.TB) []spec {
	return []spec{coupler(t), safeOutputs(t), plain(t), drive(t, ""), rack(t, "Feed")}
}

func TestEveryKindOfTerminalExchangesData(t *testing.T) {
	r := newRig(t, everyKind(t)...).awaitAll()
	r.requireData(1)
	r.requireData(2)
	for position := range r.hosts {
		assert.Equal(t, wire.Status{State: wire.Op}, r.line.At(position).Status())
	}
	assert.Equal(t, wire.SM{Start: 0x1600, Length: 6, Control: 0x24, Enabled: true}, wire.ParseSM(r.line.At(3).Register(wire.SMRegister(6), 8)))
	assert.EqualValues(t, 0x1800, wire.ParseFMMU(r.line.At(3).Register(wire.RegFMMU+4*wire.FMMUSize, 16)).Physical, "the FMMU that the file ties to SM7")
	assert.Equal(t, []byte{0xF4, 1}, r.line.At(3).Register(wire.RegWatchdogTime, 2))
}

func TestTheCycleMakesNoGarbage(t *testing.T) {
	r := newRig(t, everyKind(t)...).awaitAll()
	before := r.hosts[1].frames
	assert.Zero(t, testing.AllocsPerRun(2, func() { r.run(200 * ms) }))
	assert.InDelta(t, 600, r.hosts[1].frames-before, 3)
}

func TestALongImageTakesSeveralFrames(t *testing.T) {
	wide := newSpec(t, testFile, configure.Options{}, "profile: plain, module: Wide")
	newRig(t, wide, wide, plain(t), wide).awaitAll().requireData(1)
}

func TestManyTerminalsStartTogether(t *testing.T) {
	newRig(t, slices.Repeat([]spec{safeOutputs(t)}, 70)...).awaitAll().requireData(2)
}

func downloads(writes []wire.Datagram) (all []string) {
	for _, d := range writes {
		if mail, err := wire.ParseMail(d.Data()); err == nil && d.Register() == 0x1000 && mail.Body.Specifier() == wire.Download {
			data, _ := mail.Body.First()
			all = append(all, fmt.Sprintf("%v=%x", mail.Body.Object(), data))
		}
	}
	return all
}

func TestCommandsAndSettingsAreWrittenInOrder(t *testing.T) {
	r := newRig(t, drive(t, `Offset: -2, gain: 1.5, Direction: right, Label: belt, "0x2200:0A": hex 01 02`))
	writes := r.recordWrites()
	r.awaitAll()
	assert.Equal(t, []string{
		"0x2101:00=0102030405",
		"0x1C12:00=00", "0x1600:00=00", "0x1600:01=2000ff60", "0x1600:00=01", "0x1C12:00=00", "0x1C12:01=0016", "0x1C12:00=01",
	}, downloads(writes[1001])[:8])
	assert.Equal(t, []string{"0x2000:00=feff", "0x2001:00=0000c03f", "0x2002:00=02", "0x2003:00=62656c74", "0x2200:0A=0102", "0x2102:00=07"},
		downloads(writes[1001])[len(downloads(writes[1001]))-6:])
	long := r.line.At(0).Value(wire.Object{Index: 0x2100})
	assert.Equal(t, []byte{0, 15, 16, 59}, []byte{long[0], long[15], long[16], long[59]}, "it came in segments")
}

func TestSlotsMoveIndicesAndGroupsOrderThem(t *testing.T) {
	r := newRig(t, rack(t, "Feed"))
	writes := r.recordWrites()
	r.awaitAll()
	assert.Equal(t, []string{
		"0xF030:00=040021000000220000002300000021000000", "0x1C12:00=04000116001603160117", "0x1C13:00=0100011a",
		"0x8000:00=21", "0x8030:00=21", "0x8031:00=0201",
	}, downloads(writes[1001]))
	copy(r.hosts[0].out, []byte{0b101, 1, 2, 3, 4, 5, 6, 0b011})
	r.run(3 * ms)
	assert.Equal(t, []byte{1, 2, 3, 4, 5, 6, 0b011_101, 0}, r.line.At(0).Register(0x1200, 8))
}

func TestAnAddressChoosesOtherPDOs(t *testing.T) {
	r := newRig(t, newSpec(t, testFile, configure.Options{Device: "drive", Sync: "free"}, "profile: plain, address: outputs=0x1601, outputs: [{name: torque, type: INT, at: 0.0}]"))
	r.awaitAll().requireData(1)
	assert.Equal(t, []byte{0x01, 0x16}, r.line.At(0).Value(wire.Object{Index: 0x1C12, Subindex: 1}))
	assert.Nil(t, r.hosts[0].station.Sync)
}

func TestUploads(t *testing.T) {
	for _, c := range []struct {
		spec     spec
		object   wire.Object
		complete bool
		want     string
	}{
		{drive(t, ""), wire.Object{Index: 0x1018, Subindex: 2}, false, "^10000000<nil>"},
		{drive(t, ""), wire.Object{Index: 0x1008}, false, "^4472697665<nil>"},
		{drive(t, ""), wire.Object{Index: 0x2100}, false, "^000102[0-9a-f]{110}3a3b<nil>"},
		{drive(t, ""), wire.Object{Index: 0x2999}, false, "no such object .abort code 0x06020000"},
		{drive(t, ""), wire.Object{Index: 0x1C12}, true, "no complete access"},
		{rack(t, "Feed"), wire.Object{Index: 0x1C13}, true, "^0100011a<nil>"},
	} {
		r, got := newRig(t, c.spec).awaitAll(), ""
		r.master.Upload(c.object, c.complete, func(data []byte, err error) { got = fmt.Sprintf("%x%v", data, err) })
		r.run(50 * ms)
		assert.Regexp(t, c.want, got)
	}
}

func TestTroubleIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*ethercat.Station){
		`SDO2 at position 1: another device is there: "SDO2" .*product 0x00000003.* has .*0x00000009`: func(s *ethercat.Station) { s.Device.Product = 9 },
		`revision 0x00010000, which the device file does not accept`:                                  func(s *ethercat.Station) { s.AcceptsRevision = func(uint32) bool { return false } },
		`refuses PRE-OP: the mailbox is set up wrongly \(status code 0x0016\)`:                        func(s *ethercat.Station) { s.Device.SyncManagers[1].Length = 64 },
		`refuses SAFE-OP: the outputs are set up wrongly \(status code 0x001D\)`:                      func(s *ethercat.Station) { s.Device.SyncManagers[2].Length = 6 },
		`refuses SAFE-OP: the inputs are set up wrongly`:                                              func(s *ethercat.Station) { s.Device.SyncManagers[3].Start++ },
		`working counter shows that it exchanges no data`:                                             func(s *ethercat.Station) { s.Windows = s.Windows[:1] },
		`writing 0x1C12:00 \(a test\): the object cannot be written`: func(s *ethercat.Station) {
			s.Steps = append(s.Steps, ethercat.Step{Object: wire.Object{Index: 0x1C12}, Data: []byte{0}, Purpose: "a test"})
		},
		`the terminal is missing; the line ends after position 1`: func(s *ethercat.Station) { s.Position = 2 },
		`alias 5: the terminal is missing`:                        func(s *ethercat.Station) { s.Alias = 5 },
	} {
		r := newRig(t, plain(t), safeOutputs(t))
		spoil(r.hosts[1].station)
		r.run(1500 * ms)
		require.Len(t, r.problems(), 1, want)
		assert.Regexp(t, want, r.problems()[0])
		assert.Zero(t, r.hosts[1].frames)
	}
}

func TestAFixedObjectThatHasItsValueIsNoTrouble(t *testing.T) {
	r := newRig(t, safeOutputs(t))
	r.hosts[0].station.Steps = []ethercat.Step{{Object: wire.Object{Index: 0x1C12}, Data: []byte{2}}}
	r.awaitAll()
}

func TestAWrongModuleIsNamed(t *testing.T) {
	r := newRig(t)
	r.add(rack(t, "Feed"), rack(t, "Feed"))
	r.hosts[0].station.Modules[2], r.hosts[0].station.Steps[0].Data[10] = 0x24, 0x24
	r.run(500 * ms)
	assert.Contains(t, r.problems()[0], "(status code 0x0070); slot 3 holds module 0x00000023, where the project has 0x00000024")
}

func TestAnAliasFindsItsTerminalButTakesNoOthers(t *testing.T) {
	named, r := plain(t), newRig(t, safeOutputs(t))
	named.options.Alias = 7
	r.add(named.at(9), named)
	r.awaitAll().requireData(1)
	second := newEnd(t, plain(t).at(1), channel.Host)
	require.NoError(t, r.master.Add(second.station, second.Handover))
	r.run(200 * ms)
	assert.Contains(t, second.Stats().Problem, "the terminal at position 1 is the station s9")
	r.requireData(2)
	assert.ErrorContains(t, r.master.Add(second.station, second.Handover), "is at position 1 too")
}

func (s spec) named(alias uint16) spec {
	s.options.Alias = alias
	return s
}

func TestTerminalsWithAliasesGetAddressesOfTheirOwn(t *testing.T) {
	r := newRig(t, plain(t).named(7), plain(t).named(8), safeOutputs(t).named(9))
	writes := r.recordWrites()
	r.awaitAll().requireData(1)
	r.line.At(0).PowerOn()
	r.line.At(1).PowerOn()
	r.run(300 * ms)
	r.awaitAll().requireData(2)
	assert.Empty(t, writes[0], "every terminal has address 0 after a power cut")
	assert.Zero(t, r.hosts[2].Stats().Reconnects)
}

func TestASpareTerminalWithAnAddressInUseGivesItUp(t *testing.T) {
	terminal := plain(t)
	// The moment decides whether the line or the station notices it first.
	for moment := range 20 {
		r := newRig(t, terminal.named(uint16(moment%2))).awaitAll()
		spare := newEnd(t, terminal.named(8), channel.Device)
		require.NoError(t, r.line.Add(spare.station, spare.Handover))
		r.run(200 * ms)
		copy(r.line.At(1).Register(wire.RegAddress, 2), r.line.At(0).Register(wire.RegAddress, 2))
		r.line.At(1).Unplugged = true
		r.run(time.Duration(200+5*moment) * ms)
		r.line.At(1).Unplugged = false
		r.run(200 * ms)
		r.awaitAll().requireData(1)
		assert.Equal(t, wire.Init, r.line.At(1).Status().State)
	}
}

func TestLostTerminalsComeBackWhileTheOthersRun(t *testing.T) {
	r := newRig(t, everyKind(t)...).awaitAll()
	start, frames := r.now, r.hosts[1].frames
	r.line.At(3).Unplugged = true
	r.run(5 * ms)
	stale := r.hosts[3].frames
	r.run(300 * ms)
	assert.Equal(t, stale, r.hosts[3].frames)
	assert.Equal(t, []string{
		"s3: Drive at position 3: the terminal is missing; the line ends after position 2",
		"s4: Rack at position 4: the terminal is missing; the line ends after position 2",
	}, r.problems())
	assert.Equal(t, wire.Watchdog, r.line.At(4).Status().Code)
	r.line.At(3).PowerOn()
	r.line.At(3).Unplugged = false
	r.awaitAll().requireData(1)
	assert.InDelta(t, int((r.now-start)/ms), r.hosts[1].frames-frames, 2, "no cycle was left out for the others' mailbox work")
	assert.Zero(t, r.hosts[1].Stats().Reconnects)
	assert.EqualValues(t, 1, r.hosts[3].Stats().Reconnects)
}

// rearrange breaks the line, and mends it with the terminals at other positions. At -1 one is left out.
func (r *rig) rearrange(positions ...int) {
	r.lose = func(bool, []wire.Datagram) bool { return true }
	r.run(2 * time.Second)
	var gone *ethercat.Station
	for i, position := range positions {
		if r.devices[i].station.Position = position; position < 0 {
			gone = r.devices[i].station
		}
	}
	r.line.Remove(r.now, gone, make(chan struct{}))
	r.lose = nil
	r.run(2 * time.Second)
}

func TestATerminalThatHasMovedGetsNoOtherStationsOutputs(t *testing.T) {
	r := newRig(t, plain(t), plain(t), plain(t)).awaitAll()
	r.hosts[0].out[0] = 1
	for range 2 {
		r.rearrange(1, 0, 2)
		require.Len(t, r.problems(), 2)
		assert.Contains(t, r.problems()[0], "position 0: the terminal there belongs to the station s1")
		assert.Equal(t, []byte{0}, r.devices[1].in.Image)
	}
	r.rearrange(0, 1, 2)
	r.awaitAll().requireData(1)
	r.rearrange(-1, 0, 1)
	assert.Len(t, r.problems(), 3)
	assert.Equal(t, []byte{0, 0}, slices.Concat(r.devices[1].in.Image, r.devices[2].in.Image))
}

func TestAPositionDoesNotTakeAnotherStationsAlias(t *testing.T) {
	named, r := plain(t), newRig(t, plain(t))
	named.options.Alias = 7
	r.add(named.at(9), named)
	r.rearrange(-1)
	require.Len(t, r.problems(), 1)
	assert.Contains(t, r.problems()[0], "s0: DIO2 at position 0: the terminal at position 0 is the station s9")
}

func TestATerminalThatFallsBackIsAcknowledged(t *testing.T) {
	r := newRig(t, safeOutputs(t)).awaitAll()
	writes := r.recordWrites()
	r.line.At(0).Fail(wire.SafeOp, wire.Watchdog)
	r.run(50 * ms)
	r.requireData(1)
	require.Len(t, writes[1001], 2)
	assert.Equal(t, []byte{0x14, 0x08}, []byte{writes[1001][0].Data()[0], writes[1001][1].Data()[0]})
}

func TestAnEmergencyIsNoted(t *testing.T) {
	r := newRig(t, safeOutputs(t)).awaitAll()
	r.line.At(0).Raise(wire.Emergency{0x10, 0x42, 0x08, 1, 2, 3, 4, 5})
	r.run(100 * ms)
	assert.Equal(t, []string{"SDO2 at position 0: emergency 0x4210 (temperature), error register 0x08, data 01 02 03 04 05"}, r.hosts[0].notes)
}

func TestEachMailboxTransferSurvivesItsLoss(t *testing.T) {
	r, calls, repeats := newRig(t, drive(t, "")), 0, 0
	r.lose = func(back bool, datagrams []wire.Datagram) bool {
		d := datagrams[len(datagrams)-1]
		if back && d.Command() == wire.FPWR && d.Register() == wire.SMRegister(1)+wire.SMActivate {
			repeats++
		}
		if d.Command().Logical() || d.Register() < 0x1000 {
			return false
		}
		if calls++; calls%41 == 0 {
			r.line.At(0).Raise(wire.Emergency{})
		}
		return calls%5 == 0 || calls%7 == 0
	}
	r.awaitAll()
	assert.Zero(t, r.hosts[0].Stats().Errors, "the first start-up succeeded")
	assert.Greater(t, repeats, 3)
}

func TestAHungScanSendsNoOldPlainOutputs(t *testing.T) {
	r := newRig(t, safeOutputs(t), plain(t)).awaitAll()
	r.requireData(1)
	r.hung = true
	r.run(90 * ms)
	assert.Equal(t, []byte{1}, r.devices[1].in.Image)
	r.run(20 * ms)
	assert.Equal(t, []byte{0}, r.devices[1].in.Image)
	assert.Equal(t, []byte{1, 1, 1, 1, 1, 1, 0, 0}, r.devices[0].in.Image, "the PDU is the same, and so not new")
}

func TestALeavingStationSendsItsLastOutputsAndSwitchesOff(t *testing.T) {
	r, done := newRig(t, safeOutputs(t), plain(t)).awaitAll(), make(chan struct{})
	r.hosts[0].out[0] = 0x2A
	r.master.Remove(r.now, r.hosts[0].station, done)
	r.run(10 * ms)
	<-done
	assert.EqualValues(t, 0x2A, r.line.At(0).Register(0x1200, 1)[0])
	assert.Equal(t, []wire.State{wire.Init, wire.Op}, []wire.State{r.line.At(0).Status().State, r.line.At(1).Status().State})
}

func TestClocksAgreeAndTheCycleFollowsThem(t *testing.T) {
	for name, restarted := range map[string]int{"a follower restarts": 3, "the reference restarts": 0} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, coupler(t), drive(t, ""), plain(t), drive(t, ""))
			r.line.At(0).Drift, r.line.At(1).Drift, r.line.At(3).Drift = 90, -80, 30
			r.awaitAll().run(5 * time.Second) // longer than 32 bits of nanoseconds
			r.line.At(restarted).PowerOn()
			r.run(50 * ms)
			r.awaitAll().run(100 * ms)
			readings := 0
			r.lose = func(back bool, datagrams []wire.Datagram) bool {
				if reference := r.line.At(0).SystemTime(r.now); back && datagrams[0].Command() == wire.FRMW {
					readings++
					assert.InDelta(t, 500_000, reference%uint64(ms), 5000)
					assert.InDelta(t, reference, r.line.At(1).SystemTime(r.now), 20)
					assert.InDelta(t, reference, r.line.At(3).SystemTime(r.now), 20)
				}
				return false
			}
			r.run(10 * ms)
			assert.Positive(t, readings)
			for _, position := range []int{1, 3} {
				assert.Zero(t, binary.LittleEndian.Uint64(r.line.At(position).Register(wire.RegSyncStart, 8))%uint64(ms))
			}
			assert.Zero(t, r.hosts[1].Stats().Reconnects)
		})
	}
}

func TestDelaysInATree(t *testing.T) {
	// A coupler with two terminals on one branch, and a device on a longer cable. The first clock wraps.
	assert.Equal(t, []int64{0, 100, 200, 900}, ethercat.Delays([]uint32{1<<32 - 50, 350, 1350}, []uint32{7000, 7200}, []uint32{5}, []uint32{9}))
}

func TestTheLineRecoversFromAnyDisturbance(t *testing.T) {
	specs := everyKind(t)
	for seed := range uint64(12) {
		// The simulated line has those with an alias last. Each round has more of them.
		for position := len(specs) - int(seed/2); position < len(specs); position++ {
			specs[position] = specs[position].named(uint16(position + 1))
		}
		random, r := rand.New(rand.NewPCG(seed, 1)), newRig(t, specs...)
		r.lose = func(bool, []wire.Datagram) bool { return random.IntN(200) == 0 }
		for range 12 {
			terminal := r.line.At(random.IntN(len(specs)))
			switch random.IntN(4) {
			case 0:
				terminal.Unplugged = !terminal.Unplugged
			case 1:
				terminal.PowerOn()
			case 2:
				terminal.Fail(wire.State(1<<random.IntN(2)), 1)
			}
			r.run(time.Duration(random.IntN(300)) * ms)
		}
		r.lose = nil
		for position := range specs {
			r.line.At(position).Unplugged = false
		}
		r.run(1200 * ms)
		r.awaitAll().requireData(1)
	}
}

func TestMisconfigurationIsRefusedWithItsRemedy(t *testing.T) {
	with := func(s spec, change func(*configure.Options)) spec { change(&s.options); return s }
	for want, s := range map[string]spec{
		"say with device=":                          newSpec(t, demoFile, configure.Options{}),
		`has no device "EK1"`:                       newSpec(t, demoFile, configure.Options{Device: "EK1"}),
		"is for DIO2, not for SDI4":                 with(plain(t), func(o *configure.Options) { o.Device = "SDI4" }),
		"modules are for 0x00010000":                with(plain(t), func(o *configure.Options) { o.Revision = new(uint32(2)) }),
		"at least two cycles":                       with(plain(t), func(o *configure.Options) { o.Hold = ms }),
		"must be one of off, DC":                    with(drive(t, ""), func(o *configure.Options) { o.Sync = "fast" }),
		"slot 3 is empty, but slot 4 is not":        rack(t, ""),
		"slot 1 of Rack needs a module":             newSpec(t, testFile, configure.Options{Device: "Rack"}),
		"needs a slot that takes it":                newSpec(t, testFile, configure.Options{}, "profile: plain, module: DO3"),
		"so it has no slot":                         newSpec(t, demoFile, configure.Options{}, "profile: plain, module: DIO2, slot: 3"),
		"has the same outputs as c0":                newSpec(t, demoFile, configure.Options{}, "profile: plain, module: DIO2", "profile: plain, module: DIO2"),
		"have no PDO 0x1A07":                        newSpec(t, testFile, configure.Options{Device: "Drive"}, "profile: plain, address: inputs=0x1A07, inputs: [a]"),
		"another connection's address replaces":     newSpec(t, testFile, configure.Options{}, "profile: plain, module: Drive", "profile: plain, address: outputs=0x1601, outputs: [a]"),
		"it has no CoE":                             newSpec(t, demoFile, configure.Options{}, "profile: plain, module: DIO2, settings: {0x2000: hex 01}"),
		"it takes -32768..32767":                    drive(t, "Offset: 40000"),
		`did you mean`:                              drive(t, "Ofset: 1"),
		"cannot be written":                         drive(t, "0x2004: 1"),
		"it would move the process data":            drive(t, "0x1C12: hex 00"),
		"another setting is for 0x2000:00 too":      drive(t, "0x2000: 1, Offset: 2"),
		"does not show it as a number; give its oc": drive(t, "0x3000: 1"),
	} {
		_, err := configure.Station(s.config, s.options)
		assert.ErrorContains(t, err, want)
	}
}

// FuzzFrames gives both ends, while they run, a frame that neither sent.
func FuzzFrames(f *testing.F) {
	specs := []spec{safeOutputs(f), drive(f, "")}
	for _, register := range []uint16{wire.RegControl, wire.RegFMMU, wire.RegSM, wire.RegEEPROMControl, 0x1000, 0xFFF0} {
		f.Add(uint8(wire.BWR), wire.Physical(0, register), wire.Mail{Counter: 7, Service: wire.ServiceRequest, Body: wire.NewSDO(wire.UploadSegment, wire.Object{}, false)}.Marshal(32))
	}
	f.Fuzz(func(t *testing.T, command uint8, address uint32, data []byte) {
		r := newRig(t, specs...).awaitAll()
		var builder wire.Builder
		if room, fits := builder.Add(wire.Command(command), 0, address, len(data)); fits {
			copy(room, data)
			r.line.Receive(r.now, builder.Take())
		}
		r.master.Receive(r.now, data)
		r.run(30 * ms)
	})
}
