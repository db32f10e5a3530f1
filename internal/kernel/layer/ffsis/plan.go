// Package ffsis offers FF-SIS to projects as the profile "ffsis".
//
// A connection's slot holds the time synchronisation's frame and then a link's
// PDU. The device always publishes, if only its status. The host is the time
// master, and publishes if there are outputs.
package ffsis

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// Profile is FF-SIS. A connection's source and destination are the two halves of its connection key.
var Profile = layer.Profile{Name: "ffsis", Plan: plan}

// The object indexes tell the two directions apart.
const (
	outputsIndex = 1
	inputsIndex  = 2
)

// leastLimit allows for a round trip between two ends whose scans are not in step.
const leastLimit = 3

// settings is a validated connection.
type settings struct {
	inputs, outputs ffsis.Link
	time            ffsis.TimeConfig
	// maxAge is the age at which data are stale for certain.
	maxAge time.Duration
}

func (s settings) hasOutputs() bool { return s.outputs.Size > 0 }

func refuse(name, format string, args ...any) error {
	return &layer.ParameterError{Name: name, Problem: fmt.Sprintf(format, args...)}
}

func plan(spec layer.Spec) (*layer.Plan, error) {
	s, err := settle(spec)
	if err != nil {
		return nil, err
	}
	p := &layer.Plan{
		InputPDU: ffsis.TimeRequestSize + s.inputs.PDUSize(), OutputPDU: ffsis.TimeDistributionSize,
		Codename:        fmt.Sprintf("connection key 0x%08X", s.time.Key),
		ChannelGranular: spec.Qualified,
		Dated:           true,
		Properties: []supervise.Property{
			{Name: "Connection key", Value: fmt.Sprintf("0x%08X", s.time.Key)},
			{Name: "Macro cycle", Value: s.time.MacroCycle.String()},
			{Name: "Stale count limit", Value: strconv.Itoa(s.inputs.StaleLimit)},
			{Name: "Oldest data in use", Value: s.maxAge.String()},
			{Name: "Allowed drift in a minute", Value: s.time.Monitor.Drift.String()},
			{Name: "Allowed jitter", Value: s.time.Monitor.Jitter.String()},
		},
		Timing: s.timing,
		Open:   s.open,
	}
	if s.hasOutputs() {
		p.OutputPDU += s.outputs.PDUSize()
	}
	return p, nil
}

func settle(spec layer.Spec) (s settings, err error) {
	switch most := max(spec.InputSize, spec.OutputSize); {
	case spec.Source < 1 || spec.Source > 0xFFFF:
		return s, refuse("source", "this is the high half of the connection key, and must be from 1 to 65535, not %d", spec.Source)
	case spec.Destination < 1 || spec.Destination > 0xFFFF:
		return s, refuse("destination", "this is the low half of the connection key, and must be from 1 to 65535, not %d", spec.Destination)
	case most >= ffsis.MaxValueSize:
		return s, fmt.Errorf("the signals take %d octets in one direction, and an FF-SIS link carries at most %d; use two connections", most, ffsis.MaxValueSize-1)
	}
	p := parameters{macroCycle: spec.Cycle, drift: ffsis.DefaultDrift, jitter: ffsis.MaxJitter}
	for _, parameter := range spec.Parameters {
		if err := p.set(parameter, spec.Cycle); err != nil {
			return s, err
		}
	}
	if err := p.settleLimit(spec.Watchdog); err != nil {
		return s, err
	}
	s.maxAge = time.Duration(p.limit+1) * p.macroCycle
	// Six missed distributions then take no less time than stale data do.
	period := (s.maxAge + 5) / 6
	s.time = ffsis.TimeConfig{
		Key: spec.Source<<16 | spec.Destination, MacroCycle: p.macroCycle,
		Monitor: ffsis.MonitorConfig{Period: period, Drift: p.drift, Jitter: p.jitter},
	}
	s.inputs = ffsis.Link{Key: s.time.Key, Index: inputsIndex, Size: max(1, spec.InputSize), StaleLimit: p.limit, Window: p.limit, Long: true}
	s.outputs = s.inputs
	s.outputs.Index, s.outputs.Size = outputsIndex, spec.OutputSize
	_, err = ffsis.NewClock(s.time)
	return s, err
}

// parameters are what a project may set. A limit of 0 is yet to be derived.
type parameters struct {
	macroCycle, drift, jitter time.Duration
	limit                     int
}

func (p *parameters) set(given layer.Parameter, cycle time.Duration) (err error) {
	switch strings.ToLower(given.Name) {
	case "macro_cycle":
		p.macroCycle, err = duration(given, cycle, time.Minute)
	case "sync_drift":
		p.drift, err = duration(given, ffsis.MinDrift, ffsis.MaxDrift)
	case "sync_jitter":
		p.jitter, err = duration(given, 0, ffsis.MaxJitter)
		p.jitter = max(p.jitter, time.Nanosecond) // 0 would mean the default
	case "stale_count_limit":
		if p.limit, err = strconv.Atoi(given.Value); err != nil || p.limit < leastLimit || p.limit > ffsis.MaxStaleLimit {
			err = refuse(given.Name, "must be a number of macro cycles from %d to %d, not %q", leastLimit, ffsis.MaxStaleLimit, given.Value)
		}
	default:
		err = refuse(given.Name, "FF-SIS has no such parameter; it has stale_count_limit, macro_cycle, sync_drift and sync_jitter")
	}
	return err
}

func duration(p layer.Parameter, least, most time.Duration) (time.Duration, error) {
	d, err := literal.ParseDuration(p.Value)
	if err != nil || d < least || d > most {
		return 0, refuse(p.Name, "must be a time from %v to %v, not %q", least, most, p.Value)
	}
	return d, nil
}

// settleLimit keeps the age of data below the watchdog time, on which the response time is reckoned.
func (p *parameters) settleLimit(watchdog time.Duration) error {
	if p.macroCycle <= 0 {
		return refuse("macro_cycle", "must be above 0")
	}
	most := int(min(watchdog/p.macroCycle-1, ffsis.MaxStaleLimit))
	switch {
	case most < leastLimit:
		return refuse("watchdog", "%v leaves no time for a round trip; it must be at least %d macro cycles (%v)",
			watchdog, leastLimit+1, (leastLimit+1)*p.macroCycle)
	case p.limit > most:
		return refuse("stale_count_limit", "%d would keep data for longer than the watchdog time of %v; %d is the most", p.limit, watchdog, most)
	case p.limit == 0:
		p.limit = most
	}
	return nil
}

// open cannot fail, because settle has checked the configuration.
func (s settings) open(role channel.Role, o layer.Options) layer.End {
	random := rand.New(rand.NewPCG(o.Seed, uint64(s.time.Key)<<8|uint64(role)))
	s.time.Origin = time.Duration(random.Int64N(int64(ffsis.MaxOrigin)))
	// With whole cycles, a scan in virtual time begins with its macro cycle.
	s.time.Origin -= s.time.Origin % s.time.MacroCycle
	e := end{macroCycle: s.time.MacroCycle, patience: s.maxAge}
	if o.StoredFault {
		e.fault = layer.Stored
	}
	if role == channel.Host {
		e.connect(s.outputs, s.inputs)
		master, _ := ffsis.NewTimeMaster(s.time)
		return &host{end: e, master: master}
	}
	e.connect(s.inputs, s.outputs)
	clock, _ := ffsis.NewClock(s.time)
	return &device{end: e, clock: clock}
}
