package command

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/project/devicefile/listing"
)

func init() { subcommands = append(subcommands, newInspectCommand) }

func newInspectCommand() *cobra.Command {
	var asJSON bool
	var only string
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "List the modules of a device file, and verify its CRCs",
		Long: `Reads a GSDML (PROFINET), GSD (PROFIBUS) or ESI (EtherCAT) file, and shows what a
project needs: each module's id, signals, parameters and limits.

The exit status is 1 if a module has a wrong CRC or must not be used for another reason.`,
		Example: "  fplc inspect examples/press/devices/fplc-demo-io.xml --module F-DI8",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			list, err := listDeviceFile(args[0], only)
			if err != nil {
				return err
			}
			if asJSON {
				encoder := json.NewEncoder(cmd.OutOrStdout())
				encoder.SetIndent("", "  ")
				err = encoder.Encode(list)
			} else {
				err = list.WriteText(cmd.OutOrStdout(), only != "")
			}
			if err == nil && list.Failed() > 0 {
				return errFailed
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&only, "module", "", "show only the module with this `id` or name, or those of an EtherCAT device of this type")
	return cmd
}

func listDeviceFile(path, only string) (listing.File, error) {
	file, err := devicefile.Load(path)
	if err != nil {
		return listing.File{}, err
	}
	if only == "" {
		return listing.New(file, file.Modules), nil
	}
	if held := file.HeldBy(only); len(held) > 0 {
		return listing.New(file, held), nil
	}
	module, err := file.Module(only)
	if err != nil {
		return listing.File{}, err
	}
	return listing.New(file, []*devicefile.Module{module}), nil
}
