package wire

import (
	"encoding/binary"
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
	body, err := ua.Encode(response)
	if err != nil {
		return nil, err
	}
	message := append(make([]byte, 0, 4+len(body)), byte(ua.NodeIDTypeFourByte), 0)
	message = binary.LittleEndian.AppendUint16(message, ua.ServiceTypeID(response))
	return append(message, body...), nil
}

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
