package server

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
)

func (r *rig) open() client {
	c := r.dial()
	require.NoError(r.t, c.Open())
	return c
}

// token encrypts a password with the nonce that the server last gave the client's session.
func (r *rig) token(c client, name, password string) *ua.ExtensionObject {
	r.server.mu.Lock()
	secret := slices.Concat([]byte(password), r.server.findSession(c.Session).nonce)
	r.server.mu.Unlock()
	keys, err := uapolicy.Asymmetric(ua.SecurityPolicyURIBasic256Sha256, nil, &own().Key.PublicKey)
	require.NoError(r.t, err)
	encrypted, err := keys.Encrypt(append([]byte{byte(len(secret)), 0, 0, 0}, secret...))
	require.NoError(r.t, err)
	return ua.NewExtensionObject(&ua.UserNameIdentityToken{UserName: name, Password: encrypted, EncryptionAlgorithm: keys.EncryptionURI()})
}

func TestNothingWithoutAnActivatedSessionOfOnesOwn(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, other client) {
		write := &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{plant.Written("main.bool", true)}}
		r.promote(other, uauser.Engineer)
		c := r.open()
		c.fails(ua.StatusBadSessionIDInvalid, write)
		c.Session = other.Session
		c.fails(ua.StatusBadSecureChannelIDInvalid, write)
		c.fails(ua.StatusBadSecureChannelIDInvalid, &ua.CloseSessionRequest{})
		assert.ErrorIs(t, c.Activate(nil), ua.StatusBadSecurityChecksFailed)

		require.NoError(t, c.CreateSession(0))
		thief := r.open()
		thief.Session = c.Session
		assert.ErrorIs(t, thief.Activate(nil), ua.StatusBadSecureChannelIDInvalid)
		c.fails(ua.StatusBadSessionNotActivated, write)
		c.fails(ua.StatusBadSessionIDInvalid, write)
		assert.Empty(t, r.Commands())
	})
}

func TestDiscovery(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		c := r.open()
		endpoints := do[*ua.GetEndpointsResponse](c, &ua.GetEndpointsRequest{EndpointURL: "opc.tcp://plc.example:14840/x"}).Endpoints
		require.Len(t, endpoints, 7)
		assert.Equal(t, "opc.tcp://plc.example:14840/x", endpoints[0].EndpointURL)
		assert.Zero(t, endpoints[0].SecurityLevel)
		assert.Equal(t, ua.SecurityPolicyURIBasic256Sha256, endpoints[0].UserIdentityTokens[1].SecurityPolicyURI)
		assert.Empty(t, do[*ua.GetEndpointsResponse](c, &ua.GetEndpointsRequest{ProfileURIs: []string{"https"}}).Endpoints)
		assert.Equal(t, "urn:test", do[*ua.FindServersResponse](c, &ua.FindServersRequest{}).Servers[0].ApplicationURI)
		assert.Empty(t, do[*ua.FindServersResponse](c, &ua.FindServersRequest{ServerURIs: []string{"urn:other"}}).Servers)
	})
}

func TestAnonymousAndUnsecuredCanBeDenied(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 0, Config{DenyAnonymous: true})
		c := r.dial()
		assert.ErrorIs(t, c.Connect(), ua.StatusBadIdentityTokenRejected)
		assert.ErrorIs(t, c.Activate(ua.NewExtensionObject(&ua.AnonymousIdentityToken{})), ua.StatusBadIdentityTokenRejected)
		assert.ErrorIs(t, c.Activate(ua.NewExtensionObject(&ua.X509IdentityToken{})), ua.StatusBadIdentityTokenInvalid)

		c = newRig(t, 0, Config{DenyUnsecured: true}).dial()
		assert.ErrorIs(t, c.Connect(), ua.StatusBadSecurityPolicyRejected)
		assert.Len(t, do[*ua.GetEndpointsResponse](c, &ua.GetEndpointsRequest{}).Endpoints, 6)
	})
}

func TestOnlyTheRightPasswordLogsIn(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		addUser(t, r.server.Dir, uauser.Operator)
		right := r.token(c, "Operator", "correct horse")
		for _, wrong := range []*ua.ExtensionObject{
			r.token(c, "operator", "wrong horse"), r.token(c, "operator", ""), r.token(c, "nobody\n", ""),
			ua.NewExtensionObject(&ua.UserNameIdentityToken{UserName: "operator", Password: []byte("correct horse")}),
		} {
			assert.ErrorIs(t, c.Activate(wrong), ua.StatusBadUserAccessDenied)
		}
		start := time.Now()
		require.NoError(t, c.Activate(right))
		assert.Equal(t, time.Second, time.Since(start), "the slow-down after three failures")
		assert.ErrorIs(t, c.Activate(right), ua.StatusBadUserAccessDenied, "a token that is played again")

		synctest.Wait()
		require.Len(t, r.Records(), 5)
		assert.Regexp(t, `^OPC UA: login as "operator" from .* failed: wrong name or password$`, r.Records()[0].Text)
		assert.Equal(t, ua.StatusBadSecurityModeInsufficient, c.write(plant.Written("main.bool", true)))
	})
}

func TestGuessingIsSlowedDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l logins
		guesses := 0
		wrong, right := func() bool { guesses++; return false }, func() bool { return true }
		for start := time.Now(); time.Since(start) < 10*time.Minute; time.Sleep(100 * time.Millisecond) {
			l.try(t.Context(), "guesser", "alice", wrong)
		}
		assert.InDelta(t, 17, guesses, 1)

		start := time.Now()
		ok, _ := l.try(t.Context(), "elsewhere", "alice", right)
		assert.True(t, ok)
		assert.Zero(t, time.Since(start), "nobody is locked out from another host")

		guesses = 0
		for i := range 1000 {
			l.try(t.Context(), "sprayer", level(i), wrong)
		}
		assert.Equal(t, freeHostFailures+4, guesses)

		time.Sleep(maxDelay)
		ok, _ = l.try(t.Context(), "guesser", "alice", right)
		assert.True(t, ok)
	})
}

func TestStalePasswordLocksNobodyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l logins
		checks := 0
		wrong, right := func() bool { checks++; return false }, func() bool { return true }
		for start := time.Now(); time.Since(start) < 3*time.Hour; time.Sleep(4 * time.Second) {
			ok, _ := l.tryOnce(t.Context(), attempt{host: "scada", name: "driver", password: "stale"}, wrong)
			require.False(t, ok)
			for _, name := range []string{"alice", "driver"} {
				before := time.Now()
				ok, _ = l.tryOnce(t.Context(), attempt{host: "scada", name: name, password: "right"}, right)
				require.True(t, ok && time.Since(before) == 0, "%s after %v", name, time.Since(start))
			}
		}
		assert.Equal(t, 1, checks)
		ok, _ := l.tryOnce(t.Context(), attempt{host: "scada", name: "driver", password: "stale", stored: "anew"}, right)
		assert.True(t, ok, "the user has been given that password again")

		for i := range 1000 {
			l.tryOnce(t.Context(), attempt{host: "guesser", name: "alice", password: level(i)}, wrong)
		}
		assert.Equal(t, 1+freeFailures+4, checks)
	})
}

func TestShutdownIsAnnouncedAtOnce(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		status := func(number uint32) *ua.MonitoredItemCreateRequest {
			return plant.Item(plant.Attribute(plant.Standard(number), ua.AttributeIDValue), 1, 1)
		}
		c.subscribe(status(id.Server_ServerStatus_State), status(id.Server_ServerStatus_SecondsTillShutdown))
		assert.Equal(t, list(int32(ua.ServerStateRunning), uint32(0)), c.nextValues())
		start := time.Now()
		assert.True(t, r.server.AnnounceShutdown("it has ended", 2*time.Second))
		assert.Equal(t, list(int32(ua.ServerStateShutdown), uint32(2)), c.nextValues())
		assert.Zero(t, time.Since(start))
		assert.Equal(t, "it has ended", c.read(status(id.Server_ServerStatus_ShutdownReason).ItemToMonitor).Value.String())
		do[*ua.CloseSessionResponse](c, &ua.CloseSessionRequest{})
		assert.False(t, r.server.AnnounceShutdown("it has ended", time.Second), "nobody is left to wait for")
	})
}

func TestRemovedUserLosesRightsAtOnceAndThenTheSession(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		time.Sleep(2500 * time.Millisecond)
		require.Equal(t, ua.StatusOK, c.write(plant.Written("main.bool", true)))
		require.NoError(t, uauser.Remove(r.server.Dir, "operator"))
		assert.Equal(t, ua.StatusBadUserAccessDenied, c.write(plant.Written("main.bool", true)))
		time.Sleep(time.Second)
		c.fails(ua.StatusBadSessionIDInvalid, readLevels(1))
	})
}

func TestSessionTimesOut(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		c := r.open()
		require.NoError(t, c.CreateSession(20_000))
		require.NoError(t, c.Activate(nil))
		for range 3 {
			time.Sleep(19 * time.Second)
			c.works()
		}
		time.Sleep(22 * time.Second)
		c.fails(ua.StatusBadSessionIDInvalid, readLevels(1))
	})
}

func TestSessionsAreLimitedButUnusedOnesGiveWay(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, first client) {
		hoarder := r.open()
		for range 20 {
			require.NoError(t, hoarder.CreateSession(0))
		}
		for range r.server.MaxSessions - 1 {
			r.connect()
		}
		assert.ErrorIs(t, r.dial().Connect(), ua.StatusBadTooManySessions)
		first.Close()
		synctest.Wait()
		r.connect().works()
	})
}

func TestReconnectingClientLosesNothing(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe(plant.Item(plant.Value("main.word"), 1, 1))
		c.publish()
		require.NoError(t, c.Send(&ua.PublishRequest{}))
		r.Set(r.Good("main.word", 1))
		time.Sleep(150 * time.Millisecond)
		c.Close() // The second message has been sent, and is never read.
		r.Set(r.Good("main.word", 2))
		time.Sleep(5 * time.Second)

		again := r.open()
		again.Session = c.Session
		addUser(t, r.server.Dir, uauser.Observer)
		assert.ErrorIs(t, again.Activate(r.token(again, "observer", "correct horse")), ua.StatusBadIdentityChangeNotSupported)
		require.NoError(t, again.Activate(nil))
		lost := do[*ua.RepublishResponse](again, &ua.RepublishRequest{SubscriptionID: s.id, RetransmitSequenceNumber: 2})
		assert.Equal(t, list(uint16(1)), valuesIn(lost.NotificationMessage))
		assert.Equal(t, list(uint16(2)), again.nextValues())
	})
}
