// Package plain is the profile of ordinary I/O, such as a reset button or a
// lamp. It has no safety layer: the PDU is the data.
package plain

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

// Profile is valid for as long as frames keep arriving within the watchdog time.
var Profile = layer.Profile{Name: "plain", Plan: plan}

func plan(spec layer.Spec) (*layer.Plan, error) {
	if len(spec.Parameters) > 0 {
		return nil, &layer.ParameterError{Name: spec.Parameters[0].Name, Problem: "plain I/O has no safety parameters"}
	}
	return &layer.Plan{
		InputPDU:        spec.InputSize,
		OutputPDU:       spec.OutputSize,
		ChannelGranular: true,
		Properties:      []supervise.Property{{Name: "Watchdog", Value: spec.Watchdog.String()}},
		Open:            func(channel.Role, layer.Options) layer.End { return &end{watchdog: spec.Watchdog} },
	}, nil
}

type end struct {
	watchdog, heardAt time.Duration
	heard             bool
}

func (e *end) Receive(now time.Duration, pdu []byte, _ layer.Control, data []byte) layer.Status {
	if pdu != nil {
		copy(data, pdu)
		e.heard, e.heardAt = true, now
	}
	switch {
	case !e.heard:
		return layer.Status{}
	case now-e.heardAt > e.watchdog:
		return layer.Status{Fault: layer.Timeout}
	}
	return layer.Status{Valid: true, Ready: true, Indicator: layer.IndicatorOn}
}

func (e *end) Send(_ time.Duration, data []byte, c layer.Control, pdu []byte) {
	if c.FailSafe {
		clear(pdu)
		return
	}
	copy(pdu, data)
}
