package slave

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const (
	memorySize = 0x10000
	// processMemory is where the registers end. Digital outputs are the first thing after them.
	processMemory = 0x0F00
)

// Terminal is one simulated device.
type Terminal struct {
	// Unplugged breaks the line before the terminal.
	Unplugged bool
	// Drift is how much its clock runs fast, in parts per million.
	Drift int64

	station  *ethercat.Station
	handover *ethercat.Handover
	eeprom   []byte
	memory   []byte
	coe      *server
	data     []byte
	scratch  [2048]byte

	now time.Duration
	// behind counts the terminals that a frame reaches after this one.
	behind int
	// correction is what the distributed clock has added to the local time.
	correction int64
	// requested, outputsCame and inputsWent tell the application what the frame did.
	requested, outputsCame, inputsWent bool
	hasOutputs                         bool
	triggeredAt                        time.Duration
}

func newTerminal(station *ethercat.Station, handover *ethercat.Handover) *Terminal {
	device := station.Device
	device.Alias = station.Alias
	t := &Terminal{station: station, handover: handover, eeprom: device.Marshal(), data: make([]byte, max(station.InputSize, station.OutputSize))}
	t.PowerOn()
	return t
}

// PowerOn makes the terminal forget all that it was told.
func (t *Terminal) PowerOn() {
	t.memory, t.coe = make([]byte, memorySize), newServer(t.station)
	copy(t.memory, []byte{0x11, 0, 0, 0, wire.MaxFMMUs, wire.MaxSMs, 60, 0x0F, wire.FeatureClock | 8})
	t.setWord(wire.RegAlias, t.station.Alias)
	t.setWord(wire.RegWatchdogDivider, wire.DefaultWatchdogDivider)
	t.setWord(wire.RegWatchdogTime, wire.DefaultWatchdogTime)
	t.setWord(wire.RegEEPROMControl, wire.EEPROMReadsEight)
	// No two clocks are switched on together.
	t.correction = int64(t.station.Position+1)*int64(7*time.Second) - int64(t.now)
	t.enter(wire.Init, 0)
}

// Register returns a part of the terminal's memory.
func (t *Terminal) Register(address uint16, size int) []byte { return t.memory[address:][:size] }

func (t *Terminal) word(address int) uint16           { return le.Uint16(t.memory[address:]) }
func (t *Terminal) setWord(address int, value uint16) { le.PutUint16(t.memory[address:], value) }

func (t *Terminal) smRegisters(number int) []byte {
	return t.Register(wire.SMRegister(number), wire.SMSize)
}

func (t *Terminal) sm(number int) wire.SM { return wire.ParseSM(t.smRegisters(number)) }

func (t *Terminal) process(d wire.Datagram) {
	command, addressed := d.Command(), true
	switch command {
	case wire.LRD, wire.LWR, wire.LRW:
		t.processLogical(d)
		return
	case wire.APRD, wire.APWR, wire.APRW, wire.ARMW:
		addressed = d.Terminal() == 0
		d.Pass()
	case wire.FPRD, wire.FPWR, wire.FPRW, wire.FRMW:
		addressed = d.Terminal() == t.word(wire.RegAddress)
	case wire.BRD, wire.BWR, wire.BRW:
		d.Pass()
	default:
		return
	}
	reads, writes := addressed && command.Reads(), addressed && command.Writes() || !addressed && command >= wire.ARMW
	address, data := int(d.Register()), d.Data()
	if !reads && !writes || len(data) == 0 || address+len(data) > memorySize {
		return
	}
	incoming := t.scratch[:copy(t.scratch[:], data)]
	if reads = reads && t.mayRead(address, len(data)); reads {
		if command != wire.BRD && command != wire.BRW {
			clear(data)
		}
		for i := range data {
			data[i] |= t.memory[address+i]
		}
	}
	count(d, reads, writes && t.write(address, incoming))
}

func count(d wire.Datagram, read, wrote bool) {
	if read {
		d.AddCount(1)
	}
	if wrote && d.Command().Reads() && d.Command() < wire.ARMW {
		d.AddCount(2)
	} else if wrote {
		d.AddCount(1)
	}
}

func (t *Terminal) processLogical(d wire.Datagram) {
	var read, wrote bool
	// Outputs are taken first, as inputs may have the same addresses.
	for _, writing := range [2]bool{true, false} {
		for number := range wire.MaxFMMUs {
			f := wire.ParseFMMU(t.memory[wire.RegFMMU+wire.FMMUSize*number:])
			if meant := writing && f.Writes && d.Command().Writes() || !writing && f.Reads && d.Command().Reads(); !f.Enabled || !meant {
				continue
			}
			origin, first := 8*int64(d.Address()), 8*int64(f.Logical)+int64(f.FirstBit)
			from := max(first, origin)
			to := min(8*(int64(f.Logical)+int64(f.Length)-1)+int64(f.LastBit)+1, origin+8*int64(len(d.Data())))
			if to <= from {
				continue
			}
			physical, bits := 8*int(f.Physical)+int(f.PhysicalBit)+int(from-first), int(to-from)
			address, size := physical/8, (physical%8+bits+7)/8
			switch {
			case address+size > memorySize:
			case writing:
				octets := t.scratch[:copy(t.scratch[:], t.memory[address:][:size])]
				wire.CopyBits(octets, physical%8, d.Data(), int(from-origin), bits)
				wrote = t.write(address, octets) || wrote
			case t.mayRead(address, size):
				wire.CopyBits(d.Data(), int(from-origin), t.memory, physical, bits)
				read = true
			}
		}
	}
	count(d, read, wrote)
}

// passSyncManagers reports whether the sync managers allow an access, and completes the buffers whose last octet it touches.
func (t *Terminal) passSyncManagers(address, size int, writing bool) bool {
	for number := range wire.MaxSMs {
		sm, status := t.sm(number), &t.smRegisters(number)[wire.SMStatus]
		start, end := int(sm.Start), int(sm.Start)+int(sm.Length)
		if !sm.Enabled || address >= end || address+size <= start {
			continue
		}
		isMailbox := sm.Control&wire.SMMailbox != 0
		switch {
		case writing != (sm.Control&wire.SMWritten != 0), isMailbox && writing == (*status&wire.SMFull != 0):
			return false
		case !isMailbox && t.state() < wire.SafeOp && t.station.HasMailbox():
			return false // its processor keeps them off
		case address+size < end:
		case isMailbox:
			*status ^= wire.SMFull
		case writing:
			t.outputsCame = true
			if sm.Control&wire.SMWatchdog != 0 {
				t.triggeredAt = t.now
			}
		default:
			t.inputsWent = true
		}
	}
	return true
}

// mayRead brings the registers up to date, and reports whether they can be read.
func (t *Terminal) mayRead(address, size int) bool {
	if address >= processMemory {
		return t.passSyncManagers(address, size, false)
	}
	links := uint16(0x5611) // port 0 alone is open
	if t.behind > 0 {
		links = 0x5A31
	}
	t.setWord(wire.RegLinks, links)
	le.PutUint64(t.memory[wire.RegSystemTime:], t.SystemTime(t.now))
	return true
}

func (t *Terminal) write(address int, data []byte) bool {
	if address >= processMemory {
		allowed := t.passSyncManagers(address, len(data), true)
		if allowed {
			copy(t.memory[address:], data)
		}
		return allowed
	}
	for i, octet := range data {
		if t.writable(address + i) {
			t.memory[address+i] = octet
		}
	}
	covers := func(register int) bool { return address <= register && register < address+len(data) }
	t.requested = t.requested || covers(wire.RegControl)
	if covers(wire.RegEEPROMControl+1) && data[wire.RegEEPROMControl+1-address]&7 == wire.EEPROMRead>>8 {
		t.readEEPROM()
	}
	if covers(wire.RegPortTimes) {
		t.latchTimes()
	}
	if address == wire.RegSystemTime && len(data) >= 4 {
		t.adjustClock(le.Uint32(data))
	}
	for number := range wire.MaxSMs {
		if registers := t.smRegisters(number); !t.sm(number).Enabled {
			registers[wire.SMStatus], registers[wire.SMAnswer] = 0, 0
		}
	}
	return true
}

func (t *Terminal) writable(address int) bool {
	within := func(first, size int) bool { return first <= address && address < first+size }
	switch offset := address % wire.SMSize; {
	case within(wire.RegSM, wire.MaxSMs*wire.SMSize):
		return offset == wire.SMActivate || offset < wire.SMStatus && !t.sm((address-wire.RegSM)/wire.SMSize).Enabled
	case within(0, wire.RegAddress), within(wire.RegAlias, 2), within(wire.RegLinks, 2), within(wire.RegStatus, wire.StatusSize),
		within(wire.RegEEPROMOwner+1, 3), within(wire.RegPortTimes, wire.RegTimeOffset-wire.RegPortTimes), within(wire.RegTimeDifference, 4):
		return false
	}
	return address < processMemory
}

func (t *Terminal) readEEPROM() {
	if t.memory[wire.RegEEPROMOwner]&1 != 0 {
		t.setWord(wire.RegEEPROMControl, wire.EEPROMReadsEight|wire.EEPROMFailed)
		return
	}
	t.setWord(wire.RegEEPROMControl, wire.EEPROMReadsEight)
	data := t.Register(wire.RegEEPROMData, 8)
	le.PutUint64(data, 1<<64-1)
	copy(data, t.eeprom[min(2*int(t.word(wire.RegEEPROMAddress)), len(t.eeprom)):])
}

func (t *Terminal) localTime(now time.Duration) uint64 {
	return uint64(int64(now) + int64(now)/1000*t.Drift/1000 + t.correction)
}

// SystemTime reads the terminal's distributed clock.
func (t *Terminal) SystemTime(now time.Duration) uint64 {
	return t.localTime(now) + le.Uint64(t.memory[wire.RegTimeOffset:])
}

func (t *Terminal) latchTimes() {
	le.PutUint64(t.memory[wire.RegLatchedTime:], t.localTime(t.now))
	le.PutUint32(t.memory[wire.RegPortTimes:], uint32(t.localTime(t.now)))
	le.PutUint32(t.memory[wire.RegPortTimes+4:], uint32(t.localTime(t.now+2*time.Duration(t.behind)*hopTime)))
}

// adjustClock moves the clock towards the reference's, by no more than a real one's speed allows.
func (t *Terminal) adjustClock(reference uint32) {
	const mostStep = 1000
	ahead := int64(int32(uint32(t.SystemTime(t.now)) - le.Uint32(t.memory[wire.RegTimeDelay:]) - reference))
	t.correction -= min(max(ahead, -mostStep), mostStep)
	difference := uint32(ahead)
	if ahead < 0 {
		difference = uint32(-ahead) | 1<<31
	}
	le.PutUint32(t.memory[wire.RegTimeDifference:], difference)
}
