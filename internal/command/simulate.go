package command

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/supervisor"
	"github.com/fplc-runtime/fplc/internal/supervisor/console"
	"github.com/fplc-runtime/fplc/internal/supervisor/livepage"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

func init() { subcommands = append(subcommands, newSimulateCommand) }

func newSimulateCommand() *cobra.Command {
	var stations []string
	var page supervisor.Endpoint
	cmd := &cobra.Command{
		Use:   "simulate DIR",
		Short: "Run a project's devices on their real channels",
		Long: `Simulate stands in for the project's devices, so that fplc run, or another
controller, has something to talk to. It listens on each station's channel
address, prints each change of an output, and reads commands from standard input:

` + console.Help,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := endpoint(cmd, "http", &page); err != nil {
				return err
			}
			build, err := loaderOf(cmd).farEnds(args[0], stations)
			if err != nil {
				return err
			}
			if err := needsEmbedder(build.Project.Stations); err != nil {
				return err
			}
			return simulate(cmd, build, page.Address)
		},
	}
	cmd.Flags().StringSliceVar(&stations, "station", nil, "simulate only the station `NAME`; may be repeated")
	cmd.Flags().StringVar(&page.Address, "http", "", "serve a page with switches for the inputs and faults on `HOST:PORT`")
	return cmd
}

func simulate(cmd *cobra.Command, build *plan.Build, pageAddress string) (err error) {
	ctx, out := untilSignal(cmd.Context()), cmd.OutOrStdout()
	c, err := engine.Open(build, engine.Options{Seed: rand.Uint64()})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	source, stopSource := c.Supervise()
	defer stopSource()

	fmt.Fprintf(out, "fplc simulates the devices of %s.\n", build.Project.Name)
	for _, station := range build.Project.Stations {
		fmt.Fprintf(out, "  %-10s %s\n", station.Name, station.Channel.URL.Redacted())
	}
	if pageAddress != "" {
		page, err := livepage.Listen(source, livepage.Config{Address: pageAddress})
		if err != nil {
			return err
		}
		defer page.Close()
		fmt.Fprintf(out, "  %-10s %s\n", "Page", page.URL())
	}
	fmt.Fprintf(out, "Type a command, or Ctrl-C to stop:\n%s\n", console.Help)

	model := source.Model()
	defer console.Print(out, source, func(p *supervise.Point) bool {
		return p.Role == supervise.Output && model.Objects[p.Object].Kind == supervise.Device
	})()
	allowBackgroundReads()
	go console.Serve(ctx, cmd.InOrStdin(), out, source)
	// Devices that are switched off say no farewell, so this is not the controller's Run.
	return scheduler.Run(ctx, scheduler.Config{Cycle: build.Project.Cycle}, func(tick scheduler.Tick) bool {
		c.Scan(tick.Due)
		return true
	})
}
