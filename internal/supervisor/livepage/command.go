package livepage

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	maxCommandBytes = 16 << 10
	maxOrders       = 8
	// pageUser stands in the journal for whoever uses the page.
	pageUser = "live page"
	// viewTimeHeader gives a view the server's time, which its commands bring back. So the browser's clock does not matter.
	viewTimeHeader = "Fplc-View-Time"
	// commandTimeout counts from the view in which a command was given. page.js waits as long.
	commandTimeout = 5 * time.Second
)

// order is one thing that a control asks for. A request has several where they
// must happen together, as with the two contacts of one button.
type order struct {
	Action supervise.Action `json:"action"`
	Target string           `json:"target"`
	Value  string           `json:"value"`
}

func (s *Server) command(w http.ResponseWriter, r *http.Request) {
	deadline, timely := commandDeadline(r.Header.Get(viewTimeHeader), time.Now())
	if !timely {
		http.Error(w, "refused: the command is older than its timeout", http.StatusConflict)
		return
	}
	ctx, cancel := context.WithDeadline(r.Context(), deadline)
	defer cancel()
	var orders []order
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxCommandBytes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&orders); err != nil {
		http.Error(w, "unreadable command: "+err.Error(), http.StatusBadRequest)
		return
	}
	commands, err := s.plant.commands(orders)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	switch err := s.doAll(ctx, commands); {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.Is(err, supervise.ErrOffline), errors.Is(err, supervise.ErrBusy):
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		http.Error(w, err.Error(), http.StatusConflict)
	}
}

// commandDeadline counts from now for a sender that is not the page, and so names no view.
func commandDeadline(viewTime string, now time.Time) (deadline time.Time, timely bool) {
	if viewTime == "" {
		return now.Add(commandTimeout), true
	}
	millis, err := strconv.ParseInt(viewTime, 10, 64)
	age := now.Sub(time.UnixMilli(millis))
	return now.Add(commandTimeout - age), err == nil && age >= 0 && age < commandTimeout
}

// doAll queues the commands side by side, since each waits for a scan.
func (s *Server) doAll(ctx context.Context, commands []supervise.Command) error {
	results := make([]error, len(commands))
	var pending sync.WaitGroup
	for i, c := range commands {
		pending.Go(func() { results[i] = s.source.Do(ctx, c) })
	}
	pending.Wait()
	return cmp.Or(results...)
}

func (x *index) commands(orders []order) (commands []supervise.Command, err error) {
	if len(orders) == 0 || len(orders) > maxOrders {
		return nil, fmt.Errorf("a request has 1 to %d commands", maxOrders)
	}
	for _, o := range orders {
		c := supervise.Command{Action: o.Action, Target: o.Target, User: pageUser}
		switch o.Action {
		case supervise.Acknowledge, supervise.ClearLatch, supervise.Restart, supervise.Halt:
		case supervise.Simulate, supervise.Write:
			point, ok := x.settable[strings.ToLower(o.Target)]
			if !ok {
				return nil, fmt.Errorf("%q cannot be set from the page", o.Target)
			}
			if c.Value, err = literal.Parse(x.model.Points[point].Type, o.Value); err != nil {
				return nil, fmt.Errorf("%s: %w", o.Target, err)
			}
		default:
			return nil, fmt.Errorf("the page has no action %q", o.Action)
		}
		commands = append(commands, c)
	}
	return commands, nil
}
