package connections

import (
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Pins are what the logic sees of a connection beside its signals: the
// variables of IEC 61784-3-3, 6.1, which serve every profile.
type Pins struct {
	ActivateFV  bool `fb:"in,activate_FV_C" doc:"TRUE asks for fail-safe values in both directions"`
	Acknowledge bool `fb:"in,OA_C" doc:"A rising edge reintegrates the connection, while OA_Req_S is TRUE"`
	IParEnable  bool `fb:"in,iPar_EN_C" doc:"TRUE lets the device accept new individual parameters"`
	ChannelAck  bool `fb:"in,ChF_Ack_C" doc:"A rising edge reintegrates the channels whose fault is gone"`

	FVActivated       bool `fb:"out,FV_activated_S,safe" doc:"All signals have their fail-safe values"`
	AckRequest        bool `fb:"out,OA_Req_S" doc:"Communication is good again, and waits for an acknowledgement"`
	IParOK            bool `fb:"out,iPar_OK_S" doc:"The device has taken new individual parameters"`
	ChannelAckRequest bool `fb:"out,ChF_Ack_Req_S" doc:"A channel's fault is gone, and it waits for an acknowledgement"`

	State       State     `fb:"out" doc:"What the connection is doing"`
	Fault       Fault     `fb:"out" doc:"The first fault since the last acknowledgement"`
	Diagnosis   uint16    `fb:"out" doc:"The code of the device's latest diagnosis that has not gone, or 0"`
	StoredFault bool      `fb:"out,,retain" doc:"The connection or a channel is passivated, and stays so over a restart"`
	Indicator   Indicator `fb:"out" doc:"What the profile's status LED would show"`
	CRCErrors   uint32    `fb:"out" doc:"CRC, sequence and address errors, at either end"`
	Timeouts    uint32    `fb:"out" doc:"Watchdog errors, at either end"`

	doubts [2]fblocks.Doubt `doubt:"OA_C,ChF_Ack_C"`
	diagID diagnosis.ID
}

// DiagIDOffset is the place in [Pins] of the connection's number for RDIAG and RALRM.
const DiagIDOffset = int(unsafe.Offsetof(Pins{}.diagID))

// Step does nothing: the scan runs a connection before and after the logic.
func (*Pins) Step(*fblocks.Cycle) {}

// PinsType declares [Pins].
var PinsType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "F_HOST"}, Pins{FVActivated: true}))

// State is what a connection is doing.
type State uint8

// The states. Only Running carries process values.
const (
	Starting State = iota
	Running
	FailSafe
	Passivated
	AwaitingAck
)

var states = &fblocks.Enum{Name: "F_STATE", Values: []fblocks.Code{
	{Value: int64(Starting), Name: "STARTING", Meaning: "Waiting for the other end",
		Advice: "Check that the device is on, connected, and has the same addresses and parameters."},
	{Value: int64(Running), Name: "RUNNING", Meaning: "Exchanging process values"},
	{Value: int64(FailSafe), Name: "FAIL_SAFE", Meaning: "Holding fail-safe values on request",
		Advice: "The runtime is not running, the logic sets activate_FV_C, or the host of this device asks for them."},
	{Value: int64(Passivated), Name: "PASSIVATED", Meaning: "Passivated by a fault",
		Advice: "Remove the fault, then acknowledge the connection."},
	{Value: int64(AwaitingAck), Name: "AWAITING_ACK", Meaning: "The fault is gone; waiting for acknowledgement",
		Advice: "Make sure that it is safe to restart, then acknowledge the connection."},
}}

// Enum implements fblocks.Enumerated.
func (State) Enum() *fblocks.Enum { return states }

// Fault is layer.Fault as a pin.
type Fault layer.Fault

const (
	checkWiring = "Look for interference or a failing switch or cable, and check the addresses and parameters at both ends."
	checkLink   = "Check the cable and the other end's power, and that the watchdog time suits the network."
)

// faults is indexed by layer.Fault.
var faults = &fblocks.Enum{Name: "F_FAULT", Values: numbered([]fblocks.Code{
	layer.NoFault:     {Name: "NO_FAULT", Meaning: "No fault"},
	layer.Corrupt:     {Name: "CRC", Meaning: "A PDU failed its CRC or sequence check", Advice: checkWiring},
	layer.Timeout:     {Name: "WATCHDOG", Meaning: "The watchdog time passed with no new PDU", Advice: checkLink},
	layer.PeerCorrupt: {Name: "PEER_CRC", Meaning: "The other end reports a CRC or sequence error", Advice: checkWiring},
	layer.PeerTimeout: {Name: "PEER_WATCHDOG", Meaning: "The other end's watchdog expired", Advice: checkLink},
	layer.LoopBack: {Name: "LOOP_BACK", Meaning: "Our own PDU came back",
		Advice: "Look for a router or gateway that reflects frames."},
	layer.DeviceFault: {Name: "DEVICE_FAULT", Meaning: "The device reports a fault",
		Advice: "Read the device's diagnosis, and check its wiring and supply."},
	layer.BadParameters: {Name: "PARAMETERS", Meaning: "The two ends disagree about their parameters",
		Advice: "Compare the addresses and parameters in the project with the device's."},
	layer.BlackChannel: {Name: "BLACK_CHANNEL", Meaning: "Time synchronisation has failed", Advice: checkLink},
	layer.Stored: {Name: "STORED", Meaning: "A fault from before the restart is not acknowledged",
		Advice: "The journal has the original cause."},
	layer.PeerReset: {Name: "PEER_FAIL_SAFE", Meaning: "The other end restarted or went to fail-safe values",
		Advice: "Check the state of the device or the other controller."},
})}

// Enum implements fblocks.Enumerated.
func (Fault) Enum() *fblocks.Enum { return faults }

// Indicator is layer.Indicator as a pin.
type Indicator layer.Indicator

var indicators = &fblocks.Enum{Name: "F_INDICATOR", Values: numbered([]fblocks.Code{
	layer.IndicatorOff:         {Name: "LED_OFF", Meaning: "Off"},
	layer.IndicatorOn:          {Name: "LED_ON", Meaning: "On"},
	layer.IndicatorSlowFlash:   {Name: "LED_SLOW", Meaning: "Flashing slowly"},
	layer.IndicatorFastFlash:   {Name: "LED_FAST", Meaning: "Flashing quickly"},
	layer.IndicatorSingleFlash: {Name: "LED_SINGLE", Meaning: "Single flashes"},
	layer.IndicatorFlicker:     {Name: "LED_FLICKER", Meaning: "Flickering"},
})}

// Enum implements fblocks.Enumerated.
func (Indicator) Enum() *fblocks.Enum { return indicators }

func numbered(codes []fblocks.Code) []fblocks.Code {
	for i := range codes {
		codes[i].Value = int64(i)
	}
	return codes
}
