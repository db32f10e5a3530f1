package profisafelayer_test

// These tests are about what travels beside the PDUs: iParameters, diagnoses and F-Parameters.

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafelayer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func (s *side) noted(text string) int { return strings.Count(strings.Join(s.notes, "\n"), text) }

// commissioned returns a running pair whose iPar-Server has the device's iParameters.
func commissioned(t *testing.T, size int) (*rig, []byte) {
	block := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(block)
	r := newRig(t, spec("iParameters", hex.EncodeToString(block)))
	r.run(5 * time.Second)
	r.requireRunning()
	require.Equal(t, block, r.host.store.block)
	return r, block
}

func (r *rig) replaceDevice() {
	r.device.store.block = nil
	r.open(channel.Device, false)
}

func TestReplacedDeviceGetsItsIParametersBack(t *testing.T) {
	for _, size := range []int{4, 234, 235, 32767} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			r, block := commissioned(t, size)
			r.replaceDevice()
			r.run(5 * time.Second)
			assert.Equal(t, block, r.device.store.block)
			assert.Equal(t, 1, r.host.noted(fmt.Sprintf("restored %d octets", size)))
			r.requireRecovery()
		})
	}
}

func TestIParametersSurviveLostAndRepeatedRecords(t *testing.T) {
	for seed := range uint64(20) {
		r, block := commissioned(t, 2000)
		random := rand.New(rand.NewPCG(seed, 0))
		r.copies = func(channel.Record) int { return random.IntN(4) }
		r.replaceDevice()
		r.run(20 * time.Second)
		require.Equal(t, block, r.device.store.block, "restore, seed %d", seed)
		r.host.store.block = nil
		r.open(channel.Device, false)
		r.run(20 * time.Second)
		require.Equal(t, block, r.host.store.block, "save, seed %d", seed)
		r.requireRecovery()
	}
}

func TestDamagedIParametersNeverRunUntilAssignedAgain(t *testing.T) {
	r, block := commissioned(t, 500)
	r.host.store.block[300] ^= 1
	r.replaceDevice()
	r.run(time.Second)
	for range 3 * profisafelayer.DoubtTime / cycle {
		r.host.pulse = true
		r.run(cycle)
		require.False(t, r.host.status.Valid || r.device.status.Valid)
		require.Equal(t, layer.BadParameters, r.host.status.Fault)
	}
	assert.Contains(t, r.host.status.Detail, "diagnosis 75")
	assert.Equal(t, 1, r.host.noted("diagnosis 75"))

	r.host.control.IParEnable = true
	r.run(time.Second)
	assert.True(t, r.device.status.IParEnable)
	r.host.pulse = true
	r.run(time.Second)
	assert.True(t, r.host.status.IParOK)
	assert.Equal(t, block, r.host.store.block)
	r.host.control.IParEnable = false
	assert.False(t, r.start().host.status.IParOK)
}

func TestRestoreThatNeverComesGivesDiagnosis74(t *testing.T) {
	r, _ := commissioned(t, 8)
	r.copies = func(record channel.Record) int {
		if record.Kind == channel.RecordRequest {
			return 0
		}
		return 1
	}
	r.replaceDevice()
	r.run(260 * time.Second)
	assert.Zero(t, r.host.noted("diagnosis 74"))
	r.run(5 * time.Second)
	assert.Equal(t, 1, r.host.noted("diagnosis 74"))
	assert.False(t, r.device.status.Valid)
}

func TestUnsavedIParametersFlashAndGiveDiagnosis73(t *testing.T) {
	r, _ := commissioned(t, 8)
	r.copies = func(channel.Record) int { return 0 }
	r.open(channel.Device, false)
	r.run(2 * watchdog)
	r.requireRecovery()
	assert.Equal(t, layer.IndicatorFastFlash, r.device.status.Indicator)
	r.run(263 * time.Second)
	assert.Equal(t, 1, r.device.noted("diagnosis 73"))
	r.requireRunning()
}

func TestIParCRCNeedsNoRecords(t *testing.T) {
	r := newRig(t, spec("F_iPar_CRC", "0x12345678"))
	r.copies = nil
	assert.EqualValues(t, 0x12345678, ps.IParCRC(r.start().device.store.block))
}

func TestTestModeIsShownAndJournalled(t *testing.T) {
	r := newRig(t, spec("F_iPar_CRC", "0")).start()
	assert.Equal(t, layer.IndicatorFastFlash, r.host.status.Indicator)
	assert.Equal(t, layer.IndicatorFastFlash, r.device.status.Indicator)
	assert.Equal(t, 1, r.host.noted("test mode"))
}

func TestFParametersSentAgainChangeNothing(t *testing.T) {
	r := newRig(t, spec()).start()
	r.device.inbox = r.plan.Records
	r.run(time.Second)
	r.requireRunning()
	assert.Empty(t, append(r.host.faults, r.device.faults...))
	require.Len(t, r.records, 1)
	assert.Equal(t, channel.Record{Kind: channel.RecordWritten, Index: 128}, r.records[0])
}

func TestAnotherHostsFParametersAreRefusedByName(t *testing.T) {
	r := newRig(t, spec())
	other := spec()
	other.Destination++
	r.plan = newRig(t, other).plan
	r.open(channel.Host, false)
	r.device.inbox = r.plan.Records
	r.run(time.Minute)
	assert.Equal(t, layer.BadParameters, r.host.status.Fault)
	assert.Contains(t, r.host.status.Detail, "diagnosis 64")
	assert.Equal(t, 1, r.host.noted("diagnosis 64"), "a standing diagnosis is reported once")
	assert.False(t, r.device.status.Valid)
}

func TestLastingTransmissionErrorIsOneDiagnosis(t *testing.T) {
	for code, tamper := range map[string]func([]byte) []byte{"diagnosis 77": corrupt, "diagnosis 78": cut} {
		r := newRig(t, spec()).start()
		r.device.tamper = tamper
		r.run(time.Minute)
		assert.Equal(t, 1, r.host.noted(code))
		assert.Len(t, r.records, 1)
	}
}

func TestLatestStandingDiagnosisIsShown(t *testing.T) {
	r := newRig(t, spec()).start()
	for _, step := range []struct{ code, gone, want uint16 }{{6, 0, 6}, {260, 0, 260}, {260, 1, 6}, {9, 1, 6}, {6, 1, 0}} {
		r.host.inbox = []channel.Record{{Kind: channel.RecordDiagnosis, Index: step.code, Status: uint32(step.gone)}}
		r.run(cycle)
		assert.Equal(t, step.want, r.host.status.Diagnosis, "%+v", step)
	}
	assert.Equal(t, 2, r.host.noted("has gone"))
}

func TestADeviceCannotFloodTheJournal(t *testing.T) {
	r := newRig(t, spec()).start()
	for i := range uint16(1000) {
		r.host.inbox = []channel.Record{{Kind: channel.RecordDiagnosis, Index: 256 + i, Data: bytes.Repeat([]byte("wire\n"), 200)}}
		r.run(cycle)
	}
	r.requireRunning()
	require.Len(t, r.host.notes, profisafelayer.MessagesAMinute+1)
	assert.Contains(t, r.host.notes[0], "diagnosis 256: wire")
	assert.NotContains(t, r.host.notes[0], "\n")
	assert.Less(t, len(r.host.notes[0]), 500)
}

func TestSILMonitorWarnsOfASecondErrorInItsPeriod(t *testing.T) {
	r := newRig(t, spec("Protocol", "LP")).start()
	for errors := range 2 {
		r.host.tamper = corrupt
		r.run(time.Second)
		r.host.tamper = nil
		r.requireRecovery()
		assert.Equal(t, errors, r.host.noted("more than one CRC error within 100 h"))
	}
}

// No record may make an end panic, or give the logic a wrong value, which the rig checks.
func FuzzRecords(f *testing.F) {
	f.Add(uint8(channel.RecordRequest), uint16(0), []byte("\x01\x00\x01\x11\x00\x00\x00\xea\x00\x00\x00\xfa\x00\x00\x01\x00"))
	f.Add(uint8(channel.RecordWrite), uint16(250), []byte("\x01\x00\x00\x00\x00\x01data"))
	f.Add(uint8(channel.RecordRead), uint16(250), []byte("\x02\x00\xff\xff\xff\xff"))
	f.Add(uint8(channel.RecordDiagnosis), uint16(75), []byte("text"))
	f.Fuzz(func(t *testing.T, kind uint8, index uint16, data []byte) {
		r := newRig(t, spec("iParameters", strings.Repeat("5a", 600)))
		record := channel.Record{Kind: channel.RecordKind(kind), Index: index, Data: data}
		for range 30 {
			r.host.inbox, r.device.inbox = append(r.host.inbox, record), append(r.device.inbox, record)
			r.run(cycle)
		}
	})
}
