package command

import (
	"fmt"
	"io"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/channel/modbus"
	"github.com/fplc-runtime/fplc/channel/profinet"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// drivers are the kinds of channel that the command offers.
func drivers() []channel.Driver {
	return []channel.Driver{udp.Driver(), modbus.Driver(modbus.Options{}), modbus.RTUDriver(modbus.Options{}), profinet.Driver(), image.Driver()}
}

// load loads a project with the command's channels, and prints its warnings.
func load(config plan.Config, warnings io.Writer) (*plan.Build, error) {
	config.Drivers = drivers()
	build, err := plan.Load(config)
	if err != nil {
		return nil, err
	}
	printDiagnostics(warnings, build.Warnings)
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
