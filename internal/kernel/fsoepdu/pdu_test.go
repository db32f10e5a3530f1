package fsoepdu

import (
	"encoding/hex"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// rows returns a vector file without its comments and its heading.
func rows(t *testing.T, path string) (rows [][]string) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		if line[0] != '#' {
			rows = append(rows, strings.Fields(line))
		}
	}
	require.Greater(t, len(rows), 1)
	return rows[1:]
}

func number(t *testing.T, s string) uint16 {
	n, err := strconv.ParseUint(s, 0, 16)
	require.NoError(t, err)
	return uint16(n)
}

func octets(t *testing.T, s string) []byte {
	b, err := hex.DecodeString(s)
	require.NoError(t, err)
	return b
}

func TestCRCVectors(t *testing.T) {
	for _, row := range rows(t, "testdata/crc.tsv") {
		index, word := int(number(t, row[4])), octets(t, row[5])
		data := append(make([]byte, 2*index), word...)
		pdu := make([]byte, Size(len(data)))
		s := Stream{Sequence: number(t, row[2])}
		s.Encode(pdu, byte(number(t, row[3])), number(t, row[1]), number(t, row[0]), data)
		require.Equal(t, number(t, row[6]), le.Uint16(pdu[len(pdu)-4:]), row)
	}
}

func TestSkipAndWrapWindows(t *testing.T) { checkWindows(t, "testdata/sequence-skips.tsv") }

func TestSkipAndWrapWindowsOfTheCorpus(t *testing.T) {
	checkWindows(t, corpus.Path(t, "vectors", "fsoe-sequence-skips.tsv"))
}

// checkWindows primes each direction with its first PDU. The streams must then
// find the later sequence numbers by themselves.
func checkWindows(t *testing.T, path string) {
	var streams map[string]*Stream
	var last uint16
	found := map[string]int{}
	for i, row := range rows(t, path) {
		pdu, inherited, sequence := octets(t, row[1]), number(t, row[2]), number(t, row[3])
		if i == 0 || inherited != last {
			streams = map[string]*Stream{}
		}
		if streams[row[0]] == nil {
			streams[row[0]] = &Stream{Sequence: sequence}
		} else {
			found[row[4]]++
		}
		s := streams[row[0]]
		sender, data, again := *s, make([]byte, 4), make([]byte, len(pdu))
		require.True(t, s.Check(pdu, inherited, data), row)
		require.Equal(t, Next(sequence), s.Sequence, row)
		sender.Encode(again, pdu[0], ConnectionID(pdu), inherited, data)
		require.Equal(t, pdu, again, row)
		last = CRC0(pdu)
	}
	require.Positive(t, found["seq-skipped"])
	require.Positive(t, found["seq-wrapped"])
}

// bitwise follows Tables 6 and 7 octet by octet.
func bitwise(h Header, index int, word []byte) (crc uint16) {
	message := le.AppendUint16(le.AppendUint16(le.AppendUint16(nil, h.Inherited), h.ConnectionID), h.Sequence)
	message = append(message, h.Command)
	if index > 0 {
		message = le.AppendUint16(message, uint16(index))
	}
	for _, b := range append(append(message, word...), 0, 0, 0) {
		for bit := 7; bit >= 0; bit-- {
			carry := byte(crc>>15) ^ b>>bit&1
			if crc <<= 1; carry != 0 {
				crc ^= 0x39B7
			}
		}
	}
	return crc
}

func TestEveryCRCMatchesTheBitwiseDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 2, 4, 6, 126, 514, MaxSize}).Draw(t, "size")
		data := rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "data")
		h := rapid.Make[Header]().Draw(t, "header")
		want := []byte{h.Command}
		for i := 0; i < size; i += 2 {
			word := data[i:min(i+2, size)]
			want = le.AppendUint16(append(want, word...), bitwise(h, i/2, word))
		}
		want = le.AppendUint16(want, h.ConnectionID)

		pdu, back := make([]byte, Size(size)), make([]byte, size)
		(&Stream{Sequence: h.Sequence}).Encode(pdu, h.Command, h.ConnectionID, h.Inherited, data)
		require.Equal(t, want, pdu)
		require.Equal(t, size, DataSize(len(pdu)))
		require.Equal(t, h.Sequence, Sequence(pdu, h.Inherited))
		Data(back, pdu)
		require.Equal(t, data, back)
	})
}

func TestCheckRefusesEverySingleBitError(t *testing.T) {
	for _, size := range []int{1, 2, 6, 14} {
		pdu, data := make([]byte, Size(size)), make([]byte, size)
		(&Stream{Sequence: 9}).Encode(pdu, 0x36, 7, 0x1234, data)
		for bit := range 8 * len(pdu) {
			s := Stream{Sequence: 9}
			pdu[bit/8] ^= 1 << (bit % 8)
			require.False(t, s.Check(pdu, 0x1234, data), "bit %d", bit)
			pdu[bit/8] ^= 1 << (bit % 8)
			require.True(t, s.Check(pdu, 0x1234, data), "a refusal must not move the stream")
		}
	}
}

func TestSwappedWordsAreRefused(t *testing.T) {
	pdu, data := make([]byte, Size(6)), []byte{1, 2, 3, 4, 5, 6}
	(&Stream{Sequence: 1}).Encode(pdu, 0x36, 7, 0, data)
	swapped := string(pdu[:5]) + string(pdu[9:13]) + string(pdu[5:9]) + string(pdu[13:])
	require.False(t, (&Stream{Sequence: 1}).Check([]byte(swapped), 0, data))
}

func TestSizes(t *testing.T) {
	for data, pdu := range map[int]int{-2: 0, 0: 0, 1: 6, 2: 7, 3: 0, 4: 11, MaxSize: 4099, MaxSize + 2: 0} {
		require.Equal(t, pdu, Size(data), data)
	}
	for _, pdu := range []int{0, 1, 3, 5, 8, 9, 10, 4103} {
		require.Zero(t, DataSize(pdu), pdu)
	}
}
