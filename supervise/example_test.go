package supervise_test

import (
	"fmt"
	"log"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

// A supervisor of one's own, which logs what operators do.
func ExampleSource() {
	rt, err := runtime.Load(runtime.Config{Dir: "../examples/press", Simulate: true})
	if err != nil {
		log.Fatal(err)
	}
	cancel := rt.Supervise().Subscribe(func(u *supervise.Update) {
		for _, event := range u.Events {
			if event.Kind == supervise.Operation {
				fmt.Printf("%s: %s\n", event.User, event.Message)
			}
		}
	})
	defer cancel()
	defer rt.Close() // delivers what still waits

	rt.Scan(0)
	if err := rt.Apply(supervise.Command{Action: supervise.Halt, User: "ada"}); err != nil {
		log.Fatal(err)
	}
	// Output: ada: stop
}
