package server

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func historyOf(node *ua.NodeID, start, end time.Time, most uint32, where ...*ua.ContentFilterElement) *ua.HistoryReadRequest {
	filter := eventsOf(node, where...).RequestedParameters.Filter.Value.(*ua.EventFilter)
	return &ua.HistoryReadRequest{
		HistoryReadDetails: ua.NewExtensionObject(&ua.ReadEventDetails{StartTime: start, EndTime: end, NumValuesPerNode: most, Filter: filter}),
		NodesToRead:        []*ua.HistoryReadValueID{{NodeID: node, DataEncoding: new(ua.QualifiedName)}},
	}
}

// page reads once, and leaves the continuation point in the request.
func (c client) page(r *ua.HistoryReadRequest) (events []*ua.HistoryEventFieldList, status ua.StatusCode) {
	result := do[*ua.HistoryReadResponse](c, r).Results[0]
	r.NodesToRead[0].ContinuationPoint = result.ContinuationPoint
	if data, ok := result.HistoryData.Value.(*ua.HistoryEvent); ok {
		events = data.Events
	}
	return events, result.StatusCode
}

// pages returns the messages of each response.
func (c client) pages(r *ua.HistoryReadRequest) (pages [][]string) {
	for len(pages) == 0 || r.NodesToRead[0].ContinuationPoint != nil {
		events, status := c.page(r)
		require.Contains(c.t, []ua.StatusCode{ua.StatusOK, ua.StatusGoodNoData}, status)
		require.Equal(c.t, len(events) == 0, status == ua.StatusGoodNoData)
		var messages []string
		for _, e := range events {
			messages = append(messages, e.EventFields[1].String())
		}
		pages = append(pages, messages)
	}
	return pages
}

func withJournal(t *testing.T, journal *[]supervise.Event, test func(*testing.T, *rig, client)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 0, Config{Journal: func() ([]supervise.Event, error) {
			if *journal == nil {
				return nil, errors.New("the disk has failed")
			}
			return *journal, nil
		}})
		test(t, r, r.connect())
	})
}

func minute(n int) time.Time { return plant.Start.Add(time.Duration(n-60) * time.Minute) }

func notices(minutes ...int) (events []supervise.Event) {
	for i, n := range minutes {
		events = append(events, supervise.Event{Sequence: uint64(i + 1), Time: minute(n), Kind: supervise.Notice, Message: strconv.Itoa(n)})
	}
	return events
}

var serverObject = plant.Standard(id.Server)

// The clock was set back between the second and the third event.
func TestHistoryKeepsToTheTimeDomain(t *testing.T) {
	withJournal(t, new(notices(0, 5, 2, 3, 6)), func(t *testing.T, _ *rig, c client) {
		var none time.Time
		for i, test := range []struct {
			start, end time.Time
			most       uint32
			want       [][]string
		}{
			{minute(0), minute(5), 0, [][]string{{"0", "2", "3"}}},
			{minute(5), minute(0), 0, [][]string{{"5", "3", "2"}}},
			{minute(0), minute(5), 3, [][]string{{"0", "2", "3"}}},
			{minute(-1), minute(7), 2, [][]string{{"0", "2"}, {"3", "5"}, {"6"}}},
			{minute(7), minute(1), 3, [][]string{{"6", "5", "3"}, {"2"}}},
			{minute(2), none, 2, [][]string{{"2", "3"}}},
			{none, minute(5), 2, [][]string{{"5", "3"}}},
			{minute(3), none, 0, [][]string{{"3", "5", "6"}}},
			{none, none, 2, [][]string{{"6", "5"}}},
			{minute(3), minute(3), 0, [][]string{{"3"}}},
			{minute(4), minute(4), 0, [][]string{nil}},
		} {
			assert.Equal(t, test.want, c.pages(historyOf(serverObject, test.start, test.end, test.most)), i)
		}

		// gopcua cannot write the time that other clients send for "for ever".
		mark := ua.NewBuffer(nil)
		mark.WriteTime(minute(1))
		message := c.Encode(historyOf(serverObject, minute(5), minute(1), 0))
		require.NoError(t, c.SendMessage(bytes.Replace(message, mark.Bytes(), binary.LittleEndian.AppendUint64(nil, math.MaxInt64), 1)))
		response, err := c.Receive()
		require.NoError(t, err)
		assert.Equal(t, "6", response.(*ua.HistoryReadResponse).Results[0].HistoryData.Value.(*ua.HistoryEvent).Events[1].EventFields[1].String())
	})
}

func TestHistoryJoinsTheJournalAndThePresentRun(t *testing.T) {
	journal := []supervise.Event{trip("main.valve", true, "demand"), trip("main.valve", false, "permitted"), trip("main.brake", true, "left over")}
	for i := range journal {
		journal[i].Sequence, journal[i].Time = uint64(i+1), minute(i)
	}
	withJournal(t, &journal, func(t *testing.T, r *rig, c client) {
		c.subscribe(allEvents())
		again := trip("main.brake", true, "anew")
		again.Sequence = 1
		again.Time = r.Raise(again)
		journal = append(journal, again)
		liveID := c.expectEvents("anew: Active, Unacknowledged, retain true")
		r.Raise(supervise.Event{Sequence: 2, Kind: supervise.Notice, Source: "io", Message: "not yet on the disk"})

		all := func(node *ua.NodeID, where ...*ua.ContentFilterElement) *ua.HistoryReadRequest {
			return historyOf(node, minute(0), minute(99), 0, where...)
		}
		assert.Equal(t, [][]string{{"demand", "cleared: demand", "left over", "ended by a restart: left over", "anew", "not yet on the disk"}}, c.pages(all(serverObject)))
		assert.Equal(t, [][]string{{"left over", "ended by a restart: left over", "anew"}}, c.pages(all(plant.Node("main.brake"))))
		assert.Equal(t, [][]string{{"not yet on the disk"}}, c.pages(all(serverObject, &ua.ContentFilterElement{
			FilterOperator: ua.FilterOperatorOfType,
			FilterOperands: []*ua.ExtensionObject{ua.NewExtensionObject(&ua.LiteralOperand{Value: ua.MustVariant(plant.Node("type:NoticeEventType"))})},
		})))
		events, _ := c.page(all(serverObject))
		assert.Equal(t, ua.StatusBadNoData, events[0].EventFields[3].Value(), "the journal has no AckedState")

		restarted := newRig(t, 0, Config{Journal: r.server.Journal}).connect()
		events, _ = restarted.page(all(plant.Node("main.brake")))
		assert.Equal(t, list(liveID, "anew"), list(events[2].EventFields[0].ByteString(), events[2].EventFields[1].String()))
	})
}

func TestHistoryOfOneInstantIsPagedForASmallClient(t *testing.T) {
	journal := notices(make([]int, 1000)...)
	var want []string
	for i := range journal {
		journal[i].Message = level(i)
		want = append(want, level(i))
	}
	withJournal(t, &journal, func(t *testing.T, r *rig, _ client) {
		var got []string
		for _, page := range r.connectSmall().pages(historyOf(serverObject, minute(0), minute(1), 0)) {
			got = append(got, page...)
		}
		assert.Equal(t, want, got)
	})
}

func TestHistoryRefusals(t *testing.T) {
	var journal []supervise.Event
	withJournal(t, &journal, func(t *testing.T, r *rig, c client) {
		expect := func(c client, want ua.StatusCode, request *ua.HistoryReadRequest) {
			t.Helper()
			_, status := c.page(request)
			assert.Equal(t, want, status)
		}
		request := historyOf(serverObject, minute(0), minute(9), 1)
		expect(c, ua.StatusBadDataUnavailable, request)
		journal = notices(1, 2, 3)
		expect(c, ua.StatusOK, request)
		point := request.NodesToRead[0].ContinuationPoint
		expect(r.connect(), ua.StatusBadContinuationPointInvalid, request)
		request.NodesToRead[0].ContinuationPoint, request.ReleaseContinuationPoints = point, true
		expect(c, ua.StatusOK, request)
		request.NodesToRead[0].ContinuationPoint, request.ReleaseContinuationPoints = point, false
		expect(c, ua.StatusBadContinuationPointInvalid, request)

		expect(c, ua.StatusBadHistoryOperationUnsupported, historyOf(plant.Node("io.estop"), minute(0), minute(9), 0))
		expect(c, ua.StatusBadNodeIDUnknown, historyOf(plant.Node("none"), minute(0), minute(9), 0))
		expect(c, ua.StatusBadEventFilterInvalid, historyOf(serverObject, minute(0), minute(9), 0, &ua.ContentFilterElement{FilterOperator: ua.FilterOperatorNot}))
		request.HistoryReadDetails = ua.NewExtensionObject(&ua.ReadRawModifiedDetails{})
		expect(c, ua.StatusBadHistoryOperationUnsupported, request)
		request.HistoryReadDetails = nil
		c.fails(ua.StatusBadHistoryOperationInvalid, request)
	})
}
