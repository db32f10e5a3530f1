package server

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
)

const (
	minSessionTimeout = 10 * time.Second
	maxSessionTimeout = time.Hour
	// activationTime is how long a session may stay unactivated. A user may be typing a password.
	activationTime = time.Minute
	maxNonceSize   = 128
)

// session is a client's session.
type session struct {
	*monitor.Session
	browsing cursors[space.Cursor]
	reading  cursors[historyCursor]

	token       string
	security    transport.Security
	timeout     time.Duration
	maxResponse int

	// The rest is guarded by Server.mu. connection is nil while the client is away.
	connection *connection
	activated  bool
	nonce      []byte
	user       user
	lastUsed   time.Time
}

func (c *call) createSession(r *ua.CreateSessionRequest) (ua.Response, ua.StatusCode) {
	created := &session{
		Session: c.engine.NewSession(), token: string(transport.Nonce()), nonce: transport.Nonce(),
		security: c.connection.channel.Security(), connection: c.connection, lastUsed: time.Now(),
		timeout: maxSessionTimeout, maxResponse: int(min(r.MaxResponseMessageSize, 1<<30)),
	}
	if requested := r.RequestedSessionTimeout; requested < float64(maxSessionTimeout.Milliseconds()) {
		created.timeout = max(time.Duration(max(requested, 0))*time.Millisecond, minSessionTimeout)
	}
	response := &ua.CreateSessionResponse{
		AuthenticationToken: ua.NewByteStringNodeID(1, []byte(created.token)), ServerNonce: created.nonce,
		RevisedSessionTimeout: float64(created.timeout.Milliseconds()), MaxRequestMessageSize: transport.MaxMessageSize,
		ServerCertificate: c.Own.Certificate.Raw, ServerEndpoints: c.endpointsThatFit(r.EndpointURL),
		SessionID: ua.NewNumericNodeID(1, 0),
	}
	var status ua.StatusCode
	if response.ServerSignature, status = c.proveIdentity(created.security, r); status != ua.StatusOK {
		c.audit.warn("refused an OPC UA session", "client", c.connection.host, "cause", statusName(status))
		return nil, status
	}
	if !fits(response, cmp.Or(min(created.maxResponse, c.maxSize), c.maxSize)) {
		// The response has the certificate once more, and these are not among the fields that a client compares.
		for _, e := range response.ServerEndpoints {
			e.ServerCertificate, e.Server.DiscoveryURLs = nil, nil
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.sessions) >= c.MaxSessions && !c.dropUnusedSession() {
		return nil, ua.StatusBadTooManySessions
	}
	c.sessions[created.token] = created
	c.lastSession++
	response.SessionID = ua.NewNumericNodeID(1, c.lastSession)
	return response, ua.StatusOK
}

// proveIdentity checks that a new session's client is the channel's, and signs its nonce.
func (s *Server) proveIdentity(security transport.Security, r *ua.CreateSessionRequest) (*ua.SignatureData, ua.StatusCode) {
	switch {
	case !security.Signed() && s.DenyUnsecured:
		return nil, ua.StatusBadSecurityPolicyRejected
	case !security.Signed():
		return new(ua.SignatureData), ua.StatusOK
	case len(r.ClientNonce) < transport.NonceSize || len(r.ClientNonce) > maxNonceSize:
		return nil, ua.StatusBadNonceInvalid
	case !bytes.HasPrefix(r.ClientCertificate, security.Client.Raw):
		return nil, ua.StatusBadCertificateInvalid
	case !uacert.HasURI(security.Client, r.ClientDescription.ApplicationURI):
		return nil, ua.StatusBadCertificateURIInvalid
	}
	keys, err := s.identity.Asymmetric(security)
	if err != nil {
		return nil, ua.StatusBadSecurityChecksFailed
	}
	// Of a chain, only the client's own certificate is signed.
	signature, err := keys.Signature(slices.Concat(security.Client.Raw, r.ClientNonce))
	if err != nil {
		return nil, ua.StatusBadSecurityChecksFailed
	}
	return &ua.SignatureData{Algorithm: keys.SignatureURI(), Signature: signature}, ua.StatusOK
}

// dropUnusedSession ends the longest unused session that was never activated, or
// else whose client is away, if there is one.
func (s *Server) dropUnusedSession() bool {
	var oldest *session
	for _, candidate := range s.sessions {
		switch {
		case candidate.activated && candidate.connection != nil:
		case oldest == nil, oldest.activated && !candidate.activated,
			oldest.activated == candidate.activated && candidate.lastUsed.Before(oldest.lastUsed):
			oldest = candidate
		}
	}
	if oldest != nil {
		s.endSession(oldest, false)
	}
	return oldest != nil
}

// findSession returns the session that a token stands for, or nil. The caller holds s.mu.
func (s *Server) findSession(token *ua.NodeID) *session {
	encoded, err := token.Encode()
	if err != nil || token.Type() != ua.NodeIDTypeByteString || len(encoded) < transport.NonceSize {
		return nil
	}
	return s.sessions[string(encoded[len(encoded)-transport.NonceSize:])]
}

// joinSession gives the call its session, which must be activated on this connection.
func (c *call) joinSession(token *ua.NodeID) ua.StatusCode {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch found := c.findSession(token); {
	case found == nil:
		return ua.StatusBadSessionIDInvalid
	case found.connection != c.connection:
		return ua.StatusBadSecureChannelIDInvalid
	case !found.activated:
		c.endSession(found, true)
		return ua.StatusBadSessionNotActivated
	default:
		found.lastUsed = time.Now()
		c.session, c.user = found, found.user
	}
	if c.session.maxResponse != 0 {
		c.maxSize = min(c.maxSize, c.session.maxResponse)
	}
	return ua.StatusOK
}

func (c *call) activateSession(r *ua.ActivateSessionRequest) (ua.Response, ua.StatusCode) {
	c.mu.Lock()
	found := c.findSession(r.RequestHeader.AuthenticationToken)
	status := c.mayActivate(found)
	if status != ua.StatusOK {
		c.mu.Unlock()
		return nil, status
	}
	nonce := found.nonce
	c.mu.Unlock()

	// This takes time, and may be slowed down on purpose.
	var who user
	c.aside(func() { who, status = c.authenticate(found.security, nonce, r) })
	if status != ua.StatusOK {
		return nil, status
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	switch moves := found.connection != c.connection; {
	case c.sessions[found.token] != found:
		return nil, ua.StatusBadSessionIDInvalid
	case !bytes.Equal(nonce, found.nonce):
		return nil, ua.StatusBadNonceInvalid
	case moves && who.Name != found.user.Name:
		return nil, ua.StatusBadIdentityChangeNotSupported
	case moves:
		found.Refuse(ua.StatusBadSecureChannelClosed)
	}
	found.connection, found.activated, found.user = c.connection, true, who
	found.nonce, found.lastUsed = transport.Nonce(), time.Now()
	found.SetOwner(who.owner(found.security))
	return &ua.ActivateSessionResponse{ServerNonce: found.nonce}, ua.StatusOK
}

// mayActivate lets a session move to another channel once it has been activated,
// if that has the same security and client.
func (c *call) mayActivate(found *session) ua.StatusCode {
	switch {
	case found == nil:
		return ua.StatusBadSessionIDInvalid
	case !found.activated && found.connection != c.connection:
		return ua.StatusBadSecureChannelIDInvalid
	case !found.security.Equal(c.connection.channel.Security()):
		return ua.StatusBadSecurityChecksFailed
	}
	return ua.StatusOK
}

func (c *call) closeSession(r *ua.CloseSessionRequest) (ua.Response, ua.StatusCode) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch found := c.findSession(r.RequestHeader.AuthenticationToken); {
	case found == nil:
		return nil, ua.StatusBadSessionIDInvalid
	case found.connection != c.connection:
		return nil, ua.StatusBadSecureChannelIDInvalid
	default:
		c.endSession(found, r.DeleteSubscriptions)
		return new(ua.CloseSessionResponse), ua.StatusOK
	}
}

func (c *call) cancel(r *ua.CancelRequest) (ua.Response, ua.StatusCode) {
	return &ua.CancelResponse{CancelCount: c.session.Cancel(r.RequestHandle)}, ua.StatusOK
}

// endSession forgets a session. The caller holds s.mu.
func (s *Server) endSession(ended *session, deleteSubscriptions bool) {
	delete(s.sessions, ended.token)
	ended.Close(deleteSubscriptions)
}

// watchSessions ends the sessions that have timed out, or whose user has been removed.
func (s *Server) watchSessions() {
	for sleep(s.ctx, time.Second) {
		// The sessions are listed first: one that logs in later may be of a user who was added since.
		s.mu.Lock()
		loggedIn := map[*session]user{}
		for _, each := range s.sessions {
			if each.hasTimedOut(time.Now()) {
				s.endSession(each, false)
			} else if each.user.Hash != nil {
				loggedIn[each] = each.user
			}
		}
		s.mu.Unlock()
		if len(loggedIn) > 0 {
			s.endRevoked(loggedIn, s.users())
		}
	}
}

func (s *Server) endRevoked(loggedIn map[*session]user, users uauser.Users) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for each, who := range loggedIn {
		if users.RoleOf(who.User) == 0 && bytes.Equal(each.user.Hash, who.Hash) {
			s.endSession(each, true)
		}
	}
}

func (each *session) hasTimedOut(now time.Time) bool {
	if !each.activated {
		return now.Sub(each.lastUsed) > min(each.timeout, activationTime)
	}
	// A client that waits for a notification is still there.
	if each.Waiting() {
		each.lastUsed = now
	}
	return now.Sub(each.lastUsed) > each.timeout
}
