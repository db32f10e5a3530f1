package kernel

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
)

func comparing(first, second []byte) *comparator {
	return &comparator{first: new(core), second: new(core), pairs: []pair{{otherMemory, 100, first, second}}}
}

func TestTheComparatorFindsEachBit(t *testing.T) {
	first, second := make([]byte, 37), make([]byte, 37)
	c := comparing(first, second)
	for bit := range 8 * len(second) {
		second[bit/8] ^= 1 << (bit % 8)
		assert.Equal(t, flaw{kind: otherMemory, at: 100 + bit/8}, c.check())
		second[bit/8] = 0
		assert.False(t, c.check().found())
	}
}

func TestTheSelfTestFindsAComparatorThatComparesACoreWithItself(t *testing.T) {
	memory := make([]byte, 37)
	assert.Equal(t, blindComparator, comparing(memory, memory).check().kind)
	assert.Equal(t, make([]byte, 37), memory)
}

func TestRecordsAreComparedToo(t *testing.T) {
	c := comparing([]byte{0}, []byte{0})
	c.first.taps, c.second.taps = make([]tap, 2), make([]tap, 2)
	c.first.taps[1].records.add(channel.Record{Data: []byte{1}})
	c.second.taps[1].records.add(channel.Record{Data: []byte{3}})
	assert.Equal(t, flaw{kind: otherRecords, at: 1}, c.check())
}
