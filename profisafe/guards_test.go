package profisafe

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestValuesOutOfRangeAreRefused(t *testing.T) {
	assert.ErrorContains(t, Seed16.CheckDataSize(-1), "not -1")
	assert.ErrorContains(t, Unsigned8.Encode(make([]byte, 1), Value{Integer: -1}), "cannot hold")
	_, err := DataType(0).Decode(make([]byte, 4))
	assert.EqualError(t, err, "DataType(0) holds no value")
	assert.Equal(t, DiagSILExceeded, Parameters{Source: 1, Destination: 1, WatchdogMillis: 1, SIL: SIL3 + 1}.Validate())
	assert.Equal(t, DiagCRCLength, Parameters{Source: 1, Destination: 1, WatchdogMillis: 1, Seed: Seed32 + 1}.Validate())
	_, whole := SplitPDU(Seed32, make([]byte, 4))
	assert.False(t, whole)
}

func TestNamesAreThoseOfDeviceFiles(t *testing.T) {
	assert.Equal(t, "NoSIL SIL2 CRC-Seed16 CRC-Seed24/32", fmt.Sprint(NoSIL, SIL2, Seed16, Seed32))
}

func TestCheckFlagsSurviveTheRecord(t *testing.T) {
	want := Parameters{Source: 1, Destination: 2, WatchdogMillis: 3, CheckSeqNr: true, CheckIPar: true}
	got, err := ParseRecord(want.Record())
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestNewSequenceHasNoEarlierNumber(t *testing.T) {
	s := NewSequence(Parameters{Source: 1, Destination: 2, WatchdogMillis: 3})
	reset, pdu := s, make([]byte, 5)
	reset.Reset()
	reset.Sign(ToHost, pdu)
	assert.False(t, s.VerifyPrevious(ToHost, pdu))
}

func TestModifierIsOnlyInTheHostsCRC2(t *testing.T) {
	s, pdu := NewSequence(Parameters{Source: 1, Destination: 2, WatchdogMillis: 3, Seed: Seed32}), []byte("modifier")
	require.NotZero(t, s.AdoptModifier(pdu))
	s.Sign(ToHost, pdu)
	assert.True(t, s.Verify(ToHost, pdu))
}
