package channel

// MaxRecordSize is the most data that one [Record] carries.
const MaxRecordSize = 1024

// RecordKind says what a [Record] is for.
type RecordKind uint8

// The kinds. A host sends RecordWrite and RecordRead; a device sends the others.
const (
	// RecordWrite writes Data to Index. The answer is a RecordWritten.
	RecordWrite RecordKind = iota + 1
	// RecordWritten answers a RecordWrite.
	RecordWritten
	// RecordRead asks for the data at Index. The answer is a RecordData.
	RecordRead
	// RecordData answers a RecordRead.
	RecordData
	// RecordRequest asks the host for a service, such as saving iParameters.
	RecordRequest
	// RecordDiagnosis reports the diagnosis code in Index. Data is empty or a
	// description in UTF-8; Status is 0 when the diagnosis appears and 1 when it goes.
	RecordDiagnosis
)

// Record is one acyclic message to or from a slot.
type Record struct {
	Kind RecordKind
	// Slot indexes Config.Slots.
	Slot  int
	Index uint16
	// Status is 0 in an answer that reports success.
	Status uint32
	Data   []byte
	// Alarm may tell more of a RecordDiagnosis, for the blocks RDIAG and RALRM.
	// Without it, they see a diagnosis that has a code as the whole module's.
	Alarm Alarm
}

// Alarm tells the diagnoses of one slot apart. One that goes has the Alarm with which it came.
type Alarm struct {
	Kind AlarmKind
	// Maintenance marks a warning rather than a fault.
	Maintenance bool
	// Slot and Subslot are the device's own numbers. Channel may be NoChannel.
	Slot, Subslot, Channel uint16
	// Extended adds to the code, as the Kind says.
	Extended uint16
}

// NoChannel is the Channel of an [Alarm] about a whole module.
const NoChannel = 0x8000

// AlarmKind says what an [Alarm] is about.
type AlarmKind uint8

const (
	// AlarmDiagnosis has an error type as its code, and an extended error type.
	AlarmDiagnosis AlarmKind = iota + 1
	// AlarmVendor is a diagnosis in the vendor's format, whose number is Extended.
	AlarmVendor
	// AlarmModule is a module that differs from the project. Extended is 1 if it still gives data.
	AlarmModule
	// AlarmEvent never goes, as it leaves no state behind. Extended is the fieldbus's number for its type.
	AlarmEvent
)

// RecordCarrier is a [Channel] that also carries records. Like everything on a
// black channel, a record may be lost or repeated. The scan calls both methods,
// under the same rules as Channel's.
type RecordCarrier interface {
	// SendRecord copies r into a queue, and reports false if the queue is full.
	SendRecord(r Record) bool
	// ReceiveRecord returns the oldest waiting record, whose Data stays valid
	// until the next call. A device end gets the host's Slot.Records this way too.
	ReceiveRecord() (Record, bool)
}
