package fhost

import "time"

// SILMonitor is variant A of the SIL monitor (7.2.6.1). It lets a host drop one
// corrupted PDU as if it were lost, provided that no other was seen for a whole
// period. Start-up counts as one. An error that a device found counts too, but is
// never tolerated, because that device has already gone safe.
//
// All hosts that serve one safety function must share one monitor, one time base
// and one goroutine.
type SILMonitor struct {
	period, last time.Duration
	started      bool
}

// NewSILMonitor returns a monitor for the longest period that Table 12 gives any
// of its connections; see [profisafe.Parameters.SILMonitorTime].
func NewSILMonitor(period time.Duration) *SILMonitor { return &SILMonitor{period: period} }

func (m *SILMonitor) start(now time.Duration) {
	if !m.started {
		m.started, m.last = true, now
	}
}

// count notes a corrupted PDU, and reports whether it is the only one in a period.
func (m *SILMonitor) count(now time.Duration) bool {
	alone := m.period > 0 && now-m.last > m.period
	m.last = now
	return alone
}
