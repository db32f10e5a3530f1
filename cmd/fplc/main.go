// Command fplc checks, tests and runs fail-safe PLC projects.
package main

import (
	"os"

	"github.com/fplc-runtime/fplc/cli"
)

func main() { os.Exit(cli.Main(cli.Config{})) }
