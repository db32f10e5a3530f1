package profisafe

import "fmt"

// Diagnosis is a code of Table 3, with which a device reports trouble in its
// safety layer. It is also an error, so errors.Is and errors.As find it.
type Diagnosis uint16

// The diagnosis codes. The zero value means that there is none.
const (
	DiagDestinationMismatch Diagnosis = iota + 64
	DiagDestinationInvalid
	DiagSourceInvalid
	DiagWatchdogZero
	DiagSILExceeded
	DiagCRCLength
	DiagVersion
	DiagParameterCRC
	DiagDeviceSpecific
	DiagSaveTimeout
	DiagRestoreTimeout
	DiagIParCRC
	DiagBlockID
	DiagCRC2
	DiagTimeout
)

var diagnosisMeanings = map[Diagnosis]string{
	DiagDestinationMismatch: "F_Dest_Add is not the address set on the device",
	DiagDestinationInvalid:  "F_Dest_Add must be from 1 to 65534",
	DiagSourceInvalid:       "F_Source_Add is out of range, or is not the host that the device expects",
	DiagWatchdogZero:        "a watchdog time is 0 ms",
	DiagSILExceeded:         "F_SIL asks for more than the device can give",
	DiagCRCLength:           "F_CRC_Length does not fit F_CRC_Seed or the device's PDU",
	DiagVersion:             "F_Par_Version is not V2-mode",
	DiagParameterCRC:        "the F-Parameter record is damaged: its length or F_Par_CRC is wrong",
	DiagDeviceSpecific:      "a cause particular to the device",
	DiagSaveTimeout:         "the iParameters were not saved in time",
	DiagRestoreTimeout:      "the iParameters were not restored in time",
	DiagIParCRC:             "the device's iParameters do not match F_iPar_CRC",
	DiagBlockID:             "the device does not support this F_Block_ID",
	DiagCRC2:                "a PDU from the host failed its CRC2 check",
	DiagTimeout:             "no new PDU came from the host within the watchdog time",
}

// Meaning explains the code. It is empty for a code that Table 3 does not define.
func (d Diagnosis) Meaning() string { return diagnosisMeanings[d] }

// Error returns the code and its meaning.
func (d Diagnosis) Error() string {
	if meaning := d.Meaning(); meaning != "" {
		return fmt.Sprintf("diagnosis %d: %s", uint16(d), meaning)
	}
	return fmt.Sprintf("diagnosis %d", uint16(d))
}
