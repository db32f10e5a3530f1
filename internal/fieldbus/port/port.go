// Package port runs a fieldbus's machines on a network interface: one raw socket and
// one thread for all that share it.
package port

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"
)

const (
	// idleWait is the longest that the thread waits for a frame.
	idleWait = 10 * time.Millisecond
	// maxBurst is how many frames are taken before the machines get their turn to send.
	maxBurst = 4096
)

var origin = time.Now()

// Now returns the time by which machines run.
func Now() time.Duration { return time.Since(origin) }

// Machine is one end of a protocol, without I/O of its own.
type Machine interface {
	// Receive takes a frame, which may be meant for another machine. It keeps no part of it.
	Receive(now time.Duration, frame []byte)
	// Tick does what is due, and returns when to call it again. Call it after Receive too.
	Tick(now time.Duration) time.Duration
	// Stop starts an orderly end, which is over when Stopped says so.
	Stop(now time.Duration)
	Stopped() bool
}

// Protocol says which frames a socket takes, so that other traffic never wakes its thread.
type Protocol struct {
	Name string
	// EtherTypes needs VLAN's for tagged frames that another process sends: the kernel strips only a received tag.
	EtherTypes []uint16
	// RPC adds DCE/RPC over UDP.
	RPC bool
	// Exclusive allows each end one socket on an interface, across processes.
	Exclusive bool
}

// EtherCAT is the protocol of masters and of simulated terminals. A terminal obeys any frame, so a second master would drive its outputs.
var EtherCAT = &Protocol{Name: "EtherCAT", EtherTypes: []uint16{0x88A4}, Exclusive: true}

// Config selects a port. Machines with the same Protocol, Interface and Devices share one.
type Config struct {
	Protocol  *Protocol
	Interface string
	// Devices makes the port take frames for any Ethernet address, as simulated devices need.
	Devices bool
	// Priority, from 1 to 99, gives the thread real-time scheduling. The highest one asked for counts.
	Priority int
}

type key struct {
	protocol *Protocol
	name     string
	devices  bool
}

// ports holds those that are open. Its lock is taken before any port's.
var ports = struct {
	sync.Mutex
	open map[key]*port
}{open: map[key]*port{}}

type port struct {
	key    key
	socket *Socket
	done   chan struct{}

	mutex    sync.Mutex
	members  []*Member
	priority int
	thread   int
	closing  bool
}

// Member is a machine that runs on a port.
type Member struct {
	port    *port
	name    string
	number  uint16
	machine Machine
	stopped chan struct{}
	once    sync.Once
}

// Join starts the machine that build returns. No two members of a port have the same name or number.
func Join(config Config, name string, build func(socket *Socket, number uint16) (Machine, error)) (*Member, error) {
	ports.Lock()
	defer ports.Unlock()
	k := key{config.Protocol, config.Interface, config.Devices}
	p := ports.open[k]
	if p == nil {
		socket, err := Open(config.Protocol, config.Interface, config.Devices)
		if err != nil {
			return nil, err
		}
		p = &port{key: k, socket: socket, done: make(chan struct{})}
		thread := make(chan int)
		go p.run(thread)
		p.thread, ports.open[k] = <-thread, p
	}
	m, err := p.add(config.Priority, name, build)
	p.closeIfUnused()
	return m, err
}

func (p *port) add(priority int, name string, build func(*Socket, uint16) (Machine, error)) (*Member, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if slices.ContainsFunc(p.members, func(m *Member) bool { return m.name == name }) {
		return nil, fmt.Errorf("two stations on %s have the %s name %q", p.key.name, p.key.protocol.Name, name)
	}
	if err := p.raise(priority); err != nil {
		return nil, err
	}
	m := &Member{port: p, name: name, stopped: make(chan struct{})}
	for slices.ContainsFunc(p.members, func(other *Member) bool { return other.number == m.number }) {
		m.number++
	}
	var err error
	if m.machine, err = build(p.socket, m.number); err != nil {
		return nil, err
	}
	p.members = append(p.members, m)
	return m, nil
}

func (p *port) raise(priority int) (err error) {
	if priority > p.priority {
		if err = setPriority(p.thread, priority); err == nil {
			p.priority = priority
		}
	}
	return err
}

// Raise asks for a priority, as Config does.
func (m *Member) Raise(priority int) (err error) {
	m.Do(func() { err = m.port.raise(priority) })
	return err
}

// Do calls f between two turns of the machine.
func (m *Member) Do(f func()) {
	m.port.mutex.Lock()
	defer m.port.mutex.Unlock()
	f()
}

// Leave stops the machine in an orderly way, and closes the port after its last member.
func (m *Member) Leave() {
	m.once.Do(func() {
		m.Do(func() { m.machine.Stop(Now()) })
		<-m.stopped
		ports.Lock()
		defer ports.Unlock()
		m.port.closeIfUnused()
	})
}

func (p *port) closeIfUnused() {
	p.mutex.Lock()
	unused := len(p.members) == 0 && !p.closing
	p.closing = p.closing || unused
	p.mutex.Unlock()
	if unused {
		<-p.done
		p.socket.Close()
		delete(ports.open, p.key)
	}
}

func (p *port) run(thread chan<- int) {
	defer close(p.done)
	runtime.LockOSThread() // never unlocked: the thread's priority ends with it
	thread <- prepareThread()
	for {
		next, open := p.step()
		if !open {
			return
		}
		p.socket.Wait(next)
	}
}

// step takes the frames before it looks at the time, so that a pause of our own is not blamed on a device.
func (p *port) step() (next time.Duration, open bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := Now()
	for range maxBurst {
		frame := p.socket.Read()
		if frame == nil {
			break
		}
		now = Now()
		for _, m := range p.members {
			m.machine.Receive(now, frame)
		}
	}
	next = now + idleWait
	for _, m := range p.members {
		next = min(next, m.machine.Tick(now))
	}
	p.members = slices.DeleteFunc(p.members, func(m *Member) bool {
		stopped := m.machine.Stopped()
		if stopped {
			close(m.stopped)
		}
		return stopped
	})
	return next, !p.closing
}
