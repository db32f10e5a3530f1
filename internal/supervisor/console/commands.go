package console

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// Help lists the commands that Serve takes.
const Help = `  set CONNECTION.SIGNAL VALUE   give an input a value
  get CONNECTION.SIGNAL         show an input or an output
  fault CONNECTION.SIGNAL       break one channel
  fault CONNECTION KIND         cut, corrupt, frozen, loop-back, power-off, replaced or failed
  repair NAME                   undo the faults of a signal, a connection, or all`

const prefix = "sim."

// Serve carries out commands for the source's simulated devices, one a line,
// until the input ends. It answers each with a line that starts with ok or error.
func Serve(ctx context.Context, in io.Reader, out io.Writer, source supervise.Source) {
	s := session{source: source, points: map[string]int{}}
	for i, point := range source.Model().Points {
		if name, ok := strings.CutPrefix(point.Path, prefix); ok {
			s.points[strings.ToLower(name)] = i
		}
	}
	lines := bufio.NewScanner(in)
	for lines.Scan() && ctx.Err() == nil {
		words := strings.Fields(strings.TrimPrefix(lines.Text(), "\ufeff"))
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		if answer, err := s.run(ctx, strings.ToLower(words[0]), words[1:]); err != nil {
			fmt.Fprintln(out, "error:", diag.Printable(err.Error()))
		} else {
			fmt.Fprintln(out, strings.TrimSpace("ok "+answer))
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		fmt.Fprintln(out, "error: a line is longer than 64 KiB; no more commands are read")
	}
}

type session struct {
	source supervise.Source
	// points maps names in lower case, without the prefix, to the model's points.
	points map[string]int
}

func (s session) run(ctx context.Context, verb string, args []string) (answer string, err error) {
	switch {
	case verb == "set" && len(args) == 2:
		return "", s.set(ctx, args[0], args[1])
	case verb == "get" && len(args) == 1:
		return s.get(args[0])
	case verb == "fault" && (len(args) == 1 || len(args) == 2 && args[1] == "broken") && strings.Contains(args[0], "."):
		return "", s.set(ctx, brokenFlag(args[0]), "true")
	case verb == "fault" && len(args) == 2 && strings.EqualFold(args[1], "failed"):
		return "", s.set(ctx, args[0]+".failed", "true")
	case verb == "fault" && len(args) == 2:
		return "", s.set(ctx, args[0]+".link", args[1])
	case verb == "repair" && len(args) == 1:
		return "", s.repair(ctx, strings.ToLower(args[0]))
	}
	return "", errors.New("the commands are set NAME VALUE, get NAME, fault NAME [KIND] and repair NAME")
}

func brokenFlag(signal string) string { return strings.Replace(signal, ".", ".broken.", 1) }

func (s session) find(name string) (int, error) {
	name = strings.TrimPrefix(strings.ToLower(name), prefix)
	point, ok := s.points[name]
	if !ok {
		return 0, fmt.Errorf("there is no %s%s", name, diag.Suggest(name, maps.Keys(s.points)))
	}
	return point, nil
}

func (s session) set(ctx context.Context, name, text string) error {
	index, err := s.find(name)
	if err != nil {
		return err
	}
	point := &s.source.Model().Points[index]
	value, err := literal.Parse(point.Type, text)
	if err != nil {
		return err
	}
	return s.source.Do(ctx, supervise.Command{Action: supervise.Simulate, Target: point.Path, Value: value})
}

// samples returns the present value of every point.
func (s session) samples() []supervise.Value {
	values := make([]supervise.Value, len(s.source.Model().Points))
	s.source.Subscribe(func(u *supervise.Update) {
		for _, change := range u.Changes {
			values[change.Point] = change.Sample.Value
		}
	})()
	return values
}

func (s session) get(name string) (string, error) {
	index, err := s.find(name)
	if err != nil {
		return "", err
	}
	return literal.Format(s.source.Model().Points[index].Type, s.samples()[index]), nil
}

func (s session) repair(ctx context.Context, name string) error {
	if strings.Contains(name, ".") {
		return s.set(ctx, brokenFlag(name), "false")
	}
	if _, err := s.find(name + ".link"); err != nil && name != "all" {
		return fmt.Errorf("there is no connection %s", name)
	}
	values := s.samples()
	for path, point := range s.points {
		connection, rest, _ := strings.Cut(path, ".")
		isFault := rest == "link" || rest == "failed" || strings.HasPrefix(rest, "broken.")
		if isFault && (name == "all" || name == connection) && values[point] != 0 {
			if err := s.set(ctx, path, "0"); err != nil {
				return err
			}
		}
	}
	return nil
}
