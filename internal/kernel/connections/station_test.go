package connections

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// scriptedChannel has two slots of one octet each way.
type scriptedChannel struct {
	channel.Channel
	frame  *channel.Frame
	panics bool
	sent   []byte
	stats  channel.Stats
}

func (c *scriptedChannel) Receive(f *channel.Frame) bool {
	if c.panics {
		panic("driver bug")
	}
	if c.frame != nil {
		*f = *c.frame
	}
	return c.frame != nil
}

func (c *scriptedChannel) Send(image []byte)    { c.sent = slices.Clone(image) }
func (c *scriptedChannel) Stats() channel.Stats { return c.stats }

// records is a queue each way, for a channel or for an end.
type records struct{ waiting, got []channel.Record }

func (q *records) next() (r channel.Record, ok bool) {
	if ok = len(q.waiting) > 0; ok {
		r, q.waiting = q.waiting[0], q.waiting[1:]
	}
	return r, ok
}

type recordChannel struct {
	scriptedChannel
	records
	full bool
}

func (c *recordChannel) ReceiveRecord() (channel.Record, bool) { return c.next() }

func (c *recordChannel) SendRecord(r channel.Record) bool {
	c.got = append(c.got, r)
	return !c.full
}

// echoEnd sends back the PDU that it got.
type echoEnd struct {
	records
	pdu []byte
}

func (e *echoEnd) Receive(_ time.Duration, pdu []byte, _ layer.Control, _ []byte) layer.Status {
	e.pdu = pdu
	return layer.Status{}
}

func (e *echoEnd) Send(_ time.Duration, _ []byte, _ layer.Control, pdu []byte) { copy(pdu, e.pdu) }
func (e *echoEnd) TakeRecord(_ time.Duration, r channel.Record)                { e.got = append(e.got, r) }
func (e *echoEnd) NextRecord(time.Duration) (channel.Record, bool)             { return e.next() }

// newStation has an end without records in slot 0, and the echoEnd in slot 1.
func newStation(ch channel.Channel) (*Station, *echoEnd) {
	slot := func(at int) channel.Slot {
		return channel.Slot{Send: channel.Span{Offset: at, Size: 1}, Receive: channel.Span{Offset: at, Size: 1}}
	}
	s := &Station{
		Port:        NewPort(ch, channel.Config{Slots: []channel.Slot{slot(0), slot(1)}, SendSize: 2, ReceiveSize: 2}),
		Connections: []Connection{newRig().Connection, newRig().Connection}, Counters: new(Counters),
		Untold: func(uint64) {},
	}
	end := new(echoEnd)
	s.Connections[1].end = end
	s.Attach()
	return s, end
}

func (s *Station) scan() {
	var scan Scan
	s.Fetch(&scan)
	s.Receive(&scan)
	s.Send(&scan)
}

func TestOnlyANewAndValidSlotReachesItsLayer(t *testing.T) {
	ch := &scriptedChannel{frame: &channel.Frame{Image: []byte{1, 2}, Valid: []bool{false, true}}}
	s, end := newStation(ch)
	end.waiting = make([]channel.Record, 1) // which this channel cannot carry
	s.scan()
	assert.Equal(t, []byte{0, 2}, ch.sent)
	assert.Nil(t, s.Port.Incoming(0))

	ch.panics = true
	assert.Panics(t, s.scan)
	assert.Nil(t, s.Port.Incoming(1))
	ch.panics, ch.frame = false, nil
	s.scan()
	assert.Nil(t, end.pdu)
}

func TestChannelsProblemIsReportedOnce(t *testing.T) {
	ch := &scriptedChannel{stats: channel.Stats{Connected: true, Sent: 1, Received: 2, Errors: 3, Reconnects: 4, Problem: "unplugged"}}
	s, _ := newStation(ch)
	var problems []string
	s.Trouble = func(problem string) { problems = append(problems, problem) }
	s.scan()
	s.scan()
	assert.Equal(t, []string{"unplugged"}, problems)
	assert.Equal(t, Counters{true, 1, 2, 3, 4}, *s.Counters)
}

func TestChangingProblemsDoNotFloodTheJournal(t *testing.T) {
	anHourOf := func(problems ...string) (told []string) {
		ch := new(scriptedChannel)
		s, _ := newStation(ch)
		s.Trouble = func(problem string) { told = append(told, problem) }
		for second := range 3600 {
			ch.stats.Problem = problems[second%len(problems)]
			s.Fetch(&Scan{Now: time.Duration(second) * time.Second})
		}
		ch.stats.Problem = "unplugged"
		s.Fetch(&Scan{Now: time.Hour + time.Minute})
		return told
	}
	assert.Equal(t, []string{"reset", "closed", "unplugged"}, anHourOf("reset", "closed"))
	assert.Equal(t, append(slices.Repeat([]string{"reset", ""}, 10+59), "unplugged"), anHourOf("reset", ""))
}

func TestEveryLossIsToldOrCounted(t *testing.T) {
	for seed := range uint64(20) {
		ch, random := &scriptedChannel{stats: channel.Stats{Connected: true, Reconnects: seed}}, rand.New(rand.NewPCG(seed, 1))
		s, _ := newStation(ch)
		var now time.Duration
		var accounted, entries uint64
		s.Trouble = func(problem string) {
			if problem != "" {
				accounted, entries = accounted+1, entries+1
			}
		}
		s.Untold = func(count uint64) { accounted, entries = accounted+count, entries+1 }
		scan := func(connected bool, problem string, reconnects uint64) {
			ch.stats = channel.Stats{Connected: connected, Problem: problem, Reconnects: ch.stats.Reconnects + reconnects}
			now += time.Second
			s.Fetch(&Scan{Now: now})
		}
		scan(true, "", 0)
		for range 100 {
			switch random.IntN(3) {
			case 0:
				scan(false, "lost", 0)
				scan(true, "", 1)
			case 1:
				scan(true, "was lost", 1)
				scan(true, "", 0)
			case 2:
				scan(true, "", 1)
			}
		}
		now += time.Minute
		scan(true, "", 0)
		assert.EqualValues(t, 100, accounted)
		assert.Less(t, entries, uint64(20))
	}
}

func TestRecordsGoToTheirEndAndOtherDiagnosesToTheStation(t *testing.T) {
	diagnosis := func(slot int, code uint16) channel.Record {
		return channel.Record{Kind: channel.RecordDiagnosis, Slot: slot, Index: code}
	}
	forEnd := []channel.Record{diagnosis(1, 64), {Kind: channel.RecordData, Slot: 1}}
	forStation := []channel.Record{diagnosis(-1, 64), diagnosis(2, 64), diagnosis(0, 64), diagnosis(1, 0)}
	ch := &recordChannel{records: records{waiting: slices.Concat(forEnd, forStation, []channel.Record{{Kind: channel.RecordData}})}}
	s, end := newStation(ch)
	var diagnosed []channel.Record
	s.Diagnose = func(r channel.Record) { diagnosed = append(diagnosed, r) }
	s.scan()
	assert.Equal(t, forEnd, end.got)
	assert.Equal(t, forStation, diagnosed)

	s.Port.Attach(0, end)
	s.scan()
	assert.Equal(t, forEnd, end.got, "an empty queue gives nothing")
}

func TestEndSendsAFewRecordsAScan(t *testing.T) {
	ch := new(recordChannel)
	s, end := newStation(ch)
	end.waiting = make([]channel.Record, 7)
	for _, step := range []struct {
		full bool
		sent int
	}{{false, 4}, {true, 5}, {false, 7}} {
		ch.full = step.full
		s.scan()
		assert.Equal(t, slices.Repeat([]channel.Record{{Slot: 1}}, step.sent), ch.got)
	}
}

func TestAChatteringModuleNeitherFloodsTheJournalNorHidesAnother(t *testing.T) {
	ch := new(recordChannel)
	s, _ := newStation(ch)
	var told []string
	s.Diagnose = func(r channel.Record) { told = append(told, string(r.Data)) }
	report := func(second, slot int, text string) {
		ch.waiting = append(ch.waiting, channel.Record{Kind: channel.RecordDiagnosis, Slot: slot, Data: []byte(text)})
		s.Fetch(&Scan{Now: time.Duration(second) * time.Second})
	}
	for second := range 3599 {
		report(second, 0, "wire break")
	}
	report(3599, 0, "gone")
	assert.InDelta(t, diagnosisBurst+3*60, len(told), 10)
	assert.Contains(t, told, "too many diagnoses: only the latest is told, within a minute")

	told = nil
	report(3599, -1, "port down")
	s.Fetch(&Scan{Now: 3599 * time.Second})
	s.Fetch(&Scan{Now: time.Hour})
	s.Fetch(&Scan{Now: 2 * time.Hour})
	assert.Equal(t, []string{"port down", "59 diagnoses were left out", "gone"}, told)
}
