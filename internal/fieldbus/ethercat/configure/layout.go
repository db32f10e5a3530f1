package configure

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

var uses = map[string]wire.Use{"mboxout": wire.Requests, "mboxin": wire.Replies, "outputs": wire.Outputs, "inputs": wire.Inputs}

// placedPDO is a PDO of the device, or of one of its modules.
type placedPDO struct {
	*devicefile.PDO
	part *part
}

func (p *placedPDO) index() uint16 { return p.Index.In(p.part.slot.PDOs) }

func (p *placedPDO) bits() (bits int) {
	for _, e := range p.Entries {
		bits += e.Bits
	}
	return bits
}

func (p *placedPDO) excludes(other *placedPDO) bool {
	return slices.ContainsFunc(p.Excludes, func(i devicefile.Index) bool { return i.In(p.part.slot.PDOs) == other.index() })
}

// directions holds something for the outputs, and something for the inputs.
type directions[T any] struct{ outputs, inputs T }

func (d *directions[T]) of(output bool) *T {
	if output {
		return &d.outputs
	}
	return &d.inputs
}

// layOut assigns the PDOs to the sync managers, maps those, and finds each connection's data.
func (p *plan) layOut(Options) error {
	if err := p.readSyncManagers(); err != nil {
		return err
	}
	var all []*placedPDO
	for _, part := range slices.SortedStableFunc(slices.Values(p.parts), func(a, b *part) int { return a.Group - b.Group }) {
		for _, pdo := range part.PDOs {
			if !pdo.Overwritten || len(p.parts) == 1 {
				all = append(all, &placedPDO{pdo, part})
			}
		}
	}
	addressed := make([]directions[[]*placedPDO], len(p.config.Slots))
	var wanted []*placedPDO
	for i, slot := range p.config.Slots {
		var err error
		if addressed[i], err = parseAddress(slot.Address, all); err != nil {
			return fmt.Errorf("connection %s: the address %q: %w", slot.Name, slot.Address, err)
		}
		wanted = slices.Concat(wanted, addressed[i].outputs, addressed[i].inputs)
	}
	if err := p.assign(all, wanted); err != nil {
		return err
	}
	for number := range p.pdos {
		if err := p.fill(number); err != nil {
			return err
		}
	}
	used := map[[2]int]string{}
	for i, slot := range p.config.Slots {
		if err := p.connect(i, addressed[i], used); err != nil {
			return fmt.Errorf("connection %s: %w", slot.Name, err)
		}
	}
	return nil
}

func (p *plan) readSyncManagers() error {
	if len(p.device.SyncManagers) > wire.MaxSMs {
		return fmt.Errorf("%s has %d sync managers, and the limit is %d", p.device.Type, len(p.device.SyncManagers), wire.MaxSMs)
	}
	p.pdos = make([][]*placedPDO, len(p.device.SyncManagers))
	for number, given := range p.device.SyncManagers {
		sm := wire.SyncManager{SM: wire.SM{Start: given.Start, Control: given.Control}, Use: uses[strings.ToLower(given.Use)]}
		if sm.Use == wire.Requests || sm.Use == wire.Replies {
			sm.Length, sm.Enabled = given.Size, true
			if sm.Length < wire.MinMailbox || sm.Length > wire.MaxData || int(sm.Start)+int(sm.Length) > math.MaxUint16 {
				return fmt.Errorf("a mailbox of %s has %d octets at 0x%04X; it must have from %d to %d", p.device.Type, sm.Length, sm.Start, wire.MinMailbox, wire.MaxData)
			}
		}
		p.Device.SyncManagers, p.Virtual[number] = append(p.Device.SyncManagers, sm), given.Virtual
	}
	if p.Device.CoE && !p.HasMailbox() {
		return fmt.Errorf("%s has CoE, but its first two sync managers are no mailbox", p.device.Type)
	}
	for _, fmmu := range p.device.FMMUs {
		p.Device.FMMUs = append(p.Device.FMMUs, map[string]byte{"outputs": 1, "inputs": 2, "mboxstate": 3}[strings.ToLower(fmmu.Use)])
	}
	return nil
}

// parseAddress reads the PDOs of a connection whose signals the project lists.
func parseAddress(address string, all []*placedPDO) (pdos directions[[]*placedPDO], err error) {
	for field := range strings.FieldsSeq(strings.ReplaceAll(strings.ToLower(address), ",", " ")) {
		direction, list, _ := strings.Cut(field, "=")
		for text := range strings.SplitSeq(list, "+") {
			index, err := strconv.ParseUint(strings.TrimPrefix(text, "0x"), 16, 16)
			if err != nil || direction != "inputs" && direction != "outputs" {
				return pdos, errors.New("it must name PDOs, as in inputs=0x1A00+0x1A01 outputs=0x1600")
			}
			at := slices.IndexFunc(all, func(p *placedPDO) bool { return p.index() == uint16(index) && p.Output == (direction == "outputs") })
			if at < 0 {
				return pdos, fmt.Errorf("the device's %s have no PDO 0x%04X", direction, index)
			}
			*pdos.of(all[at].Output) = append(*pdos.of(all[at].Output), all[at])
		}
	}
	return pdos, nil
}

// assign takes the default PDOs and the wanted ones, which push out those that they exclude.
func (p *plan) assign(all, wanted []*placedPDO) error {
	for _, pdo := range all {
		use := map[bool]wire.Use{true: wire.Outputs, false: wire.Inputs}[pdo.Output]
		isOnly := !slices.ContainsFunc(pdo.part.PDOs, func(other *devicefile.PDO) bool { return other != pdo.PDO && other.Output == pdo.Output })
		isDefault, isWanted := pdo.SM >= 0 || isOnly, slices.Contains(wanted, pdo)
		excluded := slices.ContainsFunc(wanted, func(w *placedPDO) bool { return w.excludes(pdo) || pdo.excludes(w) })
		inUse, number := isWanted || isDefault && !excluded, pdo.SM
		if number < 0 {
			number = slices.IndexFunc(p.Device.SyncManagers, func(sm wire.SyncManager) bool { return sm.Use == use })
		}
		switch {
		case excluded && (isWanted || pdo.Mandatory):
			return fmt.Errorf("PDO 0x%04X is needed, but excludes one that an address names", pdo.index())
		case inUse != isDefault && !p.Device.AssignPDOs:
			return fmt.Errorf("%s has a fixed choice of PDOs, and an address would change that of 0x%04X", p.device.Type, pdo.index())
		case !inUse:
		case number < 0 || number >= len(p.pdos) || p.Device.SyncManagers[number].Use != use:
			return fmt.Errorf("%s has no sync manager that fits its PDO 0x%04X", p.device.Type, pdo.index())
		default:
			p.pdos[number] = append(p.pdos[number], pdo)
		}
	}
	for number := range p.pdos {
		p.pdos[number] = p.aligned(p.pdos[number])
	}
	return nil
}

// aligned adds the padding that ends each group of modules.
func (p *plan) aligned(pdos []*placedPDO) (padded []*placedPDO) {
	bits := 0
	for i, pdo := range pdos {
		padded, bits = append(padded, pdo), bits+pdo.bits()
		number := pdo.part.Group
		if number >= len(p.device.Groups) || i+1 < len(pdos) && pdos[i+1].part.Group == number {
			continue
		}
		group := p.device.Groups[number]
		if unit := 8 * group.Alignment; unit > 0 && bits%unit != 0 {
			gap := &devicefile.PDO{Index: devicefile.Index{Base: group.InputPDO}, Output: pdo.Output, Entries: []*devicefile.PDOEntry{{Bits: unit - bits%unit}}}
			if pdo.Output {
				gap.Index.Base = group.OutputPDO
			}
			// Without a PDO of its own, the padding is the device's business.
			if slices.ContainsFunc(pdos, func(other *placedPDO) bool { return other.index() == gap.Index.Base }) {
				gap.Index.Base = 0
			}
			padded, bits = append(padded, &placedPDO{gap, p.parts[0]}), bits+gap.Entries[0].Bits
		}
	}
	return padded
}

// fill gives a sync manager its length from its PDOs, since the file's default can be wrong, and maps it.
func (p *plan) fill(number int) error {
	sm := &p.Device.SyncManagers[number]
	output, size := sm.Use == wire.Outputs, &p.InputSize
	if output {
		size = &p.OutputSize
	}
	bits := 0
	for _, pdo := range p.pdos[number] {
		described := wire.PDO{Index: pdo.index()}
		for _, e := range pdo.Entries {
			pdo.part.bits[e], bits = 8**size+bits, bits+e.Bits
			// An entry that is too long for a mapping goes on as padding.
			const longest = 240
			object := wire.Object{Index: e.Index.In(pdo.part.slot.Objects), Subindex: e.Subindex}
			for rest := e.Bits; rest > 0; rest, object = rest-longest, (wire.Object{}) {
				described.Entries = append(described.Entries, wire.Entry{Object: object, Bits: uint8(min(rest, longest))})
			}
		}
		if described.Index != 0 {
			sm.PDOs = append(sm.PDOs, described)
		}
		if len(described.Entries) > math.MaxUint8 || len(sm.PDOs) > math.MaxUint8 {
			return fmt.Errorf("%s has more than %d PDOs in a sync manager, or entries in a PDO", p.device.Type, math.MaxUint8)
		}
	}
	length := (bits + 7) / 8
	if length == 0 {
		return nil
	}
	if *size+length > wire.MaxData || int(sm.Start)+length > math.MaxUint16 {
		return fmt.Errorf("%s has %d octets in one direction, which do not fit its memory or the limit of %d", p.device.Type, *size+length, wire.MaxData)
	}
	sm.Length, sm.Enabled = uint16(length), true
	p.addWindow(number, ethercat.Window{Output: output, Offset: *size, Start: sm.Start, Length: sm.Length})
	*size += length
	return nil
}

// addWindow takes the FMMU that the file ties to the sync manager, or lengthens the last one, or takes a free one.
func (p *plan) addWindow(sm int, w ethercat.Window) {
	free := func(number int) bool {
		return !slices.ContainsFunc(p.Windows, func(other ethercat.Window) bool { return other.FMMU == number })
	}
	rank := func(number int) int {
		switch fmmus := p.device.FMMUs; {
		case !free(number):
			return 5
		case number >= len(fmmus):
			return 4
		case fmmus[number].SM == sm:
			return 0
		case fmmus[number].SM >= 0:
			return 5
		case (uses[strings.ToLower(fmmus[number].Use)] == wire.Outputs) == w.Output && uses[strings.ToLower(fmmus[number].Use)] != wire.Unused:
			return 1
		case uses[strings.ToLower(fmmus[number].Use)] == wire.Unused:
			return 2 // the mailbox's state is polled, and needs none
		}
		return 4
	}
	for number := range wire.MaxFMMUs {
		if rank(number) < rank(w.FMMU) {
			w.FMMU = number
		}
	}
	if n := len(p.Windows); n > 0 && rank(w.FMMU) > 0 {
		if last := &p.Windows[n-1]; last.Output == w.Output && last.Start+last.Length == w.Start {
			last.Length += w.Length
			return
		}
	}
	p.Windows = append(p.Windows, w)
}

// connect finds a connection's data. used holds who has the entry at each direction and bit.
func (p *plan) connect(i int, addressed directions[[]*placedPDO], used map[[2]int]string) error {
	slot := p.config.Slots[i]
	spans, runs := directions[channel.Span]{slot.Send, slot.Receive}, directions[[]ethercat.Run]{}
	if p.config.Role == channel.Device {
		spans = directions[channel.Span]{slot.Receive, slot.Send}
	}
	for side, direction := range [2]string{"outputs", "inputs"} {
		output := side == 0
		pdos, span, list := *addressed.of(output), *spans.of(output), runs.of(output)
		if c := p.carried[i]; c != nil {
			pdos = []*placedPDO{{&devicefile.PDO{Entries: *(&directions[[]*devicefile.PDOEntry]{c.Outputs, c.Inputs}).of(output)}, p.partOf[i]}}
		}
		done := 0
		for _, pdo := range pdos {
			for _, e := range pdo.Entries {
				at, assigned := pdo.part.bits[e]
				bits := min(e.Bits, 8*span.Size-done)
				if bits <= 0 {
					continue
				}
				if !assigned {
					return fmt.Errorf("its %s are in a PDO that a module or another connection's address replaces", direction)
				}
				if other, taken := used[[2]int{side, at}]; taken {
					return fmt.Errorf("it has the same %s as %s", direction, other)
				}
				used[[2]int{side, at}] = slot.Name
				*list, done = extend(*list, ethercat.Run{Image: 8*span.Offset + done, Terminal: at, Bits: bits}), done+bits
			}
		}
		if (done+7)/8 != span.Size {
			return fmt.Errorf("its %s have %d octets, but their PDOs have %d", direction, span.Size, (done+7)/8)
		}
	}
	p.Connections = append(p.Connections, ethercat.Connection{Plain: slot.Plain, Outputs: runs.outputs, Inputs: runs.inputs})
	return nil
}

func extend(runs []ethercat.Run, next ethercat.Run) []ethercat.Run {
	if n := len(runs); n > 0 && runs[n-1].Terminal+runs[n-1].Bits == next.Terminal {
		runs[n-1].Bits += next.Bits
		return runs
	}
	return append(runs, next)
}
