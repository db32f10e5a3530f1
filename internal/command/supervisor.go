package command

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/supervisor"
)

func init() { subcommands = append(subcommands, newSupervisorCommand) }

const supervisorCommand = "supervisor"

func newSupervisorCommand() *cobra.Command {
	return &cobra.Command{
		Use:    supervisorCommand,
		Short:  "The second process of fplc run, which starts it",
		Hidden: true,
		Args:   arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// Ctrl-C reaches both processes. This one stays to record the end, and goes when its pipe closes.
			signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
			return supervisor.Run(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
}
