// Package fsoelayer puts the master and the slave of package fsoe behind the interface of package layer.
package fsoelayer

import (
	"bytes"
	"math/rand/v2"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Config is a checked connection.
type Config struct {
	ConnectionID, SlaveAddress uint16
	Watchdog                   time.Duration
	// OutputSize and InputSize are sizes of data that FSoE can carry.
	OutputSize, InputSize int
	// Parameters are the application parameters.
	Parameters []byte
}

// Master returns the configuration of the connection's master.
func (c *Config) Master(sessionID func() uint16) fsoe.MasterConfig {
	return fsoe.MasterConfig{
		ConnectionID: c.ConnectionID, SlaveAddress: c.SlaveAddress, Watchdog: c.Watchdog,
		OutputSize: c.OutputSize, InputSize: c.InputSize, Parameters: c.Parameters, SessionID: sessionID,
	}
}

// Open cannot fail, because package profile has tried the configuration.
func (c *Config) Open(role channel.Role, o layer.Options) layer.End {
	random := rand.New(rand.NewPCG(o.Seed, uint64(c.ConnectionID)<<8|uint64(role)))
	sessionID := func() uint16 { return uint16(random.Uint32()) }
	if role == channel.Host {
		master, _ := fsoe.NewMaster(c.Master(sessionID))
		return layer.Put(o.Room, host{end: newEnd(c.OutputSize, o), master: master, patience: c.Watchdog})
	}
	d := layer.Put(o.Room, device{end: newEnd(c.InputSize, o)})
	d.slave, _ = fsoe.NewSlave(fsoe.SlaveConfig{
		Address: c.SlaveAddress, ConnectionID: c.ConnectionID, SessionID: sessionID,
		OutputSize: c.OutputSize, InputSize: c.InputSize, ParameterSize: len(c.Parameters),
		CheckParameters: func(watchdog time.Duration, parameters []byte) fsoe.ErrorCode {
			switch {
			case d.failed:
				return deviceFailed
			case watchdog != c.Watchdog:
				return fsoe.InvalidCommParameter
			case !bytes.Equal(parameters, c.Parameters):
				return fsoe.InvalidAppParameter
			}
			return fsoe.NoError
		},
	})
	return d
}
