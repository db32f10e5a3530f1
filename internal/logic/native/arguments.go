package native

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// A large program is mostly calls with their arguments, which run once in a scan and so
// are limited by how fast the processor decodes. This file keeps that code short.

// site is a call of a function block from static code, with the moves and constants before it into which no jump leads.
type site struct {
	first, call uint32
	// shared are the moves that are left to a prelude of the callee.
	shared []uint32
}

// wire is a move from a fixed place into a callee's instance.
type wire struct{ callee, from, to, octets uint32 }

// moved returns the octets that an operation moves within the frame, or 0.
func moved(op vm.Op) uint32 {
	switch op {
	case vm.Move1, vm.Move2, vm.Move4, vm.Move8, vm.Move16:
		return uint32(width(op, vm.Move1))
	case vm.Move1Twice, vm.Move1Thrice:
		return 1
	case vm.Move2Twice:
		return 2
	}
	return 0
}

// passed returns the octets that a move or a constant writes, or 0 for any other operation.
func passed(op vm.Op) uint32 {
	if op >= vm.Set1 && op <= vm.Set8 {
		return uint32(width(op, vm.Set1))
	}
	return moved(op)
}

// sites finds those of the routine at hand. They share the wires that many of them have, such as a common reset.
func (t *translator) sites() (sites []site) {
	const mostArguments, many = 32, 8
	code, counts := t.code.Instructions, map[wire]int{}
	for call := t.start; t.static && call < t.end; call++ {
		if code[call].Op != vm.Call {
			continue
		}
		s := site{first: call, call: call}
		for s.first > t.start && !t.joins[s.first] && passed(code[s.first-1].Op) != 0 && call-s.first < mostArguments {
			if s.first--; canWait(&code[s.first], code[s.first+1:call]) {
				s.shared = append(s.shared, s.first)
				counts[t.wireOf(s, s.first)]++
			}
		}
		slices.Reverse(s.shared)
		sites = append(sites, s)
	}
	for i, s := range sites {
		sites[i].shared = slices.DeleteFunc(s.shared, func(move uint32) bool { return counts[t.wireOf(s, move)] < many })
	}
	return sites
}

// canWait reports whether in is a move that may as well come after the later instructions.
func canWait(in *vm.Instruction, later []vm.Instruction) bool {
	octets := moved(in.Op)
	overlaps := func(own, other, otherOctets uint32) bool {
		return otherOctets != 0 && own < other+otherOctets && other < own+octets
	}
	return octets != 0 && !overlaps(in.A, in.B, octets) && !slices.ContainsFunc(later, func(l vm.Instruction) bool {
		return overlaps(in.A, l.A, passed(l.Op)) || overlaps(in.B, l.A, passed(l.Op)) || overlaps(in.A, l.B, moved(l.Op))
	})
}

func (t *translator) wireOf(s site, move uint32) wire {
	in, call := &t.code.Instructions[move], &t.code.Instructions[s.call]
	return wire{call.A, in.B, in.A - call.B, moved(in.Op)}
}

// translateSite points the frame at the callee first, which makes for short addresses.
func (t *translator) translateSite(s site) {
	call := &t.code.Instructions[s.call]
	t.point(frame, absolute(call.B))
	t.anchor = call
	var wires []wire
	for ; t.index < s.call; t.index++ {
		if slices.Contains(s.shared, t.index) {
			wires = append(wires, t.wireOf(s, t.index))
		} else {
			t.instruction(&t.code.Instructions[t.index])
		}
		t.mark(t.next())
	}
	if t.anchor = nil; wires == nil {
		t.call(label(call.A))
	} else {
		t.call(t.preludeFor(wires))
	}
}

// prelude is code that passes some wires, and goes on to their callee.
type prelude struct {
	start label
	wires []wire
}

func (t *translator) preludeFor(wires []wire) label {
	key, callee := fmt.Sprint(wires), t.routines[wires[0].callee]
	if _, known := t.preludeOf[key]; !known {
		t.preludeOf[key] = t.newLabel()
		callee.preludes = append(callee.preludes, prelude{t.preludeOf[key], wires})
	}
	return t.preludeOf[key]
}

// translatePreludes comes right before the routine, so the first prelude needs no jump.
func (t *translator) translatePreludes() {
	for n, p := range slices.Backward(t.preludes) {
		t.mark(p.start)
		for i := 0; i < len(p.wires); i++ {
			w := p.wires[i]
			for ; i+1 < len(p.wires) && p.wires[i+1].from == w.from+w.octets && p.wires[i+1].to == w.to+w.octets; i++ {
				w.octets += p.wires[i+1].octets
			}
			t.copyUpwards(address{frame, int32(w.to)}, absolute(w.from), w.octets)
		}
		if n > 0 {
			t.jump(label(t.start))
		}
	}
}
