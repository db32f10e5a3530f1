package image_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/runtime"
)

// The project lights a lamp while a button is pressed. Safety PDUs pass in the same way.
func Example() {
	rt, err := runtime.Load(runtime.Config{Dir: "testdata/desk"})
	if err != nil {
		log.Fatal(err)
	}
	defer rt.Close()
	img, err := rt.Image("rack")
	if err != nil {
		log.Fatal(err)
	}
	in, out := make([]byte, img.InputSize()), make([]byte, img.OutputSize())

	for cycle, button := range []byte{0, 1, 0} {
		in[2] = button // your stack receives
		if err := img.SetInputs(in); err != nil {
			log.Fatal(err)
		}
		rt.Scan(time.Duration(cycle) * rt.Cycle())
		if _, err := img.Outputs(out); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("in %x, out %x\n", in, out) // your stack sends
	}
	// Output:
	// in 000000, out 0000
	// in 000001, out 0001
	// in 000000, out 0000
}
