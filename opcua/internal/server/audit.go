package server

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// In each period, so many refusals are recorded and so many warnings logged.
	// The rest are counted, so that a stranger cannot flush the journal quickly.
	auditPeriod = time.Minute
	auditBurst  = 10
	// commandTime is the longest wait for the controller.
	commandTime   = 5 * time.Second
	maxTextLength = 256
)

// audit tells the journal and the log what the server has refused.
type audit struct {
	source supervise.Source
	logger *slog.Logger
	queue  chan supervise.Command

	mu sync.Mutex
	// Users' refusals are counted apart, so that strangers cannot crowd them out.
	strangers, users, warnings int
	repeats                    repeats
}

func newAudit(source supervise.Source, logger *slog.Logger) *audit {
	return &audit{source: source, logger: logger, queue: make(chan supervise.Command, 4*auditBurst)}
}

func (a *audit) count(counter *int) (withinLimit bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	*counter++
	return *counter <= auditBurst
}

// warn logs what a client can cause.
func (a *audit) warn(message string, attributes ...any) {
	if a.count(&a.warnings) {
		a.logger.Warn(message, attributes...)
	}
}

// refused records a refusal. It does not wait for the controller.
func (a *audit) refused(user, target, text string) {
	counter := &a.users
	if user == uauser.Anonymous {
		counter = &a.strangers
	}
	if a.repeats.absorb(refusal{user, target, text}) || !a.count(counter) {
		return
	}
	select {
	case a.queue <- supervise.Command{User: user, Target: target, Text: text}:
	default:
		a.warn("cannot record in the journal", "user", user, "text", text, "cause", supervise.ErrBusy)
	}
}

// record puts a text into the journal, or else into the log.
func (a *audit) record(ctx context.Context, c supervise.Command) {
	ctx, cancel := context.WithTimeout(ctx, commandTime)
	defer cancel()
	c.Action, c.Text = supervise.Record, "OPC UA: "+c.Text
	if err := a.source.Do(ctx, c); err != nil {
		a.logger.Warn("cannot record in the journal", "user", c.User, "target", c.Target, "text", c.Text, "cause", err)
	}
}

func (a *audit) run(ctx context.Context) {
	period := time.NewTicker(auditPeriod)
	defer period.Stop()
	for {
		select {
		case c := <-a.queue:
			a.record(ctx, c)
		case <-period.C:
			a.summarise(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (a *audit) summarise(ctx context.Context) {
	a.mu.Lock()
	refusals, warnings := max(a.strangers-auditBurst, 0)+max(a.users-auditBurst, 0), a.warnings-auditBurst
	a.strangers, a.users, a.warnings = 0, 0, 0
	a.mu.Unlock()
	for _, summary := range a.repeats.endPeriod() {
		a.record(ctx, summary)
	}
	if refusals > 0 {
		a.record(ctx, supervise.Command{Text: fmt.Sprintf("%d more attempts were refused in the last minute", refusals)})
	}
	if warnings > 0 {
		a.logger.Warn("more OPC UA warnings in the last minute were not logged", "count", warnings)
	}
}

// printable cuts a client's text to one short line.
func printable(text string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text))
	return string(runes[:min(len(runes), maxTextLength)])
}

func statusName(status ua.StatusCode) string {
	return strings.TrimPrefix(ua.StatusCodes[status].Name, "Status")
}
