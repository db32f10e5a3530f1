package server

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
)

// maxSecretSize bounds an encrypted password, and so the private-key operations on it.
const maxSecretSize = 2048

// user is who has logged in to a session.
type user struct{ uauser.User }

var anonymous = user{uauser.User{Name: uauser.Anonymous, Role: uauser.Observer}}

// owner is the same for sessions that may take over each other's subscriptions.
// An anonymous client is known only by its certificate.
func (u user) owner(security transport.Security) string {
	switch {
	case u.Hash != nil:
		return "user " + u.Name
	case security.Signed():
		return "application " + uacert.Thumbprint(security.Client)
	}
	return ""
}

// users reads the file anew, so a change takes effect at once. A damaged file admits nobody.
func (s *Server) users() uauser.Users {
	users, err := uauser.Load(s.Dir)
	if err != nil {
		s.audit.warn("cannot read the OPC UA users", "cause", err)
	}
	return users
}

// role is what the call's user may do, as of their login. Without encryption, everyone only observes.
func (c *call) role() uauser.Role {
	if !c.session.security.Encrypted() {
		return uauser.Observer
	}
	return c.user.Role
}

// authenticate checks that the client holds its certificate's key, and who its user is.
func (c *call) authenticate(security transport.Security, nonce []byte, r *ua.ActivateSessionRequest) (user, ua.StatusCode) {
	if security.Signed() {
		keys, err := c.identity.Asymmetric(security)
		if err != nil || keys.VerifySignature(slices.Concat(c.Own.Certificate.Raw, nonce), r.ClientSignature.Signature) != nil {
			return user{}, ua.StatusBadApplicationSignatureInvalid
		}
	}
	token := r.UserIdentityToken
	if named, ok := token.Value.(*ua.UserNameIdentityToken); ok {
		return c.logIn(named, security, nonce)
	}
	_, isAnonymous := token.Value.(*ua.AnonymousIdentityToken)
	switch {
	case !isAnonymous && token.EncodingMask != ua.ExtensionObjectEmpty:
		return user{}, ua.StatusBadIdentityTokenInvalid
	case c.DenyAnonymous:
		c.audit.refused(uauser.Anonymous, "", "login from "+c.connection.host+" refused: anonymous access is switched off")
		return user{}, ua.StatusBadIdentityTokenRejected
	}
	return anonymous, ua.StatusOK
}

// logIn checks a password. A token that cannot be decrypted fails just as a wrong password does.
func (c *call) logIn(token *ua.UserNameIdentityToken, security transport.Security, nonce []byte) (user, ua.StatusCode) {
	name, host := token.UserName, c.connection.host
	if uauser.CheckName(name) != nil {
		name = "(no valid name)"
	}
	password, decrypted := c.password(token, security, nonce)
	if !decrypted {
		password = "" // or the time of the answer would tell something of a forged token's content
	}
	found := c.users().Find(name)
	ok, tried := c.logins.tryOnce(c.connection.ctx, attempt{host, strings.ToLower(name), password, string(found.Hash), decrypted}, func() bool {
		return found.HasPassword(password) && decrypted
	})
	if ok {
		return user{found}, ua.StatusOK
	}
	reason := "wrong name or password"
	if !tried {
		reason = "too many failed logins"
	}
	// The name is only claimed, so the record does not go under it.
	c.audit.refused(uauser.Anonymous, "", fmt.Sprintf("login as %q from %s failed: %s", name, host, reason))
	return user{}, ua.StatusBadUserAccessDenied
}

// password decrypts a token, which holds a length, the password and the session's last nonce.
func (s *Server) password(token *ua.UserNameIdentityToken, security transport.Security, nonce []byte) (string, bool) {
	if token.EncryptionAlgorithm == "" {
		return string(token.Password), security.Encrypted()
	}
	keys, err := uapolicy.Asymmetric(passwordSecurity(security.Policy), s.Own.Key, nil)
	if err != nil || len(token.Password) > maxSecretSize {
		return "", false
	}
	plain, err := keys.Decrypt(token.Password)
	if err != nil || len(plain) < 4 || uint64(binary.LittleEndian.Uint32(plain)) > uint64(len(plain)-4) {
		return "", false
	}
	password, ok := bytes.CutSuffix(plain[4:4+binary.LittleEndian.Uint32(plain)], nonce)
	return string(password), ok
}
