package server

import (
	"encoding/binary"
	"math"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	maxHistoryNodes = 100
	// maxHistoryEvents is for one node in one response.
	maxHistoryEvents = 10_000
	// historyBudget is how many events and operands of its filter one request may look at.
	historyBudget = 1_000_000
)

// historyCursor is what is left of one node's reading. The filter comes anew with each request.
type historyCursor struct {
	node  space.ID
	scope space.Scope
	span  alarm.Span
	// left counts down the events that the client asked for, if that and not a second time ends the reading.
	left int64
}

// historyRead is one HistoryRead request.
type historyRead struct {
	*call
	details *ua.ReadEventDetails
	filter  *alarm.Filter
	// status is why no node can be read.
	status       ua.StatusCode
	budget, room int
	// begun says that the response holds an event.
	begun bool
}

func (c *call) historyRead(r *ua.HistoryReadRequest) (ua.Response, ua.StatusCode) {
	h := historyRead{call: c, budget: historyBudget, room: c.roomFor(len(r.NodesToRead))}
	answer := h.release
	switch {
	case r.TimestampsToReturn > ua.TimestampsToReturnNeither:
		return nil, ua.StatusBadTimestampsToReturnInvalid
	case r.ReleaseContinuationPoints:
	case r.HistoryReadDetails.EncodingMask == ua.ExtensionObjectEmpty:
		return nil, ua.StatusBadHistoryOperationInvalid
	default:
		answer, h.status = h.read, h.prepare(r.HistoryReadDetails)
	}
	defer c.session.reading.begin()()
	results, status := wire.Each(r.NodesToRead, maxHistoryNodes, answer)
	return &ua.HistoryReadResponse{Results: results}, status
}

func (h *historyRead) prepare(details *ua.ExtensionObject) (status ua.StatusCode) {
	d, ok := details.Value.(*ua.ReadEventDetails)
	if !ok {
		return ua.StatusBadHistoryOperationUnsupported
	}
	h.details = d
	if h.filter, _, status = alarm.NewFilter(h.nodes, d.Filter); status != ua.StatusOK {
		return status
	}
	var err error
	if h.aside(func() { err = h.engine.History().Recall(h.Journal) }); err != nil {
		// The events since the start alone would pass for all that there were.
		h.audit.warn("cannot read the journal for an OPC UA client", "cause", err)
		return ua.StatusBadDataUnavailable
	}
	return ua.StatusOK
}

func (h *historyRead) release(r *ua.HistoryReadValueID) *ua.HistoryReadResult {
	if h.session.reading.take(r.ContinuationPoint) == nil {
		return &ua.HistoryReadResult{StatusCode: ua.StatusBadContinuationPointInvalid}
	}
	return new(ua.HistoryReadResult)
}

func (h *historyRead) cursor(r *ua.HistoryReadValueID) (*historyCursor, ua.StatusCode) {
	switch node := h.nodes.Find(space.IDOf(r.NodeID)); {
	case node == nil:
		return nil, ua.StatusBadNodeIDUnknown
	case !node.Notifier:
		return nil, ua.StatusBadHistoryOperationUnsupported
	case h.status != ua.StatusOK:
		return nil, h.status
	case len(r.ContinuationPoint) == 0:
		cursor := &historyCursor{node: node.ID, scope: h.nodes.ScopeOf(node), span: alarm.NewSpan(h.details.StartTime, h.details.EndTime), left: math.MaxInt64}
		if d := h.details; d.NumValuesPerNode != 0 && (d.StartTime.IsZero() || d.EndTime.IsZero()) {
			cursor.left = int64(d.NumValuesPerNode)
		}
		return cursor, ua.StatusOK
	default:
		if cursor := h.session.reading.take(r.ContinuationPoint); cursor != nil && cursor.node == node.ID {
			return cursor, ua.StatusOK
		}
		return nil, ua.StatusBadContinuationPointInvalid
	}
}

func (h *historyRead) read(r *ua.HistoryReadValueID) *ua.HistoryReadResult {
	cursor, status := h.cursor(r)
	if status != ua.StatusOK {
		return &ua.HistoryReadResult{StatusCode: status}
	}
	most := uint32(min(cursor.left, maxHistoryEvents))
	if asked := h.details.NumValuesPerNode; asked != 0 {
		most = min(most, asked)
	}
	body, count := make([]byte, 4), uint32(0)
	more := h.engine.History().Read(&cursor.span, cursor.scope, h.filter, &h.budget, func(e *alarm.Event) bool {
		if count == most {
			return false
		}
		// Only an event that no response has room for is cut. Any other waits for the next.
		maxSize := h.room
		if h.begun {
			maxSize = math.MaxInt32
		}
		longer := h.filter.AppendFields(body, e, maxSize)
		size := len(longer) - len(body)
		if h.begun && size > h.room {
			return false
		}
		body, count, h.room, h.begun = longer, count+1, h.room-size, true
		return true
	})
	binary.LittleEndian.PutUint32(body, count)
	result := &ua.HistoryReadResult{HistoryData: wire.Encoded(id.HistoryEvent_Encoding_DefaultBinary, body)}
	switch cursor.left -= int64(count); {
	case more && cursor.left > 0:
		if result.ContinuationPoint = h.session.reading.keep(cursor); result.ContinuationPoint == nil {
			return &ua.HistoryReadResult{StatusCode: ua.StatusBadNoContinuationPoints}
		}
	case count == 0:
		result.StatusCode = ua.StatusGoodNoData
	}
	return result
}
