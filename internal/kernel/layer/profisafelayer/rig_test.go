package profisafelayer_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

const (
	// recordIndex is where F-Parameters go without a device file.
	recordIndex = 128
	cycle       = 10 * time.Millisecond
	watchdog    = 150 * time.Millisecond
)

func spec(parameters ...string) profile.Spec {
	s := profile.Spec{Name: "io", Cycle: cycle, Watchdog: watchdog, Source: 1, Destination: 100, InputSize: 4, OutputSize: 4}
	for i := 0; i+1 < len(parameters); i += 2 {
		s.Parameters = append(s.Parameters, profile.Parameter{Name: parameters[i], Value: parameters[i+1]})
	}
	return s
}

// variants are the protocols and passivation modes.
var variants = map[string][]string{
	"BP": {"Protocol", "BP"}, "LP": {"Protocol", "LP"}, "XP": nil, "XP by channel": {"F_Passivation", "Channel"},
}

type store struct{ block []byte }

func (s *store) Load() []byte           { return s.block }
func (s *store) Save(block []byte) bool { s.block = bytes.Clone(block); return true }

// side is an End inside the latch that package connections puts around it.
type side struct {
	end                     layer.RecordEnd
	control                 layer.Control
	status                  layer.Status
	latches, latched, pulse bool
	faults                  []layer.Fault
	notes                   []string
	store                   store
	in, out, pdu            []byte
	// tamper changes what the side receives.
	tamper func(pdu []byte) []byte
	inbox  []channel.Record
}

type rig struct {
	*testing.T
	host, device side
	now          time.Duration
	plan         *profile.Plan
	// copies says how often a record arrives. If it is nil the channel carries none.
	copies  func(channel.Record) int
	records []channel.Record
}

func newRig(t *testing.T, s profile.Spec) *rig {
	plan, err := profile.PROFIsafe.Plan(s)
	require.NoError(t, err)
	r := &rig{T: t, plan: plan, now: time.Hour, copies: func(channel.Record) int { return 1 }}
	r.host = side{latches: true, in: make([]byte, 4), out: []byte("host"), pdu: make([]byte, plan.OutputPDU)}
	r.device = side{in: make([]byte, 4), out: []byte("unit"), pdu: make([]byte, plan.InputPDU)}
	r.open(channel.Host, false)
	r.open(channel.Device, false)
	return r
}

func (r *rig) open(role channel.Role, storedFault bool) {
	s := &r.host
	if role == channel.Device {
		s = &r.device
	}
	notify := func(message string) { s.notes = append(s.notes, message) }
	s.end = r.plan.Open(role, layer.Options{StoredFault: storedFault, Store: &s.store, Notify: notify}).(layer.RecordEnd)
	s.status, s.latched, s.faults = layer.Status{}, false, nil
	clear(s.pdu)
}

func (r *rig) run(d time.Duration) {
	for range d / cycle {
		r.now += cycle
		r.scan(&r.host, &r.device)
		r.scan(&r.device, &r.host)
	}
}

func (r *rig) scan(s, peer *side) {
	for _, record := range s.inbox {
		s.end.TakeRecord(r.now, record)
	}
	s.inbox = nil
	pdu := bytes.Clone(peer.pdu)
	if s.tamper != nil {
		pdu = s.tamper(pdu)
	}
	c, was := s.control, s.status
	c.Acknowledge, s.pulse = s.pulse && was.Ready, false
	s.latched = s.latched && !c.Acknowledge
	c.FailSafe, c.Latched = c.FailSafe || s.latched, s.latched
	s.status = s.end.Receive(r.now, pdu, c, s.in)
	if s.status.Valid && (!s.status.Ready || c.FailSafe || !bytes.Equal(s.in, peer.out)) || s.status.Ready && s.status.Fault != layer.NoFault {
		r.Fatalf("%+v with data %q under %+v", s.status, s.in, c)
	}
	if s.status.Fault != layer.NoFault && s.status.Fault != was.Fault {
		s.faults = append(s.faults, s.status.Fault)
	}
	asked := c.FailSafe || s == &r.device && s.status.Ready
	if s.latches && (s.status.Fault != layer.NoFault || was.Valid && !s.status.Valid && !asked) {
		s.latched, c.FailSafe, c.Latched = true, true, true
	}
	s.end.Send(r.now, s.out, c, s.pdu)
	for r.copies != nil {
		record, ok := s.end.NextRecord(r.now)
		if !ok {
			break
		}
		record.Data = bytes.Clone(record.Data)
		r.records = append(r.records, record)
		for range r.copies(record) {
			peer.inbox = append(peer.inbox, record)
		}
	}
}

func (r *rig) requireRunning() {
	r.Helper()
	require.True(r, r.host.status.Valid && r.device.status.Valid, "host %+v, device %+v", r.host.status, r.device.status)
}

func (r *rig) start() *rig {
	r.Helper()
	r.run(20 * cycle)
	r.requireRunning()
	return r
}

// requireRecovery requires that Ready comes and stays, that nothing runs by itself, and that one pulse is enough.
func (r *rig) requireRecovery() {
	r.Helper()
	require.True(r, r.host.latched, "the host has noticed nothing")
	r.run(6 * watchdog)
	r.device.pulse = true
	r.run(3 * cycle)
	for range 50 {
		r.run(cycle)
		require.True(r, r.host.status.Ready && r.device.status.Ready, "host %+v, device %+v", r.host.status, r.device.status)
		require.False(r, r.host.status.Valid || r.device.status.Valid)
	}
	r.host.pulse = true
	r.run(4 * cycle)
	r.requireRunning()
}

func cut([]byte) []byte { return nil }

func corrupt(pdu []byte) []byte { pdu[0] ^= 4; return pdu }
