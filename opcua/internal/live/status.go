package live

import (
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Offline is the status of every value while the controller is not scanning.
var Offline = ua.StatusBadNoCommunication

const limitShift = 8

// The low bits of a status code.
const (
	infoDataValue ua.StatusCode = 0x400
	// Overflow marks a value next to which a monitored item's queue lost another.
	Overflow = infoDataValue | 0x80
)

// StatusCode returns the status code for a signal's status.
func StatusCode(s fblocks.Status) ua.StatusCode {
	code := severity(s)
	// Both standards code low, high and constant as 1, 2 and 3.
	if limit := ua.StatusCode(s & 3); limit != 0 {
		code |= infoDataValue | limit<<limitShift
	}
	return code
}

func severity(s fblocks.Status) ua.StatusCode {
	switch {
	case s.IsGood():
		return ua.StatusOK
	case s >= fblocks.Uncertain:
		return ua.StatusUncertain
	}
	switch s &^ 3 {
	case fblocks.BadConfiguration:
		return ua.StatusBadConfigurationError
	case fblocks.BadNotConnected:
		return ua.StatusBadNotConnected
	case fblocks.BadDeviceFailure:
		return ua.StatusBadDeviceFailure
	case fblocks.BadSensorFailure:
		return ua.StatusBadSensorFailure
	case fblocks.BadCommunicationLost, fblocks.BadBlackChannel:
		return ua.StatusBadCommunicationError
	case fblocks.BadNoCommunication:
		return ua.StatusBadWaitingForInitialData
	case fblocks.BadOutOfService, fblocks.BadUnacknowledged:
		return ua.StatusBadOutOfService
	}
	return ua.StatusBad
}
