package ffsis

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

const ms = time.Millisecond

func newMonitor(t *testing.T, period time.Duration) *Monitor {
	m, err := NewMonitor(MonitorConfig{Period: period})
	require.NoError(t, err)
	m.Distributed(0, time.Hour)
	return m
}

// With a distribution every 5 s, the default drift of 12 ms a minute allows 1 ms each time.
func TestMonitorDrift(t *testing.T) {
	const period = 5 * time.Second
	for drift, firstError := range map[time.Duration]time.Duration{ms: 0, -ms: 0, 2 * ms: 6, -2 * ms: 6, 4 * ms: 2} {
		m := newMonitor(t, period)
		for n := time.Duration(1); n < 100; n++ {
			m.Distributed(n*period, time.Hour+n*(period+drift))
			require.Equal(t, firstError != 0 && n >= firstError, m.Failed(n*period), "drift %v, distribution %d", drift, n)
		}
	}
}

func TestMonitorJitter(t *testing.T) {
	const period = 5 * time.Second
	for jump, periodsInError := range map[time.Duration]time.Duration{6 * ms: 0, -6 * ms: 0, 6*ms + tick: 1, -10 * ms: 4} {
		m := newMonitor(t, period)
		for n := time.Duration(1); n < 20; n++ {
			m.Distributed(n*period, time.Hour+n*period+jump)
			require.Equal(t, n <= periodsInError, m.Failed(n*period), "jump %v, distribution %d", jump, n)
		}
	}
}

func TestMonitorSixMissedDistributions(t *testing.T) {
	m := newMonitor(t, time.Second)
	require.False(t, m.Failed(6*time.Second))
	require.True(t, m.Failed(6*time.Second+1))
	m.Distributed(9*time.Second, time.Hour+9*time.Second)
	require.False(t, m.Failed(9*time.Second))
	require.True(t, m.Failed(8*time.Second), "the local clock ran backwards")
}

var timeConfig = TimeConfig{Key: 9, MacroCycle: 10 * ms, Origin: 3 * time.Hour, Monitor: MonitorConfig{Period: 50 * ms}}

func TestTimeConfigErrors(t *testing.T) {
	for want, damage := range map[string]func(*TimeConfig){
		"key must not be 0": func(c *TimeConfig) { c.Key = 0 },
		"MacroCycle is 0s":  func(c *TimeConfig) { c.MacroCycle = 0 },
		"Origin is -1":      func(c *TimeConfig) { c.Origin = -1 },
		"Period is 0s":      func(c *TimeConfig) { c.Monitor.Period = 0 },
		"from 3.125ms to 3": func(c *TimeConfig) { c.Monitor.Drift = ms },
		"from 0 to 10ms":    func(c *TimeConfig) { c.Monitor.Jitter = 11 * ms },
	} {
		c := timeConfig
		damage(&c)
		_, err := NewClock(c)
		require.ErrorContains(t, err, want)
	}
}

// timePair is a master and a clock. The device's local time is now, and the master's is now+skew.
type timePair struct {
	master    *TimeMaster
	clock     *Clock
	now, skew time.Duration
}

func newTimePair(t require.TestingT) *timePair {
	master, err := NewTimeMaster(timeConfig)
	require.NoError(t, err)
	c := timeConfig
	c.Origin = 77
	clock, err := NewClock(c)
	require.NoError(t, err)
	return &timePair{master: master, clock: clock, skew: -100 * time.Hour}
}

func (p *timePair) exchange(up, down time.Duration) []byte {
	p.master.Receive(p.clock.Send(p.now))
	distribution := bytes.Clone(p.master.Send(p.now + up + p.skew))
	p.now += up + down
	p.clock.Receive(p.now, distribution)
	return distribution
}

func TestClockStartsUnsynchronised(t *testing.T) {
	p := newTimePair(t)
	require.Equal(t, NotDiscarded, p.clock.Receive(0, p.master.Send(0)))
	require.Equal(t, Cycle{}, p.clock.Cycle(time.Hour))
	require.False(t, p.clock.Failed(time.Hour))
	p.exchange(ms, ms)
	require.Equal(t, p.master.Cycle(p.now+p.skew), p.clock.Cycle(p.now))
}

func TestClockBracketsTheMastersCycle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := newTimePair(t)
		ppm := time.Duration(rapid.IntRange(-190, 190).Draw(t, "ppm"))
		delay := rapid.Map(rapid.IntRange(1, 90_000), func(us int) time.Duration { return time.Duration(us) * time.Microsecond })
		for range 200 {
			before := p.now
			p.exchange(delay.Draw(t, "up"), delay.Draw(t, "down"))
			p.skew += (p.now - before) * ppm / 1_000_000
			// The test applies the drift in steps, which the clock may see up to a step early.
			const step = 40 * time.Microsecond
			got := p.clock.Cycle(p.now)
			require.True(t, got.Synchronised)
			require.GreaterOrEqual(t, int32(p.master.Cycle(p.now+p.skew+step).Number-got.Number), int32(0))
			require.GreaterOrEqual(t, int32(got.Number+got.Slack-p.master.Cycle(p.now+p.skew-step).Number), int32(0))
		}
	})
}

func TestClockFindsAMasterThatJumpsOrDrifts(t *testing.T) {
	for name, c := range map[string]struct{ jump, drift time.Duration }{
		"forwards": {jump: 8 * ms}, "backwards": {jump: -8 * ms}, "restart": {jump: -time.Hour},
		"fast": {drift: 2 * time.Microsecond}, "slow": {drift: -2 * time.Microsecond}, // 1000 ppm
	} {
		t.Run(name, func(t *testing.T) {
			p := newTimePair(t)
			p.exchange(ms, ms)
			p.skew += c.jump
			for range 5000 {
				if p.skew += c.drift; !p.clock.Failed(p.now) {
					p.exchange(ms, ms)
				}
			}
			require.False(t, p.clock.Cycle(p.now).Synchronised)

			p.clock.Reset(p.now)
			p.exchange(ms, ms)
			require.True(t, p.master.DeviceFailed(), "the master hears of it before the device goes on")
			require.True(t, p.clock.Cycle(p.now).Synchronised)
			p.exchange(ms, ms)
			require.False(t, p.master.DeviceFailed())
		})
	}
}

func TestClockForgivesOneStall(t *testing.T) {
	p := newTimePair(t)
	for i := range 20 {
		if p.exchange(ms, ms); i%2 == 0 {
			p.exchange(200*ms, -199*ms) // the frame arrives long after the clock was read
		}
		require.Equal(t, p.master.Cycle(p.now+p.skew).Synchronised, p.clock.Cycle(p.now).Synchronised)
	}
}

func TestOldAndForeignDistributionsDoNotCount(t *testing.T) {
	p := newTimePair(t)
	older, newer := p.exchange(ms, ms), p.exchange(ms, ms)
	require.Equal(t, WrongSequence, p.clock.Receive(p.now+100*ms, older))
	require.Equal(t, NotDiscarded, p.clock.Receive(p.now+200*ms, newer))
	require.True(t, p.clock.Failed(p.now+301*ms), "a repeat is no distribution")

	for bit := range 8 * len(newer) {
		damaged := bytes.Clone(newer)
		damaged[bit/8] ^= 1 << (bit % 8)
		require.Equal(t, WrongCRC, p.clock.Receive(p.now, damaged))
	}
	p.master.config.Key++
	require.Equal(t, WrongCRC, p.clock.Receive(p.now, p.master.Send(p.now)))

	restarted := newTimePair(t)
	restarted.clock.config.Origin += time.Minute
	restarted.clock.Send(0)
	require.Equal(t, WrongSequence, restarted.clock.Receive(p.now, newer))
}

func FuzzTimeFrames(f *testing.F) {
	f.Add(newTimePair(f).exchange(ms, ms))
	f.Fuzz(func(t *testing.T, frame []byte) {
		p := newTimePair(t)
		p.master.Receive(frame)
		p.clock.Send(0)
		if p.clock.Receive(2*ms, frame) != NotDiscarded {
			require.Equal(t, Cycle{}, p.clock.Cycle(2*ms))
		}
	})
}
