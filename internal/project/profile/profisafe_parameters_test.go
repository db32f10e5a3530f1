package profile

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func plannedProperties(t *testing.T, s Spec) map[string]string {
	plan, err := PROFIsafe.Plan(s)
	require.NoError(t, err)
	byName := map[string]string{}
	for _, p := range plan.Properties {
		byName[p.Name] = p.Value
	}
	return byName
}

// The record is the one that a real controller wrote to a WAGO module.
func TestPROFIsafePlanWritesTheRecordOfARealController(t *testing.T) {
	s := profisafeSpec("F_SIL", "SIL3", "F_CRC_Length", "3-Byte-CRC", "F_Block_ID", "1", "F_Par_Version", "1", "F_iPar_CRC", "38121")
	s.Destination, s.RecordIndex = 20, 0x2000
	plan, err := PROFIsafe.Plan(s)
	require.NoError(t, err)
	require.Len(t, plan.Records, 1)
	assert.Equal(t, "0848000100140096000094e9a1ea", hex.EncodeToString(plan.Records[0].Data))
	assert.EqualValues(t, 0x2000, plan.Records[0].Index)
	assert.Equal(t, 8, plan.InputPDU)
}

func TestPROFIsafeParametersAsPeopleWriteThem(t *testing.T) {
	for written, want := range map[string]string{
		"Protocol=bp":            "Protocol=BP",
		"f_crc_seed=0":           "Protocol=LP",
		"F_CRC_Length=4":         "F_CRC_Seed=CRC-Seed24/32",
		"F_SIL=sil 2":            "F_SIL=SIL2",
		"F_Passivation=channel":  "F_Passivation=Channel",
		"F_WD_Time_2=500":        "F_WD_Time_2=500 ms",
		"F_WD_Time_2=T#2s":       "F_Block_ID=2",
		"F_iPar_CRC=16#DEADBEEF": "F_iPar_CRC=0xDEADBEEF",
		"F_iPar_CRC=0":           "F_iPar_CRC=0 (test mode)",
		"iParameters=01 0a ff00": "F_Block_ID=1",
	} {
		name, value, _ := strings.Cut(want, "=")
		assert.Equal(t, value, plannedProperties(t, profisafeSpec(strings.Split(written, "=")...))[name], written)
	}
}

func TestPROFIsafeQualifiersChoosePassivationByChannelOnlyUnderXP(t *testing.T) {
	for protocol, want := range map[string]string{"XP": "Channel", "LP": "Device/Module"} {
		s := profisafeSpec("Protocol", protocol)
		s.Qualified = true
		assert.Equal(t, want, plannedProperties(t, s)["F_Passivation"])
	}
}

func TestPROFIsafeBadParametersAreNamed(t *testing.T) {
	for written, want := range map[string]string{
		"F_SILL=SIL3":                       "F_SILL: PROFIsafe has no such parameter",
		"F_WD_Time=100":                     "F_WD_Time: write it as the connection's watchdog",
		"F_SIL=2":                           `F_SIL: "2" is not allowed`,
		"F_Par_Version=0":                   "F_Par_Version: ",
		"F_CRC_Seed=1=F_CRC_Length=3":       "F_CRC_Length: F_CRC_Seed CRC-Seed24/32 goes with 4-Byte-CRC",
		"F_CRC_Seed=0=F_CRC_Length=4":       "defines a CRC2 of 4 octets only for CRC-Seed24/32",
		"Protocol=LP=F_CRC_Seed=1":          "Protocol: ",
		"Protocol=BP=F_Passivation=1":       "F_Passivation: ",
		"F_iPar_CRC=DEADBEEF":               "a hexadecimal one starts with 0x",
		"F_Block_ID=0=F_iPar_CRC=5":         "F_iPar_CRC: F_Block_ID 0 has no room",
		"F_Block_ID=1=F_WD_Time_2=1s":       "F_WD_Time_2: F_Block_ID 1 has no room",
		"F_Block_ID=2":                      "needs F_WD_Time_2",
		"F_WD_Time_2=soon":                  "is not a time",
		"F_WD_Time_2=70s":                   "from 1 to 65535",
		"iParameters=01":                    "iParameters: write 4 to",
		"iParameters=01020304=F_Block_ID=0": "needs F_Block_ID 1 or 3",
		"iParameters=01020304=F_iPar_CRC=5": "F_iPar_CRC: it is 0x00000005, but",
	} {
		_, err := PROFIsafe.Plan(profisafeSpec(strings.Split(written, "=")...))
		var named *ParameterError
		if assert.ErrorAs(t, err, &named, written) {
			assert.ErrorContains(t, err, want)
		}
	}
	for want, change := range map[string]func(*Spec){
		"source: ":      func(s *Spec) { s.Source = 0 },
		"destination: ": func(s *Spec) { s.Destination = 0xFFFF },
		"watchdog: ":    func(s *Spec) { s.Watchdog = 1500 * time.Microsecond },
		"not 124":       func(s *Spec) { s.OutputSize = 124 },
	} {
		s := profisafeSpec()
		change(&s)
		_, err := PROFIsafe.Plan(s)
		assert.ErrorContains(t, err, want)
	}
}

// Whatever Plan accepts must open at both ends, and give a record that a device reads.
func FuzzPROFIsafePlan(f *testing.F) {
	f.Add("Protocol=LP=F_Passivation=1=F_WD_Time_2=1s", uint8(12))
	f.Add("iParameters=01020304=F_Block_ID=1=F_SIL=NoSIL", uint8(123))
	f.Fuzz(func(t *testing.T, written string, size uint8) {
		s := profisafeSpec(strings.Split(written, "=")...)
		s.InputSize = int(size)
		plan, err := PROFIsafe.Plan(s)
		if err != nil {
			return
		}
		_, err = ps.ParseRecord(plan.Records[0].Data)
		require.NoError(t, err)
		for _, role := range []channel.Role{channel.Host, channel.Device} {
			require.NotNil(t, plan.Open(role, layer.Options{Notify: func(string) {}}))
		}
	})
}
