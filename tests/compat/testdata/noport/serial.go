// Package serial lets a release compile whose serial module is not to be had.
// It opens no port.
package serial

import (
	"errors"
	"fmt"
	"io"
	"time"
)

// ErrTimeout is never returned.
var ErrTimeout = errors.New("timeout")

// Config has the fields that the release sets.
type Config struct {
	Address, Parity              string
	BaudRate, DataBits, StopBits int
	Timeout                      time.Duration
}

// Open refuses, and tells the modbus check what it was asked for.
func Open(c *Config) (io.ReadWriteCloser, error) {
	return nil, fmt.Errorf("this build of the release has no serial ports; it asked for %d stop bits", c.StopBits)
}
