// Package command is the fplc command, behind the public package cli. Each subcommand
// has a file of its own, and gets its project from load.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// subcommands is filled by each subcommand's file.
var subcommands []func() *cobra.Command

// errFailed means that the thing examined failed, and that the command has said how.
var errFailed = errors.New("failed")

// Main runs the command and returns its exit status: 0 for good, 1 if the thing
// examined failed, 2 for unusable input.
func Main(ctx context.Context, config Config, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, err := withLoader(ctx, config)
	if err != nil {
		return exitStatus(err, stderr)
	}
	root := &cobra.Command{
		Use:           "fplc",
		Short:         "A fail-safe PLC runtime. It is not certified.",
		Version:       release(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	for _, subcommand := range subcommands {
		root.AddCommand(subcommand())
	}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	return exitStatus(root.ExecuteContext(ctx), stderr)
}

func exitStatus(err error, stderr io.Writer) int {
	var one *diag.Diagnostic
	var many diag.List
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFailed):
		return 1
	case errors.As(err, &one), errors.As(err, &many):
		fmt.Fprintln(stderr, err)
	default:
		fmt.Fprintln(stderr, "fplc:", err)
	}
	return 2
}

// arguments accepts from least to most arguments, and shows the usage otherwise.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("usage: %s", cmd.UseLine())
		}
		return nil
	}
}
