package campaign

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// walker visits, once each, the runs of memory that a value reaches through pointers, slices and interfaces.
type walker struct {
	// skipped are the beginnings of the names of types that are left out.
	skipped []string
	visit   func(items reflect.Value)
	seen    map[run]bool
}

type run struct {
	at    unsafe.Pointer
	item  reflect.Type
	count int
}

func (w *walker) walk(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		w.enter(run{v.UnsafePointer(), v.Type().Elem(), 1})
	case reflect.Slice:
		w.enter(run{v.UnsafePointer(), v.Type().Elem(), v.Cap()})
	case reflect.Interface:
		w.walk(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			w.walk(v.Field(i))
		}
	case reflect.Array:
		w.walkItems(v)
	}
}

func (w *walker) walkItems(v reflect.Value) {
	for i := 0; i < v.Len() && !isNumber(v.Type().Elem()); i++ {
		w.walk(v.Index(i))
	}
}

func (w *walker) enter(r run) {
	isSkipped := func(name string) bool { return strings.HasPrefix(r.item.String(), name) }
	if r.at == nil || r.count == 0 || w.seen[r] || slices.ContainsFunc(w.skipped, isSkipped) {
		return
	}
	if w.seen == nil {
		w.seen = map[run]bool{}
	}
	w.seen[r] = true
	items := reflect.SliceAt(r.item, r.at, r.count)
	w.visit(items)
	w.walkItems(items)
}

func isNumber(t reflect.Type) bool { return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Float64 }

func octetsOf(items reflect.Value) []byte {
	return unsafe.Slice((*byte)(items.UnsafePointer()), items.Len()*int(items.Type().Elem().Size()))
}

// checkpoint is the state of a controller with its devices. To go back to it costs
// a thousandth of a start, which is what lets a campaign flip every bit.
type checkpoint []savedRun

type savedRun struct {
	live, saved             reflect.Value
	liveOctets, savedOctets []byte
}

// constant are the types that no scan changes.
var constant = []string{"plan.", "project.", "kernel.Plan", "kernel.program", "kernel.seal", "channel.Config"}

func save(d *driver) (c checkpoint) {
	w := walker{skipped: constant, visit: func(live reflect.Value) {
		saved := reflect.MakeSlice(live.Type(), live.Len(), live.Len())
		reflect.Copy(saved, live)
		c = append(c, savedRun{live, saved, octetsOf(live), octetsOf(saved)})
	}}
	w.walk(reflect.ValueOf(d))
	return c
}

func (r *savedRun) holds() bool { return bytes.Equal(r.liveOctets, r.savedOctets) }

func (c checkpoint) restore() {
	for i := range c {
		if r := &c[i]; !r.holds() {
			reflect.Copy(r.live, r.saved)
		}
	}
}

// holds reports whether the controller is in this state, and so has the same future.
func (c checkpoint) holds() bool {
	for i := range c {
		if !c[i].holds() {
			return false
		}
	}
	return true
}

// site is octets in which a bit can be flipped.
type site struct {
	octets []byte
	// name is a field's, or empty for the memory, in which the octets begin at offset.
	name   string
	offset int
}

// fieldsIn lists the numbers and flags in a value. A flipped pointer would only test Go's runtime.
func fieldsIn(v reflect.Value, name string) (sites []site) {
	switch {
	case isNumber(v.Type()):
		return []site{{octets: unsafe.Slice((*byte)(v.Addr().UnsafePointer()), v.Type().Size()), name: name}}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			sites = append(sites, fieldsIn(v.Field(i), v.Type().String()+"."+v.Type().Field(i).Name)...)
		}
	case v.Kind() == reflect.Array || v.Kind() == reflect.Slice && !v.CanAddr():
		for i := range v.Len() {
			sites = append(sites, fieldsIn(v.Index(i), name)...)
		}
	}
	return sites
}
