package space

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/live"
)

// maxDimensions is more than any value has. Further ones of a range are only checked.
const maxDimensions = 64

// Range selects a part of an array or string, with a span for each dimension. The empty Range selects all of any value.
type Range []span

type span struct{ first, last uint64 }

// ParseRange reads a NumericRange, such as "2", "1:3" or "0:1,4".
func ParseRange(s string) (r Range, status ua.StatusCode) {
	if s == "" {
		return nil, ua.StatusOK
	}
	for dimension := range strings.SplitSeq(s, ",") {
		from, to, isSpan := strings.Cut(dimension, ":")
		first, err := strconv.ParseUint(from, 10, 32)
		last := first
		if err == nil && isSpan {
			last, err = strconv.ParseUint(to, 10, 32)
		}
		if err != nil || isSpan && last <= first {
			return nil, ua.StatusBadIndexRangeInvalid
		}
		if len(r) <= maxDimensions {
			r = append(r, span{first, last})
		}
	}
	return r, ua.StatusOK
}

// within returns the part of the span that a length has, which may be empty.
func (s span) within(length int) (first, end int) {
	return int(min(s.first, uint64(length))), int(min(s.last+1, uint64(length)))
}

// Narrow returns a view of the part that the range covers, or nil if there is none.
func (r Range) Narrow(whole *live.View) *live.View {
	if len(r) == 0 {
		return whole
	}
	if len(r) != len(whole.Axes) {
		return nil
	}
	narrow := &live.View{Slot: whole.Slot, Discrete: whole.Discrete}
	for i, axis := range whole.Axes {
		first, end := r[i].within(axis.Length)
		if first == end {
			return nil
		}
		narrow.Slot += first * axis.Stride
		narrow.Axes = append(narrow.Axes, live.Axis{Length: end - first, Stride: axis.Stride})
	}
	return narrow
}

// Select returns the part of a value that the range covers, or nil if there is none.
func (r Range) Select(v *ua.Variant) *ua.Variant {
	if len(r) == 0 || v == nil {
		return v
	}
	if texts, ok := v.Value().([]string); ok && len(r) == 2 {
		texts = slices.Clone(part(r[0], texts))
		for i, text := range texts {
			texts[i] = string(part(r[1], []rune(text)))
		}
		return onlyIf(strings.Join(texts, "") != "", texts)
	}
	if len(r) > 1 {
		return nil
	}
	switch value := v.Value().(type) {
	case string:
		runes := part(r[0], []rune(value))
		return onlyIf(len(runes) > 0, string(runes))
	case []byte:
		return arrayPart(r[0], value)
	case []string:
		return arrayPart(r[0], value)
	case []int32:
		return arrayPart(r[0], value)
	case []uint32:
		return arrayPart(r[0], value)
	case []*ua.LocalizedText:
		return arrayPart(r[0], value)
	case []*ua.ExtensionObject:
		return arrayPart(r[0], value)
	}
	return nil
}

func part[T any](s span, whole []T) []T {
	first, end := s.within(len(whole))
	return whole[first:end]
}

func arrayPart[T any](s span, whole []T) *ua.Variant {
	elements := part(s, whole)
	return onlyIf(len(elements) > 0, elements)
}
