package command

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/command/version"
)

func init() { subcommands = append(subcommands, newVersionCommand) }

// release is what follows "fplc version".
func release() string {
	return fmt.Sprintf("%s (%s %s/%s)", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  arguments(0, 0),
		Run:   func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), "fplc version", release()) },
	}
}
