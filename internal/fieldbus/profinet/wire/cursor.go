// Package wire holds PROFINET IO's formats: Ethernet and UDP framing, DCP,
// connectionless DCE/RPC, the blocks of a connection, records, alarms and cyclic
// frames. It keeps no state. What a parser returns may point into its input.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// ErrShort means that a message ends before its last field.
var ErrShort = errors.New("the message is cut short")

var be = binary.BigEndian

// cursor reads fields in turn. Past the end it yields zeros and remembers, so
// that a parser checks once.
type cursor struct {
	rest         []byte
	littleEndian bool
	short        bool
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.rest, c.short = nil, true
		return nil
	}
	field := c.rest[:n:n]
	c.rest = c.rest[n:]
	return field
}

func (c *cursor) number(size int) (n uint32) {
	for i, octet := range c.take(size) {
		if c.littleEndian {
			n |= uint32(octet) << (8 * i)
		} else {
			n = n<<8 | uint32(octet)
		}
	}
	return n
}

func (c *cursor) u8() uint8   { return uint8(c.number(1)) }
func (c *cursor) u16() uint16 { return uint16(c.number(2)) }
func (c *cursor) u32() uint32 { return c.number(4) }

func (c *cursor) mac() (m MAC) {
	copy(m[:], c.take(len(m)))
	return m
}

func (c *cursor) uuid() (u UUID) {
	copy(u[:], c.take(len(u)))
	if c.littleEndian {
		return u.swapped()
	}
	return u
}

// each reads a count and calls item that many times, or until the input ends.
func (c *cursor) each(item func()) {
	for n := c.u16(); n > 0 && !c.short; n-- {
		item()
	}
}

func (c *cursor) err() error {
	if c.short {
		return ErrShort
	}
	return nil
}

// block reads a block's header. The body starts after the version.
func (c *cursor) block() (kind, version uint16, body *cursor) {
	kind = c.u16()
	body = &cursor{rest: c.take(int(c.u16()))}
	return kind, body.u16(), body
}

// eachBlock calls parse for each block of data, and names the block that is cut short.
func eachBlock(data []byte, parse func(kind, version uint16, body *cursor)) error {
	for c := (cursor{rest: data}); len(c.rest) > 0; {
		kind, version, body := c.block()
		parse(kind, version, body)
		if c.short || body.short {
			return fmt.Errorf("block 0x%04X: %w", kind, ErrShort)
		}
	}
	return nil
}

// builder appends big-endian fields.
type builder struct{ out []byte }

func (b *builder) octets(v ...byte) { b.out = append(b.out, v...) }
func (b *builder) zeros(n int)      { b.out = append(b.out, make([]byte, n)...) }
func (b *builder) count(n int)      { b.u16(uint16(n)) }

func (b *builder) u16(values ...uint16) {
	for _, v := range values {
		b.out = be.AppendUint16(b.out, v)
	}
}

func (b *builder) u32(values ...uint32) {
	for _, v := range values {
		b.out = be.AppendUint32(b.out, v)
	}
}

// sized writes what body appends, after its length.
func (b *builder) sized(body func()) {
	b.u16(0)
	start := len(b.out)
	body()
	be.PutUint16(b.out[start-2:], uint16(len(b.out)-start))
}

// block writes a block of version 1.0.
func (b *builder) block(kind uint16, body func()) {
	b.u16(kind)
	b.sized(func() {
		b.u16(0x0100)
		body()
	})
}

// text makes a peer's string fit for a terminal or a log.
func text(raw []byte) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return '?'
		}
		return r
	}, strings.TrimRight(string(raw), " \x00"))
}
