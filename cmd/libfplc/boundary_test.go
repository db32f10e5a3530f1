//go:build linux && cgo

// What C can observe is tested from C, in tests/testdata/libfplc. A Go test
// cannot import "C", so these infer the header's types from the functions.

package main

import (
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// prepare returns the two arguments of an open function, with the configuration's size set.
func prepare[Config, Handle, Result any](func(*Config, *Handle) Result) (*Config, *Handle) {
	config := new(Config)
	*(*uint32)(unsafe.Pointer(config)) = uint32(unsafe.Sizeof(*config))
	return config, new(Handle)
}

func text[Char any](_ *Char, s string) *Char {
	return (*Char)(unsafe.Pointer(unsafe.StringData(s + "\x00")))
}

func find[Runtime, Char, Handle, Result any](t *testing.T, look func(Runtime, *Char, *Handle) Result, rt Runtime, name string) (found Handle) {
	require.Zero(t, look(rt, text[Char](nil, name), &found))
	return found
}

// exchanger returns a call that passes a buffer of 64 octets.
func exchanger[Handle, Octet any, Size ~uint32 | ~uint64, Result any](pass func(Handle, *Octet, Size) Result, h Handle) func() Result {
	buffer := make([]Octet, 64)
	return func() Result { return pass(h, &buffer[0], 64) }
}

func reader[Handle, Sample, Result any](read func(Handle, *Sample) Result, h Handle) func() Result {
	sample := new(Sample)
	return func() Result { return read(h, sample) }
}

func TestAPanicIsAnErrorAndBreaksItsHandle(t *testing.T) {
	const errInternal = -12
	config, rt := prepare(fplc_open)
	config.project_dir = text(config.project_dir, "../../examples/embed-c")
	require.Zero(t, fplc_open(config, rt))
	assert.EqualValues(t, errInternal, inTurn(rt.id, func(*plc) error { panic("a defect") }))
	assert.EqualValues(t, errInternal, fplc_scan(*rt, 0))
	assert.Zero(t, fplc_close(*rt))
}

func TestACycleAllocatesNothing(t *testing.T) {
	config, rt := prepare(fplc_open)
	config.project_dir = text(config.project_dir, "../../examples/embed-c")
	require.Zero(t, fplc_open(config, rt))
	defer fplc_close(*rt)
	rack := find(t, fplc_image_find, *rt, "rack")
	setInputs, getOutputs := exchanger(fplc_image_set_inputs, rack), exchanger(fplc_image_get_outputs, rack)
	read := reader(fplc_signal_read, find(t, fplc_signal_find, *rt, "io.estop"))

	assert.Zero(t, testing.AllocsPerRun(5000, func() {
		if setInputs()|fplc_scan(*rt, 0)|getOutputs()|read() != 0 {
			t.Fatal("a call failed")
		}
	}))
}

func TestAFullQueueKeepsTheOldestEventsAndCountsTheRest(t *testing.T) {
	source := fanout.New(&supervise.Model{}, nil)
	q := newEventQueue(source)
	next := func() supervise.Event {
		event, err := q.next(0)
		require.NoError(t, err)
		return event
	}
	for i := range uint64(eventCapacity + 5) {
		source.Publish(&supervise.Update{Events: []supervise.Event{{Sequence: i + 1}}})
	}
	for i := range uint64(eventCapacity) {
		require.Equal(t, i+1, next().Sequence)
	}
	source.Publish(&supervise.Update{Events: []supervise.Event{{Message: "later"}}})
	assert.Contains(t, next().Message, "5 events were lost")
	assert.Equal(t, "later", next().Message)
	_, err := q.next(time.Millisecond)
	assert.ErrorIs(t, err, errNone)
}
