package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// A reading is what a block's pins say in one call. Each pin is read by the function
// for the part that it plays, which decides what its loss means. Join readings with |.
type reading uint64

// From the low end a reading holds the signals that are certainly TRUE, and then these.
const (
	doubtfulAt = 16 // the signals in doubt
	doubtAt    = 32 // the doubt of the vital pins
	vitalsAt   = 40 // the signals, of the low eight, that are vital
	contactsAt = 48 // those that are contacts too
)

func (r reading) signals() uint16       { return uint16(r) }
func (r reading) doubtful() uint16      { return uint16(r >> doubtfulAt) }
func (r reading) doubt() fblocks.Doubt  { return fblocks.Doubt(r >> doubtAt) }
func (r reading) doubtfulVitals() uint8 { return uint8(r>>doubtfulAt) & uint8(r>>vitalsAt) }
func (r reading) contacts() uint8       { return uint8(r >> contactsAt) }

// bit is a signal that the block works out itself.
func bit(signal condition, on bool) reading {
	if on {
		return reading(signal)
	}
	return 0
}

// level is a pin whose FALSE is the cautious value in every state. In doubt it reads FALSE.
func level(signal condition, on bool, doubt fblocks.Doubt) reading {
	return bit(signal, on && doubt == 0)
}

// button is a pin whose edge or release counts. In doubt it has neither, except to switch an output off.
func button(signal condition, on bool, doubt fblocks.Doubt) reading {
	if doubt != 0 {
		return reading(signal) << doubtfulAt
	}
	return bit(signal, on)
}

// vital is a pin that the block cannot do without. In doubt it reads FALSE, and the block permits nothing.
func vital(signal condition, on bool, doubt fblocks.Doubt) reading {
	return button(signal, on, doubt) | reading(signal)<<vitalsAt | reading(doubt)<<doubtAt
}

// waiver is a pin that waives a reset. It is vital too, or the block would take another way than it should.
func waiver(signal condition, on bool, doubt fblocks.Doubt) reading {
	return level(signal, on, doubt) | reading(doubt)<<doubtAt
}

// contact is a vital pin whose changes must come in order, or in time.
// A block that missed one goes to its table's unsure row.
func contact(signal condition, on bool, doubt fblocks.Doubt) reading {
	return vital(signal, on, doubt) | reading(signal)<<contactsAt
}

// optional makes a vital pin a button.
func (r reading) optional() reading { return r &^ (0xFF<<doubtAt | 0xFF<<vitalsAt) }

// withoutVitals puts all the vital signals in doubt.
func (r reading) withoutVitals() reading {
	vitals := reading(uint8(r >> vitalsAt))
	return r&^vitals | vitals<<doubtfulAt
}
