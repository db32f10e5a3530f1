package livepage

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fplc-runtime/fplc/supervise"
)

// metric is one family of series.
type metric struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
}

func gauge(name, help string, labels ...string) metric {
	return metric{prometheus.NewDesc("fplc_"+name, help, labels, nil), prometheus.GaugeValue}
}

func counter(name, help string, labels ...string) metric {
	return metric{gauge(name+"_total", help, labels...).desc, prometheus.CounterValue}
}

var (
	infoMetric       = gauge("info", "The loaded project.", "project", "signature")
	stateMetric      = gauge("state", "1 for the runtime's present state.", "state")
	cycleMetric      = gauge("cycle_seconds", "The configured cycle time.")
	scanMetric       = gauge("scan_seconds", "The duration of the last scan.")
	longestMetric    = gauge("scan_max_seconds", "The duration of the longest scan.")
	scansMetric      = counter("scans", "Scans since the controller was loaded.")
	overrunsMetric   = counter("overruns", "Missed cycles.")
	unlockedMetric   = gauge("unlocked", "1 while the write-lock is off.")
	alarmsMetric     = gauge("alarms", "Active alarms.", "kind")
	eventsMetric     = counter("events", "Events, apart from the clearing of alarms.", "kind")
	connectionMetric = gauge("connection_running", "1 while the connection exchanges process values.", "connection")
	channelsMetric   = gauge("connection_bad_channels", "The connection's channels whose status is not good.", "connection")

	// These are read from the pins of the given names.
	connectionPinMetrics = map[string]metric{
		"CRCErrors": counter("connection_crc_errors", "CRC, sequence and address errors.", "connection"),
		"Timeouts":  counter("connection_timeouts", "Watchdog errors.", "connection"),
	}
	stationPinMetrics = map[string]metric{
		"Connected":  gauge("station_connected", "1 while the channel believes that its peer is there.", "station"),
		"Sent":       counter("station_sent_frames", "Frames sent.", "station"),
		"Received":   counter("station_received_frames", "Frames received.", "station"),
		"Errors":     counter("station_errors", "Failed operations and discarded frames.", "station"),
		"Reconnects": counter("station_reconnects", "Times that the peer came back.", "station"),
	}

	alarmKinds  = []supervise.EventKind{supervise.Trip, supervise.Passivation, supervise.CommunicationFault, supervise.RuntimeFault, supervise.SystemFault}
	recordKinds = []supervise.EventKind{supervise.StateChange, supervise.Operation, supervise.Notice, supervise.Overflow}
)

func metricsHandler(p *plant) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{p})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

type collector struct{ plant *plant }

// Describe declares nothing, since the series come and go with the controller.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	for _, m := range c.plant.measure() {
		out <- m
	}
}

type series []prometheus.Metric

func (s *series) add(m metric, value float64, labels ...string) {
	sample, err := prometheus.NewConstMetric(m.desc, m.kind, value, labels...)
	if err != nil {
		sample = prometheus.NewInvalidMetric(m.desc, err)
	}
	*s = append(*s, sample)
}

func flag(b bool) float64 { return float64(supervise.Bool(b)) }

// measure leaves out, while the controller is offline, all that would be stale.
func (p *plant) measure() series {
	p.mu.RLock()
	defer p.mu.RUnlock()
	var s series
	s.add(infoMetric, 1, p.model.Name, p.model.Signature)
	s.add(cycleMetric, p.model.Cycle.Seconds())
	for _, state := range []string{"run", "stop", "fault", "offline"} {
		s.add(stateMetric, flag(state == stateName(p.status)), state)
	}
	if !p.status.Online {
		return s
	}
	s.add(scanMetric, p.status.ScanTime.Seconds())
	s.add(longestMetric, p.status.MaxScanTime.Seconds())
	s.add(scansMetric, float64(p.status.Scan))
	s.add(overrunsMetric, float64(p.status.Overruns))
	s.add(unlockedMetric, flag(p.status.Unlocked))
	p.measureEvents(&s)
	for _, connection := range p.connections {
		path := p.model.Objects[connection].Path
		s.add(connectionMetric, flag(p.carriesValues(connection)), path)
		s.add(channelsMetric, float64(p.badChannels(connection)), path)
		p.measurePins(&s, connection, connectionPinMetrics)
	}
	for _, station := range p.stations {
		p.measurePins(&s, station, stationPinMetrics)
	}
	return s
}

func (p *plant) measureEvents(s *series) {
	active := map[supervise.EventKind]int{}
	for _, alarm := range p.alarms {
		active[alarm.Kind]++
	}
	for _, kind := range alarmKinds {
		s.add(alarmsMetric, float64(active[kind]), string(kind))
		s.add(eventsMetric, float64(p.eventCounts[kind]), string(kind))
	}
	for _, kind := range recordKinds {
		s.add(eventsMetric, float64(p.eventCounts[kind]), string(kind))
	}
}

func (p *plant) measurePins(s *series, object int, metrics map[string]metric) {
	for name, m := range metrics {
		if point, ok := p.pin(object, name); ok {
			s.add(m, float64(p.samples[point].Value), p.model.Objects[object].Path)
		}
	}
}
