// Package server accepts clients, keeps their sessions, and answers their requests.
//
// Each connection has a goroutine that reads and answers, one that writes, and one
// that carries out commands, so a client can only ever hold up itself. The locks
// nest in the order Server.mu, the engine's, a connection's outbox.
package server

import (
	"context"
	"crypto/x509"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	maxBrowseOperations   = 1000
	maxCommands           = 100
	maxContinuationPoints = 100
	// spareConnections lets a client ask for endpoints, or connect again, when all sessions are taken.
	spareConnections = 28
)

// Config is a server's configuration, with every default filled in.
type Config struct {
	URL string
	// Dir holds the users and the certificates of clients.
	Dir                          string
	Own                          uacert.Own
	DenyAnonymous, DenyUnsecured bool
	MaxSessions                  int
	Logger                       *slog.Logger
	// Journal may be nil.
	Journal func() ([]supervise.Event, error)
}

// Server is a running server.
type Server struct {
	Config
	source   supervise.Source
	listener net.Listener
	identity transport.Identity
	nodes    *space.Space
	engine   *monitor.Engine
	logins   logins
	audit    *audit
	started  time.Time
	// A lane has an element for each request that is being answered.
	smallLane, largeLane chan struct{}
	unsentSize           atomic.Int64

	// ctx ends when the server closes, and running counts its goroutines.
	ctx         context.Context
	stop        context.CancelFunc
	running     sync.WaitGroup
	unsubscribe func()
	closing     sync.Once

	mu sync.Mutex
	// connections are in the order of their arrival.
	connections []*connection
	// sessions go by their authentication token.
	sessions    map[string]*session
	lastChannel uint32
	lastSession uint32
}

// Serve serves on a listener until Close.
func Serve(listener net.Listener, source supervise.Source, cfg Config) *Server {
	s := &Server{
		Config: cfg, started: time.Now(), source: source, listener: listener, engine: monitor.New(source.Model()),
		audit: newAudit(source, cfg.Logger), sessions: map[string]*session{}, lastChannel: rand.Uint32N(1 << 30),
		smallLane: make(chan struct{}, maxWorking), largeLane: make(chan struct{}, maxWorking),
	}
	s.identity = transport.Identity{Certificate: cfg.Own.Certificate, Key: cfg.Own.Key, Trust: func(chain []*x509.Certificate) error {
		return uacert.Store(cfg.Dir).Check(chain, time.Now())
	}}
	s.nodes = space.New(source.Model(), space.Server{
		URI: s.applicationURI(), Build: buildInfo(), Started: s.started, Online: s.engine.Online,
		Limits: space.Limits{
			Sessions: uint32(cfg.MaxSessions), Subscriptions: monitor.MaxSubscriptions,
			SubscriptionsPerSession: monitor.MaxSubscriptionsPerSession, MonitoredItems: monitor.MaxItems,
			QueueSize: monitor.MaxQueueSize, SelectClauses: alarm.MaxSelectClauses, WhereElements: alarm.MaxWhereElements,
			Operations: monitor.MaxOperations, BrowseOperations: maxBrowseOperations, Commands: maxCommands,
			ContinuationPoints: maxContinuationPoints, HistoryNodes: maxHistoryNodes, HistoryEvents: maxHistoryEvents,
		},
	})
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.unsubscribe = source.Subscribe(s.engine.Update)
	s.running.Go(s.accept)
	s.running.Go(s.watchSessions)
	s.running.Go(func() { s.audit.run(s.ctx) })
	return s
}

// AnnounceShutdown tells clients of the coming end, and reports whether there are any.
func (s *Server) AnnounceShutdown(reason string, in time.Duration) (hasClients bool) {
	s.nodes.AnnounceShutdown(reason, time.Now().Add(in))
	s.engine.Flush()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, each := range s.sessions {
		if each.activated && each.connection != nil {
			return true
		}
	}
	return false
}

// Close ends every connection, and returns once the server no longer uses its source.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		s.stop()
		err = s.listener.Close()
		s.running.Wait()
		s.unsubscribe()
		s.engine.Close()
	})
	return err
}

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		switch {
		case err == nil:
			s.admit(conn)
		case errors.Is(err, net.ErrClosed):
			return
		default:
			// The process may be out of file descriptors for now.
			s.audit.warn("cannot accept an OPC UA client", "cause", err)
			if !sleep(s.ctx, 100*time.Millisecond) {
				return
			}
		}
	}
}

// admit takes a new connection. At the limit it takes the place of the oldest that
// has no activated session, so idle connections cannot keep clients out.
func (s *Server) admit(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.connections) >= s.MaxSessions+spareConnections {
		inUse := map[*connection]bool{}
		for _, session := range s.sessions {
			inUse[session.connection] = inUse[session.connection] || session.activated
		}
		// There are more connections than sessions, so one is not in use.
		oldest := slices.IndexFunc(s.connections, func(c *connection) bool { return !inUse[c] })
		s.connections[oldest].stop()
		s.connections = slices.Delete(s.connections, oldest, oldest+1)
	}
	s.lastChannel = max(s.lastChannel+1, 1)
	c := s.newConnection(conn, s.lastChannel)
	s.connections = append(s.connections, c)
	s.running.Go(func() {
		c.run()
		s.forget(c)
	})
}

// forget lets go of a connection that has ended. Its sessions wait for their client to come back.
func (s *Server) forget(c *connection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.connections = slices.DeleteFunc(s.connections, func(other *connection) bool { return other == c })
	for _, session := range s.sessions {
		switch {
		case session.connection != c:
		case session.activated:
			session.connection = nil
			session.Refuse(ua.StatusBadSecureChannelClosed)
		default:
			s.endSession(session, true)
		}
	}
}

// sleep reports whether the whole time passed before the context ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
