package transport

import (
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"io"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
)

const (
	maxChunkCount = 512
	// symmetricHeaderSize covers the chunk's header, the channel and the token.
	symmetricHeaderSize = headerSize + 8
	sequenceHeaderSize  = 8
	// maxTrailerSize covers the longest padding and signature.
	maxTrailerSize = 16 + 32
	// Sequence numbers may start again below wrapMargin once they are within it of their end.
	wrapMargin = 1024
)

// Identity is the server as its clients know it.
type Identity struct {
	Certificate *x509.Certificate
	Key         *rsa.PrivateKey
	// Trust checks a client's certificate, which its issuers may follow.
	Trust func(chain []*x509.Certificate) error
}

// Security is what a channel was opened with. It never changes.
type Security struct {
	Policy string
	Mode   ua.MessageSecurityMode
	// Client is nil on a channel without security.
	Client *x509.Certificate
}

// Signed reports whether the client has proved who it is.
func (s Security) Signed() bool { return s.Client != nil }

// Encrypted reports whether messages are both signed and encrypted.
func (s Security) Encrypted() bool { return s.Mode == ua.MessageSecurityModeSignAndEncrypt }

// token is one set of symmetric keys.
type token struct {
	id   uint32
	keys *uapolicy.EncryptionAlgorithm
	// ends is the end of its lifetime. It is accepted for a quarter longer, until it expires.
	ends, expires time.Time
}

// Channel is one connection and its secure channel. One goroutine may receive
// while others send.
type Channel struct {
	conn     net.Conn
	id       uint32
	identity *Identity
	security Security

	receiveSize, sendSize uint32
	maxResponse           int

	// The receiver's own.
	chunk    []byte
	received uint32
	// newest is written by the receiver, which then holds sending.
	newest *token

	// current is the token that the client last used, and so the one to answer with.
	current atomic.Pointer[token]
	sending sync.Mutex
	sent    uint32
}

// New returns a channel that is still to be opened. id must not be 0.
func New(conn net.Conn, id uint32, identity *Identity) *Channel {
	return &Channel{conn: conn, id: id, identity: identity, receiveSize: minChunkSize}
}

// Open waits for the client to say hello and to open the channel.
func (c *Channel) Open() error {
	if err := c.conn.SetReadDeadline(time.Now().Add(HandshakeTime)); err != nil {
		return err
	}
	if err := c.hello(); err != nil {
		return err
	}
	chunk, err := c.readChunk()
	if err != nil {
		return err
	}
	if string(chunk[:3]) != "OPN" {
		return breach(ua.StatusBadTCPSecureChannelUnknown, "no secure channel is open")
	}
	return c.issueToken(chunk)
}

// Security is valid once the channel is open.
func (c *Channel) Security() Security { return c.security }

// MaxResponse is the size of the largest message that the client takes.
func (c *Channel) MaxResponse() int { return c.maxResponse }

func (c *Channel) bodySize() int {
	return int(c.sendSize) - symmetricHeaderSize - sequenceHeaderSize - maxTrailerSize
}

// Receive returns the next request, and renews tokens on the way. It returns
// io.EOF once the client has closed the channel.
func (c *Channel) Receive() (requestID uint32, message []byte, err error) {
	for chunks := 0; ; {
		chunk, err := c.nextSymmetricChunk()
		if err != nil {
			return 0, nil, err
		}
		part, body, err := c.unseal(chunk)
		switch {
		case err != nil:
			return 0, nil, err
		case string(chunk[:3]) == "CLO":
			return 0, nil, io.EOF
		case chunks > 0 && part != requestID:
			return 0, nil, breach(ua.StatusBadTCPMessageTypeInvalid, "the chunks of two requests are mixed")
		case chunk[3] == aborted:
			message, chunks = nil, 0
			continue
		case len(message)+len(body) > MaxMessageSize || chunks == maxChunkCount:
			return 0, nil, breach(ua.StatusBadRequestTooLarge, "a request may take 2 MiB in 512 chunks")
		}
		requestID, message = part, append(message, body...)
		if chunks++; chunk[3] == final {
			return requestID, message, nil
		}
	}
}

func (c *Channel) nextSymmetricChunk() ([]byte, error) {
	for {
		chunk, err := c.readChunk()
		if err != nil {
			return nil, err
		}
		switch string(chunk[:3]) {
		case "HEL":
			return nil, breach(ua.StatusBadTCPMessageTypeInvalid, "a second Hello")
		case "OPN":
			if err := c.issueToken(chunk); err != nil {
				return nil, err
			}
		default:
			return chunk, nil
		}
	}
}

// unseal decrypts and verifies a symmetric chunk.
func (c *Channel) unseal(chunk []byte) (requestID uint32, body []byte, err error) {
	if len(chunk) < symmetricHeaderSize || le.Uint32(chunk[headerSize:]) != c.id {
		return 0, nil, breach(ua.StatusBadTCPSecureChannelUnknown, "that is not this connection's secure channel")
	}
	used := c.current.Load()
	tokenID := le.Uint32(chunk[headerSize+4:])
	if tokenID == c.newest.id {
		used = c.newest
	}
	if tokenID != used.id || time.Now().After(used.expires) {
		return 0, nil, breach(ua.StatusBadSecureChannelTokenUnknown, "the token is unknown or has expired")
	}
	body = chunk[symmetricHeaderSize:]
	if c.security.Signed() {
		if body, err = unprotect(chunk, symmetricHeaderSize, used.keys, c.security.Encrypted(), false); err != nil {
			return 0, nil, insecure(err)
		}
	}
	c.current.Store(used)
	return c.sequence(body)
}

// unprotect returns what follows a chunk's header, less its padding and signature.
func unprotect(chunk []byte, header int, keys *uapolicy.EncryptionAlgorithm, encrypted, longKey bool) ([]byte, error) {
	if encrypted {
		plain, err := keys.Decrypt(chunk[header:])
		if err != nil {
			return nil, err
		}
		chunk = append(chunk[:header], plain...)
	}
	end := len(chunk) - keys.RemoteSignatureLength()
	if end < header+sequenceHeaderSize {
		return nil, errors.New("the chunk is too short for its signature")
	}
	if err := keys.VerifySignature(chunk[:end], chunk[end:]); err != nil {
		return nil, err
	}
	switch {
	case encrypted && longKey:
		end -= int(le.Uint16(chunk[end-2:])) + 2
	case encrypted:
		end -= int(chunk[end-1]) + 1
	}
	if end < header {
		return nil, errors.New("the padding is longer than the chunk")
	}
	return chunk[header:end], nil
}

// pad makes what follows the header, with its signature, fill whole blocks. For
// a key of more than 2048 bits the padding's size takes two octets.
func pad(chunk []byte, header, signature, block int, longKey bool) []byte {
	sizeOctets := 1
	if longKey {
		sizeOctets = 2
	}
	padding := (block - (len(chunk)-header+sizeOctets+signature)%block) % block
	for range padding + 1 {
		chunk = append(chunk, byte(padding))
	}
	if longKey {
		chunk = append(chunk, byte(padding>>8))
	}
	return chunk
}

// sequence takes the sequence header off a chunk's body, and checks that no
// chunk was lost or played again.
func (c *Channel) sequence(body []byte) (requestID uint32, rest []byte, err error) {
	if len(body) < sequenceHeaderSize {
		return 0, nil, breach(ua.StatusBadDecodingError, "the chunk is cut short")
	}
	number := le.Uint32(body)
	wraps := c.received >= math.MaxUint32-wrapMargin && number < wrapMargin
	if c.newest != nil && number != c.received+1 && !wraps {
		return 0, nil, &Error{Status: ua.StatusBadSecurityChecksFailed, Reason: "the security checks failed", Cause: ua.StatusBadSequenceNumberInvalid}
	}
	c.received = number
	return le.Uint32(body[4:]), body[sequenceHeaderSize:], nil
}

// appendSequence appends a sequence header. The caller holds c.sending.
func (c *Channel) appendSequence(chunk []byte, requestID uint32) []byte {
	if c.sent > math.MaxUint32-wrapMargin {
		c.sent = 0
	}
	c.sent++
	return le.AppendUint32(le.AppendUint32(chunk, c.sent), requestID)
}

// Send sends a response, in as many chunks as it takes.
func (c *Channel) Send(requestID uint32, message []byte) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	for last := byte(intermediate); last != final; {
		body := message[:min(len(message), c.bodySize())]
		if message = message[len(body):]; len(message) == 0 {
			last = final
		}
		chunk, err := c.seal(last, requestID, body)
		if err != nil {
			return err
		}
		if err := c.write(chunk); err != nil {
			return err
		}
	}
	return nil
}

func (c *Channel) seal(last byte, requestID uint32, body []byte) ([]byte, error) {
	used := c.sendToken()
	chunk := newChunk("MSG", last, symmetricHeaderSize+sequenceHeaderSize+len(body)+maxTrailerSize)
	chunk = le.AppendUint32(le.AppendUint32(chunk, c.id), used.id)
	chunk = append(c.appendSequence(chunk, requestID), body...)
	if !c.security.Signed() {
		return setSize(chunk, len(chunk)), nil
	}
	keys := used.keys
	if c.security.Encrypted() {
		chunk = pad(chunk, symmetricHeaderSize, keys.SignatureLength(), keys.BlockSize(), false)
	}
	signature, err := keys.Signature(setSize(chunk, len(chunk)+keys.SignatureLength()))
	if chunk = append(chunk, signature...); err != nil || !c.security.Encrypted() {
		return chunk, err
	}
	secret, err := keys.Encrypt(chunk[symmetricHeaderSize:])
	return append(chunk[:symmetricHeaderSize], secret...), err
}

// sendToken returns the token that the client last used, until its lifetime is
// over and there is a newer one. The caller holds c.sending.
func (c *Channel) sendToken() *token {
	if used := c.current.Load(); time.Now().Before(used.ends) {
		return used
	}
	return c.newest
}
