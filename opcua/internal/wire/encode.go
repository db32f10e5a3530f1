package wire

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// EncodeResponse gives a response its header, and returns it as a message.
func EncodeResponse(response ua.Response, handle uint32, result ua.StatusCode) ([]byte, error) {
	response.SetHeader(&ua.ResponseHeader{
		Timestamp:          time.Now(),
		RequestHandle:      handle,
		ServiceResult:      result,
		ServiceDiagnostics: &ua.DiagnosticInfo{},
	})
	var encoding uint16
	var head, body []byte
	var err error
	if p, ok := response.(*Prepared); ok {
		encoding, body = p.Encoding, p.Body
		head, err = ua.Encode(p.header)
	} else {
		encoding = ua.ServiceTypeID(response)
		body, err = ua.Encode(response)
	}
	return slices.Concat(binary.LittleEndian.AppendUint16([]byte{byte(ua.NodeIDTypeFourByte), 0}, encoding), head, body), err
}

// Prepared is a response that was encoded as it was built, and so could be given up as soon as it was too large.
type Prepared struct {
	Encoding uint16
	// Body is what follows the header.
	Body   []byte
	header *ua.ResponseHeader
}

// Header implements ua.Response.
func (p *Prepared) Header() *ua.ResponseHeader { return p.header }

// SetHeader implements ua.Response.
func (p *Prepared) SetHeader(h *ua.ResponseHeader) { p.header = h }

// NoDiagnostics is the empty list of diagnostics that ends most responses.
const NoDiagnostics = "\x00\x00\x00\x00"

// Encoded returns an extension object whose body is already encoded.
func Encoded(encoding uint16, body []byte) *ua.ExtensionObject {
	return &ua.ExtensionObject{
		EncodingMask: ua.ExtensionObjectBinary,
		TypeID:       ua.NewFourByteExpandedNodeID(0, encoding),
		Value:        encoded(body),
	}
}

type encoded []byte

func (e encoded) Encode() ([]byte, error) { return e, nil }

// AppendVariant appends a variant of the server's own making. nil is the null variant.
func AppendVariant(b []byte, v *ua.Variant) []byte {
	if v != nil {
		if body, err := v.Encode(); err == nil {
			return append(b, body...)
		}
	}
	return append(b, byte(ua.TypeIDNull))
}

// Each answers each of a request's operations, of which there must be from one to limit.
func Each[Operation, Result any](operations []Operation, limit int, answer func(Operation) Result) ([]Result, ua.StatusCode) {
	switch {
	case len(operations) == 0:
		return nil, ua.StatusBadNothingToDo
	case len(operations) > limit:
		return nil, ua.StatusBadTooManyOperations
	}
	results := make([]Result, len(operations))
	for i, operation := range operations {
		results[i] = answer(operation)
	}
	return results, ua.StatusOK
}
