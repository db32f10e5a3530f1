package connections

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Config is one safety connection, or one module of plain I/O.
type Config struct {
	Name    string
	Profile string
	// Role is this project's end.
	Role     channel.Role
	Ends     layer.Ends
	Watchdog time.Duration
	// ChannelGranular says that a bad qualifier passivates only its own channel.
	ChannelGranular bool
	// LittleEndian is the octet order of numbers in the data.
	LittleEndian bool
	// Layout has the signals under the project's names.
	Layout layer.Layout
}

// Plain reports whether the connection has no safety layer.
func (c *Config) Plain() bool { return c.Profile == "plain" }

// Signals returns what the end with the role receives, and what it sends.
func (c *Config) Signals(role channel.Role) (received, sent []layer.Signal) {
	if role == channel.Device {
		return c.Layout.Outputs, c.Layout.Inputs
	}
	return c.Layout.Inputs, c.Layout.Outputs
}

// AllSignals returns what this project's end receives, followed by what it sends.
func (c *Config) AllSignals() []layer.Signal { return slices.Concat(c.Signals(c.Role)) }
