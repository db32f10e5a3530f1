package plcopen

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// SafetyRequest is SF_SafetyRequest: it asks an actuator for its safe state and checks the answer.
type SafetyRequest struct {
	Common
	OpMode         bool          `fb:"in,S_OpMode,safe" doc:"TRUE for operation; FALSE demands the safe state"`
	Acknowledge    bool          `fb:"in,S_Acknowledge,safe" doc:"The actuator reports its safe state"`
	MonitoringTime time.Duration `fb:"in,MonitoringTime" doc:"How long the actuator may take to acknowledge"`
	Reset          bool          `fb:"in,Reset" doc:"A rising edge acknowledges activation or an error"`
	SafetyActive   bool          `fb:"out,S_SafetyActive,safe" doc:"The safe state is demanded and confirmed"`
	Request        bool          `fb:"out,S_SafetyRequest,safe" doc:"To the actuator: FALSE asks for the safe state"`

	doubts [3]fblocks.Doubt `doubt:"S_OpMode,S_Acknowledge,Reset"`
}

// Drive holds the pins of a block whose safety function a drive carries out.
// PLCopen leaves the link to the drive to the vendor; here it is Acknowledge and Request.
type Drive struct {
	AxisID         int16         `fb:"in,AxisID" doc:"Names the axis for the reader; the wiring selects the drive"`
	MonitoringTime time.Duration `fb:"in,MonitoringTime" doc:"How long the drive may take to acknowledge"`
	Reset          bool          `fb:"in,Reset" doc:"A rising edge acknowledges activation or an error"`
	Acknowledge    bool          `fb:"in,S_Acknowledge,safe" doc:"From the drive: its safety function is in force. Not a PLCopen pin"`
	Request        bool          `fb:"out,S_SafetyRequest,safe" doc:"To the drive: FALSE asks for its safety function. Not a PLCopen pin"`

	driveDoubts [2]fblocks.Doubt `doubt:"S_Acknowledge,Reset"`
}

// SafeStop1 is SF_SafeStop1: a controlled stop, after which the drive removes its power.
type SafeStop1 struct {
	Common
	StopIn  bool `fb:"in,S_StopIn,safe" doc:"FALSE demands the stop"`
	Stopped bool `fb:"out,S_Stopped,safe" doc:"The stop is demanded and the drive has confirmed it"`
	Drive

	doubt fblocks.Doubt `doubt:"S_StopIn"`
}

// SafeStop2 is SF_SafeStop2: a controlled stop, after which the drive holds its position.
type SafeStop2 struct {
	Common
	StopIn     bool `fb:"in,S_StopIn,safe" doc:"FALSE demands the stop"`
	Standstill bool `fb:"out,S_Standstill,safe" doc:"The stop is demanded and the drive has confirmed its standstill"`
	Drive

	doubt fblocks.Doubt `doubt:"S_StopIn"`
}

// SafelyLimitedSpeed is SF_SafelyLimitedSpeed: it asks a drive to keep to a safe speed.
type SafelyLimitedSpeed struct {
	Common
	OpMode       bool `fb:"in,S_OpMode,safe" doc:"TRUE for operation; FALSE demands the safe mode"`
	Enabled      bool `fb:"in,S_Enabled,safe" doc:"Movement at the limited speed is enabled; wire it to the drive too"`
	SafetyActive bool `fb:"out,S_SafetyActive,safe" doc:"The safe mode is demanded and the drive has confirmed it"`
	Drive

	doubts [2]fblocks.Doubt `doubt:"S_OpMode,S_Enabled"`
}

const (
	demandFirst = " The sources let a demand wait for one call after a reset, or when the acknowledgement falls with it. " +
		"Here a demand outranks both, so S_SafetyRequest is never TRUE during one."
	driveLink = " PLCopen reaches the drive through a vendor's interface chosen by AxisID. " +
		"Here that link is two more pins, S_SafetyRequest and S_Acknowledge, to be wired to the drive's safe signals."
)

var (
	safetyRequestType = declare("SF_SafetyRequest", SafetyRequest{}, safetyRequestTable,
		"Asks an actuator, such as a drive or a valve, for its safe state, and checks that it confirms in time. "+
			"It always needs a reset after activation, and none after a demand.",
		"fair to good. An academic implementation by RWTH Aachen; pins and states from CODESYS's help."+demandFirst)
	safeStop1Type = declare("SF_SafeStop1", SafeStop1{}, safeStopTable,
		"Asks a drive for a stop of category 1, and checks that it confirms in time. The drive brakes and then removes its power.",
		"weak. An academic implementation by RWTH Aachen alone, corrected; 16#C001 is unconfirmed."+driveLink+demandFirst)
	safeStop2Type = declare("SF_SafeStop2", SafeStop2{}, safeStopTable,
		"Asks a drive for a stop of category 2, and checks that it confirms in time. The drive brakes and then holds its position.",
		"unconfirmed. No source was found; it is the machine of SF_SafeStop1."+driveLink+demandFirst)
	safelyLimitedSpeedType = declare("SF_SafelyLimitedSpeed", SafelyLimitedSpeed{}, limitedSpeedTable,
		"Asks a drive for its safely limited speed, and checks that it confirms in time. The drive watches the speed; the block does not.",
		"weak. An academic implementation by RWTH Aachen alone."+driveLink+demandFirst)
)

const (
	operate condition = 1 << iota
	acknowledged
	motionEnabled
)

const mayOperate = q << 1

var (
	safetyRequestTable = newTable(requestRows(when(acknowledged).to(0x8000),
		confirmed(0x8000, "The safe state is confirmed"))...).restartingWithActivate()
	safeStopTable = driveTable(requestRows(when(acknowledged).to(0x8000),
		confirmed(0x8000, "The drive has stopped")))
	limitedSpeedTable = driveTable(requestRows(when(acknowledged, motionEnabled).to(0x8004),
		confirmed(0x8000, "The safe mode is confirmed; movement is not enabled", when(motionEnabled).to(0x8004)),
		confirmed(0x8004, "The safe mode is confirmed; movement at the limited speed is enabled", when(not(motionEnabled)).to(0x8000))))
)

// requestRows returns the handshake with an actuator, around the states in which it has confirmed.
func requestRows(confirms transition, safe ...row) []row {
	const ack = acknowledged
	demanded, resumed := when(not(operate)).to(0x8003), when(operate).to(0x8012)
	return append([]row{
		waiting(0x8001, "Waiting for the first reset", pressReset,
			when(rose(reset), not(operate)).to(0x8003), when(rose(reset), not(ack)).to(0x8002), when(rose(reset), ack).to(0x8012)),
		running(0x8002, "Operation is permitted", mayOperate,
			demanded, when(ack).to(0x8012)),
		running(0x8012, "Operation is permitted; the actuator may still be in its safe state", mayOperate,
			demanded, when(not(ack)).to(0x8002)),
		waiting(0x8003, "The safe state is demanded; waiting for the acknowledgement", "Stay out of the danger zone until the actuator confirms.",
			when(expired).to(0xC003), resumed, confirms, when(ack).to(0x8000)),
		fault(0xC002, "The actuator withdrew its acknowledgement during a demand", "Stay out of the danger zone. Check the actuator and its feedback, then press Reset.",
			when(held(reset)).to(0xC004), when(rose(reset)).to(0x8005)),
		fault(0xC003, "The actuator did not reach its safe state in time", "Stay out of the danger zone. Check the actuator, its feedback and MonitoringTime, then press Reset.",
			when(held(reset)).to(0xC005), when(rose(reset)).to(0x8005)),
		waiting(0x8005, "The error is acknowledged; waiting for the demand to end", "Return to the operating mode.",
			resumed),
		resetHeld(0xC004, "after a lost acknowledgement", 0xC002),
		resetHeld(0xC005, "after a timeout", 0xC003),
	}, safe...)
}

func confirmed(code fblocks.Word, meaning string, next ...transition) row {
	return waiting(code, meaning, "To operate again, end the demand.", next...).with(q).first(when(not(acknowledged)).to(0xC002), when(operate).to(0x8012))
}

// driveTable adds what only the drive blocks have: an error for a Reset held at activation.
func driveTable(rows []row) *table {
	rows[0] = rows[0].first(when(held(reset)).to(0xC001))
	return newTable(append(rows, resetHeld(0xC001, afterStart, 0x8001))...).restartingWithActivate()
}

// Step implements [fblocks.Block].
func (b *SafetyRequest) Step(c *fblocks.Cycle) {
	out := b.step(c, b, safetyRequestTable, vital(operate, b.OpMode, b.doubts[0])|level(acknowledged, b.Acknowledge, b.doubts[1])|
		bit(expired, b.lasted(c, b.MonitoringTime))|button(reset, b.Reset, b.doubts[2]))
	b.SafetyActive, b.Request = out.has(q), out.has(mayOperate)
}

func (d *Drive) signals(c *fblocks.Cycle, m *Common) reading {
	return level(acknowledged, d.Acknowledge, d.driveDoubts[0]) | bit(expired, m.lasted(c, d.MonitoringTime)) | button(reset, d.Reset, d.driveDoubts[1])
}

// Step implements [fblocks.Block].
func (b *SafeStop1) Step(c *fblocks.Cycle) {
	out := b.step(c, b, safeStopTable, vital(operate, b.StopIn, b.doubt)|b.signals(c, &b.Common))
	b.Stopped, b.Request = out.has(q), out.has(mayOperate)
}

// Step implements [fblocks.Block].
func (b *SafeStop2) Step(c *fblocks.Cycle) {
	out := b.step(c, b, safeStopTable, vital(operate, b.StopIn, b.doubt)|b.signals(c, &b.Common))
	b.Standstill, b.Request = out.has(q), out.has(mayOperate)
}

// Step implements [fblocks.Block].
func (b *SafelyLimitedSpeed) Step(c *fblocks.Cycle) {
	out := b.step(c, b, limitedSpeedTable, vital(operate, b.OpMode, b.doubts[0])|level(motionEnabled, b.Enabled, b.doubts[1])|b.signals(c, &b.Common))
	b.SafetyActive, b.Request = out.has(q), out.has(mayOperate)
}
