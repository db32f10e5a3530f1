package server

import (
	"bytes"
	"crypto/sha1"
	"io"
	"net"
	"runtime/metrics"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// underMemoryCap fails if an input makes the server allocate out of proportion.
// The fixed part leaves room for hashing one password.
func underMemoryCap(t *testing.T, input []byte, feed func()) {
	before := allocated()
	feed()
	require.Less(t, allocated()-before, uint64(32<<20+1000*len(input)))
}

// fuzzedSubscription stands in the seeds for the id that the server chooses.
const fuzzedSubscription = 0x42555321

func seedRequests() []ua.Request {
	const s = fuzzedSubscription
	ids, literal := []uint32{1, 2}, ua.NewExtensionObject(&ua.LiteralOperand{Value: ua.MustVariant("a%[b-d]")})
	where := []*ua.ContentFilterElement{
		{FilterOperator: ua.FilterOperatorOr, FilterOperands: []*ua.ExtensionObject{ua.NewExtensionObject(&ua.ElementOperand{Index: 1}), literal}},
		{FilterOperator: ua.FilterOperatorLike, FilterOperands: []*ua.ExtensionObject{ua.NewExtensionObject(plant.Field("Message")), literal}},
	}
	return []ua.Request{
		&ua.GetEndpointsRequest{EndpointURL: "opc.tcp://plc:4840"},
		&ua.CreateSessionRequest{ClientDescription: &ua.ApplicationDescription{ApplicationName: ua.NewLocalizedText("x")}},
		&ua.ActivateSessionRequest{
			ClientSignature: new(ua.SignatureData), UserTokenSignature: new(ua.SignatureData),
			UserIdentityToken: ua.NewExtensionObject(&ua.AnonymousIdentityToken{}),
		},
		&ua.CloseSessionRequest{},
		historyOf(plant.Standard(id.Server), plant.Start, plant.Start.Add(time.Hour), 1, where...),
		&ua.ReadRequest{NodesToRead: []*ua.ReadValueID{levelRange("1:2")}},
		readLevels(2), browseRequest(plant.Node("main"), id.References, true, 2), translateRequest("main", "valve"),
		&ua.BrowseNextRequest{ContinuationPoints: [][]byte{make([]byte, 8)}},
		&ua.RegisterNodesRequest{NodesToRegister: []*ua.NodeID{plant.Node("io"), ua.NewGUIDNodeID(1, "72962B91-FA75-4AE6-8D28-B404DC7DAF63")}},
		&ua.WriteRequest{NodesToWrite: []*ua.WriteValue{
			plant.Written("main.time", 1.5), plant.Written("main.int", [][]int16{{1}, {2}}), plant.Written("main.bool", literal),
		}},
		method(plant.Node("runtime"), plant.Node("runtime/Acknowledge"), "io"),
		method(plant.Node("main.valve/SafetyTrip"), plant.Standard(id.AcknowledgeableConditionType_Acknowledge), []byte{1}, ua.NewLocalizedText("x")),
		method(plant.Standard(id.ConditionType), plant.Standard(id.ConditionType_ConditionRefresh2), uint32(s), uint32(2)),
		&ua.CreateSubscriptionRequest{}, &ua.ModifySubscriptionRequest{SubscriptionID: s},
		&ua.CreateMonitoredItemsRequest{SubscriptionID: s, ItemsToCreate: []*ua.MonitoredItemCreateRequest{
			filtered("main.real", deadband(ua.DeadbandTypeAbsolute, 1)), eventsOf(plant.Standard(id.Server), where...),
		}},
		&ua.ModifyMonitoredItemsRequest{SubscriptionID: s, ItemsToModify: []*ua.MonitoredItemModifyRequest{{MonitoredItemID: 1, RequestedParameters: word().RequestedParameters}}},
		&ua.SetMonitoringModeRequest{SubscriptionID: s, MonitoredItemIDs: ids},
		&ua.SetTriggeringRequest{SubscriptionID: s, TriggeringItemID: 1, LinksToAdd: ids, LinksToRemove: ids},
		&ua.DeleteMonitoredItemsRequest{SubscriptionID: s, MonitoredItemIDs: ids},
		&ua.PublishRequest{SubscriptionAcknowledgements: []*ua.SubscriptionAcknowledgement{{SubscriptionID: s, SequenceNumber: 1}}},
		&ua.RepublishRequest{SubscriptionID: s}, &ua.TransferSubscriptionsRequest{SubscriptionIDs: []uint32{s}, SendInitialValues: true},
		&ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{s}},
	}
}

// FuzzRequest sends any request in an engineer's session, which must get some answer.
func FuzzRequest(f *testing.F) {
	const typeSize, nullTokenSize = 4, 2
	for _, request := range seedRequests() {
		message := plant.NewClient(nil).Encode(request)
		f.Add(message[:typeSize], message[typeSize+nullTokenSize:])
	}
	dir := f.TempDir()
	addUser(f, dir, uauser.Engineer)
	f.Fuzz(func(t *testing.T, requestType, afterToken []byte) {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 4, Config{Dir: dir})
			c := r.connect()
			r.promote(c, uauser.Engineer)
			s := c.subscribe(word(), allEvents())
			r.Raise(trip("main.valve", true, "demand"))
			token, err := c.Session.Encode()
			require.NoError(t, err)
			number := func(n uint32) []byte { return plant.Chunk("    ", nil, n)[8:] }
			message := slices.Concat(requestType, token, bytes.ReplaceAll(afterToken, number(fuzzedSubscription), number(s.id)))
			underMemoryCap(t, message, func() {
				for _, m := range [][]byte{message, c.Encode(&ua.PublishRequest{})} {
					require.NoError(t, c.SendMessage(m))
					_, err := c.ReceiveMessage()
					require.NoError(t, err)
					r.Set(r.Good("main.word", 1), r.Good("main.real", 1))
					r.Raise(trip("main.brake", true, "abc"))
				}
			})
			r.connect().works()
		})
	})
}

// recorder keeps what is written to a connection.
type recorder struct {
	net.Conn
	written []byte
}

func (r *recorder) Write(b []byte) (int, error) {
	r.written = append(r.written, b...)
	return r.Conn.Write(b)
}

// FuzzConnection sends any octets on a new connection.
func FuzzConnection(f *testing.F) {
	const channel = 7
	newRigAt := func(t testing.TB) *rig {
		r := newRig(t, 0, Config{})
		r.server.lastChannel = channel - 1
		return r
	}
	c := newRigAt(f).dial()
	session := &recorder{Conn: c.Conn}
	c.Conn = session
	require.NoError(f, c.Connect())
	require.NoError(f, c.RequestToken(ua.SecurityTokenRequestTypeRenew, 1000))
	f.Add(session.written)
	thumbprint, policy := sha1.Sum(own().Certificate.Raw), []byte(ua.SecurityPolicyURIBasic256Sha256)
	field := func(b []byte) []byte { return plant.Chunk("    ", b, uint32(len(b)))[8:] }
	secureOpen := slices.Concat(field(policy), field(own().Certificate.Raw), field(thumbprint[:]), make([]byte, 512))
	f.Add(slices.Concat(session.written[:32], plant.Chunk("OPNF", secureOpen, 0)))

	f.Fuzz(func(t *testing.T, stream []byte) {
		synctest.Test(t, func(t *testing.T) {
			r := newRigAt(t)
			c := r.dial()
			underMemoryCap(t, stream, func() {
				go io.Copy(io.Discard, c) //nolint:errcheck // It ends with the connection.
				_, _ = c.Write(stream)
				time.Sleep(time.Second)
			})
			c.Close()
			synctest.Wait()
			r.connect().works()
		})
	})
}
