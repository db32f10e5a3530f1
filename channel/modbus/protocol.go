package modbus

import (
	"encoding/binary"
	"errors"
	"fmt"
)

var be = binary.BigEndian

// The function codes.
const (
	readCoils      = 1
	readDiscrete   = 2
	readHolding    = 3
	readInput      = 4
	writeCoil      = 5
	writeRegister  = 6
	writeCoils     = 15
	writeRegisters = 16

	exceptionFlag = 0x80
	maxPDU        = 253
	broadcastUnit = 0
	coilOn        = 0xFF00
)

// Exception is a unit's refusal of one request. The link itself is sound, so
// only the connections in that request become invalid.
type Exception uint8

const (
	illegalFunction Exception = 1
	illegalAddress  Exception = 2
	illegalValue    Exception = 3
	deviceFailure   Exception = 4
	deviceBusy      Exception = 6
	noGatewayPath   Exception = 10
	noGatewayAnswer Exception = 11
)

var exceptionWords = map[Exception]string{
	illegalFunction: "the unit does not have this function",
	illegalAddress:  "the unit does not have these addresses",
	illegalValue:    "the unit does not accept this quantity or value",
	deviceFailure:   "the unit has failed",
	deviceBusy:      "the unit is busy",
	noGatewayPath:   "the gateway has no path to the unit",
	noGatewayAnswer: "the unit behind the gateway does not answer",
}

func (e Exception) Error() string {
	if words, ok := exceptionWords[e]; ok {
		return fmt.Sprintf("exception %d, %s", uint8(e), words)
	}
	return fmt.Sprintf("exception %d", uint8(e))
}

var (
	errMalformed = errors.New("the reply does not fit the request")
	errTimeout   = errors.New("no reply in time")
)

// table is one of Modbus's four address spaces.
type table uint8

const (
	coils table = iota
	discreteInputs
	holdingRegisters
	inputRegisters
	tableCount
)

var tables = [tableCount]struct {
	name, words string
	// maxRead and maxWrite are the most that one request carries.
	maxRead, maxWrite int
}{
	coils:            {"coils", "coils", 2000, 1968},
	discreteInputs:   {"discrete", "discrete inputs", 2000, 0},
	holdingRegisters: {"holding", "holding registers", 125, 123},
	inputRegisters:   {"input", "input registers", 125, 0},
}

func (t table) holdsBits() bool { return t <= discreteInputs }

// octets returns the size on the wire of so many bits or registers.
func (t table) octets(count int) int {
	if t.holdsBits() {
		return (count + 7) / 8
	}
	return 2 * count
}

// move copies count bits or registers.
func (t table) move(to []byte, toIndex int, from []byte, fromIndex, count int) {
	if !t.holdsBits() {
		copy(to[2*toIndex:2*(toIndex+count)], from[2*fromIndex:])
		return
	}
	for i := range count {
		source, target := fromIndex+i, toIndex+i
		to[target/8] = to[target/8]&^(1<<(target%8)) | (from[source/8]>>(source%8)&1)<<(target%8)
	}
}

// extent is a run of addresses in a table.
type extent struct {
	table        table
	start, count int
}

func (e extent) end() int { return e.start + e.count }

func (e extent) String() string {
	return fmt.Sprintf("%s %d to %d", tables[e.table].words, e.start, e.end()-1)
}

// shared returns the addresses that two extents of one table have in common.
func (e extent) shared(other extent) extent {
	start := max(e.start, other.start)
	return extent{e.table, start, min(e.end(), other.end()) - start}
}
