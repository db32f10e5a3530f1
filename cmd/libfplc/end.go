//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

// exchange is the caller's side of a bare end's receive or send.
type exchange struct {
	pdu      *C.uint8_t
	pduSize  C.size_t
	data     *C.uint8_t
	dataSize C.size_t
}

// arriving returns the two buffers of a receive. A PDU of the wrong length is the end's to ignore.
func (e exchange) arriving(dataSize int) (pdu, data []byte, err error) {
	if data, err = exactly(dataSize, e.data, e.dataSize, "the data"); err != nil || e.pdu == nil {
		return nil, data, err
	}
	pdu, err = octets(e.pdu, e.pduSize, "pdu")
	return pdu, data, err
}

// leaving returns the two buffers of a send.
func (e exchange) leaving(pduSize, dataSize int) (pdu, data []byte, err error) {
	if data, err = exactly(dataSize, e.data, e.dataSize, "the data"); err != nil {
		return nil, nil, err
	}
	pdu, err = exactly(pduSize, e.pdu, e.pduSize, "pdu")
	return pdu, data, err
}

// receiving is inTurn for a receive. Whatever fails, it leaves the data and the status zero.
func receiving[T turnTaker, S any](id C.uint64_t, e exchange, status *S, body func(T) error) C.fplc_result {
	var result C.fplc_result
	if err := blank(status, "status"); err != nil {
		result = report(err)
	} else {
		result = inTurn(id, body)
	}
	if result != C.FPLC_OK {
		data, _ := octets(e.data, e.dataSize, "the data") // an unusable buffer has nothing to clear
		clear(data)
	}
	return result
}
