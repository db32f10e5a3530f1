//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"
)

const (
	// maxStructSize is far above any struct of any release, so a larger size was never set.
	maxStructSize = 1 << 14
	// maxBufferSize is above any image, so a larger size is a negative number or the like.
	maxBufferSize = 1 << 28
)

// tail checks the size that a struct begins with, and returns the octets that a newer header adds to it.
// When a struct first grows, its earlier sizes must be accepted here too.
func tail[T any](p *T, name string) ([]byte, error) {
	if p == nil {
		return nil, isNull(name)
	}
	size, known := uintptr(*(*uint32)(unsafe.Pointer(p))), unsafe.Sizeof(*p)
	if size < known || size > maxStructSize {
		return nil, badArgument("%s->size is %d; set it to the struct's size, as FPLC_INIT does", name, size)
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), size)[known:], nil
}

// readable refuses a struct that asks for something of a newer release, which could be a safety function.
func readable[T any](p *T, name string) error {
	newer, err := tail(p, name)
	if slices.ContainsFunc(newer, func(b byte) bool { return b != 0 }) {
		return badArgument("%s sets a field that this release of the library does not have", name)
	}
	return err
}

// blank zeroes a struct that is to be filled, but for its size.
func blank[T any](p *T, name string) error {
	newer, err := tail(p, name)
	if err == nil {
		clear(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p))[4:])
		clear(newer)
	}
	return err
}

// buffer returns the caller's memory as a slice, which must not outlast the call.
func buffer[T any](p *T, count C.size_t, name string) ([]T, error) {
	switch {
	case p == nil && count > 0:
		return nil, isNull(name)
	case count > maxBufferSize:
		return nil, badArgument("the size of %s is %d, which is past the limit of %d", name, count, maxBufferSize)
	}
	return unsafe.Slice(p, count), nil
}

func octets(p *C.uint8_t, size C.size_t, name string) ([]byte, error) {
	return buffer((*byte)(p), size, name)
}

func exactly(want int, p *C.uint8_t, size C.size_t, name string) ([]byte, error) {
	if size != C.size_t(want) {
		return nil, badArgument("the size of %s is %d, and must be %d", name, size, want)
	}
	return octets(p, size, name)
}

// putText cuts a text that is too long between two characters.
func putText(field []C.char, text string) {
	end := min(len(text), len(field)-1)
	for end > 0 && end < len(text) && !utf8.RuneStart(text[end]) {
		end--
	}
	copy(unsafe.Slice((*byte)(unsafe.Pointer(&field[0])), end), text)
	field[end] = 0
}

func flag(set bool, bit C.uint32_t) C.uint32_t {
	if set {
		return bit
	}
	return 0
}

func onlyFlags(flags, known C.uint32_t, name string) error {
	if unknown := flags &^ known; unknown != 0 {
		return badArgument("%s has the bits %#x, which mean nothing here", name, uint32(unknown))
	}
	return nil
}

// narrower keeps the first number that was too large for its place, so that none is silently cut.
type narrower struct{ err error }

func (n *narrower) upTo(limit, value C.uint32_t, name string) int {
	if value > limit && n.err == nil {
		n.err = badArgument("%s is %d, and may be at most %d", name, uint32(value), uint32(limit))
	}
	return int(value)
}

func (n *narrower) uint16(value C.uint32_t, name string) uint16 {
	return uint16(n.upTo(math.MaxUint16, value, name))
}
