package modbus

import (
	"bytes"
	"io"
)

// transport exchanges PDUs with one unit. A reply stays valid until the next call.
type transport interface {
	exchange(request []byte) (reply []byte, err error)
	io.Closer
}

// client is the built-in Client. It is our own because the libraries allocate
// for each request, and the collector would then disturb the scan.
type client struct {
	transport
	buffer [maxPDU]byte
}

func (c *client) ReadCoils(address, quantity uint16) ([]byte, error) {
	return c.read(readCoils, address, quantity)
}

func (c *client) ReadDiscreteInputs(address, quantity uint16) ([]byte, error) {
	return c.read(readDiscrete, address, quantity)
}

func (c *client) ReadInputRegisters(address, quantity uint16) ([]byte, error) {
	return c.read(readInput, address, quantity)
}

func (c *client) ReadHoldingRegisters(address, quantity uint16) ([]byte, error) {
	return c.read(readHolding, address, quantity)
}

func (c *client) WriteMultipleCoils(address, quantity uint16, value []byte) ([]byte, error) {
	return c.write(writeCoils, address, quantity, value)
}

func (c *client) WriteMultipleRegisters(address, quantity uint16, value []byte) ([]byte, error) {
	return c.write(writeRegisters, address, quantity, value)
}

func (c *client) WriteSingleCoil(address, value uint16) ([]byte, error) {
	return c.confirm(c.request(writeCoil, address, value))
}

func (c *client) WriteSingleRegister(address, value uint16) ([]byte, error) {
	return c.confirm(c.request(writeRegister, address, value))
}

func (c *client) request(function byte, address, quantity uint16) []byte {
	return be.AppendUint16(be.AppendUint16(append(c.buffer[:0], function), address), quantity)
}

func (c *client) read(function byte, address, quantity uint16) ([]byte, error) {
	body, err := c.call(c.request(function, address, quantity))
	if err != nil {
		return nil, err
	}
	if int(body[0]) != len(body)-1 {
		return nil, errMalformed
	}
	return body[1:], nil
}

func (c *client) write(function byte, address, quantity uint16, value []byte) ([]byte, error) {
	return c.confirm(append(append(c.request(function, address, quantity), byte(len(value))), value...))
}

// confirm makes a write, whose reply repeats its start.
func (c *client) confirm(request []byte) ([]byte, error) {
	body, err := c.call(request)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(body, request[1:5]) {
		return nil, errMalformed
	}
	return body[2:], nil
}

// call returns what follows the reply's function code, which is never empty.
func (c *client) call(request []byte) ([]byte, error) {
	reply, err := c.exchange(request)
	switch {
	case err != nil:
		return nil, err
	case len(reply) == 2 && reply[0] == request[0]|exceptionFlag:
		return nil, Exception(reply[1])
	case len(reply) < 2 || reply[0] != request[0]:
		return nil, errMalformed
	}
	return reply[1:], nil
}
