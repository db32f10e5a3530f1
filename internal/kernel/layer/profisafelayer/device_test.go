package profisafelayer_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ipar"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func TestDeviceSaysWhyItIsOff(t *testing.T) {
	for _, c := range []struct {
		event     func(*rig)
		ready     bool
		fault     layer.Fault
		detail    string
		diagnosis ps.Diagnosis
	}{
		{func(r *rig) { r.device.control.DeviceFault = true }, false, layer.DeviceFault, "", ps.DiagDeviceSpecific},
		{func(r *rig) { r.device.tamper = corrupt }, false, layer.Corrupt, "CRC2", ps.DiagCRC2},
		{func(r *rig) { r.device.tamper = cut }, false, layer.Timeout, "watchdog", ps.DiagTimeout},
		{func(r *rig) { r.host.tamper = corrupt }, false, layer.PeerReset, "has reset", 0},
		{func(r *rig) { r.open(channel.Device, false); r.device.tamper = cut }, false, layer.NoFault, "not connected yet", 0},
		{func(r *rig) { r.device.control.FailSafe = true }, true, layer.NoFault, "", 0},
		{func(r *rig) { r.host.control.FailSafe = true }, true, layer.NoFault, "activate_FV", 0},
	} {
		r := newRig(t, spec("Protocol", "LP")).start()
		require.Empty(t, r.device.status.Detail)
		c.event(r)
		r.run(2 * watchdog)
		r.device.requireStatus(t, c.ready, c.fault, c.detail)
		assert.EqualValues(t, c.diagnosis, r.device.status.Diagnosis)
	}
}

func TestDeviceWaitingForItsIParametersSaysSo(t *testing.T) {
	r, _ := commissioned(t, 8)
	r.replaceDevice()
	r.copies = func(channel.Record) int { return 0 }
	r.run(time.Second)
	r.device.requireStatus(t, false, layer.NoFault, "not restored")
}

func TestDeviceAsksForNoIParametersBeforeItHearsItsHost(t *testing.T) {
	r := newRig(t, spec("F_iPar_CRC", "7"))
	r.device.tamper = cut
	r.run(time.Second)
	assert.Empty(t, r.records)
}

func TestChannelsFaultOutranksAnOverdueSave(t *testing.T) {
	r := newRig(t, spec("F_iPar_CRC", "7"))
	r.run(time.Second)
	r.open(channel.Device, false)
	r.copies = func(channel.Record) int { return 0 }
	r.run(5 * time.Minute)
	require.EqualValues(t, ps.DiagSaveTimeout, r.device.status.Diagnosis)
	r.device.tamper = cut
	r.run(2 * watchdog)
	r.device.requireStatus(t, false, layer.Timeout, "watchdog")
}

func TestApplicationsIParOKReachesTheHost(t *testing.T) {
	r, _ := commissioned(t, 8)
	r.device.control.IParOK = true
	r.run(2 * cycle)
	assert.True(t, r.host.status.IParOK)
}

// ask gives the device a record, and returns its answer.
func (r *rig) ask(kind channel.RecordKind, index uint16, data []byte) channel.Record {
	r.device.end.TakeRecord(r.now, channel.Record{Kind: kind, Index: index, Data: data})
	answer, _ := r.device.end.NextRecord(r.now)
	return answer
}

func TestDeviceAnswersOnlyItsOwnRecords(t *testing.T) {
	r := newRig(t, spec()).start()
	assert.Equal(t, r.plan.Records[0].Data, r.ask(channel.RecordRead, recordIndex, nil).Data)
	assert.Zero(t, r.ask(channel.RecordData, recordIndex, nil))
	assert.EqualValues(t, ipar.StatusInvalidIndex, r.ask(channel.RecordRead, ipar.Index, nil).Status)
	r, _ = commissioned(t, 8)
	assert.EqualValues(t, ipar.StatusInvalidIndex, r.ask(channel.RecordRead, 7, nil).Status)
}

func TestRefusalOfFParametersStandsUntilTheDeviceConnects(t *testing.T) {
	slower := spec()
	slower.Watchdog *= 2
	for want, s := range map[ps.Diagnosis]profile.Spec{ps.DiagDeviceSpecific: slower, ps.DiagBlockID: spec("F_WD_Time_2", "1s")} {
		r, foreign := newRig(t, spec()), newRig(t, s).plan.Records[0].Data
		write := func(record []byte) uint32 {
			status := r.ask(channel.RecordWrite, recordIndex, record).Status
			r.run(cycle)
			return status
		}
		r.device.tamper = cut
		require.EqualValues(t, ipar.StatusRefused, write(foreign))
		r.device.requireStatus(t, false, layer.BadParameters, want.Meaning())
		assert.Equal(t, 1, r.device.noted("are refused"))
		require.Zero(t, write(r.plan.Records[0].Data))
		assert.Zero(t, r.device.status.Diagnosis)
		r.run(cycle)
		assert.Zero(t, r.host.status.Diagnosis, "the host is told that it has gone")

		write(foreign)
		r.device.tamper = nil
		r.run(time.Second)
		r.device.tamper = cut
		r.run(2 * watchdog)
		assert.Equal(t, layer.Timeout, r.device.status.Fault)

		r.device.tamper = nil
		r.run(time.Second)
		write(foreign)
		assert.Zero(t, r.device.status.Diagnosis, "a connected device runs on")
		r.device.tamper = cut
		r.run(2 * watchdog)
		assert.Equal(t, layer.BadParameters, r.device.status.Fault)
	}
}
