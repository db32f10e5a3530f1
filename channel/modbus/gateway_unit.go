package modbus

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

// tcpTransport is one unit behind a gateway.
type tcpTransport struct {
	gateway *gateway
	settings
	// ctx ends a dialling when the channel is closed.
	ctx   context.Context
	reply [maxPDU]byte
	// patience is how long another unit's request may hold this one up; 0 is for ever.
	patience time.Duration
	timer    *time.Timer
	turn     chan struct{}
	// nextDetour is the earliest time to try a further connection again.
	nextDetour time.Time
	// own is the lane that the others left to this unit, which was last slow at slowAt.
	own    *lane
	slowAt time.Time
}

// newTCPTransport lets another unit's request take a quarter of the shortest watchdog.
func newTCPTransport(ctx context.Context, g *gateway, s settings, slots []channel.Slot) *tcpTransport {
	t := &tcpTransport{gateway: g, settings: s, ctx: ctx, timer: time.NewTimer(0), turn: make(chan struct{}, 1)}
	for _, slot := range slots {
		if quarter := slot.Watchdog / 4; quarter > 0 && (t.patience == 0 || quarter < t.patience) {
			t.patience = quarter
		}
	}
	return t
}

// Close leaves the shared connection to the other units.
func (t *tcpTransport) Close() error {
	if t.own != nil {
		t.own.hangUp()
		t.own = nil
	}
	return nil
}

func (t *tcpTransport) exchange(request []byte) ([]byte, error) {
	if t.own != nil && time.Since(t.slowAt) > memoryTime {
		_ = t.Close()
	}
	if t.own != nil {
		began := time.Now()
		reply, err := t.use(t.own, request)
		if time.Since(began) >= t.own.slow {
			t.slowAt = time.Now()
		}
		return reply, err
	}
	t.gateway.enqueue(t.turn)
	for {
		var impatient <-chan time.Time
		if t.patience > 0 {
			t.timer.Reset(t.patience / 8)
			impatient = t.timer.C
		}
		select {
		case <-t.turn:
			return t.takeTurn(request)
		case <-impatient:
			if reply, done := t.overtake(request); done {
				return reply, nil
			}
		}
	}
}

// takeTurn makes the request on the shared lane. If the others leave that meanwhile, it is this unit's own.
func (t *tcpTransport) takeTurn(request []byte) ([]byte, error) {
	g := t.gateway
	l := g.current()
	l.keep(t.pause)
	g.mu.Lock()
	g.began = time.Now()
	g.mu.Unlock()
	reply, err := t.use(l, request)
	l.ended = time.Now()
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.shared == l {
		g.dequeue(t.turn)
	} else {
		t.own, t.slowAt = l, l.ended
	}
	return reply, err
}

// overtake makes the request on a further connection, if the one under way is overdue. If that works, it becomes
// the shared one. Where the gateway refuses it, the overdue request is given up after twice the patience.
func (t *tcpTransport) overtake(request []byte) (reply []byte, done bool) {
	g := t.gateway
	g.mu.Lock()
	l, began, now := g.shared, g.began, time.Now()
	overdue := !began.IsZero() && now.Sub(began) >= t.patience
	full := now.Before(g.fullUntil)
	if overdue && full && now.Sub(began) >= 2*t.patience {
		l.cutShort()
	}
	g.mu.Unlock()
	if !overdue || full || now.Before(t.nextDetour) {
		return nil, false
	}

	detour := &lane{}
	err := t.dial(detour, t.patience)
	full = err != nil
	if err == nil {
		reply, err = detour.ask(t.unit, request, time.Now().Add(min(t.timeout, t.patience)))
		reply, full = append(t.reply[:0], reply...), err != nil && !errors.Is(err, errTimeout)
		if conn, isTCP := detour.stream.Conn.(*net.TCPConn); isTCP && err != nil {
			_ = conn.SetLinger(0) // a write that was not taken up must not be carried out later
		}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case err == nil:
		g.fullUntil = time.Time{}
		g.dequeue(t.turn)
	case full && g.shared == l:
		g.fullUntil = now.Add(memoryTime)
	default:
		t.nextDetour = now.Add(time.Second) // this unit may be silent too, so the others still try
	}
	if err == nil && g.began.Equal(began) {
		detour.ended, detour.pause = time.Now(), t.pause
		g.shared, l.slow = detour, t.patience
		g.dequeue(g.queue[0])
	} else {
		detour.hangUp()
	}
	return reply, err == nil
}

func (t *tcpTransport) dial(l *lane, timeout time.Duration) error {
	dialer := net.Dialer{Timeout: timeout}
	conn, err := dialer.DialContext(t.ctx, "tcp", t.address)
	if err == nil {
		l.stream = newStream(conn)
	}
	return err
}

func (t *tcpTransport) use(l *lane, request []byte) ([]byte, error) {
	if l.stream == nil {
		if err := t.dial(l, max(t.timeout, time.Second)); err != nil {
			return nil, err
		}
	}
	reply, err := l.ask(t.unit, request, time.Now().Add(t.timeout))
	switch {
	case err == nil:
		l.unanswered = 0
	case errors.Is(err, errTimeout) && l.unanswered+1 < t.gateway.users.Load():
		l.unanswered, l.owed = l.unanswered+1, true // one silent unit is no reason to doubt the connection
	default:
		l.hangUp()
	}
	return append(t.reply[:0], reply...), err
}
