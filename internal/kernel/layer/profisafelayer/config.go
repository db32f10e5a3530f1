// Package profisafelayer puts packages fhost and fdevice behind the interface of package layer.
package profisafelayer

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// Config is a checked connection.
type Config struct {
	Parameters            ps.Parameters
	Basic                 bool
	InputSize, OutputSize int
	RecordIndex           uint16
	// IParameters are what a device end is commissioned with. They may be nil.
	IParameters []byte
}

// Open returns a new end in its power-on state.
func (c *Config) Open(role channel.Role, options layer.Options) layer.End {
	c = new(*c) // no two ends share their parameters
	if role == channel.Device {
		return newDevice(c, options)
	}
	return newHost(c, options)
}

func (c *Config) watchdog() time.Duration {
	return time.Duration(c.Parameters.WatchdogMillis) * time.Millisecond
}

func indicator(i ps.Indicator) layer.Indicator {
	return [...]layer.Indicator{
		ps.IndicatorOff:           layer.IndicatorOff,
		ps.IndicatorOn:            layer.IndicatorOn,
		ps.IndicatorAcknowledge:   layer.IndicatorSlowFlash,
		ps.IndicatorCommissioning: layer.IndicatorFastFlash,
	}[i]
}

// must is for the drivers' constructors, whose every check package profile has made already.
func must[T any](driver *T, err error) T {
	if err != nil {
		panic(err)
	}
	return *driver
}
