//go:build !linux

package port

import (
	"errors"
	"net"
	"time"
)

var errLinuxOnly = errors.New("this fieldbus needs Linux's raw sockets, which this system does not have")

type raw struct{}

func (*raw) open(*Protocol, *net.Interface, bool) error { return errLinuxOnly }
func (*raw) close()                                     {}

// Send fails, as Open did.
func (*raw) Send([]byte) error { return errLinuxOnly }

// Read returns no frame.
func (*raw) Read() []byte { return nil }

// Wait returns at once.
func (*raw) Wait(time.Duration) {}

func prepareThread() int         { return 0 }
func setPriority(int, int) error { return errLinuxOnly }
