// Package notation reads what projects say about channels: the options in a
// channel's address, and the addresses of connections.
package notation

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Options is the query of a channel's address. Its getters keep the first error for Err.
type Options struct {
	values map[string]string
	known  []string
	err    error
}

// NewOptions reads a query. Names compare in any letter case.
func NewOptions(u *url.URL) *Options {
	o := &Options{values: map[string]string{}}
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		o.fail("the options cannot be read (%v); write them as ?name=value&name=value", err)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		lower := strings.ToLower(name)
		if _, twice := o.values[lower]; twice || len(query[name]) > 1 {
			o.fail("option %q is given twice", lower)
		}
		o.values[lower] = query[name][0]
	}
	return o
}

func (o *Options) fail(format string, args ...any) {
	if o.err == nil {
		o.err = fmt.Errorf(format, args...)
	}
}

func (o *Options) get(name string) (string, bool) {
	o.known = append(o.known, name)
	text, ok := o.values[name]
	return text, ok
}

// Int returns a whole number from low to high.
func (o *Options) Int(name string, fallback, low, high int) int {
	text, ok := o.get(name)
	if !ok {
		return fallback
	}
	n, ok := Number(text, high)
	if !ok || n < low {
		o.fail("option %s is %q; it must be a number from %d to %d", name, text, low, high)
		return fallback
	}
	return n
}

// Duration returns a time from low to high.
func (o *Options) Duration(name string, fallback, low, high time.Duration) time.Duration {
	text, ok := o.get(name)
	if !ok {
		return fallback
	}
	d, err := time.ParseDuration(strings.ToLower(text))
	if err != nil || d < low || d > high {
		o.fail("option %s is %q; it must be a time from %v to %v, such as %v", name, text, low, high, min(max(500*time.Millisecond, low), high))
		return fallback
	}
	return d
}

// Text returns an option as it is written, or "".
func (o *Options) Text(name string) string {
	text, _ := o.get(name)
	return text
}

// Choice returns one of the choices, of which the first is the default.
func (o *Options) Choice(name string, choices ...string) string {
	text, ok := o.get(name)
	if !ok {
		return choices[0]
	}
	if !slices.Contains(choices, strings.ToLower(text)) {
		o.fail("option %s is %q; it must be one of %s", name, text, strings.Join(choices, ", "))
		return choices[0]
	}
	return strings.ToLower(text)
}

// Err returns the first error, or names an option that no getter asked for.
func (o *Options) Err() error {
	for _, name := range slices.Sorted(maps.Keys(o.values)) {
		switch {
		case slices.Contains(o.known, name):
		case len(o.known) == 0:
			o.fail("unknown option %q; this channel has none", name)
		default:
			o.fail("unknown option %q; the options are %s", name, strings.Join(o.known, ", "))
		}
	}
	return o.err
}

// Number reads a number from 0 to high, in decimal or after 0x in hexadecimal.
// Leading zeros do not make it octal.
func Number(text string, high int) (int, bool) {
	base := 10
	if digits, ok := strings.CutPrefix(strings.ToLower(text), "0x"); ok {
		text, base = digits, 16
	}
	n, err := strconv.ParseUint(text, base, 31)
	return int(n), err == nil && int(n) <= high
}

// Places is a connection's address: either one place, or a place for each direction.
type Places struct{ Both, Inputs, Outputs string }

// SplitAddress reads "PLACE" or "inputs=PLACE outputs=PLACE", in any letter case.
func SplitAddress(address string) (Places, error) {
	var p Places
	fields := strings.Fields(strings.NewReplacer(",", " ", ";", " ").Replace(strings.ToLower(address)))
	for _, field := range fields {
		name, place, named := strings.Cut(field, "=")
		switch {
		case !named && len(fields) == 1:
			p.Both = field
		case name == "inputs" && place != "" && p.Inputs == "":
			p.Inputs = place
		case name == "outputs" && place != "" && p.Outputs == "":
			p.Outputs = place
		default:
			return Places{}, errors.New("it must be one place, or inputs=PLACE outputs=PLACE")
		}
	}
	return p, nil
}

// Extent is what a connection occupies, in any unit.
type Extent struct {
	Name         string
	Start, Count int
}

// Overlap finds two extents that share a place, which is b.Start. It sorts the extents.
func Overlap(extents []Extent) (a, b Extent, found bool) {
	slices.SortStableFunc(extents, func(x, y Extent) int { return x.Start - y.Start })
	for _, b := range extents {
		if b.Count == 0 {
			continue
		}
		if b.Start < a.Start+a.Count {
			return a, b, true
		}
		a = b
	}
	return Extent{}, Extent{}, false
}
