package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/ethercat"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/channel/modbus"
	"github.com/fplc-runtime/fplc/channel/profinet"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Config is what a vendor adds to the command.
type Config struct {
	Blocks   []*fblocks.Type
	Channels []channel.Driver
}

// loader is the one way from files to a build, so that every subcommand has the vendor's
// blocks and channels. A test keeps the other files from going round it.
type loader struct {
	ownBlocks, allBlocks []*fblocks.Type
	drivers              []channel.Driver
}

type loaderKey struct{}

// withLoader checks a Config, and puts its loader into the context that the subcommands get.
func withLoader(ctx context.Context, config Config) (context.Context, error) {
	blocks, blocksErr := plan.WithLibraries(config.Blocks)
	drivers, driversErr := plan.WithDrivers(config.Channels,
		udp.Driver(), modbus.Driver(modbus.Options{}), modbus.RTUDriver(modbus.Options{}), profinet.Driver(), ethercat.Driver(), image.Driver())
	if err := errors.Join(blocksErr, driversErr, checkSchemes(config.Channels)); err != nil {
		return nil, fmt.Errorf("this command was built with a bad cli.Config: %w", err)
	}
	return context.WithValue(ctx, loaderKey{}, &loader{config.Blocks, blocks, drivers}), nil
}

// checkSchemes refuses a driver that no address could name.
func checkSchemes(drivers []channel.Driver) error {
	for i, driver := range drivers {
		address, err := url.Parse(driver.Scheme + "://host")
		if driver.Scheme != "" && (err != nil || !strings.EqualFold(address.Scheme, driver.Scheme)) {
			return fmt.Errorf("Config.Channels[%d] has the Scheme %q; it must be a letter, and then letters, digits, +, - or dots", i, driver.Scheme)
		}
	}
	return nil
}

func loaderOf(cmd *cobra.Command) *loader { return cmd.Context().Value(loaderKey{}).(*loader) }

func (l *loader) project(config plan.Config) (*plan.Build, error) {
	config.Blocks, config.Drivers = l.ownBlocks, l.drivers
	defer spareMemory()()
	return plan.Load(config)
}

func (l *loader) farEnds(dir string, stations []string) (*plan.Build, error) {
	return plan.LoadFarEnds(dir, l.drivers, stations)
}

func (l *loader) files(sources []logic.Source) (*logic.Program, diag.List) {
	defer spareMemory()()
	return plan.CompileAlone(sources, l.allBlocks)
}

// spareMemory keeps the garbage of a very large project from doubling what it needs, until its result is called.
func spareMemory() (end func()) {
	const roomy = 1 << 30
	before := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(before, roomy))
	return func() { debug.SetMemoryLimit(before) }
}

// load loads a project, and prints its warnings.
func load(cmd *cobra.Command, config plan.Config) (*plan.Build, error) {
	build, err := loaderOf(cmd).project(config)
	if err != nil {
		return nil, err
	}
	printDiagnostics(cmd.ErrOrStderr(), build.Warnings)
	return build, nil
}

// needsEmbedder refuses the one kind of channel that the command can check but not serve.
func needsEmbedder(stations []*project.Station) error {
	for _, station := range stations {
		if station.Channel.URL.Scheme == image.Driver().Scheme {
			return station.Address.Diagnostic("only a program that embeds fplc can serve the image of %s; use fplc run --sim, or another channel", station.Name)
		}
	}
	return nil
}

func printDiagnostics(w io.Writer, list diag.List) {
	if len(list) > 0 {
		fmt.Fprintln(w, list.Error())
	}
}

// count writes a number with its noun.
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
