package model

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

type octet [8]aig.Lit

const (
	pageSize = 32
	bookSize = 128
)

// memory is the flat memory on one way through the code. Forks share all that neither has written since.
type memory struct {
	// found gives an octet as the scan found it, and wrote hears of each that is written.
	found func(offset int) octet
	wrote func(offset int)
	books []*book
	owner *int
}

type book struct {
	owner *int
	pages [bookSize]*page
}

type page struct {
	owner   *int
	written uint32
	octets  [pageSize]octet
}

func newMemory(size int, found func(int) octet, wrote func(int)) *memory {
	return &memory{found, wrote, make([]*book, size/pageSize/bookSize+1), new(int)}
}

func (m *memory) fork() *memory {
	m.owner = new(int)
	return &memory{m.found, m.wrote, slices.Clone(m.books), new(int)}
}

func (b *book) page(i int) *page {
	if b == nil {
		return nil
	}
	return b.pages[i]
}

func (p *page) has(i int) bool { return p != nil && p.written>>i&1 != 0 }

func (m *memory) octet(offset int) octet {
	if p := m.books[offset/pageSize/bookSize].page(offset / pageSize % bookSize); p.has(offset % pageSize) {
		return p.octets[offset%pageSize]
	}
	return m.found(offset)
}

// own makes a book or a page one that no other memory has.
func own[T book | page](shared **T, isOwn func(*T) bool) *T {
	if *shared == nil {
		*shared = new(T)
	} else if !isOwn(*shared) {
		*shared = new(**shared)
	}
	return *shared
}

func (m *memory) setOctet(offset int, o octet) {
	b := own(&m.books[offset/pageSize/bookSize], func(b *book) bool { return b.owner == m.owner })
	p := own(&b.pages[offset/pageSize%bookSize], func(p *page) bool { return p.owner == m.owner })
	if !p.has(offset % pageSize) {
		m.wrote(offset)
	}
	b.owner, p.owner, p.octets[offset%pageSize] = m.owner, m.owner, o
	p.written |= 1 << (offset % pageSize)
}

func (m *memory) load(offset, size int) aig.Word {
	w := make(aig.Word, 0, 8*size)
	for i := range size {
		o := m.octet(offset + i)
		w = append(w, o[:]...)
	}
	return w
}

// store fills a word up to whole octets with zeros.
func (m *memory) store(offset int, w aig.Word) {
	for i := 0; i < len(w); i += 8 {
		var o octet
		copy(o[:], w[i:])
		m.setOctet(offset+i/8, o)
	}
}

func (m *memory) bit(offset int) aig.Lit { return m.octet(offset)[0] }

func (m *memory) setBit(offset int, l aig.Lit) { m.setOctet(offset, octet{l}) }

// merge makes the memory what another is where the condition holds.
func (m *memory) merge(g *aig.Graph, condition aig.Lit, other *memory) {
	for i, theirs := range other.books {
		for j := 0; j < bookSize && theirs != m.books[i]; j++ {
			a, b := theirs.page(j), m.books[i].page(j)
			for k := 0; k < pageSize && a != b; k++ {
				if offset := (i*bookSize+j)*pageSize + k; a.has(k) || b.has(k) {
					m.store(offset, g.Choose(condition, other.load(offset, 1), m.load(offset, 1)))
				}
			}
		}
	}
}
