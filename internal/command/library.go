package command

import (
	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func init() { subcommands = append(subcommands, newLibraryCommand) }

func newLibraryCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "library [DIR]",
		Short: "Write fplc's types and blocks as PLCopen XML, for a ladder or FBD editor",
		Long: `Library prints the SAFE types and the interfaces of the blocks as PLCopen XML, and
with DIR also that project's connections. Import it into an editor, and draw.

The blocks in it are empty stubs. Leave them in the file that you save: fplc
runs its real blocks in their place.`,
		Example: "  fplc library press > library.xml",
		Args:    arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := ""
			if len(args) > 0 {
				dir = args[0]
			}
			library, err := plan.EditorLibrary(dir, loaderOf(cmd).allBlocks)
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(library.XML())
			return err
		},
	}
}
