package kernel

import (
	"hash/crc32"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

// noDigest is what no scan has as its digest.
const noDigest = 0

var countersSize = len(connections.CountersType.Initial())

// Hold is Finish for a kernel whose twin is on another processor: it sends nothing, and
// returns the scan's digest. Confirm ends the scan.
func (k *Kernel) Hold() uint64 {
	k.check()
	if k.held, k.digest = true, k.first.digest(); k.flaw.found() {
		k.digest = ^k.digest // so that the other processor stops too
	}
	k.digest = max(k.digest, noDigest+1)
	return k.digest
}

// Confirm sends the outputs of a held scan if the other processor's digest is the same, and reports whether it did.
func (k *Kernel) Confirm(other uint64) bool {
	if !k.held {
		return false
	}
	switch k.held = false; {
	case k.flaw.found() || k.trust == silent:
	case other == noDigest:
		k.flaw.kind = missingDigest
	case other != k.digest:
		k.flaw.kind = otherDigest
	}
	agreed := !k.flaw.found() && k.trust != silent
	k.release()
	return agreed
}

// digest is two CRCs with different polynomials, which processors compute at the speed of their memory.
type digest struct{ high, low uint32 }

func (d *digest) add(octets []byte) {
	d.high, d.low = crc32.Update(d.high, castagnoli, octets), crc32.Update(d.low, crc32.IEEETable, octets)
}

// digest covers what the comparator compares, but for the channels' counters: each processor has its own channels.
func (k *core) digest() uint64 {
	var d digest
	d.add(flatmem.Octets(k.condition[:]))
	memory, parts, from := k.machine.State(), k.state(), 0
	for i := range k.plan.Stations {
		counters := k.plan.Stations[i].Counters
		d.add(memory[from:counters])
		from = counters + countersSize
	}
	d.add(memory[from:parts[0].Size])
	d.add(parts[1].Of(memory))
	d.add(k.outgoing)
	for i := range k.taps {
		for _, r := range k.taps[i].records {
			d.add(r.Data)
			d.low += uint32(r.Kind)<<24 + uint32(r.Slot)<<16 + uint32(r.Index)
			d.high += r.Status
		}
	}
	return uint64(d.high)<<32 | uint64(d.low)
}
