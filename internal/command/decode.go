package command

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
)

func init() { subcommands = append(subcommands, newDecodeCommand) }

// logDecoders holds, by profile, what makes the decoder for a log. Each profile's file adds its own.
var logDecoders = map[string]func(cmd *cobra.Command, log *pdulog.Log) (pdulog.Decoder, error){}

// decodeFormats are the kinds of file, other than logs, that decode takes.
var decodeFormats []decodeFormat

type decodeFormat struct {
	// extend adds the format's flags and help to the command.
	extend func(cmd *cobra.Command)
	// recognises is given the file's first 16 octets, or all if there are fewer.
	recognises func(head []byte) bool
	decode     func(cmd *cobra.Command, path string) error
}

func newDecodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode FILE",
		Short: "Explain and verify the PDUs of a safety connection",
		Long: `Explain and verify the PDUs of a safety connection. The exit status is 1 if one does
not verify, and the message names the first.

A log has one PDU a line: "> HEX" from the host or master, "< HEX" back. "#" starts a comment.`,
		Example: "  fplc decode --profile profisafe --fparams 08400001006400960022 press.log",
		Args:    arguments(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return decodeFile(cmd, args[0]) },
	}
	cmd.Flags().String("profile", "profisafe", "the safety layer: "+logProfiles())
	cmd.Flags().String("fparams", "", "PROFIsafe: the F-Parameter record, in hexadecimal")
	cmd.Flags().Bool("mid-stream", false, "PROFIsafe: the log may begin after start-up, and have gaps")
	for _, format := range decodeFormats {
		format.extend(cmd)
	}
	return cmd
}

func logProfiles() string { return strings.Join(slices.Sorted(maps.Keys(logDecoders)), " or ") }

func decodeFile(cmd *cobra.Command, path string) error {
	profile := cmd.Flag("profile").Value.String()
	newDecoder, known := logDecoders[strings.ToLower(profile)]
	if !known {
		return fmt.Errorf("--profile is %s, not %q", logProfiles(), profile)
	}
	head := headOf(path)
	for _, format := range decodeFormats {
		if format.recognises(head) {
			return format.decode(cmd, path)
		}
	}
	log, err := pdulog.Read(path)
	if err != nil {
		return err
	}
	decoder, err := newDecoder(cmd, log)
	if err != nil {
		return err
	}
	if problem := log.Report(cmd.OutOrStdout(), decoder); problem != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), problem)
		return errFailed
	}
	return nil
}

// headOf returns the start of a file. A pipe can be read only once, so it has none;
// nor has a file that cannot be read, which reading the log will explain.
func headOf(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 16))
	return head
}
