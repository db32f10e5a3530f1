package profisafe

import (
	"encoding/binary"
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

func unhex(t testing.TB, text string) []byte {
	octets, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return octets
}

func TestRealRecordsAreReproduced(t *testing.T) {
	text, err := os.ReadFile(corpus.Path(t, "vectors", "profisafe-fparams.tsv"))
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(text)), "\n")[2:]
	require.Len(t, rows, 5)
	for _, row := range rows {
		record := unhex(t, strings.TrimSpace(strings.Split(row, "\t")[3]))
		want := Parameters{
			Source: 1, Destination: uint16(record[5]), WatchdogMillis: 150, SIL: SIL3,
			HasIParCRC: true, IParCRC: binary.BigEndian.Uint32(record[8:]),
		}
		assert.Equal(t, record, want.Record())
		got, err := ParseRecord(record)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestRecordLayout(t *testing.T) {
	p := Parameters{Source: 1, Destination: 1, WatchdogMillis: 500, SIL: SIL3, Seed: Seed32}
	assert.Equal(t, binary.BigEndian.AppendUint16(unhex(t, "68 40 0001 0001 01f4"), 18292), p.Record())

	p = Parameters{
		Source: 0x0102, Destination: 0x0304, WatchdogMillis: 0x0506, SecondWatchdogMillis: 0x0708, SIL: NoSIL,
		Seed: Seed32, ChannelPassivation: true, HasIParCRC: true, IParCRC: 0x090a0b0c, CheckSeqNr: true, CheckIPar: true,
	}
	covered := unhex(t, "090a0b0c 6f 59 0102 0304 0506 0708")
	assert.Equal(t, unhex(t, "6f 59 0102 0304 0506 0708 090a0b0c"), p.Record()[:14])
	assert.EqualValues(t, profisafecrc.CRC16.Forward(0, covered), p.CRC())
	assert.Equal(t, profisafecrc.CRC32.Forward(0, covered), p.LongCRC())
	assert.EqualValues(t, 3, p.BlockID())
}

func signed(t testing.TB, text string) []byte {
	record := unhex(t, text)
	return binary.BigEndian.AppendUint16(record, uint16(recordCRC(profisafecrc.CRC16, record)))
}

func TestBadRecordsGetTheCodesOfTable3(t *testing.T) {
	for text, want := range map[string]Diagnosis{
		"08 40 0001 0000 0096":      65,
		"08 40 0001 ffff 0096":      65,
		"08 40 0000 0064 0096":      66,
		"08 40 ffff 0064 0096":      66,
		"08 40 0001 0064 0000":      67,
		"08 50 0001 0064 0096 0000": 67,
		"18 40 0001 0064 0096":      69,
		"28 40 0001 0064 0096":      69,
		"48 40 0001 0064 0096":      69,
		"08 00 0001 0064 0096":      70,
		"08 80 0001 0064 0096":      70,
		"08 48 0001 0064 0096":      71,
		"08 40 0001 0064 0096 0001": 71,
		"08 40":                     71,
		"08 60 0001 0064 0096":      76,
	} {
		_, err := ParseRecord(signed(t, text))
		assert.ErrorIs(t, err, want, text)
	}
	good := signed(t, "08 48 0001 0064 0096 12345678")
	for bit := range 8 * len(good) {
		good[bit/8] ^= 1 << (bit % 8)
		_, err := ParseRecord(good)
		assert.Error(t, err, "bit %d", bit)
		good[bit/8] ^= 1 << (bit % 8)
	}
	for code := Diagnosis(63); code <= 79; code++ {
		assert.Equal(t, code >= 64 && code <= 78, code.Meaning() != "", code.Error())
	}
}

func TestReservedBitsAreIgnoredButSigned(t *testing.T) {
	record := signed(t, "88 46 0001 0064 0096")
	p, err := ParseRecord(record)
	require.NoError(t, err)
	assert.Equal(t, record, p.Record())
}

func TestParameterCRCOfZeroBecomesOne(t *testing.T) {
	// A message that ends in its own CRC has the CRC 0.
	p := Parameters{Source: 1, Destination: 100, SIL: SIL3}
	p.WatchdogMillis = uint16(profisafecrc.CRC16.Forward(0, p.Record()[:6]))
	require.Zero(t, profisafecrc.CRC16.Forward(0, p.Record()[:8]))
	assert.EqualValues(t, 1, p.CRC())
}

func TestSILMonitorTimesOfTable12(t *testing.T) {
	for p, hours := range map[Parameters]time.Duration{
		{SIL: SIL3}: 100, {SIL: SIL2}: 10, {SIL: SIL3, Seed: Seed32}: 10, {SIL: SIL2, Seed: Seed32}: 1,
	} {
		assert.Equal(t, hours*time.Hour, p.SILMonitorTime())
	}
}

func TestIParCRCRunsBackwardsFromOne(t *testing.T) {
	assert.Equal(t, profisafecrc.CRC32.Forward(1, []byte("654321")), IParCRC([]byte("123456")))
	assert.Zero(t, IParCRC([]byte("123")))
}

func TestDataTypesOfTable2(t *testing.T) {
	for name, c := range map[string]struct {
		octets string
		value  Value
	}{
		"Integer16":           {"8001", Value{Integer: -32767}},
		"Integer32":           {"fffffefe", Value{Integer: -258}},
		"Unsigned8":           {"81", Value{Integer: 129}},
		"Unsigned16":          {"8001", Value{Integer: 32769}},
		"Unsigned32":          {"80000001", Value{Integer: 1<<31 + 1}},
		"Float32":             {"c0200000", Value{Float: -2.5}},
		"Unsigned8+Unsigned8": {"0780", Value{Integer: 7, Status: 0x80}},
		"Float32+Unsigned8":   {"3f80000080", Value{Float: 1, Status: 0x80}},
	} {
		dataType, known := ParseDataType(name)
		require.True(t, known, name)
		got, err := dataType.Decode(unhex(t, c.octets))
		require.NoError(t, err)
		assert.Equal(t, c.value, got, name)
		data := make([]byte, dataType.Size())
		require.NoError(t, dataType.Encode(data, c.value))
		assert.Equal(t, unhex(t, c.octets), data, name)
		_, err = dataType.Decode(data[1:])
		assert.ErrorContains(t, err, name+" needs")
	}
	assert.ErrorContains(t, Integer16.Encode(make([]byte, 2), Value{Integer: 32768}), "cannot hold")
	assert.ErrorContains(t, Trailer4.Encode(make([]byte, 4), Value{}), "holds no value")
	assert.Equal(t, []int{4, 5}, []int{Trailer4.Size(), Trailer5.Size()})
	_, known := ParseDataType("Boolean")
	assert.False(t, known)
}

func FuzzParseRecord(f *testing.F) {
	f.Add(unhex(f, "0848 0001 000a 0096 8cf784b6"))
	f.Add(unhex(f, "6851 0001 000a 0096 0100"))
	f.Fuzz(func(t *testing.T, record []byte) {
		if len(record) >= 4 {
			record = signed(t, hex.EncodeToString(record)) // or the CRC would stop nearly everything
		}
		if p, err := ParseRecord(record); err == nil {
			require.Equal(t, record, p.Record())
		} else {
			require.IsType(t, Diagnosis(0), err)
		}
	})
}
