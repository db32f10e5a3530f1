package command

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/decode/ecatcapture"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// isEtherCAT goes by --profile, or else by the capture itself.
func isEtherCAT(cmd *cobra.Command, path string) bool {
	if profile := cmd.Flag("profile"); profile.Changed {
		return strings.EqualFold(profile.Value.String(), "fsoe")
	}
	file, err := os.Open(path)
	if err != nil {
		return false // which reading it for PROFINET reports
	}
	defer file.Close()
	return ecatcapture.Recognises(file)
}

func decodeEtherCAT(cmd *cobra.Command, path string) error {
	for _, flag := range []string{"fparams", "input", "output", "device", "f-par-crc", "crc-seed"} {
		if cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s is for PROFIsafe; a capture of EtherCAT needs no parameters", flag)
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	summary, err := ecatcapture.Decode(file, cmd.Flag("all").Value.String() == "true", cmd.OutOrStdout())
	return captureVerdict(cmd.ErrOrStderr(), path, summary.Failure, summary.PDUs[pdulog.Wrong], err)
}

// captureVerdict reports a failure, unless it may only come from the file's being unusable.
func captureVerdict(stderr io.Writer, path, failure string, wrong int, err error) error {
	if failure != "" && (err == nil || wrong > 0) {
		fmt.Fprintln(stderr, diag.Errorf(diag.Pos{File: path}, "%s", failure))
	}
	switch {
	case err != nil:
		return diag.Errorf(diag.Pos{File: path}, "%v", err)
	case failure != "":
		return errFailed
	}
	return nil
}
