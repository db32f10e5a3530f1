package profisafelayer_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafelayer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func (r *rig) controlByte() ps.ControlByte { return ps.ControlByte(r.host.pdu[4]) }

// mirror runs with a device that answers activate_FV with FV_activated.
func (r *rig) mirror(d time.Duration) {
	for range d / cycle {
		r.device.control.FailSafe = r.controlByte()&ps.ControlFailSafe != 0
		r.run(cycle)
	}
}

func (r *rig) untilValid() {
	for scans := 0; !r.host.status.Valid; scans++ {
		require.Less(r, scans, 100)
		r.run(cycle)
	}
}

func (r *rig) diagnose(code ps.Diagnosis, gone uint32) {
	r.host.end.TakeRecord(r.now, channel.Record{Kind: channel.RecordDiagnosis, Index: uint16(code), Status: gone})
}

func (s *side) requireStatus(t *testing.T, ready bool, fault layer.Fault, detail string) {
	t.Helper()
	require.Equal(t, layer.Status{Ready: ready, Fault: fault}, layer.Status{Valid: s.status.Valid, Ready: s.status.Ready, Fault: s.status.Fault})
	require.Contains(t, s.status.Detail, detail)
	require.Equal(t, detail == "", s.status.Detail == "", s.status.Detail)
}

func TestFaultDropsAChannelAckOnItsWay(t *testing.T) {
	r := newRig(t, spec("F_Passivation", "1")).start()
	r.device.tamper = cut
	for _, r.host.control.ChannelAck = range []bool{true, false, true, false} {
		r.run(cycle)
	}
	r.run(2 * watchdog)
	r.device.tamper = nil
	for range 50 {
		r.run(cycle)
		require.Zero(t, r.controlByte()&ps.ControlChannelAck)
	}
}

func TestOneChannelAckIsOneEdge(t *testing.T) {
	r, seen := newRig(t, spec("F_Passivation", "1")).start(), 0
	for scan := range 20 {
		r.host.control.ChannelAck = scan == 0
		if r.run(cycle); r.device.status.ChannelAck {
			seen++
		}
	}
	assert.Equal(t, 1, seen)
}

// eager acknowledges whenever it must not.
type eager struct {
	layer.RecordEnd
	ready bool
}

func (e *eager) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	c.Acknowledge = c.Acknowledge || !e.ready
	status := e.RecordEnd.Receive(now, pdu, c, data)
	e.ready = status.Ready
	return status
}

func TestHostWaitsForItsAcknowledgementEvenWithoutALatch(t *testing.T) {
	for detail, fault := range map[string]func(r *rig, on bool){
		"did not answer": func(r *rig, on bool) { r.host.tamper = map[bool]func([]byte) []byte{true: cut}[on] },
		"Device_Fault":   func(r *rig, on bool) { r.device.control.DeviceFault = on },
	} {
		r := newRig(t, spec()).start()
		r.host.latches, r.host.end = false, &eager{r.host.end, true}
		for range 2 {
			fault(r, true)
			r.mirror(2 * profisafelayer.DoubtTime)
			require.Contains(t, r.host.status.Detail, detail)
			fault(r, false)
			for _, wait := range []time.Duration{time.Second, profisafelayer.DoubtTime} {
				r.mirror(wait)
				r.host.requireStatus(t, true, layer.NoFault, "")
			}
			r.host.pulse = true
			r.mirror(time.Second)
			r.requireRunning()
		}
	}
}

func TestResumingEndsAWatchdogTimeAfterTheLastAnswerToActivateFV(t *testing.T) {
	r := newRig(t, spec()).start()
	r.run(watchdog)
	r.host.latches = false
	r.host.end.Send(r.now, r.host.out, layer.Control{FailSafe: true}, r.host.pdu)
	r.run(3 * cycle)
	require.False(t, r.host.status.Valid, "a request that only Send saw is held too")
	r.untilValid()
	r.host.tamper = cut
	r.run(10 * cycle)
	r.host.tamper = nil
	r.run(watchdog)
	assert.True(t, r.host.status.Resuming)
	r.run(2 * cycle)
	r.requireRunning()
	assert.False(t, r.host.status.Resuming)
}

func TestEndOfARequestWaitsForTheNextAnswer(t *testing.T) {
	r := newRig(t, spec()).start()
	r.host.control.FailSafe = true
	r.run(time.Second)
	r.host.control.FailSafe, r.host.tamper = false, cut
	r.run(cycle)
	r.host.requireStatus(t, true, layer.NoFault, "")
}

func TestLatchInTheFirstValidScanPromptsAtOnce(t *testing.T) {
	r := newRig(t, spec())
	r.untilValid()
	r.host.end.Send(r.now, r.host.out, layer.Control{FailSafe: true, Latched: true}, r.host.pdu)
	assert.NotZero(t, r.controlByte()&ps.ControlAckRequest)
}

func TestDeviceMayTakeItsTimeOnlyAtTheFirstStart(t *testing.T) {
	r := newRig(t, spec())
	r.device.control.FailSafe = true
	r.run(time.Minute)
	r.host.requireStatus(t, false, layer.NoFault, "still reports")
	r.host.tamper = corrupt
	r.run(cycle)
	r.host.tamper = nil
	r.run(time.Second)
	r.host.requireStatus(t, true, layer.NoFault, "")
	r.host.pulse = true
	r.run(time.Second)
	r.host.requireStatus(t, true, layer.NoFault, "still reports")
	r.run(profisafelayer.ResumeTime)
	r.host.requireStatus(t, false, layer.PeerReset, "of its own accord")
}

func TestDoubtEndsWhenTheDeviceLeavesItsFailSafeValues(t *testing.T) {
	for _, latches := range []bool{false, true} {
		r := newRig(t, spec()).start()
		r.host.latches = latches
		for _, r.device.control.FailSafe = range []bool{true, false} {
			r.run(5 * cycle)
		}
		r.host.control.FailSafe, r.device.control.FailSafe = true, true
		r.scan(&r.device, &r.host)
		r.run(time.Second)
		r.host.requireStatus(t, true, layer.NoFault, "")
		assert.Equal(t, latches, r.host.status.Indicator != layer.IndicatorOn)
	}
}

func TestDiagnosisMakesFVActivatedTheDevicesOwn(t *testing.T) {
	r := newRig(t, spec()).start()
	r.host.control.FailSafe = true
	for code, want := range map[ps.Diagnosis]layer.Fault{
		ps.DiagDeviceSpecific: layer.PeerReset, ps.DiagIParCRC: layer.BadParameters, ps.DiagSaveTimeout: layer.NoFault,
	} {
		r.mirror(time.Second)
		r.diagnose(code, 0)
		r.mirror(time.Second)
		require.Equal(t, want, r.host.status.Fault)
		r.diagnose(code, 1)
		r.mirror(cycle)
		r.host.requireStatus(t, true, layer.NoFault, "")
	}

	r.host.tamper = cut
	r.mirror(time.Second)
	r.diagnose(ps.DiagIParCRC, 0)
	r.mirror(2 * profisafelayer.DoubtTime)
	require.Equal(t, layer.BadParameters, r.host.status.Fault, "it explains the silence")
	r.diagnose(ps.DiagIParCRC, 0)
	r.mirror(time.Second)
	r.host.tamper = nil
	r.mirror(time.Second)
	require.Equal(t, layer.BadParameters, r.host.status.Fault, "it outlasts a silence")
	r.mirror(profisafelayer.DoubtTime)
	r.host.requireStatus(t, true, layer.NoFault, "")
}

func TestRestoringButNotSavingMakesFVActivatedTheDevicesOwn(t *testing.T) {
	source, _ := commissioned(t, 8)
	source.replaceDevice()
	source.run(time.Second)
	const save, restore = 1, 3
	requests := map[byte]channel.Record{}
	for _, record := range source.records {
		if record.Kind == channel.RecordRequest {
			requests[record.Data[3]&3] = record
		}
	}
	require.Len(t, requests, 2)
	for service, want := range map[byte]layer.Fault{save: layer.NoFault, restore: layer.PeerReset} {
		r := newRig(t, spec()).start()
		r.host.store, r.host.control.FailSafe, r.copies = source.host.store, true, nil
		r.mirror(time.Second)
		r.host.end.TakeRecord(r.now, requests[service])
		r.mirror(cycle)
		assert.Equal(t, want, r.host.status.Fault)
	}
}

func TestComingBackDisprovesOnlyWhatWouldStopTheDevice(t *testing.T) {
	const vendors = 300
	r := newRig(t, spec()).start()
	for _, code := range []ps.Diagnosis{vendors, ps.DiagCRC2, ps.DiagIParCRC} {
		r.diagnose(code, 0)
	}
	r.run(time.Second)
	assert.EqualValues(t, ps.DiagIParCRC, r.host.status.Diagnosis)
	for _, r.host.control.FailSafe = range []bool{true, false} {
		r.run(time.Second)
	}
	assert.EqualValues(t, vendors, r.host.status.Diagnosis)
	r.host.tamper = cut
	r.run(time.Second)
	assert.Equal(t, layer.Timeout, r.host.status.Fault)
}

func TestSILMonitorCountsWhatTheDeviceFound(t *testing.T) {
	r := newRig(t, spec()).start()
	for range 2 {
		r.device.tamper = corrupt
		r.run(2 * cycle)
		r.device.tamper = nil
		r.requireRecovery()
	}
	assert.Equal(t, 1, r.host.noted("SIL monitor"))
}
