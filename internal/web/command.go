package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	maxCommandBytes = 16 << 10
	maxOrders       = 8
	// pageUser stands in the journal for whoever uses the page.
	pageUser = "live page"
)

// order is one thing that a control asks for. A request has several where they
// must happen together, as with the two contacts of one button.
type order struct {
	Action supervise.Action `json:"action"`
	Target string           `json:"target"`
	Value  string           `json:"value"`
}

func (s *Server) command(w http.ResponseWriter, r *http.Request) {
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
	switch err := s.doAll(r.Context(), commands); {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.Is(err, supervise.ErrOffline), errors.Is(err, supervise.ErrBusy):
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		http.Error(w, err.Error(), http.StatusConflict)
	}
}

// doAll queues the commands side by side, since each waits for a scan.
func (s *Server) doAll(ctx context.Context, commands []supervise.Command) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout/2)
	defer cancel()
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
			if c.Value, err = cell.Parse(x.model.Points[point].Type, o.Value); err != nil {
				return nil, fmt.Errorf("%s: %w", o.Target, err)
			}
		default:
			return nil, fmt.Errorf("the page has no action %q", o.Action)
		}
		commands = append(commands, c)
	}
	return commands, nil
}
