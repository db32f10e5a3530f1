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
	maxTargets      = 8
	// pageUser stands in the journal for whoever uses the page.
	pageUser = "live page"
)

// order is what a control asks for. Several targets change together, as the
// two contacts of one button do.
type order struct {
	Action  supervise.Action `json:"action"`
	Targets []string         `json:"targets"`
	Value   string           `json:"value"`
}

func (s *Server) command(w http.ResponseWriter, r *http.Request) {
	var o order
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxCommandBytes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&o); err != nil {
		http.Error(w, "unreadable command: "+err.Error(), http.StatusBadRequest)
		return
	}
	commands, err := s.plant.commands(o)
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

func (p *plant) commands(o order) ([]supervise.Command, error) {
	if len(o.Targets) > maxTargets {
		return nil, fmt.Errorf("a command has at most %d targets", maxTargets)
	}
	if len(o.Targets) == 0 {
		o.Targets = []string{""}
	}
	commands := make([]supervise.Command, len(o.Targets))
	for i, target := range o.Targets {
		commands[i] = supervise.Command{Action: o.Action, Target: target, User: pageUser}
		switch o.Action {
		case supervise.Acknowledge, supervise.ClearLatch, supervise.Restart, supervise.Halt:
		case supervise.Simulate, supervise.Write:
			point, ok := p.settable[strings.ToLower(target)]
			if !ok {
				return nil, fmt.Errorf("%q cannot be set from the page", target)
			}
			var err error
			if commands[i].Value, err = cell.Parse(p.model.Points[point].Type, o.Value); err != nil {
				return nil, fmt.Errorf("%s: %w", target, err)
			}
		default:
			return nil, fmt.Errorf("the page has no action %q", o.Action)
		}
	}
	return commands, nil
}
