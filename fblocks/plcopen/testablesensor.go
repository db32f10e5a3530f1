package plcopen

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// TestableSafetySensor is SF_TestableSafetySensor: a light beam that the controller tests.
type TestableSafetySensor struct {
	Common
	In             bool          `fb:"in,S_OSSD_In,safe" doc:"The sensor's output; FALSE while the beam is interrupted"`
	StartTest      bool          `fb:"in,StartTest" doc:"A rising edge starts a test"`
	TestTime       time.Duration `fb:"in,TestTime" doc:"Limit for each half of a test, up to 150 ms; must be longer than one cycle"`
	NoExternalTest bool          `fb:"in,NoExternalTest" doc:"TRUE waives the test by hand after a failed test"`
	Restart
	Out          bool `fb:"out,S_OSSD_Out,safe" doc:"Operation is permitted; stays on during a test"`
	TestOut      bool `fb:"out,S_TestOut,safe" doc:"To the sensor's test input; FALSE asks it to switch off"`
	TestPossible bool `fb:"out,TestPossible" doc:"A test can be started"`
	TestExecuted bool `fb:"out,TestExecuted" doc:"The last test was passed"`

	doubts [3]fblocks.Doubt `doubt:"S_OSSD_In,StartTest,NoExternalTest"`
}

var testableSensorType = declare("SF_TestableSafetySensor",
	TestableSafetySensor{TestTime: 10 * time.Millisecond, TestOut: true}, testableSensorTable,
	"Guards with a sensor that needs periodic tests, such as a type 2 light beam. "+
		"In a test the sensor must switch off and come back, each within TestTime. "+
		"The output stays on meanwhile, so a test can add twice TestTime to the response time.",
	"fair. An academic implementation by RWTH Aachen, corrected; pins and part of the states from CODESYS's help. "+
		"That help gives TRUE as the first value of S_OSSD_Out; here it is FALSE.")

const longestTest = 150 * time.Millisecond

const (
	startTest condition = 1 << iota
	noExternalTest
)

const (
	testPulse = q << (1 + iota)
	testPossible
	tested
)

var testableSensorTable = newTable(
	waiting(0x8001, "Waiting for the first reset", pressReset,
		when(badTime).to(0xC000), when(held(reset), not(startReset)).to(0xC001), when(not(free)).to(0x8002),
		when(rose(reset)).to(0x8010), when(startReset).to(0x8010)),
	demand(0x8002, "The beam is interrupted; the sensor is untested", clearBeam,
		when(free).to(0x8003)),
	waiting(0x8003, "Waiting for a reset; the sensor is untested", pressReset,
		when(held(reset), not(autoReset)).to(0xC002), when(not(free)).to(0x8002), when(rose(reset)).to(0x8010), when(autoReset).to(0x8010)),
	running(0x8010, "The beam is free; the sensor is untested", q|testPossible,
		when(not(free)).to(0x8002), when(rose(startTest)).to(0x8020)),
	running(0x8020, "Testing: the sensor must switch off", q|testPulse,
		when(expired).to(0xC010), when(not(free)).to(0x8030)).onLoss(0xC010),
	running(0x8030, "Testing: the sensor must come back", q,
		when(expired).to(0xC020), when(free).to(0x8000)).onLoss(0xC020),
	running(0x8000, "The beam is free; the sensor is tested", q|testPossible|tested,
		when(not(free)).to(0x8012), when(rose(startTest)).to(0x8020)),
	demand(0x8012, "The beam is interrupted", clearBeam,
		when(free).to(0x8013)).with(tested),
	waiting(0x8013, "Waiting for a reset", pressReset,
		when(held(reset), not(autoReset)).to(0xC007), when(not(free)).to(0x8012),
		when(rose(reset)).to(0x8000), when(autoReset).to(0x8000)).with(tested),
	failedTest(0xC010, "The sensor did not switch off in its test", 0xC003),
	failedTest(0xC020, "The sensor did not come back after its test", 0xC004),
	waiting(0x8004, "Test by hand: waiting for an interruption", "Interrupt the beam.",
		when(fell(free)).to(0x8005)),
	waiting(0x8005, "Test by hand: waiting for the beam", "Clear the beam.",
		when(free).to(0x8006)),
	waiting(0x8006, "The test by hand is passed; waiting for a reset", pressReset,
		when(held(reset)).to(0xC005), when(rose(reset), not(free)).to(0x8002), when(rose(reset), free).to(0x8010)),
	fault(0xC000, "TestTime is out of range", "Set TestTime between 0 and 150 ms, then press Reset.",
		when(held(reset)).to(0xC006), when(rose(reset), not(badTime)).to(0x8001)),
	resetHeld(0xC001, afterStart, 0x8001),
	resetHeld(0xC002, "after a demand on the untested sensor", 0x8003),
	resetHeld(0xC003, "after the sensor did not switch off", 0xC010),
	resetHeld(0xC004, "after the sensor did not come back", 0xC020),
	resetHeld(0xC005, "after the test by hand", 0x8006),
	resetHeld(0xC006, "after a bad TestTime", 0xC000),
	resetHeld(0xC007, afterDemand, 0x8013).with(tested),
)

const clearBeam = "Clear the beam. If it is clear, clean and align the sensor."

func failedTest(code fblocks.Word, meaning string, ifHeld fblocks.Word) row {
	return fault(code, meaning, "Check the sensor and its test wire, and that TestTime covers its delay and a cycle. Then press Reset.",
		when(held(reset)).to(ifHeld), when(rose(reset), not(noExternalTest)).to(0x8004), when(rose(reset), free).to(0x8010))
}

// Step implements [fblocks.Block].
func (b *TestableSafetySensor) Step(c *fblocks.Cycle) {
	d := &b.doubts
	// The range is checked at activation only, so a later change must not lengthen a test.
	out := b.step(c, b, testableSensorTable, vital(free, b.In, d[0])|button(startTest, b.StartTest, d[1])|level(noExternalTest, b.NoExternalTest, d[2])|
		bit(expired, b.lasted(c, min(b.TestTime, longestTest)))|bit(badTime, outside(b.TestTime, longestTest))|b.signals())
	b.Out, b.TestOut = out.has(q), !out.has(testPulse)
	b.TestPossible, b.TestExecuted = out.has(testPossible), out.has(tested)
}
