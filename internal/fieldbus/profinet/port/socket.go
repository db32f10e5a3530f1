package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// Socket is a raw socket on one interface. One goroutine at a time uses it.
type Socket struct {
	MAC wire.MAC
	raw

	name      string
	endpoints map[netip.Addr]profinet.Endpoint
	held      []*net.UDPConn
}

// Open opens a socket. A promiscuous one takes frames for any Ethernet address.
func Open(name string, promiscuous bool) (*Socket, error) {
	link, err := findInterface(name)
	if err != nil {
		return nil, err
	}
	s := &Socket{MAC: wire.MAC(link.HardwareAddr), name: name, endpoints: map[netip.Addr]profinet.Endpoint{}}
	if err := s.open(link, promiscuous); err != nil {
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
		if len(link.HardwareAddr) != len(wire.MAC{}) {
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

// Endpoint returns the socket's endpoint for an IP address. If the system has that
// address too, it would answer the devices' datagrams with "port unreachable", so
// their ports are held open until Close, by sockets that nobody reads.
func (s *Socket) Endpoint(ip netip.Addr) profinet.Endpoint {
	const firstDynamic, dynamicPorts, tries = 0xC000, 0x4000, 64
	if e, known := s.endpoints[ip]; known {
		return e
	}
	e := profinet.Endpoint{MAC: s.MAC, IP: ip, Send: s.Send}
	_ = s.hold(netip.AddrPortFrom(ip, wire.RPCPort)) // if it is in use, it is open
	for range tries {
		e.CallPort = firstDynamic + uint16(rand.N(dynamicPorts))
		if err := s.hold(netip.AddrPortFrom(ip, e.CallPort)); !errors.Is(err, syscall.EADDRINUSE) {
			break
		}
	}
	s.endpoints[ip] = e
	return e
}

func (s *Socket) hold(address netip.AddrPort) error {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	s.held = append(s.held, conn)
	return conn.SetReadBuffer(1)
}
