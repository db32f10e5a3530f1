package command

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/discover"
)

func init() { subcommands = append(subcommands, newDiscoverCommand) }

func newDiscoverCommand() *cobra.Command {
	var request discover.Request
	var asJSON, modules bool
	var esi []string
	cmd := &cobra.Command{
		Use:   "discover INTERFACE",
		Short: "List the EtherCAT terminals or PROFINET devices on a network interface",
		Long: "Discover lists the EtherCAT terminals on a network interface, with their stations as YAML\n" +
			"to paste. If there are none, it lists the PROFINET devices that answer. With --device it\n" +
			"shows that one, after giving it a name or an address or making it flash. It needs CAP_NET_RAW.",
		Example: "  fplc discover eth1\n" +
			"  fplc discover eth1 --esi devices\n" +
			"  fplc discover eth1 --device 02:00:5e:10:00:01 --flash\n" +
			"  fplc discover eth1 --device 02:00:5e:10:00:01 --name cabinet-1",
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Interface = args[0]
			found, ethercatErr := discoverTerminals(cmd, args[0], esi, modules, asJSON)
			if found {
				return ethercatErr
			}
			result, err := discover.Run(cmd.Context(), request)
			if err != nil {
				return err
			}
			if asJSON {
				err = json.NewEncoder(cmd.OutOrStdout()).Encode(result)
			} else {
				err = printDevices(cmd.OutOrStdout(), result.Devices, request.Nameplates)
			}
			if err == nil && result.Failure != "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "fplc:", result.Failure)
				if ethercatErr != nil && len(result.Devices) == 0 {
					fmt.Fprintln(cmd.ErrOrStderr(), "fplc:", ethercatErr)
				}
				return errFailed
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&request.Device, "device", "", "the one device to show or change, by `MAC` address or present name")
	flags.StringVar(&request.Name, "name", "", "give the device this station `NAME`, for good")
	flags.StringVar(&request.Address, "ip", "", "give the device this `ADDRESS/BITS`, for good")
	flags.BoolVar(&request.Flash, "flash", false, "make the device flash its light")
	flags.BoolVar(&request.Nameplates, "nameplates", false, "also read order number, serial number and firmware (I&M0)")
	flags.StringVar(&request.From, "from", "", "the IP `ADDRESS` from which to read nameplates, if the interface has none in the devices' subnet")
	flags.Uint16Var(&request.VLAN, "vlan", 0, "the VLAN `ID` that the devices are in")
	flags.DurationVar(&request.Wait, "wait", 2*time.Second, "how long to wait for answers")
	flags.StringArrayVar(&esi, "esi", nil, "EtherCAT: an ESI file, or a folder of them, as `PATH`; may be repeated (default ., devices and esi)")
	flags.BoolVar(&modules, "modules", false, "EtherCAT: read what the slots of modular devices hold, which takes them to PRE-OP and back")
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func printDevices(out io.Writer, devices []discover.Device, nameplates bool) error {
	if len(devices) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "MAC\tNAME\tIP\tVENDOR\tDEVICE\tTYPE")
	if nameplates {
		fmt.Fprint(table, "\tNAMEPLATE")
	}
	for _, d := range devices {
		fmt.Fprintf(table, "\n%s\t%s\t%s\t0x%04X\t0x%04X\t%s", d.MAC, dashIfEmpty(d.Name), dashIfEmpty(d.Address), d.VendorID, d.DeviceID, d.Type)
		if d.Controller {
			fmt.Fprint(table, " (a controller)")
		}
		if d.Nameplate != nil {
			fmt.Fprintf(table, "\t%v", d.Nameplate)
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}

func dashIfEmpty(text string) string {
	if text == "" {
		return "-"
	}
	return text
}
