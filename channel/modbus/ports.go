package modbus

import (
	"fmt"
	"sync"
	"time"
)

// portTable lets a driver's stations share listening sockets and serial ports.
type portTable struct {
	mu    sync.Mutex
	ports map[string]*port
}

// port is a server with its devices, or a serial line with its hosts.
type port struct {
	line lineSettings
	stop stopBits
	// bus is nil for a server.
	bus   *bus
	close func()

	mu sync.Mutex
	// units has a nil entry for each host.
	units map[byte]*device
}

// join adds a device to its port, or a host if d is nil.
func (t *portTable) join(s settings, d *device) (*port, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.ports[s.address]
	if p == nil {
		p = &port{line: s.line, units: map[byte]*device{s.unit: d}}
		p.stop.agree(s.stopBits)
		if err := p.start(s, d != nil); err != nil {
			return nil, err
		}
		if t.ports == nil {
			t.ports = map[string]*port{}
		}
		t.ports[s.address] = p
		return p, nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	switch _, taken := p.units[s.unit]; {
	case (p.bus == nil) != (d != nil):
		return nil, fmt.Errorf("%s cannot serve both a host and a device", s.address)
	case p.line != s.line, !taken && !p.stop.agree(s.stopBits):
		return nil, fmt.Errorf("another station uses %s with another baud rate, parity or number of stop bits", s.address)
	case taken:
		return nil, fmt.Errorf("another station is already %v", s)
	}
	p.units[s.unit] = d
	return p, nil
}

func (t *portTable) leave(s settings) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.ports[s.address]
	p.mu.Lock()
	delete(p.units, s.unit)
	unused := len(p.units) == 0
	p.mu.Unlock()
	if unused {
		delete(t.ports, s.address)
		p.close()
	}
}

func (p *port) start(s settings, server bool) (err error) {
	switch {
	case !server:
		p.bus = &bus{line: serialLine{name: s.address, lineSettings: s.line, stop: &p.stop, patience: s.line.gap()}}
		p.close = p.bus.line.close
	case s.line.baud == 0:
		p.close, err = serveTCP(s.address, p)
	default:
		p.close = serveRTU(s, p)
	}
	return err
}

// device returns the device with a unit number, or nil. Over TCP, 0 and 255 also
// mean the only one.
func (p *port) device(unit byte) *device {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.line.baud == 0 && len(p.units) == 1 && (unit == 0 || unit == 255) {
		for _, only := range p.units {
			return only
		}
	}
	return p.units[unit]
}

// broadcast gives a write to each device that has its addresses, and reports whether there was one.
func (p *port) broadcast(v *visitor, pdu []byte, now time.Time) (taken bool) {
	q, refusal := parseRequest(pdu)
	if refusal != 0 || q.data == nil {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, d := range p.units {
		if _, refusal := d.find(q); refusal == 0 {
			taken = d.serve(v.unsent[:0], v, pdu, now)[0] == pdu[0] || taken
		}
	}
	return taken
}

// fail tells all of a server's devices.
func (p *port) fail(problem string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, d := range p.units {
		d.counters.Fail(problem)
	}
}
