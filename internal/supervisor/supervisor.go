// Package supervisor is the second process of fplc run: the OPC UA server, the
// live page, the journal and the terminal's log. It is apart from the scan so
// that its garbage collections and its clients cannot delay one.
package supervisor

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/fplc-runtime/fplc/internal/supervisor/console"
	"github.com/fplc-runtime/fplc/internal/supervisor/livepage"
	"github.com/fplc-runtime/fplc/internal/supervisor/pipe"
	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// linger gives clients the time to see that a controller which died is offline.
	linger = 2 * time.Second
	// farewell gives OPC UA clients the time to learn of an orderly end.
	farewell = time.Second
	// portPatience outlasts linger, so that a controller which is restarted at once gets its ports back.
	portPatience = linger + time.Second
)

// Settings are what the scanning process asks of its supervisor.
type Settings struct {
	OPCUA, HTTP Endpoint
	// OPCUADir holds the certificates and users.
	OPCUADir                     string
	DenyAnonymous, DenyUnsecured bool
	// OPCUAHosts are further names for the server's certificate.
	OPCUAHosts []string
	// Store is empty if nothing is to be kept. Run is the number that its Recall gave.
	Store store.File
	Run   uint64
	// ShowOutputs prints the changes of output signals beside the events.
	ShowOutputs bool
}

// Endpoint is where a server listens.
type Endpoint struct {
	// Address is empty for no server.
	Address string
	// Movable allows another port if this one is taken.
	Movable bool
	// URL is set once the server listens.
	URL string
}

// Encode returns the settings as they cross between the processes.
func (s Settings) Encode() string {
	text, _ := json.Marshal(s) // plain fields cannot fail
	return string(text)
}

// Decode is the inverse of Encode.
func Decode(text string) (s Settings, err error) {
	err = json.Unmarshal([]byte(text), &s)
	return s, err
}

// Run supervises the controller at the other end of the pipes, until it is gone.
func Run(in io.Reader, out, terminal io.Writer) error {
	client, err := pipe.Connect(in, out)
	if err != nil {
		return err
	}
	s := supervisor{source: client.Source, logger: slog.New(slog.NewTextHandler(terminal, &slog.HandlerOptions{Level: slog.LevelWarn}))}
	defer s.closeServers()
	if s.Settings, err = Decode(client.Settings); err == nil {
		err = s.start()
	}
	if err != nil {
		client.Fail(err)
		return nil
	}
	debug.FreeOSMemory() // unpacking a large model leaves more garbage than model
	stopPrinting := console.Print(terminal, s.source, func(p *supervise.Point) bool { return s.ShowOutputs && p.Role == supervise.OutputSignal })
	orderly := client.Serve(s.Encode(), s.written)
	if s.keeper != nil {
		err = s.keeper.Close()
	}
	stopPrinting()
	if !orderly {
		fmt.Fprintln(terminal, "fplc: the scanning process has died; the devices' watchdogs take the outputs to their safe state")
		s.announceShutdown("the scanning process has died", linger)
		time.Sleep(linger)
	} else if s.announceShutdown("the controller has ended", farewell) {
		time.Sleep(farewell)
	}
	return err
}

func (s *supervisor) announceShutdown(reason string, in time.Duration) (hasClients bool) {
	return s.opcua != nil && s.opcua.AnnounceShutdown(reason, in)
}

type supervisor struct {
	Settings
	source  supervise.Source
	logger  *slog.Logger
	keeper  *store.Keeper
	opcua   *opcua.Server
	servers []server
}

type server interface {
	URL() string
	Close() error
}

func (s *supervisor) start() error {
	var history func(limit int) []supervise.Event
	config := opcua.Config{Dir: s.OPCUADir, Hosts: strings.Join(s.OPCUAHosts, ","), DenyAnonymous: s.DenyAnonymous, DenyUnsecured: s.DenyUnsecured, Logger: s.logger}
	if s.Store != "" {
		config.Journal = s.Store
		s.keeper = s.Store.Keep(s.source, s.Run)
		s.source, history = s.keeper.Durable(), s.keeper.History
	}
	err := s.listen(&s.OPCUA, func(address string) (_ server, err error) {
		config.Address = address
		s.opcua, err = opcua.Listen(s.source, config)
		return s.opcua, err
	})
	if err != nil {
		return fmt.Errorf("cannot serve OPC UA on %s: %w", s.OPCUA.Address, err)
	}
	err = s.listen(&s.HTTP, func(address string) (server, error) {
		return livepage.Listen(s.source, livepage.Config{Address: address, History: history, Logger: s.logger})
	})
	if err != nil {
		return fmt.Errorf("cannot serve the live page on %s: %w", s.HTTP.Address, err)
	}
	return nil
}

// listen leaves in the endpoint the port that it got, so that a restarted supervisor has the same.
func (s *supervisor) listen(e *Endpoint, open func(address string) (server, error)) error {
	if e.Address == "" {
		return nil
	}
	host, _, err := net.SplitHostPort(e.Address)
	if err != nil {
		return err
	}
	opened, err := open(e.Address)
	for giveUp := time.Now().Add(portPatience); errors.Is(err, syscall.EADDRINUSE) && time.Now().Before(giveUp); {
		time.Sleep(100 * time.Millisecond)
		opened, err = open(e.Address)
	}
	if err != nil && e.Movable {
		opened, err = open(net.JoinHostPort(host, "0"))
	}
	if err != nil {
		return err
	}
	s.servers = append(s.servers, opened)
	address, err := url.Parse(opened.URL())
	if err != nil {
		return err
	}
	*e = Endpoint{Address: net.JoinHostPort(host, address.Port()), URL: opened.URL()}
	return nil
}

// written lets the controller forget everything if there is no journal to write.
func (s *supervisor) written() uint64 {
	if s.keeper == nil {
		return 1<<64 - 1
	}
	return s.keeper.Written()
}

func (s *supervisor) closeServers() {
	for _, server := range s.servers {
		if err := server.Close(); err != nil {
			s.logger.Warn("closing a server", "url", server.URL(), "error", err)
		}
	}
}
