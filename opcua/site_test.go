package opcua_test

import (
	"bytes"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
)

const password = "correct horse"

// site is a plant with its server, on a real socket.
type site struct {
	*plant.Plant
	*opcua.Server
	dir string
}

// newSite starts a server with a folder of its own, and a user named after each given role.
func newSite(t testing.TB, levels int, cfg opcua.Config, roles ...uauser.Role) site {
	t.Helper()
	s := site{Plant: plant.New(levels), dir: t.TempDir()}
	for _, role := range roles {
		_, err := uauser.Add(s.dir, role.String(), role, password)
		require.NoError(t, err)
	}
	cfg.Address, cfg.Dir = "127.0.0.1:0", s.dir
	var err error
	s.Server, err = opcua.Listen(s.Plant, cfg)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

// relay stands between clients and a server, where it can cut them off or change their chunks.
type relay struct {
	url string

	mu     sync.Mutex
	conns  []net.Conn
	tamper func(chunk []byte) []byte
	// fatal marks a reply that is lost, and with it the connection.
	fatal []byte
}

func newRelay(t *testing.T, serverURL string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	r := &relay{url: "opc.tcp://" + listener.Addr().String()}
	t.Cleanup(func() {
		listener.Close()
		r.cut()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go r.carry(client, strings.TrimPrefix(serverURL, "opc.tcp://"))
		}
	}()
	return r
}

func (r *relay) carry(client net.Conn, address string) {
	defer client.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer server.Close()
	r.mu.Lock()
	r.conns = append(r.conns, client, server)
	r.mu.Unlock()
	go r.carryReplies(client, server)
	for {
		chunk, err := plant.ReadChunk(client)
		if err != nil {
			return
		}
		r.mu.Lock()
		if r.tamper != nil {
			chunk, r.tamper = r.tamper(chunk), nil
		}
		r.mu.Unlock()
		_, _ = server.Write(chunk)
	}
}

func (r *relay) carryReplies(client, server net.Conn) {
	defer client.Close()
	for {
		chunk, err := plant.ReadChunk(server)
		if err != nil || r.isFatal(chunk) {
			return
		}
		_, _ = client.Write(chunk)
	}
}

func (r *relay) isFatal(chunk []byte) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fatal == nil || !bytes.Contains(chunk, r.fatal) {
		return false
	}
	r.fatal = nil
	return true
}

// loseReply loses the next reply that holds a mark, and ends its connection.
func (r *relay) loseReply(mark []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fatal = mark
}

func (r *relay) cut() { r.cutDuring(func() {}) }

// cutDuring ends every connection, and carries no new one until meanwhile has returned.
func (r *relay) cutDuring(meanwhile func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		conn.Close()
	}
	meanwhile()
}

// tamperOnce changes the next chunk that a client sends.
func (r *relay) tamperOnce(tamper func(chunk []byte) []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tamper = tamper
}
