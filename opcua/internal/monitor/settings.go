package monitor

import (
	"math"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
)

const (
	// minQueueSize keeps a state that lasts one scan from being overwritten before it is published.
	minQueueSize      = 16
	minEventQueueSize = 1000
	maxEventQueueSize = 10_000
	maxSampling       = time.Hour
)

// Parameters are what a client asks of an item, with its filter compiled.
type Parameters struct {
	*ua.MonitoringParameters
	events       *alarm.Filter
	eventsResult *ua.EventFilterResult
	eventsStatus ua.StatusCode
}

// NewParameters does the slow part of reading a client's parameters, for which it needs no lock.
func NewParameters(nodes *space.Space, requested *ua.MonitoringParameters) Parameters {
	p := Parameters{MonitoringParameters: requested}
	if filter, ok := requested.Filter.Value.(*ua.EventFilter); ok {
		p.events, p.eventsResult, p.eventsStatus = alarm.NewFilter(nodes, filter)
	}
	return p
}

func (p Parameters) filterResult() *ua.ExtensionObject {
	if p.eventsResult == nil {
		return nil
	}
	return ua.NewExtensionObject(p.eventsResult)
}

// settings are an item's parameters, as revised.
type settings struct {
	handle        uint32
	stamps        ua.TimestampsToReturn
	interval      time.Duration
	queueSize     int
	discardOldest bool
	// newestOnly is for a measurement whose client wanted no queue: only changes of status fill it.
	newestOnly bool
	// spare is the part of queueSize that counts against the server's limit.
	spare int
	// elements is the room that an array takes: in the queue, as the last value, and as one that is held.
	elements int
	trigger  ua.DataChangeTrigger
	deadband float64
	filter   *alarm.Filter
}

// configure revises the parameters and gives them to the item, unless they are at fault.
func (it *item) configure(p Parameters, stamps ua.TimestampsToReturn) ua.StatusCode {
	s := settings{handle: p.ClientHandle, stamps: stamps, discardOldest: p.DiscardOldest, trigger: ua.DataChangeTriggerStatusValue}
	if status := it.setFilter(&s, p); status != ua.StatusOK {
		return status
	}
	least, most := 1, MaxQueueSize
	switch {
	case it.Events:
		least, most = minEventQueueSize, maxEventQueueSize
	case it.View == nil:
		s.interval = max(it.sampling(p), it.subscription.interval)
	case it.View.Discrete:
		// A state is reported whenever it changes, which an interval of 0 stands for.
		least = minQueueSize
	default:
		least, s.interval, s.newestOnly = minQueueSize, it.sampling(p), p.QueueSize <= 1
	}
	engine := it.subscription.engine
	if length := it.View.Elements(); length > 0 {
		const besideQueue = 2
		if most = min(most, (maxQueuedElements-engine.queuedElements+it.elements)/length-besideQueue); most < least {
			return ua.StatusBadTooManyMonitoredItems
		}
		s.elements = length * (max(int(min(p.QueueSize, uint32(most))), least) + besideQueue)
	}
	s.spare = min(max(int(min(p.QueueSize, uint32(most)))-least, 0), maxSpare-engine.spare+it.spare)
	s.queueSize = least + s.spare
	engine.spare += s.spare - it.spare
	engine.queuedElements += s.elements - it.elements
	it.due += int64(s.interval - it.interval)
	it.settings = s
	it.trim()
	return ua.StatusOK
}

func (it *item) sampling(p Parameters) time.Duration {
	if p.SamplingInterval >= 0 {
		return duration(p.SamplingInterval, 0, maxSampling)
	}
	return it.subscription.interval
}

// duration converts milliseconds, and brings them within bounds.
func duration(milliseconds float64, least, most time.Duration) time.Duration {
	if math.IsNaN(milliseconds) {
		return least
	}
	return time.Duration(math.Ceil(min(max(milliseconds*float64(time.Millisecond), float64(least)), float64(most))))
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (it *item) setFilter(s *settings, p Parameters) ua.StatusCode {
	switch filter := p.Filter.Value.(type) {
	case *ua.EventFilter:
		if !it.Events {
			return ua.StatusBadFilterNotAllowed
		}
		s.filter = p.events
		return p.eventsStatus
	case *ua.DataChangeFilter:
		return it.setDataFilter(s, filter)
	}
	switch {
	case p.Filter.EncodingMask != ua.ExtensionObjectEmpty:
		return ua.StatusBadMonitoredItemFilterUnsupported
	case it.Events:
		return ua.StatusBadMonitoredItemFilterInvalid
	}
	return ua.StatusOK
}

func (it *item) setDataFilter(s *settings, filter *ua.DataChangeFilter) ua.StatusCode {
	s.trigger = filter.Trigger
	switch kind := ua.DeadbandType(filter.DeadbandType); {
	case it.Events:
		return ua.StatusBadFilterNotAllowed
	case filter.Trigger > ua.DataChangeTriggerStatusValueTimestamp:
		return ua.StatusBadMonitoredItemFilterInvalid
	case kind == ua.DeadbandTypeNone:
		return ua.StatusOK
	case kind > ua.DeadbandTypePercent || !(filter.DeadbandValue >= 0):
		return ua.StatusBadDeadbandFilterInvalid
	case it.View == nil || it.subscription.engine.table.Kind(it.View) <= fblocks.KindBool:
		return ua.StatusBadFilterNotAllowed
	case kind == ua.DeadbandTypePercent:
		// No variable has a range to take a percentage of.
		return ua.StatusBadMonitoredItemFilterUnsupported
	}
	s.deadband = filter.DeadbandValue
	return ua.StatusOK
}
