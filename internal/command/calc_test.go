package command

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func calc(t *testing.T, line string) outcome {
	t.Helper()
	return fplc(t, strings.Fields("calc "+line)...)
}

func TestCalcJSON(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		want   map[string]float64
	}{
		{"crc --poly 0x14EAB --bits 48 --pe 0.01", 0, map[string]float64{"hamming_distance": 6, "residual": 2.8729e-10}},
		{"crc --poly 0X139b7 --bits 32 --pe 1e-2", 0, map[string]float64{"hamming_distance": 6, "residual": 1.9372e-11}},
		{"approx --crc-bits 32 --bits 64 --distance 1 --pe 0.5", 0, map[string]float64{"doubled": 1.2622e-29, "approximation": 2.3283e-10}},
		// IEC 61784-3-1, Table 15.
		{"rate --residual 5.42e-20 --messages 6000 --connections 32 --sil 3", 0, map[string]float64{"total_rate": 1.0406e-14}},
		{"rate --residual 1e-12 --messages 6000 --sil 3", 1, map[string]float64{"rate": 6e-9}},
		{"explicit --residual 1e-9 --messages 100 --crc-bits 8 --address-bits 8 --sequence-bits 4 --field 1/4", 0,
			map[string]float64{"integrity": 2.5e-8, "timeliness": 6.25e-5, "rate": 6.2525e-5}},
		{"implicit --poly 0x14EAB --bits 48 --messages 100 --misdirected 1 --out-of-sequence 0", 0,
			map[string]float64{"pid": 0.01, "residual": 0.01/65536 + 0.99*2.8729e-10, "rate": 1.0/65536 + 99*2.8729e-10}},
		{"implicit --poly 0x14EAB --bits 32 --pid 1 --difference 0x1157", 0, map[string]float64{"residual": 7.323e-3}},
		{"connection --profile PROFIsafe --crc-bits 32 --octets 12 --messages 360000 --sil 3", 0, map[string]float64{"rate": 2.3283e-11}},
		{"connection --profile profisafe --crc-bits 24 --octets 1 --messages 360000 --sil 4", 1, map[string]float64{"monitor_hours": 100}},
	} {
		got := calc(t, c.line+" --json")
		require.Equal(t, c.status, got.status, "%s: %s", c.line, got.stderr)
		assert.Empty(t, got.stderr)
		var fields map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &fields))
		for name, want := range c.want {
			var value float64
			require.NoError(t, json.Unmarshal(fields[name], &value), "%s: %s", c.line, name)
			assert.InEpsilon(t, want, value, 1e-4, "%s: %s", c.line, name)
		}
	}
}

func TestCalcText(t *testing.T) {
	for line, want := range map[string]string{
		"crc --poly 0x139B7 --bits 32":              `(?s)distance +6 .*1\.9372e-11 at Pe 0\.01.*length +yes`,
		"crc --poly 0x14EAB --bits 48":              `no: the curve peaks 0\.0158 % above 2\^-16`,
		"budget":                                    `3 +< 1e-07 /h +< 1e-09 /h +< 1e-03 +< 1e-05`,
		"rate --residual 1e-9 --messages 1 --sil 3": "EXCEEDED",
		"connection --profile fsoe --octets 2 --messages 10 --sil 3": `(?s)kept.*once in 5 h.*9\.5\.2 gives 1e-09`,
	} {
		assert.Regexp(t, want, calc(t, line).stdout)
	}
}

func TestCalcRefuses(t *testing.T) {
	for line, want := range map[string]string{
		"crcc":                                                           `unknown command "crcc"`,
		"crc --bits 48":                                                  "--poly is missing",
		"crc --poly 11021 --bits 48":                                     "after 0x",
		"crc --poly 0xA756 --bits 48":                                    "no constant term",
		"crc --poly 0x1 --bits 48":                                       "degree from 1 to 32",
		"crc --poly 0x200000001 --bits 48":                               "degree from 1 to 32",
		"crc --poly 0x14EAB --bits 16":                                   "17 to 16384 bits, not 16",
		"crc --poly 0x14EAB --bits 1e9":                                  "from 2 to 16384",
		"crc --poly 0x14EAB --bits 48.5":                                 "whole number",
		"crc --poly 0x14EAB --bits 48 --pe NaN":                          "from 0 to 0.5",
		"crc --poly 0x14EAB --bits 48 --pe -0.1":                         "from 0 to 0.5",
		"approx --crc-bits 8 --bits 48 --distance 10":                    "no block",
		"implicit --poly 0x13 --bits 8":                                  "pid messages",
		"implicit --poly 0x13 --bits 8 --pid 1 --difference 0x0":         "correct delivery",
		"connection --profile profisafe --octets 1 --messages 1 --sil 3": "--crc-bits is missing",
		"connection --profile can --octets 1 --messages 1 --sil 3":       "profisafe, fsoe or ffsis",
		"explicit --residual 0 --messages 1 --crc-bits 8 --address-bits 8 --sequence-bits 4 --field 3": "such as 2/256",
	} {
		got := calc(t, line)
		assert.Equal(t, 2, got.status, line)
		assert.Contains(t, got.stderr, want, line)
		assert.Empty(t, got.stdout, line)
	}
}

func TestCountingBarInALog(t *testing.T) {
	var log strings.Builder
	assert.Nil(t, countingBar(&log, 24))
	bar := countingBar(&log, 32)
	for done := 1.0; done <= 1000; done++ {
		bar(done / 1000)
	}
	assert.Equal(t, 11, strings.Count(log.String(), "\n"))
	assert.True(t, strings.HasSuffix(log.String(), "#] 100 %\n"), log.String())
}
