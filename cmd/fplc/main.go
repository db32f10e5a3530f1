// Command fplc checks, tests and runs fail-safe PLC projects.
package main

import (
	"context"
	"os"

	"github.com/fplc-runtime/fplc/internal/command"
)

func main() {
	os.Exit(command.Main(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
