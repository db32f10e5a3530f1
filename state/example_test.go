package state_test

import (
	"fmt"
	"log"
	"os"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
)

// A fault outlasts a restart of the process.
func ExampleIn() {
	folder, err := os.MkdirTemp("", "state")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	for range 2 {
		rt, err := runtime.Load(runtime.Config{Dir: "../examples/press", Simulate: true, State: state.In(folder)})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %q\n", rt.Status().State, rt.Status().Cause)
		rt.Scan(1)
		rt.Scan(0)
		if err := rt.Close(); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// run ""
	// fault "from before the restart: the scan's time went backwards"
}
