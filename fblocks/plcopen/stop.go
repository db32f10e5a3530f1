package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// EmergencyStop is SF_EmergencyStop: an emergency stop button with a restart interlock.
type EmergencyStop struct {
	Common
	In bool `fb:"in,S_EStopIn,safe" doc:"The button's contact; FALSE demands the stop"`
	Restart
	Out bool `fb:"out,S_EStopOut,safe" doc:"Operation is permitted"`

	doubt fblocks.Doubt `doubt:"S_EStopIn"`
}

// ESPE is SF_ESPE: electro-sensitive protective equipment, such as a light curtain, with a restart interlock.
type ESPE struct {
	Common
	In bool `fb:"in,S_ESPE_In,safe" doc:"The sensor's output; FALSE while its field is interrupted"`
	Restart
	Out bool `fb:"out,S_ESPE_Out,safe" doc:"Operation is permitted"`

	doubt fblocks.Doubt `doubt:"S_ESPE_In"`
}

const stopSourcing = "good. An academic implementation by RWTH Aachen; pins and states agree with CODESYS's help. " +
	"The sources differ on when a held Reset is an error: here only once the input is back. It never switches the output on."

var (
	emergencyStopType = declare("SF_EmergencyStop", EmergencyStop{}, emergencyStopTable,
		"Switches off when an emergency stop button is pressed, and stays off until it is released and Reset rises.",
		stopSourcing)
	espeType = declare("SF_ESPE", ESPE{}, espeTable,
		"Switches off when a light curtain or a scanner is interrupted, and stays off until it is free and Reset rises.",
		stopSourcing)

	emergencyStopTable = stopTable("The emergency stop is pressed, or its input has failed", "The emergency stop is released",
		"Remove the danger, then release the button. If none is pressed, check the wiring.")
	espeTable = stopTable("The protective field is interrupted", "The protective field is free",
		"Clear the protective field. If it is clear, clean and align the sensor.")
)

// free is the signal of a protective device that makes no demand.
const free condition = 1 << 4

func stopTable(demanded, released, remedy string) *table {
	return newTable(
		waiting(0x8001, "Starting", "",
			when(not(startReset)).to(0x8002), when(not(free)).to(0x8004), when(free).to(0x8000)),
		waiting(0x8002, "Waiting for the input after activation", remedy,
			when(free).to(0x8003)),
		waiting(0x8003, "Waiting for the first reset", pressReset,
			when(held(reset)).to(0xC001), when(not(free)).to(0x8002), when(rose(reset)).to(0x8000)),
		running(0x8000, released+"; operation is permitted", q,
			when(not(free)).to(0x8004)),
		demand(0x8004, demanded, remedy,
			when(free, not(autoReset)).to(0x8005), when(free, autoReset).to(0x8000)),
		waiting(0x8005, released+"; waiting for a reset", pressReset,
			when(held(reset)).to(0xC002), when(not(free)).to(0x8004), when(rose(reset)).to(0x8000), when(autoReset).to(0x8000)),
		resetHeld(0xC001, afterStart, 0x8003),
		resetHeld(0xC002, afterDemand, 0x8005),
	)
}

// Step implements [fblocks.Block].
func (b *EmergencyStop) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, emergencyStopTable, vital(free, b.In, b.doubt)|b.signals()).has(q)
}

// Step implements [fblocks.Block].
func (b *ESPE) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, espeTable, vital(free, b.In, b.doubt)|b.signals()).has(q)
}
