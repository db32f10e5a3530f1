package notation

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// HostPort returns the network address in u. A defaultPort of "" makes the port mandatory.
func HostPort(u *url.URL, defaultPort, example string) (string, error) {
	port := u.Port()
	if port == "" {
		port = defaultPort
	}
	switch n, ok := Number(port, 65535); {
	case u.Hostname() == "":
		return "", fmt.Errorf("the address names no host; write it as %s", example)
	case port == "":
		return "", fmt.Errorf("the address names no port; write it as %s", example)
	case !ok || n == 0:
		return "", fmt.Errorf("the port is %s; it must be from 1 to 65535", port)
	case u.User != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "":
		return "", fmt.Errorf("the address takes only a host, a port and options, as in %s", example)
	}
	return net.JoinHostPort(u.Hostname(), port), nil
}

// Resolve looks up the result of HostPort. It prefers an IPv4 address.
func Resolve(ctx context.Context, hostPort string) (netip.AddrPort, error) {
	if address, err := netip.ParseAddrPort(hostPort); err == nil {
		return netip.AddrPortFrom(address.Addr().Unmap(), address.Port()), nil
	}
	host, portText, err := net.SplitHostPort(hostPort)
	if err != nil {
		return netip.AddrPort{}, err
	}
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	port, _ := Number(portText, 65535)
	best := max(slices.IndexFunc(found, func(a netip.Addr) bool { return a.Unmap().Is4() }), 0)
	return netip.AddrPortFrom(found[best].Unmap(), uint16(port)), nil
}

// Cause returns a network error's reason without the sockets' addresses. Those
// change with each attempt, and would make one trouble look like many.
func Cause(err error) string {
	if system, ok := errors.AsType[*os.SyscallError](err); ok {
		return system.Err.Error()
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return "cannot look up " + lookup.Name
	}
	if operation, ok := errors.AsType[*net.OpError](err); ok {
		return operation.Err.Error()
	}
	return err.Error()
}
