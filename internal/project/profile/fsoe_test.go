package profile

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

func fsoeSpec(inputs, outputs int, parameters ...Parameter) Spec {
	return Spec{Cycle: cycle, Watchdog: watchdog, Source: 7, Destination: 3, InputSize: inputs, OutputSize: outputs, Parameters: parameters}
}

func inHex(value string) Parameter {
	return Parameter{Name: "Application_Parameters", Value: value}
}

func TestFSoESizesArePadded(t *testing.T) {
	for size, pdu := range map[int]int{0: 6, 1: 6, 2: 7, 3: 11, 4: 11} {
		p, err := FSoE.Plan(fsoeSpec(size, 2))
		require.NoError(t, err)
		require.Equal(t, pdu, p.InputPDU)
	}
	_, err := FSoE.Plan(fsoeSpec(2049, 2))
	require.ErrorContains(t, err, "at most 2048")
}

func TestFSoEParametersArePacked(t *testing.T) {
	packed, err := packParameters([]Parameter{
		{Name: "a", Value: "true", Bits: 1}, {Name: "b", Value: "5", Bits: 3}, {Name: "c", Value: "-2", Bits: 4},
		{Name: "d", Value: "0x1234", Bits: 16}, {Name: "e", Value: "010", Bits: 72}, {Name: "f", Value: "3", Bits: 2},
	})
	require.NoError(t, err)
	require.Equal(t, []byte{0xEB, 0x34, 0x12, 10, 0, 0, 0, 0, 0, 0, 0, 0, 3}, packed)
	packed, err = packParameters([]Parameter{inHex("01 00 FF")})
	require.NoError(t, err)
	require.Equal(t, []byte{1, 0, 0xFF}, packed)
}

func TestFSoEPlanRefuses(t *testing.T) {
	with := func(p ...Parameter) func(*Spec) { return func(s *Spec) { s.Parameters = p } }
	for want, change := range map[string]func(*Spec){
		"source: this is the FSoE connection id": func(s *Spec) { s.Source = 0 },
		"destination: this is the FSoE slave":    func(s *Spec) { s.Destination = 65536 },
		"watchdog: must be a whole number":       func(s *Spec) { s.Watchdog += time.Microsecond },
		"watchdog: 20ms leaves no time":          func(s *Spec) { s.Watchdog = 2 * cycle },
		"F_SIL: this is no parameter":            with(Parameter{Name: "F_SIL"}),
		"must be octets in hex":                  with(inHex("123")),
		"set them by their names":                with(inHex("12"), Parameter{Name: "a", Value: "1", Bits: 1}),
		"a: 16 does not fit into its 4 bits":     with(Parameter{Name: "a", Value: "16", Bits: 4}),
		"a: -9 does not fit":                     with(Parameter{Name: "a", Value: "-9", Bits: 4}),
		`a: "fast" is not a whole number`:        with(Parameter{Name: "a", Value: "fast", Bits: 4}),
		"65535 octets at most":                   with(Parameter{Name: "a", Value: "0", Bits: 1 << 30}),
	} {
		s := fsoeSpec(2, 2)
		change(&s)
		_, err := FSoE.Plan(s)
		require.ErrorContains(t, err, want)
		require.ErrorAs(t, err, new(*ParameterError))
	}
}

func TestFSoELimitsOfAddressesAndParameters(t *testing.T) {
	for want, change := range map[string]func(*Spec){
		"not 65537":    func(s *Spec) { s.Source = 0x10001 },
		"destination:": func(s *Spec) { s.Destination = 0 },
		"not 0s":       func(s *Spec) { s.Watchdog = 0 },
		"not 1h0m0s":   func(s *Spec) { s.Watchdog = time.Hour },
		"has 65536":    func(s *Spec) { s.Parameters = []Parameter{inHex(strings.Repeat("00", 1<<16))} },
	} {
		s := fsoeSpec(4, 4)
		change(&s)
		_, err := FSoE.Plan(s)
		require.ErrorContains(t, err, want)
	}

	for _, c := range []struct {
		given Parameter
		last  supervise.Property
	}{
		{inHex("01"), supervise.Property{Name: "Application parameters", Value: "01"}},
		{Parameter{Name: "Filter", Value: "-8", Bits: 4}, supervise.Property{Name: "Filter", Value: "-8"}},
	} {
		p, err := FSoE.Plan(fsoeSpec(4, 4, c.given))
		require.NoError(t, err)
		require.Equal(t, c.last, p.Properties[len(p.Properties)-1])
	}
}
