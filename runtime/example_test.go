package runtime_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

// A loop of one's own, in virtual time, against simulated devices.
func Example() {
	rt, err := runtime.Load(runtime.Config{Dir: "../examples/press", Simulate: true})
	if err != nil {
		log.Fatal(err)
	}
	defer rt.Close()
	estop, err := rt.Signal("io.estop")
	if err != nil {
		log.Fatal(err)
	}

	for now := time.Duration(0); now <= 200*time.Millisecond; now += rt.Cycle() {
		rt.Scan(now)
		if sample := estop.Read(); now%(200*time.Millisecond) == 0 {
			fmt.Println(now, sample.Value.Bool(), sample.Status)
		}
	}
	// Output:
	// 0s false bad: no communication yet
	// 200ms true good
}

// The runtime keeps the cycle, and another goroutine gives it a command.
func ExampleRuntime_Run() {
	rt, err := runtime.Load(runtime.Config{Dir: "../examples/press", Simulate: true})
	if err != nil {
		log.Fatal(err)
	}
	defer rt.Close()

	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer stop()
		fmt.Println(rt.Supervise().Do(ctx, supervise.Command{Action: supervise.Write, Target: "io.estop", Value: supervise.Bool(true)}))
	}()
	if err := rt.Run(ctx, scheduler.Config{}); err != nil {
		log.Fatal(err)
	}
	// Output: io.estop is not writable
}
