// Command embed-go is a soft-PLC with a block and a channel of its own. It has every
// subcommand of fplc, and one more, which embeds the runtime in a loop of its own:
//
//	go run ./examples/embed-go test examples/embed-go/project
//	go run ./examples/embed-go story examples/embed-go/project [STATE-FOLDER]
package main

import (
	"os"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/cli"
	"github.com/fplc-runtime/fplc/fblocks"
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == "story" {
		storyCommand(os.Args[2:])
		return
	}
	os.Exit(cli.Main(cli.Config{
		Blocks:   []*fblocks.Type{standstillType},
		Channels: []channel.Driver{rackDriver()},
	}))
}
