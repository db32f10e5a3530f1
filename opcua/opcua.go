// Package opcua shows a controller to OPC UA clients: its values, alarms and
// events, and the commands that its users may give. It sees the controller only
// as a [supervise.Source], so it can neither write a safe signal nor hold up a scan.
//
// docs/scada/opcua.md describes the server as its clients see it.
package opcua

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/server"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	defaultAddress  = "127.0.0.1:4840"
	defaultSessions = 100
	mostSessions    = 10_000
)

// Config configures a [Server]. The zero Config serves read-only on the loopback interface.
type Config struct {
	// Address is the HOST:PORT to listen on, by default 127.0.0.1:4840. Port 0 picks a free one.
	Address string
	// Dir holds the server's certificate, which is made on the first start, the
	// folders trusted and rejected, and the users. If it is empty, the certificate
	// is thrown away, there are no users, and so any client may read and none command.
	Dir string
	// Hosts are further names and addresses, separated by commas, for the certificate, by which clients reach the
	// server through NAT or a container's port. A certificate of the server's own making that
	// lacks one is replaced, and clients must then trust the new one.
	Hosts string
	// Journal is read when the first client asks for history.
	// If it is nil, history begins when the server does.
	Journal supervise.Journal
	// DenyAnonymous admits only users with a password. Otherwise anyone may read.
	DenyAnonymous bool
	// DenyUnsecured admits only clients with a trusted certificate, by not offering the security mode None.
	DenyUnsecured bool
	// MaxSessions bounds the sessions, and with them the connections. The default is 100.
	MaxSessions int
	// Logger is told of clients that are turned away. If it is nil, nothing is logged.
	Logger *slog.Logger
}

func (c Config) hosts() []string { return strings.Fields(strings.ReplaceAll(c.Hosts, ",", " ")) }

func (c Config) stored() func() ([]supervise.Event, error) {
	if c.Journal == nil {
		return nil
	}
	return c.Journal.Events
}

func (c Config) validate() error {
	switch {
	case c.Dir == "" && (c.DenyAnonymous || c.DenyUnsecured):
		return errors.New("DenyAnonymous and DenyUnsecured need a Dir, for the users and the trusted certificates")
	case c.MaxSessions < 0 || c.MaxSessions > mostSessions:
		return fmt.Errorf("MaxSessions is %d; it must be from 1 to %d, or 0 for the default", c.MaxSessions, mostSessions)
	}
	_, err := uauser.Load(c.Dir)
	return errors.Join(err, uacert.CheckHosts(c.hosts()))
}

// Server is a running OPC UA server.
type Server struct{ server *server.Server }

// Listen starts a server for a controller. It serves until [Server.Close].
func Listen(source supervise.Source, cfg Config) (*Server, error) {
	if err := cfg.validate(); err != nil {
		return nil, fmt.Errorf("OPC UA: %w", err)
	}
	address := cmp.Or(cfg.Address, defaultAddress)
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("OPC UA: %w", err)
	}
	host, _, _ := net.SplitHostPort(address)
	bound := listener.Addr().(*net.TCPAddr)
	if bound.IP.IsUnspecified() {
		host = hostName()
	}
	own, err := uacert.Store(cfg.Dir).Own(subject(source.Model(), host, cfg.hosts()), time.Now())
	if err != nil {
		listener.Close()
		return nil, fmt.Errorf("OPC UA: %w", err)
	}
	logger := cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	if lacking := own.Lacks(cfg.hosts()); len(lacking) > 0 {
		if own, err = uacert.Store(cfg.Dir).AddHosts(own, lacking, time.Now()); err != nil {
			logger.Warn("the OPC UA server's certificate lacks host names", "hosts", lacking, "cause", err)
		} else {
			logger.Warn("the OPC UA server has a new certificate, which its clients must trust", "added", lacking, "thumbprint", uacert.Thumbprint(own.Certificate))
		}
	}
	if end := own.Certificate.NotAfter; time.Until(end) < 30*24*time.Hour {
		logger.Warn("the OPC UA server's certificate expires; delete the folder own to have a new one made", "on", end, "in", cfg.Dir)
	}
	endpoint := url.URL{Scheme: "opc.tcp", Host: net.JoinHostPort(host, fmt.Sprint(bound.Port))}
	return &Server{server.Serve(listener, source, server.Config{
		URL: endpoint.String(), Dir: cfg.Dir, Own: own, DenyAnonymous: cfg.DenyAnonymous, DenyUnsecured: cfg.DenyUnsecured,
		MaxSessions: cmp.Or(cfg.MaxSessions, defaultSessions), Logger: logger, Journal: cfg.stored(),
	})}, nil
}

// URL returns the URL to connect to, such as opc.tcp://127.0.0.1:4840.
func (s *Server) URL() string { return s.server.URL }

// AnnounceShutdown tells clients, in ServerStatus, that the server will be closed in the given time.
// It reports whether any is connected, and so whether that time is worth waiting before [Server.Close].
func (s *Server) AnnounceShutdown(reason string, in time.Duration) (hasClients bool) {
	return s.server.AnnounceShutdown(reason, in)
}

// Close ends every connection. Once it returns, the server no longer uses its source.
func (s *Server) Close() error { return s.server.Close() }

// ExportNodeSet writes the nodes that a server would have for a model, as NodeSet2 XML.
func ExportNodeSet(w io.Writer, model *supervise.Model) error {
	return space.New(model, space.Server{}).Export(w)
}

var notInNames = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

func hostName() string {
	name, _ := os.Hostname()
	return cmp.Or(notInNames.ReplaceAllString(name, "-"), "localhost")
}

// subject names every address of the machine, so that the certificate still fits
// when the server is later told to listen on another.
func subject(model *supervise.Model, host string, further []string) uacert.Subject {
	hosts := append([]string{hostName(), "localhost"}, further...)
	if net.ParseIP(host) != nil || !notInNames.MatchString(host) {
		hosts = append(hosts, host)
	}
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && !network.IP.IsLinkLocalUnicast() {
			hosts = append(hosts, network.IP.String())
		}
	}
	slices.Sort(hosts)
	return uacert.Subject{
		Name:  "fplc " + model.Name,
		URI:   &url.URL{Scheme: "urn", Opaque: hostName() + ":fplc:" + notInNames.ReplaceAllString(model.Name, "-")},
		Hosts: slices.Compact(hosts),
	}
}
