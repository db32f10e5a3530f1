package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/engine/realtime"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/supervisor"
	"github.com/fplc-runtime/fplc/internal/supervisor/console"
	"github.com/fplc-runtime/fplc/internal/supervisor/pipe"
	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

func init() { subcommands = append(subcommands, newRunCommand) }

type runner struct {
	simulate, acknowledge bool
	state, play           string
	settings              supervisor.Settings
	scheduler             scheduler.Config
	timing                time.Duration

	out, problems io.Writer
	build         *plan.Build
}

func newRunCommand() *cobra.Command {
	var r runner
	cmd := &cobra.Command{
		Use:   "run DIR",
		Short: "Run a project",
		Long: `Run scans a project until it gets SIGINT or SIGTERM; then it sends fail-safe
values and exits. It prints each event, and serves OPC UA and a live page from a
second process.

After an unclean end, or with a changed program, it starts in the fault state and
waits for an operator's restart: over OPC UA, or by starting it with --acknowledge.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r.out, r.problems = cmd.OutOrStdout(), cmd.ErrOrStderr()
			if err := errors.Join(endpoint(cmd, "opcua", &r.settings.OPCUA), endpoint(cmd, "http", &r.settings.HTTP)); err != nil {
				return err
			}
			if r.play != "" && !r.simulate {
				return errors.New("--play needs --sim")
			}
			if r.timing != 0 && r.timing < shortestTiming {
				return fmt.Errorf("--timing takes %v or more, not %v", shortestTiming, r.timing)
			}
			return r.run(cmd, args[0])
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&r.simulate, "sim", false, "put simulated devices behind every station")
	flags.StringVar(&r.settings.OPCUA.Address, "opcua", "127.0.0.1:4840", "serve OPC UA on `HOST:PORT`, or off")
	flags.StringVar(&r.settings.HTTP.Address, "http", "127.0.0.1:8480", "serve the live page, /metrics and /healthz on `HOST:PORT`, or off")
	flags.StringVar(&r.state, "state", "", "keep the journal, retained state, certificates and users in `DIR` (default: .fplc-state in the project)")
	flags.BoolVar(&r.settings.DenyAnonymous, "no-anonymous", false, "refuse OPC UA clients that give no user name")
	flags.StringSliceVar(&r.settings.OPCUAHosts, "opcua-host", nil, "a further `name` or address for the OPC UA certificate, as clients behind NAT know the server")
	flags.BoolVar(&r.settings.DenyUnsecured, "no-unsecured", false, "refuse OPC UA clients that have no trusted certificate")
	flags.BoolVar(&r.acknowledge, "acknowledge", false, "run although the last run ended uncleanly or the program has changed")
	flags.StringVar(&r.play, "play", "", "with --sim, play the scenario `FILE` in real time, and keep running")
	flags.DurationVar(&r.timing, "timing", 0, "print wake-up latency, scan time and allocations as a line of JSON every `INTERVAL`")
	addRealTimeFlags(cmd, &r.scheduler)
	return cmd
}

// endpoint completes an address flag. A port alone is on loopback, and only a default may move.
func endpoint(cmd *cobra.Command, flag string, e *supervisor.Endpoint) error {
	if e.Address == "off" || e.Address == "" {
		e.Address = ""
		return nil
	}
	host, port, err := net.SplitHostPort(e.Address)
	if err != nil {
		return fmt.Errorf("--%s takes HOST:PORT or off, not %q", flag, e.Address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	e.Address, e.Movable = net.JoinHostPort(host, port), !cmd.Flags().Changed(flag)
	return nil
}

// untilSignal returns a context that ends when the process is asked to. A closed terminal asks too, except under nohup.
func untilSignal(ctx context.Context) context.Context {
	signal.Ignore(syscall.SIGPIPE)
	signals := []os.Signal{syscall.SIGINT, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	// The signals stay caught until the process ends, so that a second one cannot cut the fail-safe values off.
	ctx, _ = signal.NotifyContext(ctx, signals...)
	return ctx
}

func (r *runner) run(cmd *cobra.Command, dir string) (err error) {
	ctx := untilSignal(cmd.Context())
	defer realtime.LoadTightly()()
	if r.build, err = load(cmd, plan.Config{Dir: dir, Simulate: r.simulate}); err != nil {
		return err
	}
	if err := needsEmbedder(r.build.Project.Stations); err != nil && !r.simulate {
		return err
	}
	if err := completeScheduler(&r.scheduler, r.build, r.problems); err != nil {
		return err
	}
	var story *scenario.Scenario
	if r.play != "" {
		if story, err = scenario.Load(r.play, r.build); err != nil {
			return err
		}
	}
	release, err := r.claimState()
	if err != nil {
		return err
	}
	defer release()
	return r.control(ctx, story)
}

// remembers reports whether this run goes on from the last. A simulation does only if it is given a state folder.
func (r *runner) remembers() bool { return !r.simulate || r.state != "" }

func (r *runner) claimState() (release func(), err error) {
	dir, name := stateDir(r.state, r.build.Project.Dir), store.StateFile
	if !r.remembers() {
		name = store.SimulationFile
	}
	file := store.File(filepath.Join(dir, name))
	claim, err := file.Claim()
	if err != nil && r.remembers() {
		return nil, fmt.Errorf("cannot use the state folder: %w", err)
	}
	if err != nil {
		fmt.Fprintf(r.problems, "warning: this simulation keeps no journal: %v\n", err)
		return func() {}, nil
	}
	r.settings.Store, r.settings.OPCUADir = file, opcuaDir(dir)
	return func() { _ = claim.Close() }, nil
}

func (r *runner) open(retained supervise.Retained) (*engine.Controller, error) {
	options := engine.Options{Seed: rand.Uint64()}
	if r.remembers() {
		options.Retained = retained
	}
	if r.acknowledge {
		options.AcknowledgedBy = "fplc run --acknowledge"
	}
	return engine.Open(r.build, options)
}

func (r *runner) control(ctx context.Context, story *scenario.Scenario) (err error) {
	var retained supervise.Retained
	if r.settings.Store != "" {
		if retained, r.settings.Run, err = r.settings.Store.Recall(r.build.Model()); err != nil {
			return err
		}
	}
	c, err := r.open(retained)
	if err != nil {
		return r.withdraw(err)
	}
	r.settings.ShowOutputs = story != nil
	server, answer, err := pipe.Start(pipe.Config{
		Model: r.build.Model(), Feed: c.Observe(), Do: c.Do, Poll: r.build.Kernel.PollInterval(), Silence: r.build.Project.MaxCycle,
		Settings: r.settings.Encode(), Start: pipe.StartSelf(r.out, supervisorCommand),
	})
	if err != nil {
		return r.withdraw(errors.Join(err, c.Close()))
	}
	defer server.Close()
	if r.settings, err = supervisor.Decode(answer); err != nil {
		return errors.Join(err, c.Close())
	}
	r.build.ForgetModel()
	defer realtime.QuietRuntime()()
	r.greet(c.Status(), c.Executors())
	defer r.serveSystemd(c.Finished)()
	loop := engine.Loop{Scheduler: r.scheduler, Before: player(story, c)}
	if r.timing > 0 {
		var meter realtime.Meter
		loop.Measured = meter.Record
		go printTiming(ctx, r.out, &meter, r.timing)
	}
	return errors.Join(c.Run(ctx, loop), c.Close())
}

// withdraw keeps a start that failed before its first scan from counting as an unclean run.
func (r *runner) withdraw(cause error) error {
	if r.settings.Store != "" {
		_ = r.settings.Store.Withdraw() // if it fails, the next start is held, which is safe
	}
	return cause
}

func (r *runner) greet(status supervise.Status, executors kernel.Executors) {
	p, devices := r.build.Project, ""
	if r.simulate {
		devices = ", simulated devices"
	}
	fmt.Fprintf(r.out, "fplc runs %s (cycle %v%s, signature %.12s). It is not certified.\n", p.Name, p.Cycle, devices, r.build.Signature)
	for _, line := range [][2]string{{"OPC UA", r.settings.OPCUA.URL}, {"Live page", r.settings.HTTP.URL}, {"Journal", string(r.settings.Store)}} {
		if line[1] != "" {
			fmt.Fprintf(r.out, "  %-10s %s\n", line[0], line[1])
		}
	}
	fmt.Fprintf(r.out, "  %-10s %s\n", "Execution", executors)
	if block := r.build.OwnBlock(); block != "" && p.Execution == "" {
		fmt.Fprintf(r.out, "  %-10s the logic uses the vendor's block %s; if its Step depends only on its fields and its Cycle, ask for execution: twin\n", "", block)
	}
	if status.State == supervise.Fault {
		fmt.Fprintf(r.out, "The outputs stay off: %s.\nWhen it is safe, call Restart over OPC UA, or start again with --acknowledge.\n", status.Cause)
	}
	fmt.Fprintln(r.out, "Ctrl-C stops it.")
}

// player plays a scenario between the scans. Its words go through the journal, to keep their place among the events.
func player(story *scenario.Scenario, c *engine.Controller) func() bool {
	if story == nil {
		return nil
	}
	p, over := story.Play(c), false
	p.Say = func(text string) { c.Note(console.Narrator, text) }
	return func() bool {
		next := p.Advance()
		if p.Failure != nil && !over {
			over = true
			p.Say(fmt.Sprintf("The scenario ends early, at step %d: %s", p.Failure.Step, p.Failure.Wrong[0]))
		}
		return next != scenario.Stall
	}
}
