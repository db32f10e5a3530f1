package pipe

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// aliveInterval is how often a supervisor says that it is not frozen.
const aliveInterval = 250 * time.Millisecond

// Client is the supervisor's end.
type Client struct {
	// Source is the controller. It is offline whenever the controller is silent.
	Source *fanout.Hub
	// Settings are what the scanning process tells its supervisor.
	Settings string

	in      *decoder
	silence time.Duration

	mu      sync.Mutex
	out     io.Writer
	encoder encoder
	lastID  uint64
	waiting map[uint64]chan error
	gone    chan struct{}
}

// Connect reads the scanning process's greeting.
func Connect(in io.Reader, out io.Writer) (*Client, error) {
	c := &Client{in: newDecoder(in, maxFromController), out: out, waiting: map[uint64]chan error{}, gone: make(chan struct{})}
	if k, err := c.in.next(); err != nil || k != helloMessage {
		return nil, errors.Join(errors.New("only fplc run can start a supervisor"), err)
	}
	c.silence, c.Settings = time.Duration(c.in.number()), c.in.text()
	model, err := unpackModel(c.in.rest)
	if err != nil {
		return nil, err
	}
	c.Source, c.in.buffer = fanout.New(model, c.do), nil
	return c, nil
}

// send ignores a failure to write: Serve finds out that the controller is gone.
func (c *Client) send(encode func(*encoder)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	encode(&c.encoder)
	_ = c.encoder.flush(c.out)
}

func (c *Client) sendText(k kind, text string) {
	c.send(func(e *encoder) {
		e.begin(k)
		e.text(text)
		e.end()
	})
}

func (c *Client) sendNumber(k kind, n uint64) {
	c.send(func(e *encoder) {
		e.begin(k)
		e.number(n)
		e.end()
	})
}

// Fail tells the scanning process why the supervisor cannot start.
func (c *Client) Fail(err error) { c.sendText(failedMessage, err.Error()) }

// Serve reports that the supervisor is ready, with the settings for any that
// succeeds it. Then it passes updates to Source until the controller is gone, and
// reports whether that was an orderly end. written returns the Sequence up to
// which events need never be sent again.
func (c *Client) Serve(settings string, written func() uint64) (orderly bool) {
	c.sendText(readyMessage, settings)
	go c.keepAlive(written)
	defer close(c.gone)

	silent := newWatchdog(c.silence, func() { c.Source.SetOffline("the controller has stopped scanning") })
	var update supervise.Update
	for {
		k, err := c.in.next()
		if err == nil && k == resultMessage {
			c.finish(c.in.result())
			continue
		}
		if err != nil || k != updateMessage || c.in.update(&update, len(c.Source.Model().Points)) != nil {
			break
		}
		silent.reset(c.silence)
		orderly = update.Status.Ending
		c.Source.Publish(&update)
	}
	silent.stop()
	if orderly {
		c.Source.SetOffline("the controller has ended")
	} else {
		c.Source.SetOffline("the scanning process has died")
	}
	return orderly
}

func (c *Client) keepAlive(written func() uint64) {
	tick := time.NewTicker(aliveInterval)
	defer tick.Stop()
	for {
		select {
		case <-c.gone:
			return
		case <-tick.C:
			c.sendNumber(aliveMessage, written())
		}
	}
}

func (c *Client) do(ctx context.Context, command supervise.Command) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// The controller answers in this time, unless its whole process is frozen.
	patience := time.NewTimer(commandPatience(c.silence))
	defer patience.Stop()
	// The deadline travels with the command, since a cancellation would wait behind it in the pipe.
	deadline := time.Now().Add(commandPatience(c.silence))
	if own, ok := ctx.Deadline(); ok && own.Before(deadline) {
		deadline = own
	}
	var id uint64
	result := make(chan error, 1)
	c.send(func(e *encoder) {
		c.lastID++
		id = c.lastID
		c.waiting[id] = result
		e.command(id, deadline, command)
	})
	defer c.finish(id, nil)
	select {
	case err := <-result:
		return err
	case <-c.gone:
		return supervise.ErrOffline
	case <-patience.C:
		c.sendNumber(cancelMessage, id)
		return supervise.ErrOffline
	case <-ctx.Done():
		c.sendNumber(cancelMessage, id)
		return ctx.Err()
	}
}

func commandPatience(silence time.Duration) time.Duration { return 2*silence + time.Second }

func (c *Client) finish(id uint64, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if result, ok := c.waiting[id]; ok {
		delete(c.waiting, id)
		result <- err
	}
}
