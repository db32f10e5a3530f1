package main

func Example() {
	main()

	// Output:
	// connected     torque false  guard good
	// reset         torque true   guard good
	// unplugged     torque false  guard bad: communication lost
	// plugged in    torque false  guard bad: waiting for acknowledgement
	// acknowledged  torque false  guard good
	// reset         torque true   guard good
	// shut down     torque false
}
