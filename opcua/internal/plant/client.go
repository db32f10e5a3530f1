package plant

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

var le = binary.LittleEndian

// ReadChunk reads one chunk of OPC UA over TCP.
func ReadChunk(r io.Reader) ([]byte, error) {
	chunk := make([]byte, 8)
	if _, err := io.ReadFull(r, chunk); err != nil {
		return nil, err
	}
	chunk = append(chunk, make([]byte, le.Uint32(chunk[4:])-8)...)
	_, err := io.ReadFull(r, chunk[8:])
	return chunk, err
}

// Chunk returns a chunk of a type, such as "MSGF", with some numbers and then a body.
func Chunk(kind string, body []byte, numbers ...uint32) []byte {
	chunk := le.AppendUint32([]byte(kind), uint32(8+4*len(numbers)+len(body)))
	for _, number := range numbers {
		chunk = le.AppendUint32(chunk, number)
	}
	return append(chunk, body...)
}

// Client is a client without security that does only what it is told, on any
// connection, and so can also work in virtual time or break the rules.
type Client struct {
	net.Conn
	// Buffer and MaxMessage are what Open announces.
	Buffer, MaxMessage       uint32
	Channel, Token, Sequence uint32
	Session                  *ua.NodeID
	TimeoutHint              uint32
	// Clock, if it is set, gives the requests their timestamps.
	Clock func() time.Time
	// Chunks counts those received.
	Chunks    int
	requestID uint32
}

// NewClient returns a client that has sent nothing yet.
func NewClient(conn net.Conn) *Client {
	return &Client{Conn: conn, Buffer: 65535, Session: ua.NewTwoByteNodeID(0)}
}

// Open says hello and opens a channel for an hour.
func (c *Client) Open() error {
	if _, err := c.Write(Chunk("HELF", nil, 0, c.Buffer, c.Buffer, c.MaxMessage, 0, 0)); err != nil {
		return err
	}
	if _, err := c.readChunk(); err != nil {
		return err
	}
	return c.RequestToken(ua.SecurityTokenRequestTypeIssue, 0)
}

// RequestToken issues or renews the channel's token, with a lifetime in milliseconds.
func (c *Client) RequestToken(requestType ua.SecurityTokenRequestType, lifetime uint32) error {
	const policy = ua.SecurityPolicyURINone
	c.Sequence++
	headers := Chunk("    ", nil, 0, 0, c.Sequence, 0)[8:]
	request := c.Encode(&ua.OpenSecureChannelRequest{RequestType: requestType, SecurityMode: ua.MessageSecurityModeNone, RequestedLifetime: lifetime})
	if _, err := c.Write(Chunk("OPNF", slices.Concat([]byte(policy), headers, request), c.Channel, uint32(len(policy)))); err != nil {
		return err
	}
	chunk, err := c.readChunk()
	if err != nil {
		return err
	}
	response, err := decode(chunk[16+len(policy)+len(headers):])
	if err == nil {
		token := response.(*ua.OpenSecureChannelResponse).SecurityToken
		c.Channel, c.Token = token.ChannelID, token.TokenID
	}
	return err
}

// CreateSession creates a session with a timeout in milliseconds.
func (c *Client) CreateSession(timeout float64) error {
	response, err := c.Do(&ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{ApplicationName: new(ua.LocalizedText)}, RequestedSessionTimeout: timeout,
	})
	if err == nil {
		c.Session = response.(*ua.CreateSessionResponse).AuthenticationToken
	}
	return err
}

// Activate activates the session. A nil identity is anonymous.
func (c *Client) Activate(identity *ua.ExtensionObject) error {
	_, err := c.Do(&ua.ActivateSessionRequest{ClientSignature: new(ua.SignatureData), UserIdentityToken: identity, UserTokenSignature: new(ua.SignatureData)})
	return err
}

// Connect opens a channel, and on it an anonymous session for an hour.
func (c *Client) Connect() error {
	if err := c.Open(); err != nil {
		return err
	}
	if err := c.CreateSession(3600e3); err != nil {
		return err
	}
	return c.Activate(nil)
}

// Encode gives a request its header, whose handle is the next request id, and encodes it.
func (c *Client) Encode(request ua.Request) []byte {
	request.SetHeader(&ua.RequestHeader{AuthenticationToken: c.Session, RequestHandle: c.requestID + 1, TimeoutHint: c.TimeoutHint})
	if c.Clock != nil {
		request.Header().Timestamp = c.Clock()
	}
	body, err := ua.Encode(request)
	if err != nil {
		panic(err)
	}
	return append(le.AppendUint16([]byte{1, 0}, ua.ServiceTypeID(request)), body...)
}

// SendChunk sends a part of the request that Encode gave.
func (c *Client) SendChunk(kind string, body []byte) error {
	c.Sequence++
	chunk := Chunk(kind, body, c.Channel, c.Token, c.Sequence, c.requestID+1)
	if kind != "MSGC" {
		c.requestID++
	}
	_, err := c.Write(chunk)
	return err
}

// SendMessage sends an encoded request, in as many chunks as it takes.
func (c *Client) SendMessage(message []byte) error {
	for size := int(c.Buffer) - 24; len(message) > size; message = message[size:] {
		if err := c.SendChunk("MSGC", message[:size]); err != nil {
			return err
		}
	}
	return c.SendChunk("MSGF", message)
}

// Send sends a request.
func (c *Client) Send(request ua.Request) error { return c.SendMessage(c.Encode(request)) }

// readChunk turns an Error message into an error that wraps its status code.
func (c *Client) readChunk() ([]byte, error) {
	chunk, err := ReadChunk(c)
	switch c.Chunks++; {
	case err != nil:
		return nil, err
	case string(chunk[:3]) == "ERR":
		return nil, fmt.Errorf("%s: %w", chunk[16:], ua.StatusCode(le.Uint32(chunk[8:])))
	case len(chunk) > int(c.Buffer):
		return nil, errors.New("the chunk is larger than the client's buffer")
	}
	return chunk, nil
}

// ReceiveMessage returns the next response, still encoded.
func (c *Client) ReceiveMessage() (message []byte, err error) {
	for {
		chunk, err := c.readChunk()
		if err != nil {
			return nil, err
		}
		if message = append(message, chunk[24:]...); chunk[3] == 'F' {
			return message, nil
		}
	}
}

// Receive returns the next response. A fault is returned as its status code.
func (c *Client) Receive() (ua.Response, error) {
	message, err := c.ReceiveMessage()
	if err != nil {
		return nil, err
	}
	return decode(message)
}

func decode(message []byte) (ua.Response, error) {
	_, decoded, err := ua.DecodeService(message)
	if err != nil {
		return nil, err
	}
	if fault, ok := decoded.(*ua.ServiceFault); ok {
		return nil, fault.ResponseHeader.ServiceResult
	}
	return decoded.(ua.Response), nil
}

// Do sends a request, and returns the next response.
func (c *Client) Do(request ua.Request) (ua.Response, error) {
	if err := c.Send(request); err != nil {
		return nil, err
	}
	return c.Receive()
}

// Node returns the id of a path.
func Node(path string) *ua.NodeID { return ua.NewStringNodeID(2, path) }

// Standard returns the id of a standard node.
func Standard(number uint32) *ua.NodeID { return ua.NewNumericNodeID(0, number) }

// Attribute names an attribute of a node.
func Attribute(node *ua.NodeID, attribute ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: attribute, DataEncoding: new(ua.QualifiedName)}
}

// Value names the value at a path.
func Value(path string) *ua.ReadValueID { return Attribute(Node(path), ua.AttributeIDValue) }

// Item asks for an attribute to be reported as fast as it changes.
func Item(attribute *ua.ReadValueID, handle, queueSize uint32) *ua.MonitoredItemCreateRequest {
	return &ua.MonitoredItemCreateRequest{
		ItemToMonitor: attribute, MonitoringMode: ua.MonitoringModeReporting,
		RequestedParameters: &ua.MonitoringParameters{ClientHandle: handle, QueueSize: queueSize, DiscardOldest: true},
	}
}

// Written asks for a value to be written.
func Written[T any](path string, value T) *ua.WriteValue {
	return &ua.WriteValue{
		NodeID: Node(path), AttributeID: ua.AttributeIDValue,
		Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(value)},
	}
}

// Field names a field of any event.
func Field(path ...string) *ua.SimpleAttributeOperand {
	operand := &ua.SimpleAttributeOperand{TypeDefinitionID: Standard(id.BaseEventType), AttributeID: ua.AttributeIDValue}
	for _, name := range path {
		operand.BrowsePath = append(operand.BrowsePath, &ua.QualifiedName{Name: name})
	}
	return operand
}
