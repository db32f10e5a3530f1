package diagblocks

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
)

func newStation() (*fblocks.Cycle, *diagnosis.Station) {
	c := &fblocks.Cycle{Diagnoses: diagnosis.HandleOf(&diagnosis.Log{})}
	diagnosis.LogOf(c.Diagnoses).AddStation(1)
	s := diagnosis.LogOf(c.Diagnoses).AddStation(2)
	s.Reachable = true
	return c, s
}

func record(slot int, code uint16, status uint32) channel.Record {
	return channel.Record{Kind: channel.RecordDiagnosis, Slot: slot, Index: code, Status: status}
}

func TestBothBlocksFollowRepeatedRecords(t *testing.T) {
	c, s := newStation()
	random := rand.New(rand.NewPCG(1, 2))
	read, receive := RDiag{Request: true, ID: fblocks.DWord(s.ID(1))}, RAlrm{Enable: true, Filter: fblocks.DWord(s.ID(1))}
	var standing []uint16
	for range 2000 {
		r := record(random.IntN(2), 1+uint16(random.IntN(8)), uint32(random.IntN(2)))
		news := r.Slot == 1 && slices.Contains(standing, r.Index) == (r.Status == 1)
		if news && r.Status == 0 {
			standing = slices.Insert(standing, 0, r.Index)
		} else if news {
			standing = slices.DeleteFunc(standing, func(code uint16) bool { return code == r.Index })
		}
		s.Take(r)
		receive.Step(c)
		require.Equal(t, news, receive.New)
		require.True(t, !news || receive.Code == r.Index && receive.Gone == (r.Status == 1))
		for i, code := range append(slices.Clone(standing), 0) {
			read.Index = uint16(i)
			read.Step(c)
			require.True(t, read.Valid && read.Code == code && int(read.Count) == len(standing))
		}
	}
}

func TestDetailsHaveNoPadding(t *testing.T) {
	require.EqualValues(t, binary.Size(Details{}), unsafe.Sizeof(Details{}))
}

func TestRDIAGSaysWhyItsListIsNotValid(t *testing.T) {
	c, s := newStation()
	status := func(id diagnosis.ID) uint8 {
		read := RDiag{Request: true, ID: fblocks.DWord(id)}
		read.Step(c)
		require.NotEqual(t, read.Valid, read.Error)
		return read.Status
	}
	for _, id := range []diagnosis.ID{0, s.ID(2), 3 << 16, 0xFFFFFFFF} {
		require.EqualValues(t, statusUnknown, status(id))
	}
	for code := range uint16(diagnosis.MaxStanding + 1) {
		require.Zero(t, status(s.ID(0)))
		s.Take(record(0, code+1, 0))
	}
	require.EqualValues(t, statusIncomplete, status(s.ID(0)))
	s.Take(record(0, diagnosis.MaxStanding+1, 1))
	require.Zero(t, status(s.ID(0)))
	s.Disprove(0)
	require.Empty(t, diagnosis.LogOf(c.Diagnoses).State(s.ID(0)).Standing)
	s.Reachable = false
	require.EqualValues(t, statusUnreachable, status(s.ID(0)))
	c.Diagnoses = diagnosis.Handle{}
	require.EqualValues(t, statusUnknown, status(s.ID(0)))
}

func TestRALRMGetsEventsOnceAndCountsWhatItMissed(t *testing.T) {
	c, s := newStation()
	event := record(-1, 0, 0)
	event.Alarm = channel.Alarm{Kind: channel.AlarmEvent, Slot: 4, Extended: 2}
	s.Take(event)
	diagnosis.LogOf(c.Diagnoses).BeginScan()
	receive := RAlrm{Enable: true, Filter: fblocks.DWord(s.ID(0))}
	receive.Step(c)
	require.False(t, receive.New, "an alarm from before the instance's first scan")
	for range diagnosis.MaxAlarms + 3 {
		s.Take(event)
	}
	received := 0
	for receive.Step(c); receive.New; receive.Step(c) {
		received++
	}
	require.Equal(t, diagnosis.MaxAlarms, received)
	require.True(t, receive.Station && receive.Missed == 3 && receive.Slot == 4)
	require.Empty(t, diagnosis.LogOf(c.Diagnoses).State(s.ID(-1)).Standing, "an event does not stand")

	read := RDiag{Request: true, ID: receive.Filter}
	require.Zero(t, testing.AllocsPerRun(10, func() {
		s.Take(record(0, 1, 0))
		read.Step(c)
		s.Take(record(0, 1, 1))
		receive.Step(c)
	}))
}
