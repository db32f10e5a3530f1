package opcua_test

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/pem"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/internal/testkit/uatest"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

const peerLevels = 3000

// peerSite is a site and node-opcua.
type peerSite struct {
	site
	t    *testing.T
	peer *uatest.Peer
}

// TestPeerNodeOPCUA is one test, because Node is slow to start.
func TestPeerNodeOPCUA(t *testing.T) {
	s := peerSite{t: t, peer: uatest.Start(t), site: newSite(t, peerLevels, opcua.Config{}, uauser.Operator, uauser.Engineer)}
	s.browsesAndReads()
	s.seesATripOfOneScan()
	s.isRejectedUntilTrusted()
	s.usesEveryPolicy()
	s.acceptsAnOwnLongKey()
	s.acceptsAFlawedCertificate()
	s.commands()
	s.handlesAlarms()
	s.takesAnyPathAndSmallMessages()
	s.reconnects()
	s.republishesALostMessage()
	s.transfersToANewSession()
	s.importsTheNodeSet()
}

func (s peerSite) connect(o uatest.Options) *uatest.Session {
	s.t.Helper()
	if o.URL == "" {
		o.URL = s.URL()
	}
	session, err := s.peer.Connect(o)
	require.NoError(s.t, err, "%+v", o)
	return session
}

func as(role uauser.Role) uatest.Options {
	return uatest.Options{Policy: "Aes256_Sha256_RsaPss", Mode: "SignAndEncrypt", User: role.String(), Password: password}
}

func (s peerSite) browsesAndReads() {
	small := newSite(s.t, 25, opcua.Config{})
	session := s.connect(uatest.Options{URL: small.URL()})
	defer session.Close()
	nodes := session.Crawl()
	for _, point := range small.Model().Points {
		assert.Contains(s.t, nodes, "ns=2;s="+point.Path)
	}
	when := small.Set(small.Good("main.valve.DiagCode", 0xC001), small.Good("main.time", supervise.Int(1500_000)),
		small.Good("main.lint", supervise.Int(-5)), small.Change("io.estop", 0, fblocks.BadSensorFailure))
	want := []uatest.Value{
		{Node: "main.valve.DiagCode", Value: float64(0xC001), Type: "UInt16", Status: "Good", SourceTime: when},
		{Node: "main.valve.DiagCode/ValueAsText", Value: "latched", Type: "LocalizedText", Status: "Good", SourceTime: when},
		{Node: "main.time", Value: 1.5, Type: "Double", Status: "Good", SourceTime: when},
		{Node: "main.lint", Value: -5.0, Type: "Int64", Status: "Good", SourceTime: when},
		{Node: "io.estop", Type: "Null", Status: "BadSensorFailure", SourceTime: when},
		{Node: "runtime.Scan", Value: 2.0, Type: "UInt64", Status: "Good", SourceTime: when},
	}
	for _, value := range want {
		assert.Equal(s.t, value, session.Read(value.Node)[0])
	}
	assert.Contains(s.t, fmt.Sprint(session.ReadAttribute("DataTypeDefinition", "enum:Mode")[0].Value), "name:AUTO")
	assert.Contains(s.t, fmt.Sprint(session.Read("i=2256")[0].Value), "productName:fplc")
	assert.Contains(s.t, fmt.Sprint(session.ReadAttribute("DataTypeDefinition", "i=862")[0].Value), "name:SecondsTillShutdown")
	assert.Subset(s.t, nodes, []string{"ns=0;i=93", "ns=0;i=11715", "ns=0;i=864", "ns=0;i=11192", "ns=2;s=namespace:controller/NamespacePublicationDate"})
}

func (s peerSite) seesATripOfOneScan() {
	session := s.connect(uatest.Options{})
	defer session.Close()
	s.Set(s.Good("main.valve.OUT", 1))
	session.Subscribe("main.valve.OUT")
	s.Set(s.Good("main.valve.OUT", 0))
	s.Set(s.Good("main.valve.OUT", 1))
	for _, want := range []bool{true, false, true} {
		assert.Equal(s.t, want, session.AwaitValue("main.valve.OUT", nil).Value)
	}
}

func (s peerSite) isRejectedUntilTrusted() {
	options := as(uauser.Operator)
	options.URL = s.URL()
	_, err := s.peer.Connect(options)
	require.ErrorContains(s.t, err, "rejected by server")
	rejected, err := uacert.Store(s.dir).List(uacert.Rejected)
	require.NoError(s.t, err)
	require.Len(s.t, rejected, 1)
	trusted, err := uacert.Store(s.dir).Trust(s.peer.Certificate())
	require.NoError(s.t, err)
	assert.True(s.t, trusted.Equal(rejected[0].Certificate))

	options.Password = "not the password"
	_, err = s.peer.Connect(options)
	require.ErrorContains(s.t, err, "BadUserAccessDenied")
}

// usesEveryPolicy also has requests and responses of several chunks, before and after a token's renewal.
func (s peerSite) usesEveryPolicy() {
	var levels []string
	for i := range peerLevels {
		levels = append(levels, fmt.Sprintf("main.level[%d]", i))
	}
	s.Set(s.Good(levels[peerLevels-1], 42))
	for _, policy := range []string{"Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"} {
		for _, mode := range []string{"Sign", "SignAndEncrypt"} {
			session := s.connect(uatest.Options{Policy: policy, Mode: mode, User: "operator", Password: password})
			assert.Equal(s.t, 42.0, session.Read(levels...)[peerLevels-1].Value, "%s %s", policy, mode)
			session.Close()
		}
	}
	options := as(uauser.Operator)
	options.TokenLifetime = 3000
	session := s.connect(options)
	defer session.Close()
	session.AwaitNotice("security_token_renewed")
	assert.Equal(s.t, 42.0, session.Read(levels[peerLevels-1])[0].Value)
}

// A plant's authority may issue the server a longer key than it makes itself.
func (s peerSite) acceptsAnOwnLongKey() {
	own, err := uacert.Create(uacert.Subject{Name: "issued", URI: &url.URL{Scheme: "urn", Opaque: "plant:press"}}, 3072, time.Now())
	require.NoError(s.t, err)
	require.NoError(s.t, os.WriteFile(filepath.Join(s.dir, "own", "certificate.der"), own.Certificate.Raw, 0o600))
	require.NoError(s.t, os.WriteFile(filepath.Join(s.dir, "own", "key.pem"), own.KeyPEM(), 0o600))
	restarted, err := opcua.Listen(s.Plant, opcua.Config{Address: "127.0.0.1:0", Dir: s.dir})
	require.NoError(s.t, err)
	defer restarted.Close()
	options := as(uauser.Operator)
	options.URL = restarted.URL()
	session := s.connect(options)
	defer session.Close()
	assert.Contains(s.t, session.Read("i=2254")[0].Value, "urn:plant:press") // ServerArray
}

// Go's parser refuses both this certificate's serial number and its URI.
func (s peerSite) acceptsAFlawedCertificate() {
	own, err := uacert.Create(uacert.Subject{Name: "old tool", URI: &url.URL{Scheme: "http", Host: "old-tool"}}, 2048, time.Now())
	require.NoError(s.t, err)
	signed, options := own.Certificate.RawTBSCertificate, as(uauser.Operator)
	const firstOfSerial = 11
	signed[firstOfSerial] = 0x80
	options.URL, options.ApplicationURI = s.URL(), "http://old tool"
	copy(signed[bytes.Index(signed, []byte("http://old-tool")):], options.ApplicationURI)
	digest := sha256.Sum256(signed)
	signature, err := own.Key.Sign(rand.Reader, digest[:], crypto.SHA256)
	require.NoError(s.t, err)
	copy(own.Certificate.Signature, signature)
	options.CertificateFile, options.KeyFile = filepath.Join(s.t.TempDir(), "client.pem"), filepath.Join(s.t.TempDir(), "key.pem")
	require.NoError(s.t, os.WriteFile(options.CertificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: own.Certificate.Raw}), 0o600))
	require.NoError(s.t, os.WriteFile(options.KeyFile, own.KeyPEM(), 0o600))

	_, err = s.peer.Connect(options)
	require.ErrorContains(s.t, err, "rejected by server")
	trusted, err := uacert.Store(s.dir).Trust(uacert.Thumbprint(own.Certificate))
	require.NoError(s.t, err)
	assert.Negative(s.t, trusted.SerialNumber.Sign())
	s.connect(options).Close()
}

func (s peerSite) commands() {
	on := uatest.Typed{Type: "Boolean", Value: true}
	plain := s.connect(uatest.Options{User: "engineer", Password: password})
	defer plain.Close()
	assert.Equal(s.t, "BadSecurityModeInsufficient", plain.Write("main.bool", on))
	operator := s.connect(as(uauser.Operator))
	defer operator.Close()
	assert.Equal(s.t, "Good", operator.Write("main.bool", on))
	assert.Equal(s.t, "BadNotWritable", operator.Write("io.estop", on))
	assert.Equal(s.t, "Good", operator.Call("io", "Acknowledge"))
	assert.Equal(s.t, "Good", operator.Call("runtime", "ClearLatch", uatest.Typed{Type: "String", Value: "main.valve"}))
	assert.Equal(s.t, "BadUserAccessDenied", operator.Call("runtime", "Unlock"))
	assert.Equal(s.t, []supervise.Command{
		{Action: supervise.Write, Target: "main.bool", Value: 1, User: "operator"},
		{Action: supervise.Acknowledge, Target: "io", User: "operator"},
		{Action: supervise.ClearLatch, Target: "main.valve", User: "operator"},
	}, s.Commands())
}

func (s peerSite) handlesAlarms() {
	session := s.connect(as(uauser.Operator))
	defer session.Close()
	commands := s.Commands()
	when := s.Raise(supervise.Event{Kind: supervise.Trip, Active: true, Source: "main.valve", Message: "process demand"})
	session.SubscribeEvents("i=2915") // AlarmConditionType
	s.Raise(supervise.Event{Kind: supervise.Notice, Message: "no alarm, so it is filtered out"})
	require.Equal(s.t, "Good", session.Refresh())
	assert.Equal(s.t, "ns=0;i=2787", session.AwaitEvent(nil).Type)
	trip := session.AwaitEvent(nil)
	assert.Equal(s.t, uatest.Event{
		ID: trip.ID, Type: "ns=2;s=type:SafetyTripType", Source: "main.valve", Message: "process demand", Severity: 800,
		Condition: "ns=2;s=main.valve/SafetyTrip", Scan: trip.Scan, Time: when, Active: true, Retain: true,
	}, trip)
	assert.NotZero(s.t, trip.Scan)
	assert.Equal(s.t, "ns=0;i=2788", session.AwaitEvent(nil).Type)

	require.Equal(s.t, "Good", session.AcknowledgeAlarm(trip, "on my way"))
	acked := session.AwaitEvent(nil)
	assert.True(s.t, acked.Acked && acked.Active && acked.Retain)
	assert.Equal(s.t, []string{"operator", "on my way"}, []string{acked.User, acked.Comment})
	assert.Equal(s.t, "BadConditionBranchAlreadyAcked", session.AcknowledgeAlarm(trip, ""))
	assert.Contains(s.t, s.Records(), supervise.Command{
		Action: supervise.Record, Target: "main.valve", User: "operator", Text: `OPC UA: acknowledged the alarm "process demand": on my way`,
	})
	assert.Equal(s.t, commands, s.Commands(), "acknowledging an alarm must not restart anything")

	s.Raise(supervise.Event{Kind: supervise.Trip, Source: "main.valve", Message: "running"})
	assert.False(s.t, session.AwaitEvent(nil).Retain)
}

func (s peerSite) takesAnyPathAndSmallMessages() {
	for _, path := range []string{"/", "/UA/press"} {
		s.connect(uatest.Options{URL: s.URL() + path}).Close()
	}
	options := as(uauser.Operator)
	options.MaxMessageSize = 8192
	session := s.connect(options)
	defer session.Close()
	assert.Equal(s.t, []any{0.0, 42.0}, session.ReadRange("main.level/Value", fmt.Sprintf("%d:%d", peerLevels-2, peerLevels+5)).Value)
}

func (s peerSite) reconnects() {
	relay := newRelay(s.t, s.URL())
	options := as(uauser.Operator)
	options.URL = relay.url
	s.seesTheCountAfter(s.connect(options), relay, func() {})
}

// A subscription that the client had to make anew would show only the last value.
func (s peerSite) seesTheCountAfter(session *uatest.Session, relay *relay, meanwhile func()) {
	defer session.Close()
	s.Set(s.Good("main.word", 0))
	session.Subscribe("main.word")
	assert.Equal(s.t, 0.0, session.AwaitValue("main.word", nil).Value)
	relay.cutDuring(func() {
		meanwhile()
		for value := range supervise.Value(3) {
			s.Set(s.Good("main.word", value+1))
		}
	})
	session.AwaitNotice("connection_reestablished")
	for _, want := range []float64{1, 2, 3} {
		require.Equal(s.t, want, session.AwaitValue("main.word", nil).Value)
	}
}

func (s peerSite) republishesALostMessage() {
	const mark = 0x1122_3344_5566
	relay := newRelay(s.t, s.URL())
	session := s.connect(uatest.Options{URL: relay.url})
	defer session.Close()
	s.Set(s.Good("main.lword", 0))
	session.Subscribe("main.lword")
	session.AwaitValue("main.lword", nil)
	relay.loseReply(binary.LittleEndian.AppendUint64(nil, mark))
	s.Set(s.Good("main.lword", mark))
	session.AwaitNotice("connection_reestablished")
	assert.Equal(s.t, float64(mark), session.AwaitValue("main.lword", nil).Value)
}

// While the client is away, another takes the place of its session.
func (s peerSite) transfersToANewSession() {
	s.site = newSite(s.t, 0, opcua.Config{MaxSessions: 1}, uauser.Operator)
	relay := newRelay(s.t, s.URL())
	session := s.connect(uatest.Options{URL: relay.url, User: "operator", Password: password})
	s.seesTheCountAfter(session, relay, func() { require.Eventually(s.t, s.visit, time.Minute, 10*time.Millisecond) })
}

// visit opens a session and closes it, and reports whether there was room.
func (s peerSite) visit() bool {
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL(), "opc.tcp://"))
	if err != nil {
		return false
	}
	defer conn.Close()
	client := plant.NewClient(conn)
	if client.Connect() != nil {
		return false
	}
	_, err = client.Do(&ua.CloseSessionRequest{})
	return err == nil
}

func (s peerSite) importsTheNodeSet() {
	small := newSite(s.t, 3, opcua.Config{})
	var export bytes.Buffer
	require.NoError(s.t, opcua.ExportNodeSet(&export, small.Model()))
	file := filepath.Join(s.t.TempDir(), "press.xml")
	require.NoError(s.t, os.WriteFile(file, export.Bytes(), 0o600))
	session := s.connect(uatest.Options{URL: small.URL()})
	defer session.Close()
	served := slices.DeleteFunc(session.Crawl(), func(node string) bool { return !strings.HasPrefix(node, "ns=2;") })
	assert.ElementsMatch(s.t, served, s.peer.Import(file))
}
