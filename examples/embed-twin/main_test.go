package main

import "fmt"

func Example() {
	fmt.Println(story("../embed-c"))

	// Output:
	// started              motor false  A: run, B: run
	// reset                motor true   A: run, B: run
	// B alone is unlocked  motor false  A: fault, B: fault
	// restarted            motor false  A: run, B: run
	// acknowledged         motor false  A: run, B: run
	// reset                motor true   A: run, B: run
	// <nil>
}
