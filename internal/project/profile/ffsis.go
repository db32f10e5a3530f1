package profile

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ffsislayer"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// FFSIS is FF-SIS. A connection's source and destination are the two halves of its connection key.
var FFSIS = Profile{Name: "ffsis", Plan: planFFSIS}

// The object indexes tell the two directions apart.
const (
	outputsIndex = 1
	inputsIndex  = 2
)

// leastLimit allows for a round trip between two ends whose scans are not in step.
const leastLimit = 3

func planFFSIS(spec Spec) (*Plan, error) {
	s, err := settleFFSIS(spec)
	if err != nil {
		return nil, err
	}
	p := &Plan{
		InputPDU: ffsis.TimeRequestSize + s.Inputs.PDUSize(), OutputPDU: ffsis.TimeDistributionSize,
		Codename:        fmt.Sprintf("connection key 0x%08X", s.Time.Key),
		ChannelGranular: spec.Qualified,
		Dated:           true,
		Properties: []supervise.Property{
			{Name: "Connection key", Value: fmt.Sprintf("0x%08X", s.Time.Key)},
			{Name: "Macro cycle", Value: s.Time.MacroCycle.String()},
			{Name: "Stale count limit", Value: strconv.Itoa(s.Inputs.StaleLimit)},
			{Name: "Oldest data in use", Value: s.MaxAge.String()},
			{Name: "Allowed drift in a minute", Value: s.Time.Monitor.Drift.String()},
			{Name: "Allowed jitter", Value: s.Time.Monitor.Jitter.String()},
		},
		Timing: func(d Delays) Timing { return ffsisTiming(s, d) },
		Ends:   s,
	}
	if s.Outputs.Size > 0 {
		p.OutputPDU += s.Outputs.PDUSize()
	}
	return p, nil
}

func settleFFSIS(spec Spec) (s ffsislayer.Config, err error) {
	switch most := max(spec.InputSize, spec.OutputSize); {
	case spec.Source < 1 || spec.Source > 0xFFFF:
		return s, refuse("source", "this is the high half of the connection key, and must be from 1 to 65535, not %d", spec.Source)
	case spec.Destination < 1 || spec.Destination > 0xFFFF:
		return s, refuse("destination", "this is the low half of the connection key, and must be from 1 to 65535, not %d", spec.Destination)
	case most >= ffsis.MaxValueSize:
		return s, fmt.Errorf("the signals take %d octets in one direction, and an FF-SIS link carries at most %d; use two connections", most, ffsis.MaxValueSize-1)
	}
	p := ffsisParameters{macroCycle: spec.Cycle, drift: ffsis.DefaultDrift, jitter: ffsis.MaxJitter}
	for _, parameter := range spec.Parameters {
		if err := p.set(parameter, spec.Cycle); err != nil {
			return s, err
		}
	}
	if err := p.settleLimit(spec.Watchdog); err != nil {
		return s, err
	}
	s.MaxAge = time.Duration(p.limit+1) * p.macroCycle
	// Six missed distributions then take no less time than stale data do.
	period := (s.MaxAge + 5) / 6
	s.Time = ffsis.TimeConfig{
		Key: spec.Source<<16 | spec.Destination, MacroCycle: p.macroCycle,
		Monitor: ffsis.MonitorConfig{Period: period, Drift: p.drift, Jitter: p.jitter},
	}
	s.Inputs = ffsis.Link{Key: s.Time.Key, Index: inputsIndex, Size: max(1, spec.InputSize), StaleLimit: p.limit, Window: p.limit, Long: true}
	s.Outputs = s.Inputs
	s.Outputs.Index, s.Outputs.Size = outputsIndex, spec.OutputSize
	_, err = ffsis.NewClock(s.Time)
	return s, err
}

// ffsisParameters are what a project may set. A limit of 0 is yet to be derived.
type ffsisParameters struct {
	macroCycle, drift, jitter time.Duration
	limit                     int
}

func (p *ffsisParameters) set(given Parameter, cycle time.Duration) (err error) {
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

func duration(p Parameter, least, most time.Duration) (time.Duration, error) {
	d, err := literal.ParseDuration(p.Value)
	if err != nil || d < least || d > most {
		return 0, refuse(p.Name, "must be a time from %v to %v, not %q", least, most, p.Value)
	}
	return d, nil
}

// settleLimit keeps the age of data below the watchdog time, on which the response time is reckoned.
func (p *ffsisParameters) settleLimit(watchdog time.Duration) error {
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

// ffsisTiming follows 9.3.4. Data carry their age, so a link takes no longer whatever the channel does.
func ffsisTiming(s ffsislayer.Config, d Delays) Timing {
	macroCycle := s.Time.MacroCycle
	longest := d.Device + time.Duration(2+s.Inputs.StaleLimit)*macroCycle
	leg := Leg{Normal: longest, Failed: longest, Slowed: longest}
	return Timing{Clause: "IEC 61784-3-1, 9.3.4", LeastWatchdog: max((leastLimit+1)*macroCycle, d.RoundTrip()), In: leg, Out: leg}
}
