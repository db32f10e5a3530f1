package supervise

import "errors"

// Action is what a [Command] asks for.
type Action string

// The actions. Where Target is optional, an empty one means all.
const (
	// Acknowledge reintegrates the connection or the channel named by Target,
	// if its fault is gone. A connection includes its channels.
	Acknowledge Action = "acknowledge"
	// ClearLatch clears the latch of the block named by Target, if its cause is
	// gone. With no Target it is the resource's clear-fault-state.
	ClearLatch Action = "clear-latch"
	// SetFaultState sends every output block to its fault state.
	SetFaultState Action = "set-fault-state"
	// Restart leaves the stop or the fault state, with the logic in its initial
	// state but for what is retained.
	Restart Action = "restart"
	// Halt enters the stop state.
	Halt Action = "stop"
	// Lock sets the write-lock.
	Lock Action = "lock"
	// Unlock lifts the write-lock, unless a key switch holds it.
	Unlock Action = "unlock"
	// Write gives Value to the point named by Target, as its [Access] allows.
	Write Action = "write"
	// ConfigureInRun begins Configure in Run for all connections if Value is 1, and ends it if 0.
	// It ends by itself after a minute.
	ConfigureInRun Action = "configure-in-run"
	// Simulate gives Value to the input or fault of a simulated device named by Target.
	Simulate Action = "simulate"
	// Record only puts Text into the sequence of events, as when a user
	// acknowledges the alarm of Target. It changes nothing.
	Record Action = "record"
	// ReportTrouble raises the [SystemFault] alarm with Text, or clears it if Text is empty.
	ReportTrouble Action = "report-trouble"
)

// Command is a request to the runtime. Each is recorded as an event, with its outcome.
type Command struct {
	Action Action
	// Target is a path, in any letter case.
	Target string
	Value  Value
	Text   string
	// User is who asks. The supervisor has checked that they may.
	User string
}

// The reasons for which a command fails.
var (
	// ErrUnknown means that there is no such action or target.
	ErrUnknown = errors.New("unknown action or target")
	// ErrNotWritable means that the point does not accept the command.
	ErrNotWritable = errors.New("not writable")
	// ErrOutOfRange means that the value does not fit the point's type.
	ErrOutOfRange = errors.New("value out of range")
	// ErrLocked means that the write-lock, or its key switch, forbids the command.
	ErrLocked = errors.New("the write-lock forbids it")
	// ErrRefused means that the command does not apply now, as when a fault is still present.
	ErrRefused = errors.New("refused")
	// ErrBusy means that the command queue is full.
	ErrBusy = errors.New("too many commands are waiting")
	// ErrOffline means that the controller is not scanning.
	ErrOffline = errors.New("the controller is offline")
)
