package profile

import "time"

// Delays are the worst cases of what surrounds a connection, while nothing fails.
type Delays struct {
	// Cycle is the host's. Host is how long it takes to answer, waiting included.
	Cycle, Host time.Duration
	// Channel is one way, and Device is the device's own processing.
	Channel, Device time.Duration
}

// RoundTrip returns the time from one PDU to the next, which a watchdog must exceed.
func (d Delays) RoundTrip() time.Duration { return d.Device + 2*d.Channel + d.Host }

// Timing is a connection's share of a safety function's response time.
type Timing struct {
	// Clause names the formula.
	Clause        string
	LeastWatchdog time.Duration
	// In is from the device's terminal to the logic, and Out from the logic to the terminal.
	In, Out Leg
}

// Leg is the longest that a demand takes over one connection.
type Leg struct {
	// Normal is without a fault, and Failed with one, by the profile's standard.
	Normal, Failed time.Duration
	// Slowed is with a channel that delays each PDU by as much as the watchdog lets pass.
	Slowed time.Duration
}

// Acknowledged returns a leg of a profile in which each PDU answers the last. Its
// standard counts one watchdog time. But a PDU that has only just arrived in time
// stays in use until the next is overdue, which makes two.
func Acknowledged(normal, failed, watchdog time.Duration, d Delays) Leg {
	return Leg{normal, failed, max(failed, normal+2*watchdog+d.Cycle)}
}
