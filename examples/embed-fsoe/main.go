// Command embed-fsoe runs fplc's FSoE master inside the cycle of an EtherCAT
// master. Run it in its own folder. The EtherCAT side is a stand-in, in bus.go.
package main

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

// controller joins the runtime to the EtherCAT master.
type controller struct {
	safety *runtime.Runtime
	image  *image.Image
	bus    *bus
}

// cycle is all that an EtherCAT master's cyclic task has to do.
func (c *controller) cycle() error {
	now, workingCounterIsRight := c.bus.exchange()
	c.image.SetValid(0, workingCounterIsRight)
	if err := c.image.SetInputs(c.bus.inputs[:]); err != nil {
		return err
	}
	c.safety.Scan(now)
	_, err := c.image.Outputs(c.bus.outputs[:])
	return err
}

func (c *controller) cycleFor(d time.Duration) error {
	for range d / c.safety.Cycle() {
		if err := c.cycle(); err != nil {
			return err
		}
	}
	return nil
}

func run() (err error) {
	c := &controller{}
	if c.safety, err = runtime.Load(runtime.Config{Dir: "."}); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.safety.Close()) }()
	if c.image, err = c.safety.Image("ethercat"); err != nil {
		return err
	}
	if c.bus, err = newBus(c.safety.Cycle()); err != nil {
		return err
	}
	if err := c.demonstrate(); err != nil {
		return err
	}

	// Without these last cycles the drive would keep its torque until its watchdog expired.
	err = c.cycleFor(c.safety.Shutdown())
	fmt.Printf("%-13s torque %t\n", "shut down", c.bus.torque())
	return err
}

// demonstrate pulls the cable, and shows what it takes to get the torque back.
func (c *controller) demonstrate() error {
	guard, err := c.safety.Signal("drive.guard_closed")
	if err != nil {
		return err
	}
	for _, step := range []struct {
		title     string
		unplugged bool
		action    supervise.Action
	}{
		{title: "connected"},
		{title: "reset", action: supervise.ClearLatch},
		{title: "unplugged", unplugged: true},
		{title: "plugged in"},
		{title: "acknowledged", action: supervise.Acknowledge},
		{title: "reset", action: supervise.ClearLatch},
	} {
		if c.bus.unplugged = step.unplugged; step.action != "" {
			if err := c.safety.Apply(supervise.Command{Action: step.action}); err != nil {
				return err
			}
		}
		if err := c.cycleFor(100 * time.Millisecond); err != nil {
			return err
		}
		fmt.Printf("%-13s torque %-5t  guard %v\n", step.title, c.bus.torque(), guard.Read().Status)
	}
	return nil
}
