package fdevice

import (
	"errors"

	"github.com/fplc-runtime/fplc/profisafe"
)

// Check says why the device would refuse an F-Parameter record, and changes
// nothing. Its error is a [profisafe.Diagnosis].
func (d *Device) Check(record []byte) error {
	p, err := profisafe.ParseRecord(record)
	c := d.config
	switch {
	case err != nil:
		return err
	case p.Destination != c.Address:
		return profisafe.DiagDestinationMismatch
	case c.Source != 0 && p.Source != c.Source:
		return profisafe.DiagSourceInvalid
	case p.Seed != c.Seed:
		return profisafe.DiagCRCLength
	case p.HasIParCRC != c.IParameters, p.SecondWatchdogMillis != 0 && !c.SecondWatchdog:
		return profisafe.DiagBlockID
	case p.ChannelPassivation != c.ChannelPassivation:
		return profisafe.DiagDeviceSpecific
	case p.SIL > c.SIL:
		return profisafe.DiagSILExceeded
	}
	return nil
}

// Parameterize takes an F-Parameter record, at start-up or later (7.4.1). The
// record that is already in use changes nothing. Any other stops the outputs and
// starts the device again, so that a running host needs an acknowledgement.
//
// Its error is that of [Device.Check]. The device then stays silent until it gets
// a good record, except that it answers too high an F_SIL with Device_Fault (8.1.5.4).
func (d *Device) Parameterize(record []byte) error {
	err := d.Check(record)
	p, _ := profisafe.ParseRecord(record) // Check has reported any error
	if d.state != systemStart && p == d.parameters {
		return err
	}
	d.powerOn()
	if errors.As(err, &d.refusal) && d.refusal != profisafe.DiagSILExceeded {
		return err
	}
	d.parameters = p
	d.sequence = profisafe.NewSequence(p) // INITIALxD
	d.checkIParameters()
	d.fire(t21)
	d.state = awaitFirst
	return err
}

// Parameters returns the F-Parameters in use, if there are any.
func (d *Device) Parameters() (profisafe.Parameters, bool) {
	return d.parameters, d.state != systemStart
}

// SetIParCRC gives the iPar_CRC of the iParameters that the application now has,
// or 0 if it has none; see [profisafe.IParCRC]. While it differs from F_iPar_CRC
// the device uses fail-safe values (8.1.7).
func (d *Device) SetIParCRC(crc uint32) {
	d.iParCRC = crc
	if d.state != systemStart {
		d.checkIParameters()
	}
}

func (d *Device) checkIParameters() {
	p := d.parameters
	if d.refusal != profisafe.DiagSILExceeded {
		d.refusal = 0
		if p.HasIParCRC && !p.TestMode() && p.IParCRC != d.iParCRC {
			d.refusal = profisafe.DiagIParCRC
		}
	}
	d.unfit = d.refusal != 0 || p.TestMode() && !d.config.RunInTestMode
}
