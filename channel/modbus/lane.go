package modbus

import (
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// lane is one TCP connection to a gateway, with one request at a time. It is dialled when it is needed.
type lane struct {
	// waiting is the stream while a reply is awaited.
	waiting atomic.Pointer[stream]
	// slow is the wait for which the other hosts left the lane to one unit.
	slow time.Duration

	// The rest belongs to the host whose turn it is.
	spacing
	stream      *stream
	transaction uint16
	// unanswered counts the timeouts since the last reply, and owed says that a late one may yet come.
	unanswered int32
	owed       bool
}

func (l *lane) hangUp() {
	if l.stream != nil {
		_ = l.stream.Close()
	}
	l.stream, l.unanswered, l.owed = nil, 0, false
}

// cutShort makes the request under way time out.
func (l *lane) cutShort() {
	if s := l.waiting.Load(); s != nil {
		_ = s.SetReadDeadline(time.Now())
	}
}

func (l *lane) ask(unit byte, request []byte, deadline time.Time) ([]byte, error) {
	l.transaction++
	asked := mbap{l.transaction, unit}
	_ = l.stream.SetDeadline(deadline) // if the connection is closed, send says so
	l.waiting.Store(l.stream)
	defer l.waiting.Store(nil)
	if err := l.stream.send(asked, request); err != nil {
		return nil, err
	}
	for {
		switch header, reply, err := l.stream.receive(); {
		case errors.Is(err, os.ErrDeadlineExceeded), time.Now().After(deadline):
			return nil, errTimeout
		case errors.Is(err, io.EOF):
			return nil, errHungUp
		case err != nil, header == asked:
			return reply, err
		case !l.owed || header.transaction == asked.transaction:
			return nil, errMalformed
		}
	}
}
