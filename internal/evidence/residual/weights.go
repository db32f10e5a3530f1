package residual

import (
	"context"
	"iter"
	"math/big"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
)

// Progress is told the fraction that is done, from one goroutine at a time.
type Progress func(fraction float64)

// word is a block of bits.
type word []uint64

func newWord(length int) word { return make(word, (length+63)/64) }

// add adds another word, and returns the weight of the sum.
func (w word) add(other word) (weight int) {
	other = other[:len(w)]
	for i := range w {
		w[i] ^= other[i]
		weight += bits.OnesCount64(w[i])
	}
	return weight
}

// countWeights returns how many sums of the basis have each weight.
func countWeights(ctx context.Context, basis []word, length int, progress Progress) ([]int64, error) {
	// A chunk is all sums of the inner words, added to one sum of the outer ones.
	const chunkDimension = 18
	split := min(len(basis), chunkDimension)
	inner, outer := basis[:split], basis[split:]
	chunks := int64(1) << len(outer)

	total := make([]int64, length+1)
	var (
		taken   atomic.Int64
		workers sync.WaitGroup
		mu      sync.Mutex
		done    float64
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for chunk := taken.Add(1) - 1; chunk < chunks && ctx.Err() == nil; chunk = taken.Add(1) - 1 {
				counts := countChunk(inner, outer, chunk, length)
				mu.Lock()
				for weight, count := range counts {
					total[weight] += count
				}
				if done++; progress != nil {
					progress(done / float64(chunks))
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	return total, ctx.Err()
}

// countChunk walks in Gray code order, so that each word costs one addition.
func countChunk(inner, outer []word, chunk int64, length int) []int64 {
	// The spare capacity keeps two workers' words out of one cache line.
	const cacheLine = 128 / 8
	size := len(newWord(length))
	current, weight := make(word, size, size+cacheLine), 0
	for i, w := range outer {
		if chunk>>i&1 != 0 {
			weight = current.add(w)
		}
	}
	counts := make([]int64, length+1)
	counts[weight]++
	for step := uint(1); step < 1<<len(inner); step++ {
		counts[current.add(inner[bits.TrailingZeros(step)])]++
	}
	return counts
}

// macWilliams turns the weight distribution of a code of the given dimension into
// that of its dual, from weight 0 upwards.
func macWilliams(counts []int64, dimension int) iter.Seq2[int, *big.Int] {
	return func(yield func(int, *big.Int) bool) {
		n := len(counts) - 1
		// now and before hold count × K(w) for the Krawtchouk polynomials K of degree j and j-1.
		now, before := make([]big.Int, n+1), make([]big.Int, n+1)
		for w, count := range counts {
			now[w].SetInt64(count)
		}
		var product big.Int
		for j := 0; j <= n; j++ {
			sum := new(big.Int)
			for w := range now {
				sum.Add(sum, &now[w])
				next := before[w].Mul(&before[w], big.NewInt(int64(n-j+1)))
				next.Sub(product.Mul(&now[w], big.NewInt(int64(n-2*w))), next)
				next.Quo(next, big.NewInt(int64(j+1)))
			}
			if !yield(j, sum.Rsh(sum, uint(dimension))) {
				return
			}
			now, before = before, now
		}
	}
}
