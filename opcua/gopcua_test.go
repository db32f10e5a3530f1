package opcua_test

import (
	"context"
	"crypto/x509"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	gopcua "github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func newCertificate(bits int) uacert.Own {
	own, err := uacert.Create(uacert.Subject{Name: "SCADA", URI: &url.URL{Scheme: "urn", Opaque: "scada"}}, bits, time.Now())
	if err != nil {
		panic(err)
	}
	return own
}

var scada = sync.OnceValue(func() uacert.Own { return newCertificate(2048) })

func (s site) trust(t *testing.T, own uacert.Own) {
	require.NoError(t, os.WriteFile(filepath.Join(s.dir, "trusted", "scada.der"), own.Certificate.Raw, 0o600))
}

// connect connects gopcua's client, as the operator.
func connect(t *testing.T, url, policy string, mode ua.MessageSecurityMode, more ...gopcua.Option) (*gopcua.Client, error) {
	t.Helper()
	endpoints, err := gopcua.GetEndpoints(t.Context(), url)
	require.NoError(t, err)
	endpoint, err := gopcua.SelectEndpoint(endpoints, policy, mode)
	require.NoError(t, err)
	client, err := gopcua.NewClient(url, append([]gopcua.Option{
		gopcua.Certificate(scada().Certificate.Raw), gopcua.PrivateKey(scada().Key), gopcua.AuthUsername("operator", password),
		gopcua.SecurityFromEndpoint(endpoint, ua.UserTokenTypeUserName), gopcua.AutoReconnect(false), gopcua.RequestTimeout(time.Minute),
	}, more...)...)
	require.NoError(t, err)
	if err := client.Connect(t.Context()); err != nil {
		return nil, err
	}
	t.Cleanup(func() { client.Close(context.Background()) })
	return client, nil
}

func write(t *testing.T, client *gopcua.Client) (ua.StatusCode, error) {
	response, err := client.Write(t.Context(), &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{plant.Written("main.bool", true)}})
	if err != nil {
		return 0, err
	}
	return response.Results[0], nil
}

func TestOnlyAnEncryptedChannelCarriesCommands(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	s.trust(t, scada())
	endpoints, err := gopcua.GetEndpoints(t.Context(), s.URL())
	require.NoError(t, err)
	require.Len(t, endpoints, 7)
	for _, e := range endpoints {
		client, err := connect(t, s.URL(), e.SecurityPolicyURI, e.SecurityMode)
		require.NoError(t, err, "%s %s", e.SecurityPolicyURI, e.SecurityMode)
		want := ua.StatusBadSecurityModeInsufficient
		if e.SecurityMode == ua.MessageSecurityModeSignAndEncrypt {
			want = ua.StatusOK
		}
		status, err := write(t, client)
		require.NoError(t, err)
		assert.Equal(t, want, status)
	}
	assert.Len(t, s.Commands(), 3)
}

func TestImpostorsAreTurnedAway(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	attempt := func(options ...gopcua.Option) error {
		_, err := connect(t, s.URL(), ua.SecurityPolicyURIBasic256Sha256, ua.MessageSecurityModeSignAndEncrypt, options...)
		return err
	}
	require.Error(t, attempt(), "not yet trusted")
	_, err := uacert.Store(s.dir).Trust(uacert.Thumbprint(scada().Certificate))
	require.NoError(t, err)
	require.NoError(t, attempt())
	assert.ErrorIs(t, attempt(gopcua.AuthUsername("operator", "wrong horse")), ua.StatusBadUserAccessDenied)
	assert.ErrorIs(t, attempt(gopcua.ApplicationURI("urn:another")), ua.StatusBadCertificateURIInvalid)
	assert.Error(t, attempt(gopcua.PrivateKey(newCertificate(2048).Key)), "a trusted certificate without its key")
	assert.Error(t, attempt(gopcua.SecurityPolicy(ua.SecurityPolicyURIBasic256)), "a policy that is no longer safe")
}

func TestClientOfSmallMessagesCommandsAServerWithFurtherNames(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	s.trust(t, scada())
	renamed, err := opcua.Listen(s.Plant, opcua.Config{Address: "127.0.0.1:0", Dir: s.dir, Hosts: "gate.example, 192.0.2.7"})
	require.NoError(t, err)
	defer renamed.Close()
	small := gopcua.Dialer(&uacp.Dialer{ClientACK: &uacp.Acknowledge{ReceiveBufSize: 8192, SendBufSize: 8192, MaxMessageSize: 8192, MaxChunkCount: 1}})
	endpoints, err := gopcua.GetEndpoints(t.Context(), renamed.URL(), small)
	require.NoError(t, err)
	certificate, err := x509.ParseCertificate(endpoints[0].ServerCertificate)
	require.NoError(t, err)
	for _, host := range []string{"gate.example", "192.0.2.7", "localhost"} {
		assert.NoError(t, certificate.VerifyHostname(host))
	}
	client, err := connect(t, renamed.URL(), ua.SecurityPolicyURIAes256Sha256RsaPss, ua.MessageSecurityModeSignAndEncrypt, small)
	require.NoError(t, err)
	status, err := write(t, client)
	require.NoError(t, err)
	assert.Equal(t, ua.StatusOK, status)
}

func TestChangedOrReplayedChunksEndTheChannel(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	s.trust(t, scada())
	flipBit := func(chunk []byte) []byte {
		// In Sign mode, this is the written value, just before the signature.
		chunk[len(chunk)-33] ^= 1
		return chunk
	}
	relay := newRelay(t, s.URL())
	for _, mode := range []ua.MessageSecurityMode{ua.MessageSecurityModeSign, ua.MessageSecurityModeSignAndEncrypt} {
		client, err := connect(t, relay.url, ua.SecurityPolicyURIAes128Sha256RsaOaep, mode)
		require.NoError(t, err)
		relay.tamperOnce(flipBit)
		_, err = write(t, client)
		assert.Error(t, err, mode)
	}
	assert.Empty(t, s.Commands())

	client, err := connect(t, relay.url, ua.SecurityPolicyURIAes128Sha256RsaOaep, ua.MessageSecurityModeSignAndEncrypt)
	require.NoError(t, err)
	var earlier []byte
	relay.tamperOnce(func(chunk []byte) []byte {
		earlier = slices.Clone(chunk)
		return chunk
	})
	_, err = write(t, client)
	require.NoError(t, err)
	relay.tamperOnce(func([]byte) []byte { return earlier })
	_, err = write(t, client)
	assert.Error(t, err)
	assert.Len(t, s.Commands(), 1)
}

func TestGopcuaSubscribes(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	client, err := connect(t, s.URL(), ua.SecurityPolicyURINone, ua.MessageSecurityModeNone)
	require.NoError(t, err)
	messages := make(chan *gopcua.PublishNotificationData, 10)
	subscription, err := client.Subscribe(t.Context(), &gopcua.SubscriptionParameters{Interval: 10 * time.Millisecond}, messages)
	require.NoError(t, err)
	_, err = subscription.Monitor(t.Context(), ua.TimestampsToReturnBoth, plant.Item(plant.Value("io.estop"), 1, 1))
	require.NoError(t, err)
	s.Set(s.Good("io.estop", supervise.Bool(true)))
	s.Set(s.Good("io.estop", supervise.Bool(false)))
	var seen []bool
	for len(seen) < 3 {
		message := <-messages
		require.NoError(t, message.Error)
		for _, n := range message.Value.(*ua.DataChangeNotification).MonitoredItems {
			seen = append(seen, n.Value.Value.Bool())
		}
	}
	assert.Equal(t, []bool{false, true, false}, seen)
}

func TestListenSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{})
	damaged := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(damaged, "users.json"), []byte("{"), 0o600))
	address := strings.TrimPrefix(s.URL(), "opc.tcp://")
	for want, cfg := range map[string]opcua.Config{
		address:        {Address: address},
		"missing port": {Address: "127.0.0.1"},
		"need a Dir":   {Address: "127.0.0.1:0", DenyAnonymous: true},
		"users.json":   {Address: "127.0.0.1:0", Dir: damaged},
		"MaxSessions":  {Address: "127.0.0.1:0", MaxSessions: -1},
	} {
		_, err := opcua.Listen(s.Plant, cfg)
		assert.ErrorContains(t, err, want)
	}
}

func TestCloseEndsConnections(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{})
	client := s.dial(t)
	require.NoError(t, s.Close())
	_, err := client.Receive()
	assert.Error(t, err)
}

func (s site) dial(t testing.TB) *plant.Client {
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL(), "opc.tcp://"))
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	client := plant.NewClient(conn)
	require.NoError(t, client.Connect())
	return client
}

func TestPeerCommandThatItGaveUpOnIsRefused(t *testing.T) {
	t.Parallel()
	s := newSite(t, 0, opcua.Config{}, uauser.Operator)
	s.trust(t, scada())
	link := newRelay(t, s.URL())
	client, err := connect(t, link.url, ua.SecurityPolicyURIBasic256Sha256, ua.MessageSecurityModeSignAndEncrypt, gopcua.RequestTimeout(3*time.Second))
	require.NoError(t, err)
	gaveUp := make(chan struct{})
	link.tamperOnce(func(chunk []byte) []byte {
		<-gaveUp
		return chunk
	})
	_, err = client.Call(t.Context(), &ua.CallMethodRequest{ObjectID: plant.Node("runtime"), MethodID: plant.Node("runtime/Restart")})
	close(gaveUp)
	require.ErrorIs(t, err, ua.StatusBadTimeout)

	status, err := write(t, client)
	require.NoError(t, err)
	assert.Equal(t, ua.StatusOK, status)
	require.Len(t, s.Commands(), 1)
	assert.Equal(t, supervise.Write, s.Commands()[0].Action)
}
