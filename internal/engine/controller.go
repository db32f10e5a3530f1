// Package engine puts a kernel to work: it opens the channels or their simulated
// devices, drives the scan from a scheduler, and turns snapshots into updates for
// supervisors. The runtime package is its public face.
package engine

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/supervise"
)

// Options say how a controller starts.
type Options struct {
	// Seed starts the sequences, such as session ids, that should differ between starts.
	Seed uint64
	// Retained is what was kept from the last run.
	Retained supervise.Retained
	// AcknowledgedBy, if it is set, names who has acknowledged Retained.Hold beforehand.
	AcknowledgedBy string
	// Unobserved says that nobody will read the events, so that they need no room.
	Unobserved bool
	// Execution replaces the build's, if it is set.
	Execution kernel.Execution
}

// Controller is one running instance of a Build. One goroutine, the scan's,
// calls its methods, except where one says otherwise.
type Controller struct {
	*kernel.Kernel
	Build *plan.Build
	// Devices has the simulated far end of each station, if there are any.
	Devices []*sim.Station

	channels  []channel.Channel
	snapshots atomic.Pointer[kernel.Snapshots]
}

// Open opens the channels and returns a controller that is ready for its first scan.
func Open(b *plan.Build, options Options) (*Controller, error) {
	if len(b.Unmet) > 0 && !b.Simulated() {
		return nil, b.Unmet
	}
	c := &Controller{Kernel: kernel.New(&b.Kernel, kernel.Options{Execution: options.Execution, Unobserved: options.Unobserved}), Build: b}
	rest := b.Connections
	for _, station := range b.Project.Stations {
		places := make([]sim.Place, len(station.Connections))
		for i := range places {
			places[i] = rest[i].Device
		}
		rest = rest[len(places):]
		ch, err := c.openChannel(station, places, options.Seed)
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
		c.channels = append(c.channels, ch)
	}
	c.Start(kernel.Start{
		Channels: c.channels, Seed: options.Seed, AcknowledgedBy: options.AcknowledgedBy,
		Retained: options.Retained, Restored: b.Restored(options.Retained.Values),
	})
	return c, nil
}

// openChannel also puts the simulated devices behind it, if the build has any.
func (c *Controller) openChannel(station *project.Station, places []sim.Place, seed uint64) (channel.Channel, error) {
	switch {
	case c.Build.DevicesOnly():
		far, err := openBy(c.Build.Driver(station), station.FarEnd())
		if err != nil {
			return nil, station.Address.Diagnostic("cannot open the far end of the channel of %s: %v", station.Name, err)
		}
		c.Devices = append(c.Devices, sim.NewStation(station, far, places, c.Memory(), sim.Options{Seed: seed, Notify: c.Note}))
		return far, nil
	case c.Build.Simulated():
		near, far := sim.NewPipe(station)
		c.Devices = append(c.Devices, sim.NewStation(station, far, places, c.Memory(), sim.Options{Seed: ^seed}))
		return near, nil
	}
	near, err := openBy(c.Build.Driver(station), station.Channel)
	if err != nil {
		return nil, station.Address.Diagnostic("cannot open the channel of %s: %v", station.Name, err)
	}
	return near, nil
}

func openBy(driver *channel.Driver, config channel.Config) (channel.Channel, error) {
	opened, err := driver.Open(config)
	if opened == nil && err == nil {
		err = errors.New("its driver's Open returned no channel and no error")
	}
	return opened, err
}

// Scan steps the simulated devices, if there are any, and then the kernel.
func (c *Controller) Scan(now time.Duration) {
	c.StepDevices(now)
	c.Begin(now)
	c.Finish()
}

// StepDevices runs the simulated devices once.
func (c *Controller) StepDevices(now time.Duration) {
	for _, station := range c.Devices {
		station.Step(now)
	}
}

// Apply carries out a command at once, between two scans.
func (c *Controller) Apply(command supervise.Command) error {
	return c.Kernel.Apply(c.Build.Prepare(command))
}

// Do queues a command and waits for the end of the scan that carries it out. Any goroutine but the scan's may call it.
func (c *Controller) Do(ctx context.Context, command supervise.Command) error {
	return c.Kernel.Do(ctx, c.Build.Prepare(command))
}

// Device returns the simulated far end of a connection.
func (c *Controller) Device(connection *plan.Connection) *sim.Device {
	return c.Devices[connection.Station].Devices[connection.Slot]
}

// Channel returns the channel of the station with the index.
func (c *Controller) Channel(station int) channel.Channel { return c.channels[station] }

// Close closes the channels. Scan in the stop state first, so that the devices get fail-safe values.
func (c *Controller) Close() error {
	c.Kernel.Close()
	problems := make([]error, len(c.channels))
	var closing sync.WaitGroup
	for i, ch := range c.channels {
		closing.Go(func() {
			if err := ch.Close(); err != nil {
				problems[i] = fmt.Errorf("closing %s: %w", c.Build.Project.Stations[i].Name, err)
			}
		})
	}
	closing.Wait()
	return errors.Join(problems...)
}
