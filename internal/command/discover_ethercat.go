package command

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/discover"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

// discoverTerminals lists an EtherCAT line, and reports whether the interface has one. If not, the error says why.
func discoverTerminals(cmd *cobra.Command, link string, esi []string, modules, asJSON bool) (bool, error) {
	if slices.ContainsFunc([]string{"device", "name", "ip", "flash", "nameplates", "from", "vlan"}, cmd.Flags().Changed) {
		return false, nil
	}
	files, err := discover.LoadFiles(esi)
	if err != nil {
		return true, err
	}
	var modular []*devicefile.File
	if modules {
		modular = files
	}
	terminals, err := discover.Scan(cmd.Context(), link, modular)
	if len(terminals) == 0 {
		return errors.Is(err, port.ErrTaken), cmp.Or(err, fmt.Errorf("no EtherCAT terminal answers on %s; the cable must go straight to the first one's IN port", link))
	}
	out, stations := cmd.OutOrStdout(), discover.Stations(link, terminals, files)
	if asJSON {
		return true, json.NewEncoder(out).Encode(struct {
			// Devices are PROFINET's.
			Devices   [0]struct{}         `json:"devices"`
			Terminals []discover.Terminal `json:"terminals"`
			Stations  string              `json:"stations"`
		}{Terminals: terminals, Stations: stations})
	}
	// The table is a comment, so that all can be pasted.
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "# POSITION\tALIAS\tTYPE\tVENDOR\tPRODUCT\tREVISION\tSTATE\tNAME")
	for _, t := range terminals {
		fmt.Fprintf(table, "# %d\t%d\t%s\t0x%X\t0x%08X\t0x%08X\t%s\t%s\n",
			t.Position, t.Alias, dashIfEmpty(t.Type), t.VendorID, t.Product, t.Revision, t.State, cmp.Or(t.Problem, t.Name))
	}
	fmt.Fprint(table, stations)
	return true, table.Flush()
}
