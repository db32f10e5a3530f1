package fblocks

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type doubter struct {
	A     bool `fb:"in,A"`
	B     bool `fb:"in,B"`
	C     bool `fb:"in,C"`
	Deaf  bool `fb:"in,DEAF"`
	Q     bool `fb:"out,Q"`
	R     bool `fb:"out,R"`
	inner struct {
		_    int32
		pair [2]Doubt `doubt:"B,A"`
	}
	c   Doubt `doubt:"C"`
	out Doubt `doubt:"*"`
	idle
}

// pinned is a block whose private part is T.
type pinned[T any] struct {
	In      bool `fb:"in,IN"`
	Q       bool `fb:"out,Q"`
	private T
}

func (*pinned[T]) Step(*Cycle) {}

func declarePinned[T any](private T) (*Type, error) {
	return Declare(Declaration{Name: "PINNED"}, pinned[T]{private: private})
}

func TestDoubtTagsGiveEachPinItsField(t *testing.T) {
	var d doubter
	typ, err := Declare(Declaration{Name: "DOUBTER"}, d)
	require.NoError(t, err)
	assert.True(t, typ.HeedsDoubt())
	fields := map[string]*Doubt{"A": &d.inner.pair[1], "B": &d.inner.pair[0], "C": &d.c, "Q": &d.out, "R": &d.out}
	for _, pin := range typ.Pins {
		offset, ok := pin.DoubtOffset()
		if require.Equal(t, pin.Name != "DEAF", ok, pin.Name); ok {
			assert.Same(t, fields[pin.Name], (*Doubt)(unsafe.Add(unsafe.Pointer(&d), offset)), pin.Name)
		}
	}
	assert.False(t, Must(declarePinned(Lost)).HeedsDoubt(), "a field without a tag")
}

func TestWrongDoubtTagsAreRefused(t *testing.T) {
	refused := func(_ *Type, err error) error { return err }
	assert.ErrorContains(t, refused(declarePinned(struct {
		D bool `doubt:"IN"`
	}{})), "field D: it must hold one fblocks.Doubt for each name in its tag, but is bool")
	assert.ErrorContains(t, refused(declarePinned(struct {
		D Doubt `doubt:"IN,*"`
	}{})), "for each name")
	assert.ErrorContains(t, refused(declarePinned(struct {
		D [2]Doubt `doubt:"IN"`
	}{})), "for each name")
	assert.ErrorContains(t, refused(declarePinned(struct {
		D Doubt `doubt:"INN"`
	}{})), "INN is not a pin")
}

func TestDoubtFadesWithinEightSteps(t *testing.T) {
	assert.NotZero(t, Lost.Faded())
	doubt := ^Doubt(0)
	for range 8 {
		doubt = doubt.Faded()
	}
	assert.Zero(t, doubt)
}

func TestAnOutputKeepsItsOwnDoubt(t *testing.T) {
	var doubts struct {
		Own    Doubt `doubt:"Q"`
		Others Doubt `doubt:"*"`
	}
	offset, _ := Must(declarePinned(doubts)).pin("Q").DoubtOffset()
	assert.Equal(t, 2, offset, "the octet after the two pins")
}
