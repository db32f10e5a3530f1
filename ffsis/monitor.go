package ffsis

import (
	"cmp"
	"fmt"
	"time"
)

// The ranges and defaults of SIF_SYNC_DRIFT and SIF_SYNC_JITTER, which the standard gives in 1/32 ms.
const (
	tick = time.Millisecond / 32

	MinDrift      = 100 * tick
	DefaultDrift  = 384 * tick
	MaxDrift      = 1000 * tick
	DefaultJitter = 160 * tick
	MaxJitter     = 320 * tick

	// missedLimit is how many periods may pass without a time distribution.
	missedLimit = 6
)

// MonitorConfig holds the limits of the time synchronisation.
type MonitorConfig struct {
	// Period is the longest time from one distribution to the next, up to an hour.
	Period time.Duration
	// Drift is the error allowed in each minute, from MinDrift to MaxDrift. 0 means DefaultDrift.
	Drift time.Duration
	// Jitter is the error allowed at once, up to MaxJitter. 0 means DefaultJitter.
	Jitter time.Duration
}

// Monitor is the time synchronisation monitor of 7.2.4. It compares the black
// channel's time with the device's own. A [Clock] contains one; use a Monitor
// alone where the channel keeps the time.
type Monitor struct {
	config MonitorConfig
	// local and channel are the two clocks after the last distribution.
	local, channel time.Duration
	totalError     time.Duration
	started, wrong bool
}

// NewMonitor returns a monitor that has seen no distribution.
func NewMonitor(c MonitorConfig) (*Monitor, error) {
	c.Drift, c.Jitter = cmp.Or(c.Drift, DefaultDrift), cmp.Or(c.Jitter, DefaultJitter)
	switch {
	case c.Period <= 0 || c.Period > time.Hour:
		return nil, fmt.Errorf("ffsis: Period is %v, but must be above 0 and at most an hour", c.Period)
	case c.Drift < MinDrift || c.Drift > MaxDrift:
		return nil, fmt.Errorf("ffsis: Drift is %v, but must be from %v to %v", c.Drift, MinDrift, MaxDrift)
	case c.Jitter < 0 || c.Jitter > MaxJitter:
		return nil, fmt.Errorf("ffsis: Jitter is %v, but must be from 0 to %v", c.Jitter, MaxJitter)
	}
	return &Monitor{config: c}, nil
}

func (m *Monitor) allowableDrift(elapsed time.Duration) time.Duration {
	return time.Duration(float64(elapsed) * float64(m.config.Drift) / float64(time.Minute))
}

// Distributed takes the channel's time just after it has processed a distribution.
func (m *Monitor) Distributed(now, channelTime time.Duration) {
	if m.started {
		elapsed := now - m.local
		allowed := m.allowableDrift(elapsed.Abs())
		m.totalError += channelTime - m.channel - elapsed
		m.wrong = m.totalError.Abs() > allowed+m.config.Jitter
		m.totalError -= min(max(m.totalError, -allowed), allowed)
	}
	m.local, m.channel, m.started = now, channelTime, true
}

// Failed is BLK_CHN_SYNC_ERR: the channel's time has strayed, or six
// distributions in a row are missing. It is false before the first distribution.
func (m *Monitor) Failed(now time.Duration) bool {
	return m.started && (m.wrong || now < m.local || now-m.local > missedLimit*m.config.Period)
}

// Reset forgets the past, as after the standard's DL_RESET.
func (m *Monitor) Reset() { *m = Monitor{config: m.config} }
