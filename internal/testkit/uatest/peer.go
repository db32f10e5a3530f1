// Package uatest lets tests drive node-opcua, an OPC UA client that we did not
// write. Node is slow to start, so a test starts one [Peer] and opens sessions on it.
//
// A node is named by a path of the controller's ("io.estop") or by its id ("i=2259").
// A status is named as the standard names it ("Good", "BadSensorFailure").
package uatest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// patience is how long anything may take on a machine that is very busy.
const patience = 90 * time.Second

// Peer is a running node-opcua. Its methods, and its sessions', are for the test's own goroutine.
type Peer struct {
	t       testing.TB
	in      *json.Encoder
	replies chan line
	// heard is signalled when something has been added to inbox, and gone is closed when Node has ended.
	heard, gone chan struct{}

	mu    sync.Mutex
	inbox []line
}

// line is one line of Node's output.
type line struct {
	Result  json.RawMessage
	Error   string
	Session *int
	Value   *Value
	Event   *Event
	Notice  string
}

// request is one line of Node's input.
type request struct {
	Command   string   `json:"command"`
	Session   int      `json:"session"`
	Node      string   `json:"node,omitempty"`
	Nodes     []string `json:"nodes,omitempty"`
	Attribute string   `json:"attribute,omitempty"`
	Range     string   `json:"range,omitempty"`
	Method    string   `json:"method,omitempty"`
	Value     Typed    `json:"value,omitzero"`
	Values    []Typed  `json:"values,omitempty"`
	Event     string   `json:"event,omitempty"`
	Comment   string   `json:"comment,omitempty"`
	File      string   `json:"file,omitempty"`
	Options
}

// Start starts Node for the rest of the test. It skips the test unless peers are wanted.
func Start(t testing.TB) *Peer {
	t.Helper()
	corpus.NeedPeers(t)
	folder := corpus.InRepository("tests", "nodeopcua")
	require.DirExists(t, filepath.Join(folder, "node_modules", "node-opcua-client"), "run 'npm ci' in tests/nodeopcua")

	node := exec.Command("node", filepath.Join(folder, "peer.js"), t.TempDir())
	var log bytes.Buffer
	node.Stderr = &log
	in, err := node.StdinPipe()
	require.NoError(t, err)
	out, err := node.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, node.Start())
	p := &Peer{t: t, in: json.NewEncoder(in), replies: make(chan line, 1), heard: make(chan struct{}, 1), gone: make(chan struct{})}
	go p.listen(out)
	t.Cleanup(func() {
		_ = node.Process.Kill()
		_ = node.Wait()
		if t.Failed() {
			t.Logf("node-opcua said:\n%s", &log)
		}
	})
	return p
}

func (p *Peer) listen(out io.Reader) {
	defer close(p.gone)
	lines := bufio.NewScanner(out)
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		var l line
		if err := json.Unmarshal(lines.Bytes(), &l); err != nil {
			l = line{Error: err.Error() + ": " + lines.Text()}
		}
		if l.Session == nil {
			p.replies <- l
			continue
		}
		p.mu.Lock()
		p.inbox = append(p.inbox, l)
		p.mu.Unlock()
		select {
		case p.heard <- struct{}{}:
		default:
		}
	}
}

func try[Result any](p *Peer, r request) (result Result, err error) {
	p.t.Helper()
	require.NoError(p.t, p.in.Encode(r))
	select {
	case reply := <-p.replies:
		if reply.Error != "" {
			return result, errors.New(reply.Error)
		}
		require.NoError(p.t, json.Unmarshal(reply.Result, &result))
	case <-p.gone:
		p.t.Fatalf("node-opcua ended during %s", r.Command)
	case <-time.After(patience):
		p.t.Fatalf("node-opcua did not finish %s", r.Command)
	}
	return result, nil
}

func must[Result any](p *Peer, r request) Result {
	p.t.Helper()
	result, err := try[Result](p, r)
	require.NoError(p.t, err, r.Command)
	return result
}

// Certificate returns the file of the client's certificate, for the server to trust.
func (p *Peer) Certificate() string {
	p.t.Helper()
	return must[string](p, request{Command: "certificate"})
}

// Import loads a NodeSet2 file into an address space of node-opcua's own, makes an instance of each
// of its blocks' types, and returns the ids of the file's nodes as a server would have them.
func (p *Peer) Import(file string) []string {
	p.t.Helper()
	return must[[]string](p, request{Command: "import", File: file})
}

// Options say how to connect. With only a URL, the session is anonymous and has no security.
type Options struct {
	URL string `json:"url,omitempty"`
	// Policy is Basic256Sha256, Aes128_Sha256_RsaOaep or Aes256_Sha256_RsaPss, and Mode is Sign or SignAndEncrypt.
	Policy   string `json:"policy,omitempty"`
	Mode     string `json:"mode,omitempty"`
	User     string `json:"user,omitempty"`
	Password string `json:"password,omitempty"`
	// TokenLifetime is in milliseconds.
	TokenLifetime int `json:"tokenLifetime,omitempty"`
	// These three replace the certificate that node-opcua makes itself.
	CertificateFile string `json:"certificateFile,omitempty"`
	KeyFile         string `json:"privateKeyFile,omitempty"`
	ApplicationURI  string `json:"applicationUri,omitempty"`
	// MaxMessageSize is also the size of the buffers.
	MaxMessageSize int `json:"maxMessageSize,omitempty"`
}

// Connect opens a session, which reconnects by itself.
func (p *Peer) Connect(o Options) (*Session, error) {
	p.t.Helper()
	number, err := try[int](p, request{Command: "connect", Options: o})
	if err != nil {
		return nil, err
	}
	return &Session{p, number}, nil
}
