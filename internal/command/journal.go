package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/supervisor/console"
	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

func init() { subcommands = append(subcommands, newJournalCommand) }

var eventKinds = []string{
	string(supervise.Trip), string(supervise.Passivation), string(supervise.CommunicationFault), string(supervise.RuntimeFault),
	string(supervise.SystemFault), string(supervise.StateChange), string(supervise.Operation), string(supervise.Notice), string(supervise.Overflow),
}

type journalQuery struct {
	state, since, until      string
	simulated, asJSON, asCSV bool
	last                     uint
	filter                   store.Filter
}

func newJournalCommand() *cobra.Command {
	var q journalQuery
	cmd := &cobra.Command{
		Use:   "journal [DIR]",
		Short: "Print, filter or export the sequence of events",
		Long: `Journal prints the events of the project in DIR, or of a state folder or one of
its files, oldest first. It works while the controller runs. A time is a date such
as 2026-03-01, with a time of day if you like, or a duration such as 2h, which
means so long ago.`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return q.run(cmd.OutOrStdout(), cmp.Or(strings.Join(args, ""), "."))
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&q.state, "state", "", "read the state folder `DIR`")
	flags.BoolVar(&q.simulated, "sim", false, "read the journal of simulations, although there is a real one")
	flags.StringVar(&q.since, "since", "", "only events from this `TIME` on")
	flags.StringVar(&q.until, "until", "", "only events before this `TIME`")
	flags.StringSliceVar(&q.filter.Kinds, "kind", nil, "only these kinds: "+strings.Join(eventKinds, ", "))
	flags.StringVar(&q.filter.Source, "source", "", "only events of this `PATH`, and of what lies below it")
	flags.StringVar(&q.filter.User, "user", "", "only commands of this user")
	flags.StringVar(&q.filter.Text, "grep", "", "only events whose message holds this `TEXT`")
	flags.UintVar(&q.last, "last", 0, "only the last `N` events that match")
	flags.BoolVar(&q.asJSON, "json", false, "export as JSON")
	flags.BoolVar(&q.asCSV, "csv", false, "export as CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return cmd
}

func (q *journalQuery) run(out io.Writer, dir string) error {
	var sinceErr, untilErr error
	q.filter.Since, sinceErr = parseMoment(q.since, time.Now())
	q.filter.Until, untilErr = parseMoment(q.until, time.Now())
	if err := errors.Join(sinceErr, untilErr); err != nil {
		return err
	}
	for _, kind := range q.filter.Kinds {
		if !slices.Contains(eventKinds, strings.ToLower(kind)) {
			return fmt.Errorf("--kind %q is not one of %s", kind, strings.Join(eventKinds, ", "))
		}
	}
	file, err := q.find(dir)
	if err != nil {
		return err
	}
	// What could be read of a damaged journal is still worth showing.
	entries, err := file.Journal(int(min(q.last, 1<<30)), q.filter.Match)
	if err != nil {
		err = fmt.Errorf("cannot read all of %s: %w", file, err)
	}
	switch {
	case q.asJSON:
		return errors.Join(store.WriteJSON(out, entries), err)
	case q.asCSV:
		return errors.Join(store.WriteCSV(out, entries), err)
	}
	for _, e := range entries {
		fmt.Fprintf(out, "%s  run %d scan %-8d %s\n", e.Time.Local().Format("2006-01-02 15:04:05.000"), e.Run, e.Scan, console.EventLine(e.Event()))
	}
	return err
}

func (q *journalQuery) find(dir string) (store.File, error) {
	if info, err := os.Stat(dir); err == nil && info.Mode().IsRegular() && q.state == "" {
		return store.File(dir), nil
	}
	folders, names := []string{stateDir(q.state, dir)}, []string{store.StateFile, store.SimulationFile}
	if q.state == "" {
		folders = append(folders, dir)
	}
	if q.simulated {
		names = names[1:]
	}
	for _, folder := range folders {
		for _, name := range names {
			if _, err := os.Stat(filepath.Join(folder, name)); !errors.Is(err, os.ErrNotExist) {
				return store.File(filepath.Join(folder, name)), nil
			}
		}
	}
	return "", fmt.Errorf("there is no journal in %s; fplc run makes one, or name its folder with --state", folders[0])
}

func parseMoment(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if ago, err := literal.ParseDuration(text); err == nil {
		return now.Add(-ago), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if moment, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), time.Local); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2026-03-01, 2026-03-01T14:30 or 2h", text)
}
