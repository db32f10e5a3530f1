// Package ffsislayer puts the links and the clocks of package ffsis behind the interface of package layer.
//
// A connection's slot holds the time synchronisation's frame and then a link's
// PDU. The device always publishes, if only its status. The host is the time
// master, and publishes if there are outputs.
package ffsislayer

import (
	"math/rand/v2"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Config is a checked connection.
type Config struct {
	Inputs, Outputs ffsis.Link
	Time            ffsis.TimeConfig
	// MaxAge is the age at which data are stale for certain.
	MaxAge time.Duration
}

// Open cannot fail, because package profile has checked the configuration.
func (c Config) Open(role channel.Role, o layer.Options) layer.End {
	random := rand.New(rand.NewPCG(o.Seed, uint64(c.Time.Key)<<8|uint64(role)))
	c.Time.Origin = time.Duration(random.Int64N(int64(ffsis.MaxOrigin)))
	// With whole cycles, a scan in virtual time begins with its macro cycle.
	c.Time.Origin -= c.Time.Origin % c.Time.MacroCycle
	e := end{macroCycle: c.Time.MacroCycle, patience: c.MaxAge}
	if o.StoredFault {
		e.fault = layer.Stored
	}
	if role == channel.Host {
		e.connect(c.Outputs, c.Inputs)
		master, _ := ffsis.NewTimeMaster(c.Time)
		return layer.Put(o.Room, host{end: e, master: master})
	}
	e.connect(c.Inputs, c.Outputs)
	clock, _ := ffsis.NewClock(c.Time)
	return layer.Put(o.Room, device{end: e, clock: clock})
}
