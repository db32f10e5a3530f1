// Package cli is the whole fplc command, for a vendor who adds blocks or channels:
//
//	func main() {
//		os.Exit(cli.Main(cli.Config{Blocks: blocks, Channels: channels}))
//	}
//
// fplc is not certified.
package cli

import (
	"context"
	"os"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/command"
)

// Config says what a command has beyond fplc's own. The zero Config gives fplc itself.
type Config struct {
	// Blocks are your own block types, beside the standard libraries.
	Blocks []*fblocks.Type
	// Channels are your own kinds of channel, beside the command's. One that has
	// the scheme of a built-in channel takes its place.
	Channels []channel.Driver
}

// Main runs the subcommand that os.Args names, on the standard streams, and returns the
// exit status: 0 for good, 1 if the thing examined failed, 2 for unusable input or a bad Config.
//
// The subcommand run starts this program again, as its supervisor process. So until it calls
// Main, a program must leave the standard streams and arguments that it does not know alone,
// and claim no hardware: do that in a driver's Open.
func Main(config Config) int {
	own := command.Config{Blocks: config.Blocks, Channels: config.Channels}
	return command.Main(context.Background(), own, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}
