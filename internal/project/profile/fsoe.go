package profile

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/fsoelayer"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// FSoE is Safety over EtherCAT. A connection's source is its connection id, and its destination the slave's address.
var FSoE = Profile{Name: "fsoe", Plan: planFSoE}

// applicationParameters names the parameter that holds them all, in hex.
const applicationParameters = "application_parameters"

const maxParameterBits = 8 * 0xFFFF

func planFSoE(spec Spec) (*Plan, error) {
	if err := checkFSoEAddressing(spec); err != nil {
		return nil, err
	}
	if most := max(spec.InputSize, spec.OutputSize); most > fsoe.MaxDataSize {
		return nil, fmt.Errorf("the signals take %d octets in one direction, and FSoE carries at most %d", most, fsoe.MaxDataSize)
	}
	parameters, err := packParameters(spec.Parameters)
	if err != nil {
		return nil, err
	}
	config := &fsoelayer.Config{
		ConnectionID: uint16(spec.Source), SlaveAddress: uint16(spec.Destination), Watchdog: spec.Watchdog,
		OutputSize: padded(spec.OutputSize), InputSize: padded(spec.InputSize), Parameters: parameters,
	}
	if _, err := fsoe.NewMaster(config.Master(nil)); err != nil {
		return nil, err
	}
	return &Plan{
		InputPDU: fsoe.PDUSize(config.InputSize), OutputPDU: fsoe.PDUSize(config.OutputSize),
		Codename:        fmt.Sprintf("connection id %d", spec.Source),
		ChannelGranular: spec.Qualified,
		LittleEndian:    true,
		Properties:      fsoeProperties(config, spec.Parameters),
		Timing:          func(d Delays) Timing { return fsoeTiming(spec.Watchdog, d) },
		Ends:            config,
	}, nil
}

func checkFSoEAddressing(spec Spec) error {
	switch {
	case spec.Source < 1 || spec.Source > 0xFFFF:
		return refuse("source", "this is the FSoE connection id, and must be from 1 to 65535, not %d", spec.Source)
	case spec.Destination < 1 || spec.Destination > 0xFFFF:
		return refuse("destination", "this is the FSoE slave address, and must be from 1 to 65535, not %d", spec.Destination)
	case spec.Watchdog <= 0 || spec.Watchdog > fsoe.MaxWatchdog || spec.Watchdog%time.Millisecond != 0:
		return refuse("watchdog", "must be a whole number of milliseconds from 1 to 65535, not %v", spec.Watchdog)
	case spec.Watchdog <= 2*spec.Cycle:
		return refuse("watchdog", "%v leaves no time for an answer; it must be more than two cycles (%v)", spec.Watchdog, 2*spec.Cycle)
	}
	return nil
}

// padded is the smallest size of FSoE data that holds so many octets.
func padded(size int) int {
	if size <= 1 {
		return 1
	}
	return size + size%2
}

// packParameters returns the application parameters: a device file's, packed
// from the least significant bit upwards, or those written in hex.
func packParameters(parameters []Parameter) ([]byte, error) {
	var written, packed []byte
	bits := 0
	for _, p := range parameters {
		var err error
		switch {
		case p.Bits > maxParameterBits-bits:
			err = refuse(p.Name, "the application parameters may have 65535 octets at most")
		case p.Bits > 0:
			packed, err = appendBits(packed, bits, p)
			bits += p.Bits
		case strings.EqualFold(p.Name, applicationParameters):
			written, err = parseHex(p)
		default:
			err = refuse(p.Name, "this is no parameter of the device file, and FSoE's only own one is %s", applicationParameters)
		}
		if err != nil {
			return nil, err
		}
	}
	if written != nil && packed != nil {
		return nil, refuse(applicationParameters, "the device file lists the parameters; set them by their names")
	}
	return append(written, packed...), nil
}

func parseHex(p Parameter) ([]byte, error) {
	digits := strings.TrimPrefix(strings.ToLower(strings.Join(strings.Fields(p.Value), "")), "0x")
	octets, err := hex.DecodeString(digits)
	if err != nil {
		return nil, refuse(p.Name, `must be octets in hex, in the order in which they are sent, such as "01 00 ff"`)
	}
	if 8*len(octets) > maxParameterBits {
		return nil, refuse(p.Name, "has %d octets, and may have 65535 at most", len(octets))
	}
	return octets, nil
}

// appendBits accepts a signed or an unsigned number, since the parameter's type is not known here.
func appendBits(packed []byte, at int, p Parameter) ([]byte, error) {
	value, err := parseNumber(p.Value)
	if err != nil {
		return nil, refuse(p.Name, "%v", err)
	}
	if value.BitLen() > p.Bits || value.Sign() < 0 && new(big.Int).Not(value).BitLen() >= p.Bits {
		return nil, refuse(p.Name, "%s does not fit into its %d bits", p.Value, p.Bits)
	}
	for i := range p.Bits {
		if (at+i)%8 == 0 {
			packed = append(packed, 0)
		}
		packed[(at+i)/8] |= byte(value.Bit(i)) << ((at + i) % 8)
	}
	return packed, nil
}

func parseNumber(text string) (*big.Int, error) {
	switch strings.ToLower(text) {
	case "false":
		return big.NewInt(0), nil
	case "true":
		return big.NewInt(1), nil
	}
	return literal.ParseInteger(text)
}

func fsoeProperties(c *fsoelayer.Config, parameters []Parameter) []supervise.Property {
	list := []supervise.Property{
		{Name: "Connection id", Value: strconv.Itoa(int(c.ConnectionID))},
		{Name: "Slave address", Value: strconv.Itoa(int(c.SlaveAddress))},
		{Name: "Watchdog", Value: c.Watchdog.String()},
		{Name: "Output octets", Value: strconv.Itoa(c.OutputSize)},
		{Name: "Input octets", Value: strconv.Itoa(c.InputSize)},
		{Name: "Application parameters", Value: hex.EncodeToString(c.Parameters)},
	}
	for _, p := range parameters {
		if p.Bits > 0 {
			list = append(list, supervise.Property{Name: p.Name, Value: p.Value})
		}
	}
	return list
}

// fsoeTiming follows equations (1) to (7) of 9.3, whose doubled times are our worst cases.
// They count the logic on both legs, and a response time counts it once itself.
func fsoeTiming(watchdog time.Duration, d Delays) Timing {
	normal := d.Device + d.Channel
	return Timing{
		Clause:        "IEC 61784-3-12, 9.3.3",
		LeastWatchdog: d.RoundTrip(),
		In:            Acknowledged(normal+d.Host, watchdog, watchdog, d),
		Out:           Acknowledged(normal, watchdog, watchdog, d),
	}
}
