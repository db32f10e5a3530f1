package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"time"
)

// ErrTaken is Open's refusal of a second socket for an exclusive protocol.
var ErrTaken = errors.New("in use by another fplc")

// Socket is a raw socket on one interface. One goroutine at a time uses it.
type Socket struct {
	MAC [6]byte
	raw

	name      string
	callPorts map[netip.Addr]uint16
	held      []*net.UDPConn
}

// Open opens a socket. A promiscuous one takes frames for any Ethernet address.
func Open(protocol *Protocol, name string, promiscuous bool) (*Socket, error) {
	link, err := findInterface(name)
	if err != nil {
		return nil, err
	}
	s := &Socket{MAC: [6]byte(link.HardwareAddr), name: name, callPorts: map[netip.Addr]uint16{}}
	if err := s.open(protocol, link, promiscuous); err != nil {
		return nil, err
	}
	return s, nil
}

func findInterface(name string) (*net.Interface, error) {
	all, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, link := range all {
		if len(link.HardwareAddr) != len(Socket{}.MAC) {
			continue
		}
		if link.Name == name {
			return &link, nil
		}
		names = append(names, link.Name)
	}
	return nil, fmt.Errorf("there is no Ethernet interface %q; this system has %q", name, names)
}

// Close releases the socket.
func (s *Socket) Close() {
	for _, conn := range s.held {
		conn.Close()
	}
	s.close()
}

// Next waits for a frame, which lasts until the next call. It returns nil once the time is reached.
func (s *Socket) Next(until time.Duration) []byte {
	for {
		if frame := s.Read(); frame != nil || Now() >= until {
			return frame
		}
		s.Wait(until)
	}
}

// OwnAddress returns the interface's address in a subnet, if it has one.
func (s *Socket) OwnAddress(subnet netip.Prefix) (netip.Addr, bool) {
	link, err := net.InterfaceByName(s.name)
	if err != nil {
		return netip.Addr{}, false
	}
	addresses, _ := link.Addrs() // without them there is none to return
	for _, a := range addresses {
		if own, err := netip.ParsePrefix(a.String()); err == nil && subnet.Contains(own.Addr()) {
			return own.Addr(), true
		}
	}
	return netip.Addr{}, false
}

// HoldPorts returns a UDP port from which a machine can make calls. If the system has
// the machine's IP address too, it would answer datagrams with "port unreachable", so
// that port and the served one are held open until Close, by sockets that nobody reads.
func (s *Socket) HoldPorts(ip netip.Addr, served uint16) (calling uint16) {
	const firstDynamic, dynamicPorts, tries = 0xC000, 0x4000, 64
	if known, ok := s.callPorts[ip]; ok {
		return known
	}
	_ = s.hold(netip.AddrPortFrom(ip, served)) // if it is in use, it is open
	for range tries {
		calling = firstDynamic + uint16(rand.N(dynamicPorts))
		if err := s.hold(netip.AddrPortFrom(ip, calling)); !errors.Is(err, syscall.EADDRINUSE) {
			break
		}
	}
	s.callPorts[ip] = calling
	return calling
}

func (s *Socket) hold(address netip.AddrPort) error {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	s.held = append(s.held, conn)
	return conn.SetReadBuffer(1)
}
