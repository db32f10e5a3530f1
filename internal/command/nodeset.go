package command

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/opcua"
)

func init() { subcommands = append(subcommands, newNodeSetCommand) }

func newNodeSetCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "nodeset DIR",
		Short: "Export a project's OPC UA model as NodeSet2 XML",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			build, err := load(cmd, plan.Config{Dir: args[0]})
			if err != nil {
				return err
			}
			export := func(w io.Writer) error { return opcua.ExportNodeSet(w, build.Model()) }
			if output == "" {
				return export(cmd.OutOrStdout())
			}
			return writeTo(output, export)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, not to standard output")
	return cmd
}
