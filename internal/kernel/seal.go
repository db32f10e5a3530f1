package kernel

import (
	"hash/crc32"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

const (
	// scansPerPass spreads a check of all code over about this many scans, unless that makes slices smaller than leastSlice.
	scansPerPass = 1000
	leastSlice   = 256
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// seal is octets that must not change, with their digest.
type seal struct {
	what   string
	octets []byte
	digest uint32
}

func newSeal(what string, octets []byte) seal {
	return seal{what, octets, crc32.Checksum(octets, castagnoli)}
}

func sealAll(what string, parts ...[]byte) (seals []seal) {
	for _, octets := range parts {
		if len(octets) > 0 {
			seals = append(seals, newSeal(what, octets))
		}
	}
	return seals
}

// sealCode seals what each core has a copy of.
func sealCode(plan *Plan, what string) []seal {
	return sealAll(what, append(plan.Code.Parts(), flatmem.Octets(plan.Inputs), flatmem.Octets(plan.Outputs),
		plan.Code.Image, flatmem.Octets(plan.Off), flatmem.Octets(plan.Kept), flatmem.Octets(plan.Blocks))...)
}

// sealPlan adds the native code, which a core copies only by mapping it.
func sealPlan(plan *Plan, what string) []seal {
	return append(sealCode(plan, what), sealAll(what, plan.Code.Native)...)
}

// firstBroken checks seals at once, and says what is damaged, if anything.
func firstBroken(seals []seal) string {
	for _, s := range seals {
		if crc32.Checksum(s.octets, castagnoli) != s.digest {
			return s.what
		}
	}
	return ""
}

// codeCheck goes round all code, a slice in each scan.
type codeCheck struct {
	// original seals the plan from which the cores' programs are made. all has theirs too.
	original, all []seal
	slice         int
	// digest covers the seal with the index, up to offset.
	index, offset int
	digest        uint32
}

func (c *codeCheck) begin(cores []*core) {
	*c = codeCheck{original: c.original}
	for _, core := range cores {
		c.all = append(c.all, core.seals...)
	}
	c.all = append(c.all, c.original...)
	total := 0
	for _, s := range c.all {
		total += len(s.octets)
	}
	c.slice = max(total/scansPerPass, leastSlice)
}

// step says what is damaged, if this slice shows it.
func (c *codeCheck) step() (damaged string) {
	s := &c.all[c.index]
	end := min(c.offset+c.slice, len(s.octets))
	c.digest, c.offset = crc32.Update(c.digest, castagnoli, s.octets[c.offset:end]), end
	if end < len(s.octets) {
		return ""
	}
	if c.digest != s.digest {
		damaged = s.what
	}
	c.index, c.offset, c.digest = (c.index+1)%len(c.all), 0, 0
	return damaged
}
