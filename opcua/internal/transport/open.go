package transport

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"errors"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// Policies lists the security policies besides None, weakest first.
var Policies = []string{
	ua.SecurityPolicyURIBasic256Sha256,
	ua.SecurityPolicyURIAes128Sha256RsaOaep,
	ua.SecurityPolicyURIAes256Sha256RsaPss,
}

const (
	// NonceSize is the size of a nonce under every one of the Policies.
	NonceSize = 32

	minLifetime = time.Second
	maxLifetime = time.Hour
	// maxOpenSize bounds the private-key operations that a stranger can ask for.
	maxOpenSize = 2048
	// shortKeySize is the largest key whose padding size fits one octet.
	shortKeySize = 256
)

var openRequest = wire.TypesOf(new(ua.OpenSecureChannelRequest))

// Nonce returns a new nonce.
func Nonce() []byte {
	nonce := make([]byte, NonceSize)
	rand.Read(nonce)
	return nonce
}

// Asymmetric returns the algorithms between the server and a client with a certificate.
func (i *Identity) Asymmetric(s Security) (*uapolicy.EncryptionAlgorithm, error) {
	key, ok := s.Client.PublicKey.(*rsa.PublicKey)
	if !ok {
		return nil, errors.New("the client's key is not an RSA key")
	}
	return uapolicy.Asymmetric(s.Policy, i.Key, key)
}

// issueToken answers an OpenSecureChannel request, which opens the channel or renews its token.
func (c *Channel) issueToken(chunk []byte) error {
	security, body, err := c.unsealOpen(chunk)
	if err != nil {
		return err
	}
	requestID, body, err := c.sequence(body)
	if err != nil {
		return err
	}
	decoded, header, status := wire.DecodeRequest(body, openRequest)
	if status != ua.StatusOK {
		return breach(status, "that is no OpenSecureChannel request")
	}
	request := decoded.(*ua.OpenSecureChannelRequest)
	security.Mode = request.SecurityMode
	if err := c.adopt(security, request); err != nil {
		return err
	}
	issued, response, err := c.newToken(request)
	if err != nil {
		return err
	}
	message, err := wire.EncodeResponse(response, header.RequestHandle, ua.StatusOK)
	if err != nil {
		return err
	}
	c.sending.Lock()
	defer c.sending.Unlock()
	// Of the tokens before, only the last stays valid.
	if c.newest == nil {
		c.newest = issued
	}
	c.current.Store(c.newest)
	c.newest = issued
	if chunk, err = c.sealOpen(requestID, message); err != nil {
		return err
	}
	return errors.Join(c.conn.SetReadDeadline(issued.expires), c.write(chunk))
}

// adopt takes the security of a new channel, and holds a renewal to it.
func (c *Channel) adopt(s Security, request *ua.OpenSecureChannelRequest) error {
	modeFits := s.Mode == ua.MessageSecurityModeNone
	if s.Signed() {
		modeFits = s.Mode == ua.MessageSecurityModeSign || s.Encrypted()
	}
	switch {
	case !modeFits:
		return breach(ua.StatusBadSecurityModeRejected, "the security mode does not go with the policy")
	case s.Signed() && len(request.ClientNonce) != NonceSize:
		return breach(ua.StatusBadNonceInvalid, "the nonce must have 32 octets")
	case c.newest == nil && request.RequestType == ua.SecurityTokenRequestTypeIssue:
		c.security = s
	case c.newest == nil || request.RequestType != ua.SecurityTokenRequestTypeRenew:
		return breach(ua.StatusBadRequestTypeInvalid, "a channel is issued once, and then renewed")
	case !s.Equal(c.security):
		return insecure(errors.New("a renewal changes the channel's security"))
	}
	return nil
}

// Equal reports whether two channels have the same policy, mode and client.
func (s Security) Equal(other Security) bool {
	return s.Policy == other.Policy && s.Mode == other.Mode && s.Client.Equal(other.Client)
}

func (c *Channel) newToken(request *ua.OpenSecureChannelRequest) (*token, *ua.OpenSecureChannelResponse, error) {
	lifetime := maxLifetime
	if request.RequestedLifetime != 0 {
		lifetime = min(max(time.Duration(request.RequestedLifetime)*time.Millisecond, minLifetime), maxLifetime)
	}
	now := time.Now()
	issued := &token{id: 1, ends: now.Add(lifetime), expires: now.Add(lifetime + lifetime/4)}
	if c.newest != nil {
		issued.id = c.newest.id + 1
	}
	response := &ua.OpenSecureChannelResponse{SecurityToken: &ua.ChannelSecurityToken{
		ChannelID: c.id, TokenID: issued.id, CreatedAt: now, RevisedLifetime: uint32(lifetime.Milliseconds()),
	}}
	var err error
	if c.security.Signed() {
		response.ServerNonce = Nonce()
		issued.keys, err = uapolicy.Symmetric(c.security.Policy, response.ServerNonce, request.ClientNonce)
	}
	return issued, response, err
}

// unsealOpen decrypts and verifies an asymmetric chunk, and checks its sender's certificate.
func (c *Channel) unsealOpen(chunk []byte) (Security, []byte, error) {
	in := ua.NewBuffer(chunk[headerSize:])
	channelID, policy, certificates, thumbprint := in.ReadUint32(), in.ReadString(), in.ReadBytes(), in.ReadBytes()
	security, header := Security{Policy: policy}, headerSize+in.Pos()
	ours := sha1.Sum(c.identity.Certificate.Raw)
	switch {
	case in.Error() != nil || len(chunk)-header > maxOpenSize:
		return security, nil, breach(ua.StatusBadDecodingError, "the security header is malformed")
	case c.newest != nil && channelID != c.id:
		return security, nil, breach(ua.StatusBadTCPSecureChannelUnknown, "that is not this connection's secure channel")
	case policy == ua.SecurityPolicyURINone:
		return security, chunk[header:], nil
	case !slices.Contains(Policies, policy):
		return security, nil, breach(ua.StatusBadSecurityPolicyRejected, "the server does not offer that security policy")
	case !bytes.Equal(thumbprint, ours[:]):
		return security, nil, breach(ua.StatusBadCertificateInvalid, "the request is for another server certificate")
	}
	chain, err := uacert.ParseChain(certificates)
	if err != nil {
		return security, nil, insecure(errors.Join(errors.New("the client's certificate is unreadable"), err))
	}
	security.Client = chain[0]
	keys, err := c.identity.Asymmetric(security)
	if err != nil {
		return security, nil, insecure(err)
	}
	// The signature comes first, so that only a key's holder can have its certificate listed as rejected.
	body, err := unprotect(chunk, header, keys, true, c.identity.Key.Size() > shortKeySize)
	if err == nil {
		err = c.identity.Trust(chain)
	}
	if err != nil {
		return security, nil, insecure(err)
	}
	return security, body, nil
}

func (c *Channel) sealOpen(requestID uint32, message []byte) ([]byte, error) {
	chunk := appendBytes(le.AppendUint32(newChunk("OPN", final, 4096), c.id), []byte(c.security.Policy))
	if !c.security.Signed() {
		chunk = append(c.appendSequence(appendBytes(appendBytes(chunk, nil), nil), requestID), message...)
		return setSize(chunk, len(chunk)), nil
	}
	keys, err := c.identity.Asymmetric(c.security)
	if err != nil {
		return nil, err
	}
	thumbprint := sha1.Sum(c.security.Client.Raw)
	chunk = appendBytes(appendBytes(chunk, c.identity.Certificate.Raw), thumbprint[:])
	header := len(chunk)

	// uapolicy fills the blocks of RSA-OAEP with SHA-256 less than the standard says.
	key, hash := c.security.Client.PublicKey.(*rsa.PublicKey), crypto.SHA1
	if c.security.Policy == ua.SecurityPolicyURIAes256Sha256RsaPss {
		hash = crypto.SHA256
	}
	block := key.Size() - 2*hash.Size() - 2
	chunk = append(c.appendSequence(chunk, requestID), message...)
	chunk = pad(chunk, header, keys.SignatureLength(), block, key.Size() > shortKeySize)
	blocks := (len(chunk) - header + keys.SignatureLength()) / block
	signature, err := keys.Signature(setSize(chunk, header+blocks*key.Size()))
	if err != nil {
		return nil, err
	}
	sealed := bytes.Clone(chunk[:header])
	for plain := range slices.Chunk(append(chunk[header:], signature...), block) {
		secret, err := rsa.EncryptOAEP(hash.New(), rand.Reader, key, plain, nil)
		if err != nil {
			return nil, err
		}
		sealed = append(sealed, secret...)
	}
	return sealed, nil
}
