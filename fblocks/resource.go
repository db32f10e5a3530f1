package fblocks

import "time"

// Mode is a block's mode, with the codes of FOUNDATION Fieldbus. The zero Mode
// is that of a block that has not run yet.
type Mode uint8

// The modes.
const (
	ModeOutOfService  Mode = 0x01
	ModeLocalOverride Mode = 0x04
	ModeManual        Mode = 0x08
	ModeAuto          Mode = 0x10
	ModeCascade       Mode = 0x20
)

var modes = &Enum{Name: "SR_MODE", Values: []Code{
	{Value: 0, Name: "NOT_RUN", Meaning: "Not executed yet"},
	{Value: int64(ModeOutOfService), Name: "OOS", Meaning: "Out of service"},
	{Value: int64(ModeLocalOverride), Name: "LO", Meaning: "Local override: held in the fault state"},
	{Value: int64(ModeManual), Name: "MAN", Meaning: "Manual"},
	{Value: int64(ModeAuto), Name: "AUTO", Meaning: "Automatic"},
	{Value: int64(ModeCascade), Name: "CAS", Meaning: "Cascade: follows the logic"},
}}

// Enum implements [Enumerated].
func (Mode) Enum() *Enum { return modes }

// Resource is the safety resource block of IEC 61784-3-1, 6.2.3.2.2: what all
// blocks of one controller share. The runtime steps it before the logic and
// shows it to Structured Text as resource_block. The zero Resource is locked.
type Resource struct {
	SetFaultState   bool `fb:"in,SET_FSTATE" doc:"TRUE sends every output block to its fault state"`
	ClearFaultState bool `fb:"in,CLR_FSTATE" doc:"A rising edge clears the fault state, and every latch whose cause is gone"`
	TargetMode      Mode `fb:"param,MODE_TARGET" doc:"OOS takes every SR block out of service. Locking sets it back to AUTO"`

	Mode       Mode `fb:"out,MODE" doc:"The actual mode"`
	Unlocked   bool `fb:"out,UNLOCKED" doc:"The write-lock is off"`
	FaultState bool `fb:"out,FAULT_STATE,retain" doc:"The fault state is set"`

	// The runtime keeps these up to date.
	BlackChannelFailure bool          `fb:"out,BLACK_CHANNEL_FAILURE" doc:"A connection has lost time synchronisation"`
	CRCErrors           uint32        `fb:"out,CRC_ERRORS" doc:"CRC and sequence errors on all connections"`
	Timeouts            uint32        `fb:"out,TIMEOUTS" doc:"Watchdog errors on all connections"`
	Checksum            DWord         `fb:"out,CONFIG_CHECKSUM" doc:"The first 32 bits of the project's signature"`
	MacroCycle          time.Duration `fb:"out,MACRO_CYCLE" doc:"The cycle time"`

	// The runtime reads this, and shows the block only those rises of CLR_FSTATE that are presses.
	_ Doubt `doubt:"CLR_FSTATE"`

	clearWasLow, clearAsked, clearing bool
	// keyed is set once a key switch has spoken. The other two sum up the switches since the last Step.
	keyed, keySpoke, keyLocks bool
}

// ResourceType declares [Resource].
var ResourceType = Must(Declare(Declaration{
	Name:   "SR_RESOURCE",
	Doc:    "The write-lock, the common fault state and the error counters of the controller.",
	Source: "IEC 61784-3-1, 6.2.2.3 and 6.2.3.2.2; read from the text alone.",
}, Resource{TargetMode: ModeAuto}))

// Step implements [Block].
func (r *Resource) Step(c *Cycle) {
	r.clearing = (r.clearAsked || r.ClearFaultState && r.clearWasLow) && !r.SetFaultState
	// Before the first Step the logic has not written its inputs, so that FALSE is no half of an edge.
	r.clearWasLow, r.clearAsked = !r.ClearFaultState && r.Mode != 0, false
	if faultState := r.SetFaultState || r.FaultState && !r.clearing; faultState != r.FaultState {
		r.FaultState = faultState
		r.note(c, faultState, "the logic set the fault state", "the fault state is cleared")
	}
	if unlocked := r.keySpoke && !r.keyLocks; r.keyed && unlocked != r.Unlocked {
		r.Unlocked = unlocked
		r.note(c, unlocked, "unlocked by the key switch", "locked by the key switch")
	}
	r.keySpoke, r.keyLocks = false, false

	// A target left over from the last time must not take effect at the next unlocking.
	if !r.Unlocked || r.TargetMode != ModeOutOfService {
		r.TargetMode = ModeAuto
	}
	if outOfService := r.TargetMode == ModeOutOfService; outOfService != (r.Mode == ModeOutOfService) {
		r.note(c, outOfService, "out of service", "in service again")
	}
	r.Mode = r.TargetMode
}

func (r *Resource) note(c *Cycle, on bool, ifOn, ifOff string) {
	if on {
		c.Report(r, Noted, ifOn)
	} else {
		c.Report(r, Noted, ifOff)
	}
}

// SetUnlocked is an operator's write to the write-lock. It reports false if a key switch forbids it.
func (r *Resource) SetUnlocked(unlocked bool) bool {
	if !r.keyed {
		r.Unlocked = unlocked
	}
	return r.Unlocked == unlocked
}

// TurnKey gives the position of a key switch, and takes the write-lock out of
// the operator's hands. From then on a Step unlocks only if TurnKey was called
// since the Step before, and every call asked for it.
func (r *Resource) TurnKey(unlock bool) {
	r.keyed, r.keySpoke, r.keyLocks = true, true, r.keyLocks || !unlock
}

// RequestClear is an operator's clear-fault-state. It takes effect in the next Step.
func (r *Resource) RequestClear() { r.clearAsked = true }

// Clearing reports whether this is the scan in which blocks are to clear each
// latch whose cause is gone. It is false for a nil Resource.
func (r *Resource) Clearing() bool { return r != nil && r.clearing }
