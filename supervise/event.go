package supervise

import "time"

// EventKind says what an [Event] is about. Its text is stored in journals.
type EventKind string

// The kinds that are alarms: each is raised, and later cleared, once for each source.
const (
	// Trip is a block taking its safe action.
	Trip EventKind = "trip"
	// Passivation is one channel being held at its fail-safe value.
	Passivation EventKind = "passivation"
	// CommunicationFault is a whole connection being passivated.
	CommunicationFault EventKind = "communication"
	// RuntimeFault is the runtime being in its fault state.
	RuntimeFault EventKind = "runtime"
	// SystemFault is trouble beside the scan, such as a full disk.
	SystemFault EventKind = "system"
)

// The kinds that only record.
const (
	// StateChange is a start or a stop.
	StateChange EventKind = "state"
	// Operation is a command, carried out or refused.
	Operation EventKind = "command"
	// Notice is anything else, such as a device's diagnosis.
	Notice EventKind = "notice"
	// Overflow says that events were lost, and how many.
	Overflow EventKind = "overflow"
)

// IsAlarm reports whether events of this kind raise and clear an alarm.
func (k EventKind) IsAlarm() bool {
	return k == Trip || k == Passivation || k == CommunicationFault || k == RuntimeFault || k == SystemFault
}

// Event is one entry in the sequence of events.
type Event struct {
	// Sequence counts the controller's events from 1.
	Sequence uint64
	Scan     uint64
	Time     time.Time
	Kind     EventKind
	// Active says that an alarm is raised, or changes its message. Otherwise it is cleared.
	Active bool
	// Source is the path of an object or point, or empty for the runtime itself.
	Source  string
	Message string
	// User is who gave the command.
	User string
}
