// Command embed-twin is a controller with two processors, here two goroutines. One runs native code and
// the other the interpreter, and neither's outputs leave before it has seen the other's digest of the scan.
//
//	go run ./examples/embed-twin examples/embed-c
package main

import (
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: embed-twin PROJECT")
	}
	if err := story(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

type controller struct {
	a, b   *processor
	module *module
	now    time.Duration
}

func story(dir string) (err error) {
	// The seed is new at each start, and the same for both.
	seed, toA, toB := rand.Uint64()|1, make(chan runtime.Digest, 1), make(chan runtime.Digest, 1)
	var c controller
	if c.a, err = newProcessor(runtime.Config{Dir: dir, Seed: seed, Execution: runtime.Native}, toB, toA); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.a.Close()) }()
	if c.b, err = newProcessor(runtime.Config{Dir: dir, Seed: seed, Execution: runtime.Interpreted}, toA, toB); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.b.Close()) }()
	if why := c.a.NoNative(); why != nil {
		log.Print("both processors interpret, since ", why)
	}
	if c.module, err = plugIn(c.a.rack.Slots()[0]); err != nil {
		return err
	}

	reset := supervise.Command{Action: supervise.ClearLatch, Target: "main.motor"}
	for _, step := range []struct {
		title   string
		command supervise.Command
		to      []*processor
	}{
		{title: "started"},
		{"reset", reset, []*processor{c.a, c.b}},
		{"B alone is unlocked", supervise.Command{Action: supervise.Unlock}, []*processor{c.b}},
		{"restarted", supervise.Command{Action: supervise.Restart}, []*processor{c.a, c.b}},
		{"acknowledged", supervise.Command{Action: supervise.Acknowledge}, []*processor{c.a, c.b}},
		{"reset", reset, []*processor{c.a, c.b}},
	} {
		for _, p := range step.to {
			err = errors.Join(err, p.Apply(step.command))
		}
		if err := errors.Join(err, c.run(time.Second)); err != nil {
			return err
		}
		fmt.Printf("%-20s motor %-5t  A: %s, B: %s\n", step.title, c.module.motorOn(), c.a.Status().State, c.b.Status().State)
	}
	return nil
}

// run gives both processors the same bytes and the same time. The bus carries A's PDUs; the digests say that B's are the same.
func (c *controller) run(d time.Duration) error {
	for end := c.now + d; c.now < end; c.now += c.a.Cycle() {
		var both sync.WaitGroup
		var errA, errB error
		both.Go(func() { errA = c.a.scan(c.now, c.module.answer) })
		both.Go(func() { errB = c.b.scan(c.now, c.module.answer) })
		if both.Wait(); errA != nil || errB != nil {
			return errors.Join(errA, errB)
		}
		c.module.step(c.now, c.a.outputs)
	}
	return nil
}
