// Package layertest tests a profile against the contract of package layer.
package layertest

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// Side is one End, with the latch that the runtime puts around it.
type Side struct {
	End     layer.End
	Control layer.Control
	Status  layer.Status
	// Latches makes the side wait for an acknowledgement, as a project does and a simulated device does not.
	Latches, Latched bool
	// Faults lists the faults that the End has reported, without repeats in a row.
	Faults []layer.Fault
	// Origin is where the side's clock stood when the rig's stood at 0.
	Origin time.Duration
	// Delay is how many scans its PDUs take, beyond the wait for the other side's turn.
	Delay int
	// Tamper may change or drop what the side receives.
	Tamper func(pdu []byte) []byte
	// Sent holds all its PDUs.
	Sent [][]byte

	tag           byte
	in, out, pdu  []byte
	acknowledging bool
}

// Rig runs a host and a device in virtual time. Every datum carries its sender
// and its scan, and the rig fails the test if one is Valid that is wrong or too old.
type Rig struct {
	Host, Device Side
	// MaxAge is the oldest that Valid data may be.
	MaxAge time.Duration

	t    *testing.T
	plan *profile.Plan
	spec profile.Spec
	scan int
	seed uint64
}

// NewRig opens both ends. The sizes in spec must be 0 or at least 4.
func NewRig(t *testing.T, p profile.Profile, spec profile.Spec, maxAge time.Duration) *Rig {
	plan, err := p.Plan(spec)
	require.NoError(t, err)
	r := &Rig{t: t, plan: plan, spec: spec, MaxAge: maxAge}
	r.Host = Side{
		Latches: true, Origin: 7 * time.Hour, tag: 'h',
		in: make([]byte, spec.InputSize), out: make([]byte, spec.OutputSize), pdu: make([]byte, plan.OutputPDU),
	}
	r.Device = Side{
		Origin: 1234567, tag: 'd',
		in: make([]byte, spec.OutputSize), out: make([]byte, spec.InputSize), pdu: make([]byte, plan.InputPDU),
	}
	r.Restart(channel.Host, false)
	r.Restart(channel.Device, false)
	return r
}

// Restart replaces one End with a new one, whose clock starts again.
func (r *Rig) Restart(role channel.Role, storedFault bool) {
	s := &r.Host
	if role == channel.Device {
		s = &r.Device
	}
	r.seed++
	s.End = r.plan.Open(role, layer.Options{Seed: r.seed, StoredFault: storedFault, Notify: func(string) {}})
	s.Origin -= time.Duration(r.scan) * r.spec.Cycle
	s.Status, s.Latched, s.Faults = layer.Status{}, false, nil
}

// Acknowledge gives the side a pulse in its next scan, if it is Ready.
func (s *Side) Acknowledge() { s.acknowledging = true }

// Run scans both sides for so long.
func (r *Rig) Run(d time.Duration) {
	for range d / r.spec.Cycle {
		r.scan++
		r.step(&r.Host, &r.Device)
		r.step(&r.Device, &r.Host)
	}
}

func (r *Rig) step(s, peer *Side) {
	var pdu []byte
	if i := len(peer.Sent) - 1 - peer.Delay; i >= 0 {
		pdu = bytes.Clone(peer.Sent[i])
	}
	if s.Tamper != nil {
		pdu = s.Tamper(pdu)
	}
	c := s.Control
	c.Acknowledge, s.acknowledging = s.acknowledging && s.Status.Ready, false
	s.Latched = s.Latched && !c.Acknowledge
	c.FailSafe, c.Latched = c.FailSafe || s.Latched, s.Latched

	now, was := s.Origin+time.Duration(r.scan)*r.spec.Cycle, s.Status
	s.Status = s.End.Receive(now, pdu, c, s.in)
	r.check(s, peer, c)
	if fault := s.Status.Fault; fault != layer.NoFault && fault != was.Fault {
		s.Faults = append(s.Faults, fault)
	}
	asked := c.FailSafe || s == &r.Device && s.Status.Ready
	if s.Latches && (s.Status.Fault != layer.NoFault || was.Valid && !s.Status.Valid && !asked) {
		s.Latched, c.FailSafe, c.Latched = true, true, true
	}
	stamp(s.out, s.tag, r.scan)
	s.End.Send(now, s.out, c, s.pdu)
	s.Sent = append(s.Sent, bytes.Clone(s.pdu))
}

func stamp(data []byte, tag byte, scan int) {
	for i := range data {
		data[i] = tag + byte(i*scan)
	}
	if len(data) > 0 {
		binary.BigEndian.PutUint16(data[1:], uint16(scan))
	}
}

func (r *Rig) check(s, peer *Side, c layer.Control) {
	status := s.Status
	if status.Valid && (!status.Ready || c.FailSafe || c.DeviceFault) || status.Ready && status.Fault != layer.NoFault {
		r.t.Fatalf("scan %d: side %c reports %+v under %+v", r.scan, s.tag, status, c)
	}
	if !status.Valid || len(s.in) == 0 {
		return
	}
	scan, want := int(binary.BigEndian.Uint16(s.in[1:])), make([]byte, len(s.in))
	stamp(want, peer.tag, scan)
	if age := time.Duration(r.scan-scan) * r.spec.Cycle; !bytes.Equal(want, s.in) || age < 0 || age >= r.MaxAge {
		r.t.Fatalf("scan %d: side %c takes % x, which is wrong or %v old", r.scan, s.tag, s.in, age)
	}
}

// Settle runs for long enough to connect from any state.
func (r *Rig) Settle() { r.Run(5*r.spec.Watchdog + 100*r.spec.Cycle) }

// RequireRunning requires both sides to be Valid.
func (r *Rig) RequireRunning() {
	r.t.Helper()
	require.True(r.t, r.Host.Status.Valid && r.Device.Status.Valid, "host %+v, device %+v", r.Host.Status, r.Device.Status)
}

// RequireRecovery requires that the connection becomes Ready, stays off, and runs after one pulse.
func (r *Rig) RequireRecovery() {
	r.t.Helper()
	require.True(r.t, r.Host.Latched, "the host has noticed nothing")
	for range 5*r.spec.Watchdog/r.spec.Cycle + 100 {
		r.Run(r.spec.Cycle)
		require.False(r.t, r.Device.Status.Valid && r.spec.OutputSize > 0, "the outputs came back by themselves")
	}
	if r.Device.Latched {
		require.True(r.t, r.Device.Status.Ready, "%+v", r.Device.Status)
		r.Device.Acknowledge()
		r.Settle()
	}
	require.True(r.t, r.Host.Status.Ready, "%+v", r.Host.Status)
	r.Host.Acknowledge()
	r.Run(r.spec.Watchdog)
	r.RequireRunning()
}

// Ends lets a test's function stand in for a profile's configuration.
type Ends func(channel.Role, layer.Options) layer.End

// Open calls the function.
func (open Ends) Open(role channel.Role, o layer.Options) layer.End { return open(role, o) }
