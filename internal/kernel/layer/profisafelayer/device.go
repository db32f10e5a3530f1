package profisafelayer

import (
	"bytes"
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ipar"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// repeatTime is how often a diagnosis that stops the device is sent again, since records can be lost.
const repeatTime = 2 * time.Second

// device is the device's end. It takes its F-Parameters from its own project,
// because some channels carry no records, and refuses any others.
type device struct {
	driver fdevice.Device
	// client is nil for a module without iParameters.
	client                   *ipar.Client
	iParCRC                  uint32
	channelAck, wasConnected bool
	// carriesRecords says that NextRecord has been called.
	carriesRecords bool
	// standing is the device's diagnosis, reported the one that the host was last told of,
	// and rejected the reason for refusing the host's F-Parameters.
	standing, reported, rejected ps.Diagnosis
	// answer is the reply to a record, if its Kind is set.
	answer     channel.Record
	repeatAt   time.Duration
	connection *Config
	journal    journal
}

func newDevice(c *Config, options layer.Options) *device {
	p := c.Parameters
	d := layer.Put(options.Room, device{
		driver: must(fdevice.New(fdevice.Config{
			Address: p.Destination, Source: p.Source, InputSize: c.InputSize, OutputSize: c.OutputSize,
			Seed: p.Seed, ChannelPassivation: p.ChannelPassivation, SIL: p.SIL,
			SecondWatchdog: p.SecondWatchdogMillis != 0, IParameters: p.HasIParCRC, RunInTestMode: true,
		})),
		connection: c,
		journal:    journal{notify: options.Notify},
	})
	// If this failed, the driver would stay silent and name the reason in its status.
	_ = d.driver.Parameterize(p.Record())
	if p.HasIParCRC {
		d.client = ipar.NewClient(ipar.ClientConfig{
			Expected: p.IParCRC, Commissioned: c.IParameters, Store: options.Store,
			Retry: c.watchdog(), Note: d.journal.note,
		})
	}
	return d
}

func (d *device) control(c layer.Control) fdevice.Control {
	control := fdevice.Control{FailSafe: c.FailSafe, Fault: c.DeviceFault, ChannelAckRequest: c.ChannelAckRequest, IParOK: c.IParOK}
	if d.client != nil {
		control.IParOK = control.IParOK || d.client.Assigned()
		control.IParUnsaved = d.client.Unsaved()
		if crc := d.client.CRC(); crc != d.iParCRC {
			d.iParCRC = crc
			d.driver.SetIParCRC(crc)
		}
	}
	return control
}

func (d *device) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	s := d.driver.Receive(now, pdu, d.control(c), data)
	if d.client != nil && s.Fresh {
		d.client.Exchanged(now, s.IParEnable, d.carriesRecords)
	}
	status := layer.Status{
		Valid: s.Valid, Ready: s.Valid, ChannelAck: s.ChannelAck && !d.channelAck,
		IParEnable: s.IParEnable, AckRequested: s.AckRequest, Indicator: indicator(s.Indicator),
	}
	d.channelAck = s.ChannelAck
	if s.Connected && !d.wasConnected {
		d.wasConnected, d.rejected = true, 0
	}
	diagnosis := d.diagnose(s, c)
	if diagnosis != d.standing {
		if d.standing = diagnosis; diagnosis != 0 {
			d.journal.note(now, diagnosisText(diagnosis))
		}
	}
	status.Diagnosis = uint16(diagnosis)
	if !s.Valid {
		d.explain(s, c, &status)
	}
	return status
}

func (d *device) diagnose(s *fdevice.Status, c layer.Control) ps.Diagnosis {
	switch {
	case d.rejected != 0 && !s.Connected:
		return d.rejected
	case c.DeviceFault:
		return ps.DiagDeviceSpecific
	case d.client == nil || isTransmission(s.Diagnosis):
		return s.Diagnosis
	case d.client.Restoring():
		return 0 // missing iParameters are no news until the iPar-Server has had its turn
	case d.client.Overdue() != 0:
		return d.client.Overdue()
	}
	return s.Diagnosis
}

// explain completes the status of a device that is not Valid.
func (d *device) explain(s *fdevice.Status, c layer.Control, status *layer.Status) {
	switch {
	case c.DeviceFault:
		status.Fault = layer.DeviceFault
	case stops(d.standing):
		status.Fault, status.Detail = layer.BadParameters, diagnosisText(d.standing)
	case d.standing == ps.DiagCRC2:
		status.Fault, status.Detail = layer.Corrupt, d.standing.Meaning()
	case d.standing == ps.DiagTimeout:
		status.Fault, status.Detail = layer.Timeout, d.standing.Meaning()
	case !s.Connected && d.wasConnected:
		status.Fault, status.Detail = layer.PeerReset, "the host has reset the connection"
	case !s.Connected:
		status.Detail = "the host has not connected yet"
	case s.Diagnosis == ps.DiagIParCRC:
		status.Detail = "the iPar-Server has not restored the iParameters yet"
	case c.Latched:
		status.Ready, status.Indicator = true, layer.IndicatorSlowFlash
	case c.FailSafe:
		status.Ready = true
	default:
		status.Ready, status.Detail = true, "the host asks for fail-safe values (activate_FV)"
	}
}

func (d *device) Send(_ time.Duration, data []byte, c layer.Control, pdu []byte) {
	d.driver.Send(data, d.control(c), pdu)
}

func (d *device) TakeRecord(now time.Duration, r channel.Record) {
	switch {
	case r.Kind != channel.RecordWrite && r.Kind != channel.RecordRead:
	case r.Index == d.connection.RecordIndex:
		d.takeParameters(now, r)
	case d.client != nil && r.Index == ipar.Index:
		d.answer = d.client.Serve(now, r)
	default:
		d.answer = ipar.Answer(r, ipar.StatusInvalidIndex, nil)
	}
}

// takeParameters ignores F-Parameters that are the device's own, and rejects all others (7.4.1).
func (d *device) takeParameters(now time.Duration, r channel.Record) {
	own := d.connection.Parameters.Record()
	if r.Kind == channel.RecordRead {
		d.answer = ipar.Answer(r, 0, own)
		return
	}
	d.answer, d.rejected = ipar.Answer(r, 0, nil), 0
	if !bytes.Equal(r.Data, own) {
		if !errors.As(d.driver.Check(r.Data), &d.rejected) {
			d.rejected = ps.DiagDeviceSpecific
		}
		d.answer.Status = ipar.StatusRefused
		d.journal.note(now, "the host's F-Parameters differ from the device's and are refused; compare the addresses, the watchdog and the parameters")
	}
}

func (d *device) NextRecord(now time.Duration) (channel.Record, bool) {
	d.carriesRecords = true
	switch {
	case d.answer.Kind != 0:
		answer := d.answer
		d.answer.Kind = 0
		return answer, true
	case d.reported != 0 && d.reported != d.standing:
		gone := d.reported
		d.reported = 0
		return channel.Record{Kind: channel.RecordDiagnosis, Index: uint16(gone), Status: 1}, true
	case d.reported != d.standing, stops(d.standing) && now >= d.repeatAt:
		d.reported, d.repeatAt = d.standing, now+repeatTime
		return channel.Record{Kind: channel.RecordDiagnosis, Index: uint16(d.standing)}, true
	case d.client != nil:
		return d.client.Next(now)
	}
	return channel.Record{}, false
}
