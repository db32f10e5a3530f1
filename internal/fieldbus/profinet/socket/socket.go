// Package socket fits PROFINET's machines to a raw port. It stands apart so that they import no system call.
package socket

import (
	"net/netip"

	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// Protocol is the traffic that PROFINET's machines take.
var Protocol = &port.Protocol{Name: "PROFINET", EtherTypes: []uint16{wire.TypePROFINET, wire.TypeVLAN, wire.TypeARP, wire.TypeLLDP}, RPC: true}

// Endpoint returns a socket's endpoint for an IP address.
func Endpoint(s *port.Socket, ip netip.Addr) profinet.Endpoint {
	return profinet.Endpoint{MAC: s.MAC, IP: ip, CallPort: s.HoldPorts(ip, wire.RPCPort), Send: s.Send}
}
