package modbus

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel/internal/notation"
)

const (
	// mbapSize is the header: transaction, protocol, length and unit.
	mbapSize    = 7
	maxClients  = 16
	idleTimeout = time.Minute
)

var (
	errNotModbus = errors.New("the peer does not speak Modbus TCP")
	errHungUp    = errors.New("the peer closed the connection")
)

// stream frames PDUs on a connection.
type stream struct {
	net.Conn
	reader *bufio.Reader
	out    [mbapSize + maxPDU]byte
}

type mbap struct {
	transaction uint16
	unit        byte
}

func newStream(conn net.Conn) *stream {
	return &stream{Conn: conn, reader: bufio.NewReaderSize(conn, mbapSize+maxPDU)}
}

// receive returns a PDU that is not empty, and lasts until the next call. It takes
// only whole frames, so the stream stays in step after a timeout.
func (s *stream) receive() (mbap, []byte, error) {
	frame, err := s.reader.Peek(mbapSize)
	if err != nil {
		return mbap{}, nil, err
	}
	size := int(be.Uint16(frame[4:])) - 1
	if be.Uint16(frame[2:]) != 0 || size < 1 || size > maxPDU {
		return mbap{}, nil, errNotModbus
	}
	if frame, err = s.reader.Peek(mbapSize + size); err != nil {
		return mbap{}, nil, err
	}
	_, err = s.reader.Discard(len(frame))
	return mbap{be.Uint16(frame), frame[6]}, frame[mbapSize:], err
}

func (s *stream) send(header mbap, pdu []byte) error {
	frame := be.AppendUint16(be.AppendUint16(s.out[:0], header.transaction), 0)
	frame = append(be.AppendUint16(frame, uint16(1+len(pdu))), header.unit)
	_, err := s.Write(append(frame, pdu...))
	return err
}

type tcpServer struct {
	port    *port
	running sync.WaitGroup

	mu sync.Mutex
	// clients has the time of each one's last request. It is nil once the server has stopped.
	clients map[net.Conn]time.Time
}

func serveTCP(address string, p *port) (stop func(), err error) {
	listener, err := listenTCP(address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	s := &tcpServer{port: p, clients: map[net.Conn]time.Time{}}
	s.running.Go(func() { s.accept(listener) })
	return func() {
		_ = listener.Close()
		s.mu.Lock()
		for conn := range s.clients {
			// An answer that is being written may still go out.
			_ = conn.SetReadDeadline(time.Now())
			_ = conn.SetWriteDeadline(time.Now().Add(lingerTime))
		}
		s.clients = nil
		s.mu.Unlock()
		s.running.Wait()
	}, nil
}

func listenTCP(address string) (*net.TCPListener, error) {
	resolved, err := notation.Resolve(context.Background(), address)
	if err != nil {
		return nil, err
	}
	network := "tcp6"
	if resolved.Addr().Is4() {
		network = "tcp4"
	}
	return net.ListenTCP(network, net.TCPAddrFromAddrPort(resolved))
}

func (s *tcpServer) accept(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			s.port.fail("cannot accept a host: " + notation.Cause(err))
			time.Sleep(firstPause)
		case s.admit(conn):
			s.running.Go(func() { s.serve(conn) })
		default:
			_ = conn.Close()
		}
	}
}

// admit makes room, if it must, by dropping the client that has been idle longest.
func (s *tcpServer) admit(conn net.Conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.clients == nil {
		return false
	}
	if len(s.clients) >= maxClients {
		var idlest net.Conn
		for c, active := range s.clients {
			if idlest == nil || active.Before(s.clients[idlest]) {
				idlest = c
			}
		}
		delete(s.clients, idlest)
		_ = idlest.Close()
	}
	s.clients[conn] = time.Time{}
	return true
}

// renew reports whether a client may send another request.
func (s *tcpServer) renew(conn net.Conn, active time.Time) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := s.clients[conn]; !ok {
		return false
	}
	s.clients[conn] = active
	return conn.SetDeadline(time.Now().Add(idleTimeout)) == nil
}

func (s *tcpServer) serve(conn net.Conn) {
	defer func() {
		s.mu.Lock()
		delete(s.clients, conn)
		s.mu.Unlock()
		_ = conn.Close()
	}()
	var v visitor
	var active time.Time // a client that has asked nothing is the first to be dropped
	client, reply := newStream(conn), make([]byte, 0, maxPDU)
	for s.renew(conn, active) {
		header, pdu, err := client.receive()
		if errors.Is(err, errNotModbus) {
			s.port.fail("a client connected that does not speak Modbus TCP")
		}
		if err != nil {
			return
		}
		active = time.Now()
		if d := s.port.device(header.unit); d != nil {
			reply = d.serve(reply[:0], &v, pdu, active)
		} else if header.unit == broadcastUnit && s.port.broadcast(&v, pdu, active) {
			reply = append(reply[:0], pdu[:5]...)
		} else {
			s.port.fail("a host asked for another unit number")
			reply = append(reply[:0], pdu[0]|exceptionFlag, byte(noGatewayPath))
		}
		if client.send(header, reply) != nil {
			return
		}
	}
}
