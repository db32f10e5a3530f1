package realtime

import (
	"math/bits"
	"sync/atomic"
	"time"
)

// Each doubling of a duration has 2^precision buckets, so a percentile is within 0.4%.
const precision = 8

// histogram counts durations. One goroutine adds, without waiting, while another reads.
type histogram struct {
	counts  [(64 - precision) << precision]atomic.Uint64
	longest atomic.Int64
}

func (h *histogram) add(d time.Duration) {
	n := uint64(max(d, 0))
	shift := max(bits.Len64(n)-precision-1, 0)
	h.counts[shift<<precision+int(n>>shift)].Add(1)
	if int64(n) > h.longest.Load() {
		h.longest.Store(int64(n))
	}
}

// topOf returns the longest duration that a bucket counts.
func topOf(bucket int) time.Duration {
	shift := max(bucket>>precision-1, 0)
	return time.Duration(uint64(bucket-shift<<precision+1)<<shift - 1)
}

func (h *histogram) reset() {
	for i := range h.counts {
		if h.counts[i].Load() != 0 {
			h.counts[i].Store(0)
		}
	}
	h.longest.Store(0)
}

func (h *histogram) total() (n uint64) {
	for i := range h.counts {
		n += h.counts[i].Load()
	}
	return n
}

// percentile returns a duration that so many percent of those counted do not exceed.
func (h *histogram) percentile(percent uint64) time.Duration {
	rank, seen := (h.total()*percent+99)/100, uint64(0)
	longest := time.Duration(h.longest.Load())
	for i := range h.counts {
		if seen += h.counts[i].Load(); seen >= rank {
			return min(topOf(i), longest)
		}
	}
	return longest
}

// Spread sums up durations, in the unit that its place names.
type Spread struct {
	P50 int64 `json:"p50"`
	P99 int64 `json:"p99"`
	Max int64 `json:"max"`
}

func (h *histogram) spread(unit time.Duration) Spread {
	in := func(d time.Duration) int64 { return int64(d.Round(unit) / unit) }
	return Spread{P50: in(h.percentile(50)), P99: in(h.percentile(99)), Max: in(time.Duration(h.longest.Load()))}
}
