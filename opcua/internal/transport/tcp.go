// Package transport is the server's end of OPC UA over TCP, and of the secure
// channel on it (OPC 10000-6, clauses 7.1 and 6.7).
package transport

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopcua/opcua/ua"
)

const (
	// MaxMessageSize bounds the body of a request.
	MaxMessageSize = 2 << 20
	// maxResponseSize holds for a client that states no limit of its own.
	maxResponseSize = 16 << 20
	// HandshakeTime is how long a client may take to say hello and open its channel.
	HandshakeTime = 10 * time.Second
	// WriteTime is how long a client may leave one chunk unread.
	WriteTime = 15 * time.Second

	headerSize   = 8
	minChunkSize = 8192
	maxChunkSize = 65535
	maxURLLength = 4096
)

// The last octet of a chunk's type.
const (
	final        = 'F'
	intermediate = 'C'
	aborted      = 'A'
)

var le = binary.LittleEndian

// Error is a breach of the protocol, which ends the connection. The client is told of it.
type Error struct {
	Status ua.StatusCode
	Reason string
	// Cause is for the log only: a client must not learn which security check it failed.
	Cause error
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return fmt.Sprintf("%s: %v", e.Reason, e.Cause)
	}
	return e.Reason
}

func breach(status ua.StatusCode, reason string) error { return &Error{Status: status, Reason: reason} }

func insecure(cause error) error {
	return &Error{Status: ua.StatusBadSecurityChecksFailed, Reason: "the security checks failed (does the server trust this client's certificate?)", Cause: cause}
}

// readChunk returns the next chunk, which is valid until the next call.
func (c *Channel) readChunk() ([]byte, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(c.conn, header[:]); err != nil {
		return nil, err
	}
	switch string(header[:4]) {
	case "HELF", "OPNF", "CLOF", "MSGF", "MSGC", "MSGA":
	default:
		return nil, breach(ua.StatusBadTCPMessageTypeInvalid, fmt.Sprintf("a server takes no message of type %q", header[:4]))
	}
	size := le.Uint32(header[4:])
	if size < headerSize || size > c.receiveSize {
		return nil, breach(ua.StatusBadTCPMessageTooLarge, fmt.Sprintf("a chunk of %d octets; the limit is %d", size, c.receiveSize))
	}
	if cap(c.chunk) < int(size) {
		c.chunk = make([]byte, size)
	}
	c.chunk = c.chunk[:size]
	copy(c.chunk, header[:])
	_, err := io.ReadFull(c.conn, c.chunk[headerSize:])
	return c.chunk, err
}

// newChunk begins a chunk. Its size is filled in by setSize.
func newChunk(kind string, last byte, capacity int) []byte {
	return append(append(make([]byte, 0, capacity), kind...), last, 0, 0, 0, 0)
}

func setSize(chunk []byte, size int) []byte {
	le.PutUint32(chunk[4:], uint32(size))
	return chunk
}

func appendBytes(b, field []byte) []byte {
	if field == nil {
		return le.AppendUint32(b, 0xFFFFFFFF)
	}
	return append(le.AppendUint32(b, uint32(len(field))), field...)
}

func (c *Channel) write(chunk []byte) error {
	if err := c.conn.SetWriteDeadline(time.Now().Add(WriteTime)); err != nil {
		return err
	}
	_, err := c.conn.Write(chunk)
	return err
}

// hello agrees on the sizes of chunks and messages.
func (c *Channel) hello() error {
	chunk, err := c.readChunk()
	if err != nil {
		return err
	}
	if string(chunk[:3]) != "HEL" {
		return breach(ua.StatusBadTCPMessageTypeInvalid, "a connection begins with Hello")
	}
	in := ua.NewBuffer(chunk[headerSize:])
	in.ReadUint32() // Every later version of the protocol also speaks version 0.
	receive, send, messageSize, chunkCount := in.ReadUint32(), in.ReadUint32(), in.ReadUint32(), in.ReadUint32()
	url := in.ReadBytes()
	switch {
	case in.Error() != nil:
		return breach(ua.StatusBadDecodingError, "the Hello is cut short")
	case len(url) > maxURLLength:
		return breach(ua.StatusBadTCPEndpointURLInvalid, "the endpoint's URL is too long")
	case min(receive, send) < minChunkSize:
		return breach(ua.StatusBadTCPNotEnoughResources, "buffers must hold 8192 octets")
	}
	c.receiveSize, c.sendSize = min(send, maxChunkSize), min(receive, maxChunkSize)
	c.maxResponse = maxResponseSize
	for _, limit := range []uint64{uint64(messageSize), uint64(chunkCount) * uint64(c.bodySize())} {
		if limit != 0 {
			c.maxResponse = int(min(limit, uint64(c.maxResponse)))
		}
	}
	reply := newChunk("ACK", final, 28)
	for _, field := range []uint32{0, c.receiveSize, c.sendSize, MaxMessageSize, maxChunkCount} {
		reply = le.AppendUint32(reply, field)
	}
	return c.write(setSize(reply, len(reply)))
}

// Abort closes the connection. If err is an [Error], the client is told first.
func (c *Channel) Abort(err error) {
	defer c.conn.Close()
	if told, ok := errors.AsType[*Error](err); ok {
		// A client that does not read, now or in an earlier Send, is not waited for.
		defer time.AfterFunc(time.Second, func() { c.conn.Close() }).Stop()
		c.sending.Lock()
		defer c.sending.Unlock()
		chunk := appendBytes(le.AppendUint32(newChunk("ERR", final, 128), uint32(told.Status)), []byte(told.Reason))
		_ = c.write(setSize(chunk, len(chunk)))
	}
}
