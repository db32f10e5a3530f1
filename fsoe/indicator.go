package fsoe

import (
	"fmt"
	"time"
)

// Indicator is a state of the green FSoE STATUS indicator (Table 41).
type Indicator uint8

// The indicator states. Those after IndicatorError flicker and then flash from one to six times.
const (
	// IndicatorOff lasts until the first Send.
	IndicatorOff Indicator = iota
	// IndicatorBlinking shows that the connection is being set up.
	IndicatorBlinking
	// IndicatorOn shows ProcessData in both directions.
	IndicatorOn
	// IndicatorSingleFlash shows FailSafeData in either direction.
	IndicatorSingleFlash
	// IndicatorError flickers, for an error that has no state of its own.
	IndicatorError
	IndicatorCommParameterError
	IndicatorAppParameterError
	IndicatorAddressError
	IndicatorCommandError
	IndicatorWatchdogError
	IndicatorCRCError
)

// String describes what the indicator does.
func (i Indicator) String() string {
	switch {
	case i <= IndicatorError:
		return [...]string{"off", "blinking", "on", "single flash", "flickering"}[i]
	case i == IndicatorCommParameterError:
		return "flickering with 1 flash"
	}
	return fmt.Sprintf("flickering with %d flashes", i-IndicatorError)
}

// The times of Table 40.
const (
	flicker   = 50 * time.Millisecond
	flash     = 200 * time.Millisecond
	preamble  = 500 * time.Millisecond
	longPause = time.Second
)

// period is the length of one full sequence of an error.
func (i Indicator) period() time.Duration {
	if i == IndicatorError {
		return preamble
	}
	return 2*preamble + time.Duration(2*(i-IndicatorError)-1)*flash + longPause
}

// lit says whether the indicator shines, t after its state began.
func (i Indicator) lit(t time.Duration) bool {
	switch i {
	case IndicatorOff, IndicatorOn:
		return i == IndicatorOn
	case IndicatorBlinking:
		return t/flash%2 == 0
	case IndicatorSingleFlash:
		return t%(flicker+longPause) < flicker
	case IndicatorError:
		return t/flicker%2 == 0
	}
	switch t %= i.period(); {
	case t < preamble:
		return t/flicker%2 == 0
	case t < 2*preamble || t >= i.period()-longPause:
		return false
	}
	return (t-2*preamble)/flash%2 == 0
}

func indicatorFor(code ErrorCode) Indicator {
	switch {
	case code == InvalidCommParameterLength, code == InvalidCommParameter:
		return IndicatorCommParameterError
	case code == InvalidAppParameterLength, code == InvalidAppParameter, code >= DeviceSpecific:
		return IndicatorAppParameterError
	case code == InvalidAddress:
		return IndicatorAddressError
	case code == InvalidCommand, code == UnknownCommand:
		return IndicatorCommandError
	case code == WatchdogExpired:
		return IndicatorWatchdogError
	case code == InvalidCRC:
		return IndicatorCRCError
	}
	return IndicatorError
}

// lamp remembers the error on show.
type lamp struct {
	live  bool
	error Indicator
	since time.Duration
}

// unfinished reports whether the error has yet to be shown once in full.
func (l *lamp) unfinished(now time.Duration) bool {
	return l.error != IndicatorOff && now >= l.since && now-l.since < l.error.period()
}

func (l *lamp) showError(now time.Duration, code ErrorCode) {
	if code != NoError && !l.unfinished(now) {
		l.error, l.since = indicatorFor(code), now
	}
}

// indicator shows an error for as long as it keeps the connection down, and at least once in full.
func (n *node) indicator(now time.Duration) (Indicator, bool) {
	state := IndicatorSingleFlash
	switch {
	case n.lamp.unfinished(now), n.status.Fault.Code != NoError:
		return n.lamp.error, n.lamp.error.lit(now - n.lamp.since)
	case !n.lamp.live:
		state = IndicatorOff
	case n.status.State != StateData:
		state = IndicatorBlinking
	case n.status.Valid && Command(n.sent[0]) == ProcessData:
		state = IndicatorOn
	}
	return state, state.lit(now.Abs())
}
