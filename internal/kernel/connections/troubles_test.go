package connections

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
)

func TestOnlyALossThatNoScanSawIsUntold(t *testing.T) {
	up := func(reconnects uint64) channel.Stats {
		return channel.Stats{Connected: true, Received: 5, Reconnects: reconnects}
	}
	down, troubled := channel.Stats{Received: 5, Problem: "unplugged"}, channel.Stats{Connected: true, Received: 5, Problem: "a bad frame"}
	// In each, the last scan alone follows such a loss.
	for name, scans := range map[string][]channel.Stats{
		"a steady link":             {up(0), up(1)},
		"a long loss that was told": {up(0), down, down, down, up(1), up(2)},
		"a start during a loss":     {down, up(1), up(2)},
		"a start before the peer":   {{}, up(0), up(1)},
		"a problem that is no loss": {up(0), troubled, troubled, up(0), up(1)},
	} {
		ch := new(scriptedChannel)
		s, _ := newStation(ch)
		want, got := make([]uint64, len(scans)), make([]uint64, len(scans))
		want[len(scans)-1], s.Trouble = 1, func(string) {}
		for i, stats := range scans {
			ch.stats, s.Untold = stats, func(count uint64) { got[i] = count }
			s.Fetch(&Scan{Now: time.Duration(i) * time.Second})
		}
		assert.Equal(t, want, got, name)
	}
}

func TestADiagnosisThatIsHeldBackIsKeptWholeAndInOrder(t *testing.T) {
	var c chatter
	var told []string
	tell := func(r channel.Record) { told = append(told, string(r.Data)) }
	for range diagnosisBurst {
		c.take(0, channel.Record{}, tell)
	}
	buffer := []byte("first")
	c.take(0, channel.Record{Data: buffer}, tell)
	copy(buffer, "later") // a channel uses its buffer again
	told = nil
	c.catchUp(time.Minute, tell)
	assert.Equal(t, []string{"first"}, told)

	c.take(time.Minute, channel.Record{Data: []byte("older")}, tell)
	told = nil
	c.take(time.Hour, channel.Record{Data: []byte("newer")}, tell)
	c.catchUp(time.Hour, tell)
	assert.Equal(t, []string{"1 diagnoses were left out", "newer"}, told)
}

// untidyChannel leaves a record behind when it has none.
type untidyChannel struct{ recordChannel }

func (c *untidyChannel) ReceiveRecord() (channel.Record, bool) {
	if r, ok := c.next(); ok {
		return r, true
	}
	return channel.Record{Kind: channel.RecordDiagnosis, Index: 99}, false
}

func TestADiagnosisStandsInTheLogUntilItsLayerSeesItGo(t *testing.T) {
	ch, log := new(untidyChannel), new(diagnosis.Log)
	s, _ := newStation(ch)
	s.Diagnose = func(channel.Record) {}
	end := s.Connections[0].end.(*scriptedEnd)
	ch.stats.Connected = true
	for _, end.status.Diagnosis = range []uint16{64, 0} {
		s.scan() // a station needs no log
	}
	s.LogTo(log)
	ch.waiting = []channel.Record{{Kind: channel.RecordDiagnosis, Slot: -2, Index: 1}, {Kind: channel.RecordDiagnosis, Index: 64}}
	for _, step := range []struct {
		code     uint16
		standing int
	}{{0, 1}, {0, 1}, {64, 1}, {64, 1}, {0, 0}} {
		end.status.Diagnosis = step.code
		s.scan()
		state := log.State(s.Connections[0].pins.diagID)
		assert.Len(t, state.Standing, step.standing)
		assert.True(t, state.Reachable)
	}
}
