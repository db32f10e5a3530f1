package command

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// stateDir returns the folder that --state names, or else the project's own.
func stateDir(flag, projectDir string) string {
	if flag != "" {
		return flag
	}
	return filepath.Join(projectDir, ".fplc-state")
}

// opcuaDir returns where in a state folder the OPC UA server keeps its files.
func opcuaDir(state string) string { return filepath.Join(state, "opcua") }

// onOPCUADir makes cmd take so many arguments, an optional project folder and
// --state, and run on the OPC UA server's folder.
func onOPCUADir(cmd *cobra.Command, count int, run func(cmd *cobra.Command, args []string, dir string) error) *cobra.Command {
	state := cmd.Flags().String("state", "", "the state `folder` that 'fplc run' is given (default DIR/.fplc-state)")
	cmd.Args = arguments(count, count+1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		project := "."
		if len(args) > count {
			project = args[count]
		}
		// In a wrong folder, the files would be written where no server looks for them.
		if _, err := os.Stat(filepath.Join(project, "fplc.yaml")); err != nil && *state == "" {
			return fmt.Errorf("%q has no fplc.yaml: name the project's folder, or give --state", project)
		}
		return run(cmd, args, opcuaDir(stateDir(*state, project)))
	}
	return cmd
}

// commandGroup returns a command that only holds others.
func commandGroup(use, short string, commands ...*cobra.Command) *cobra.Command {
	group := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	group.AddCommand(commands...)
	return group
}
