package ethercat

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const eepromTime = 500 * time.Millisecond

// claimEEPROM takes the EEPROM from the terminal's processor, even if that has not let go.
func (c *Conversation) claimEEPROM() {
	const force = 2
	c.write(wire.RegEEPROMOwner, force)
	c.write(wire.RegEEPROMOwner, 0)
}

// awaitEEPROM returns the registers from the control word to the data, once the EEPROM is idle.
func (c *Conversation) awaitEEPROM() (control uint16, data []byte) {
	if !c.await(eepromTime, func() bool {
		data = c.read(wire.RegEEPROMControl, wire.RegEEPROMData+8-wire.RegEEPROMControl)
		control = le.Uint16(data)
		return control&wire.EEPROMBusy == 0
	}) {
		c.failf("its EEPROM stays busy")
	}
	return control, data[wire.RegEEPROMData-wire.RegEEPROMControl:]
}

func (c *Conversation) readEEPROM(word, size int) []byte {
	var all []byte
	control, _ := c.awaitEEPROM()
	for failures := 0; len(all) < size && c.err == nil; {
		if control&wire.EEPROMFailed != 0 {
			c.write(wire.RegEEPROMControl, 0, 0)
		}
		c.write(wire.RegEEPROMControl, le.AppendUint32(le.AppendUint16(nil, wire.EEPROMRead), uint32(word+len(all)/2))...)
		var data []byte
		switch control, data = c.awaitEEPROM(); {
		case control&wire.EEPROMFailed != 0:
			if failures++; failures == tries {
				c.failf("its EEPROM cannot be read")
			}
		case control&wire.EEPROMReadsEight != 0:
			all = append(all, data...)
		default:
			all = append(all, data[:4]...)
		}
	}
	return append(all, make([]byte, size)...)[:size]
}

// wholeEEPROM reads as far as the last category.
func (c *Conversation) wholeEEPROM() (wire.EEPROM, error) {
	const header = 4
	image := c.readEEPROM(0, 2*wire.WordCategories+header)
	for c.err == nil {
		category := image[len(image)-header:]
		size := 2*int(le.Uint16(category[2:])) + header
		if le.Uint16(category) == wire.CategoryEnd || le.Uint32(category) == 0 || len(image)+size > wire.MaxEEPROM {
			break
		}
		image = append(image, c.readEEPROM(len(image)/2, size)...)
	}
	return wire.ParseEEPROM(image)
}

// Found is a terminal on a line.
type Found struct {
	wire.EEPROM
	Status wire.Status
	// Problem says why the EEPROM is not whole.
	Problem error
}

// Scan lists the terminals, and changes the state of none. A line that returns no frame has none.
func (c *Conversation) Scan() ([]Found, error) {
	all := make([]Found, c.countTerminals())
	if c.err == errNoFrames { //nolint:errorlint // it is never wrapped here
		return nil, nil
	}
	for position := range all {
		c.atPosition(position)
		f := &all[position]
		f.Status = c.status()
		alias, owner := le.Uint16(c.read(wire.RegAlias, 2)), c.read(wire.RegEEPROMOwner, 1)[0]
		if c.err != nil {
			break
		}
		c.claimEEPROM()
		f.EEPROM, f.Problem = c.wholeEEPROM()
		if err := c.takeError(); err != nil {
			f.Problem = err
		}
		f.Alias = alias
		c.write(wire.RegEEPROMOwner, owner&1)
	}
	return all, c.err
}
