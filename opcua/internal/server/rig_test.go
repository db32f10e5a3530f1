package server

import (
	"log/slog"
	"net"
	"net/url"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
)

const levels = 12_000

var own = sync.OnceValue(func() uacert.Own {
	own, err := uacert.Create(uacert.Subject{Name: "test", URI: &url.URL{Scheme: "urn", Opaque: "test"}}, 2048, time.Now())
	if err != nil {
		panic(err)
	}
	return own
})

// pipes is a listener in memory.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if conn, ok := <-p; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}
func (p pipes) Close() error   { close(p); return nil }
func (p pipes) Addr() net.Addr { return nil }

// failOnWrite fails a test if the server logs an internal error.
type failOnWrite struct{ t testing.TB }

func (f failOnWrite) Write(b []byte) (int, error) {
	f.t.Error(string(b))
	return len(b), nil
}

// rig is a plant and its server, without sockets.
type rig struct {
	t testing.TB
	*plant.Plant
	server *Server
	pipes  pipes
}

func newRig(t testing.TB, levels int, cfg Config) *rig {
	r := &rig{t: t, Plant: plant.New(levels), pipes: make(pipes)}
	cfg.Own, cfg.MaxSessions = own(), 5
	cfg.Logger = slog.New(slog.NewTextHandler(failOnWrite{t}, &slog.HandlerOptions{Level: slog.LevelError}))
	r.server = Serve(r.pipes, r.Plant, cfg)
	t.Cleanup(func() { assert.NoError(t, r.server.Close()) })
	return r
}

// inVirtualTime runs a test with a small plant and one client that has a session.
func inVirtualTime(t *testing.T, test func(*testing.T, *rig, client)) { withLevels(t, 4, test) }

func withLevels(t *testing.T, levels int, test func(*testing.T, *rig, client)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, levels, Config{Dir: t.TempDir()})
		test(t, r, r.connect())
	})
}

type client struct {
	t testing.TB
	*plant.Client
}

func (r *rig) dial() client {
	ours, theirs := net.Pipe()
	r.pipes <- theirs
	return client{r.t, plant.NewClient(ours)}
}

func (r *rig) connect() client {
	r.t.Helper()
	c := r.dial()
	require.NoError(r.t, c.Connect())
	return c
}

// addUser adds a user who is named after their role.
func addUser(t testing.TB, dir string, role uauser.Role) uauser.User {
	users, err := uauser.Load(dir)
	if require.NoError(t, err); users.Find(role.String()).Role == 0 {
		_, err = uauser.Add(dir, role.String(), role, "correct horse")
		require.NoError(t, err)
		return addUser(t, dir, role)
	}
	return users.Find(role.String())
}

// promote treats a session as a user's, on an encrypted channel. Real logins are tested on sockets.
func (r *rig) promote(c client, role uauser.Role) {
	who := user{addUser(r.t, r.server.Dir, role)}
	r.server.mu.Lock()
	defer r.server.mu.Unlock()
	promoted := r.server.findSession(c.Session)
	promoted.user, promoted.security.Mode = who, ua.MessageSecurityModeSignAndEncrypt
	promoted.SetOwner(who.owner(promoted.security))
}

func do[Response ua.Response](c client, request ua.Request) Response {
	c.t.Helper()
	response, err := c.Do(request)
	require.NoError(c.t, err)
	return response.(Response)
}

func (c client) fails(want ua.StatusCode, request ua.Request) {
	c.t.Helper()
	_, err := c.Do(request)
	require.ErrorIs(c.t, err, want)
}

func (c client) receivesFault(want error) {
	c.t.Helper()
	_, err := c.Receive()
	require.ErrorIs(c.t, err, want)
}

func (c client) read(attribute *ua.ReadValueID) *ua.DataValue {
	c.t.Helper()
	return do[*ua.ReadResponse](c, &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{attribute}}).Results[0]
}

func (c client) works() {
	c.t.Helper()
	require.Equal(c.t, "press", c.read(plant.Value("runtime.Name")).Value.Value())
}

func (c client) write(w *ua.WriteValue) ua.StatusCode {
	c.t.Helper()
	return do[*ua.WriteResponse](c, &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{w}}).Results[0]
}

func method(object, method *ua.NodeID, arguments ...any) *ua.CallRequest {
	m := &ua.CallMethodRequest{ObjectID: object, MethodID: method}
	for _, argument := range arguments {
		m.InputArguments = append(m.InputArguments, ua.MustVariant(argument))
	}
	return &ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{m}}
}

func (c client) call(object, methodID *ua.NodeID, arguments ...any) ua.StatusCode {
	c.t.Helper()
	return do[*ua.CallResponse](c, method(object, methodID, arguments...)).Results[0].StatusCode
}

// subscription publishes every 100 ms, keeps alive after a second, and lives for 30.
type subscription struct {
	client
	id uint32
}

func (c client) subscribe(items ...*ua.MonitoredItemCreateRequest) subscription {
	c.t.Helper()
	s := subscription{c, do[*ua.CreateSubscriptionResponse](c, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: 100, RequestedMaxKeepAliveCount: 10, RequestedLifetimeCount: 300, PublishingEnabled: true,
	}).SubscriptionID}
	for _, item := range items {
		require.Equal(c.t, ua.StatusOK, s.monitor(item).StatusCode)
	}
	return s
}

func (s subscription) monitor(items ...*ua.MonitoredItemCreateRequest) *ua.MonitoredItemCreateResult {
	s.t.Helper()
	return do[*ua.CreateMonitoredItemsResponse](s.client, &ua.CreateMonitoredItemsRequest{SubscriptionID: s.id, ItemsToCreate: items}).Results[0]
}

func (c client) publish() *ua.PublishResponse {
	c.t.Helper()
	return do[*ua.PublishResponse](c, &ua.PublishRequest{})
}

func notification[T any](message *ua.NotificationMessage) *T {
	for _, data := range message.NotificationData {
		if found, ok := data.Value.(*T); ok {
			return found
		}
	}
	return new(T)
}

// valuesIn returns a message's values, with the status in place of one that has a status.
func valuesIn(message *ua.NotificationMessage) (values []any) {
	for _, n := range notification[ua.DataChangeNotification](message).MonitoredItems {
		if n.Value.Status != ua.StatusOK {
			values = append(values, n.Value.Status)
		} else {
			values = append(values, n.Value.Value.Value())
		}
	}
	return values
}

func (c client) nextValues() []any {
	c.t.Helper()
	return valuesIn(c.publish().NotificationMessage)
}

func list(values ...any) []any { return values }
