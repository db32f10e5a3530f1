package profile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/layer/ipar"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// The properties are part of a project's signature.
func TestPROFIsafePropertiesAreCompleteAndInOrder(t *testing.T) {
	const common = "{Protocol XP} {F_Source_Add 1} {F_Dest_Add 100} {F_WD_Time 150 ms} {F_SIL SIL3} {F_CRC_Length 4-Byte-CRC} " +
		"{F_CRC_Seed CRC-Seed24/32} {F_Passivation Device/Module} "
	p := ps.Parameters{Source: 1, Destination: 100, WatchdogMillis: 150, SIL: ps.SIL3, Seed: ps.Seed32, CheckSeqNr: true, CheckIPar: true}
	check := func(middle string, parameters ...string) {
		plan, err := PROFIsafe.Plan(profisafeSpec(append(parameters, "F_Check_SeqNr", "Check", "F_Check_iPar", "Check")...))
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprintf("[%s%s {F_Par_CRC %d} {F_Parameters %x}]", common, middle, p.CRC(), p.Record()), fmt.Sprint(plan.Properties))
	}
	check("{F_Block_ID 0}")
	p.HasIParCRC = true
	crc := fmt.Sprintf("0x%08X", ps.IParCRC([]byte{1, 2, 3, 4}))
	check("{F_Block_ID 1} {F_iPar_CRC 0 (test mode)} {iPar_CRC "+crc+"}", "iParameters", "01020304", "F_iPar_CRC", "0")

	for _, parameters := range [][]string{{"iParameters", "01020304", "F_iPar_CRC", crc}, {"F_Block_ID", "2", "F_WD_Time_2", "1s"}} {
		_, err := PROFIsafe.Plan(profisafeSpec(parameters...))
		assert.NoError(t, err)
	}
}

func TestPROFIsafeParametersPastTheirLimitsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"F_SIL", "2", "write NoSIL or SIL1 or SIL2 or SIL3"},
		{"F_iPar_CRC", "-1", "not a number from 0"},
		{"F_iPar_CRC", "0x100000000", "not a number from 0"},
		{"F_WD_Time_2", "0", "from 1 to 65535"},
		{"iParameters", "01020304zz", "in hexadecimal"},
		{"iParameters", strings.Repeat("00", ipar.MaxSize+1), "in hexadecimal"},
	} {
		_, err := PROFIsafe.Plan(profisafeSpec(c[0], c[1]))
		assert.ErrorContains(t, err, c[2], c[0])
	}
}

func profisafeSpec(parameters ...string) Spec {
	s := Spec{Name: "io", Cycle: cycle, Watchdog: watchdog, Source: 1, Destination: 100, InputSize: 4, OutputSize: 4}
	for i := 0; i+1 < len(parameters); i += 2 {
		s.Parameters = append(s.Parameters, Parameter{Name: parameters[i], Value: parameters[i+1]})
	}
	return s
}
