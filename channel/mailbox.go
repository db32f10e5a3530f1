package channel

import "sync/atomic"

// Mailbox passes the latest frame from one goroutine to another. Neither side
// waits, locks or allocates, and a frame is never torn. A [Channel] usually has
// two: one that Receive takes from, and one that Send puts into.
//
// One goroutine at a time may call Put, and one at a time Take.
type Mailbox struct {
	// Of the three frames the writer owns one and the reader one. They swap
	// theirs for the third, whose index is in spare.
	frames           [3]Frame
	writing, reading uint32
	spare            atomic.Uint32
}

// unread is set in Mailbox.spare from a Put until the next Take.
const unread = 1 << 2

// NewMailbox returns an empty mailbox for frames of size octets and so many slots.
func NewMailbox(size, slots int) *Mailbox {
	m := &Mailbox{reading: 1}
	m.spare.Store(2)
	for i := range m.frames {
		m.frames[i] = Frame{Image: make([]byte, size), Valid: make([]bool, slots)}
	}
	return m
}

// Put copies a frame into the mailbox, replacing any that was not taken. A nil
// valid means that every slot is valid. What a short image or valid leaves out is zero.
func (m *Mailbox) Put(image []byte, valid []bool) {
	f := &m.frames[m.writing]
	clear(f.Image[copy(f.Image, image):])
	for i := copy(f.Valid, valid); i < len(f.Valid); i++ {
		f.Valid[i] = valid == nil
	}
	m.writing = m.spare.Swap(m.writing|unread) &^ unread
}

// Take copies the latest frame into f and reports true, if one was put since the
// last call. Otherwise it reports false and leaves f alone. f.Valid may be nil.
func (m *Mailbox) Take(f *Frame) bool {
	if m.spare.Load()&unread == 0 {
		return false
	}
	m.reading = m.spare.Swap(m.reading) &^ unread
	copy(f.Image, m.frames[m.reading].Image)
	copy(f.Valid, m.frames[m.reading].Valid)
	return true
}
