package command

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/profisafe"
)

func init() { logDecoders["profisafe"] = newProfisafeDecoder }

// fParameters returns the record in --fparams, or nil if there is none.
func fParameters(cmd *cobra.Command) (*profisafe.Parameters, error) {
	if !cmd.Flag("fparams").Changed {
		return nil, nil
	}
	record, err := pdulog.ParseHex(cmd.Flag("fparams").Value.String())
	if err != nil {
		return nil, fmt.Errorf("--fparams: %w", err)
	}
	p, err := profisafe.ParseRecord(record)
	if err != nil {
		return nil, fmt.Errorf("--fparams: a device would refuse this record with %w", err)
	}
	return &p, nil
}

func newProfisafeDecoder(cmd *cobra.Command, _ *pdulog.Log) (pdulog.Decoder, error) {
	p, err := fParameters(cmd)
	if err != nil {
		return nil, err
	}
	if p == nil {
		return nil, errors.New("a PROFIsafe log needs --fparams, the connection's F-Parameter record in hexadecimal; for another kind of log give --profile")
	}
	midStream, err := cmd.Flags().GetBool("mid-stream")
	fmt.Fprintln(cmd.OutOrStdout(), profisafelog.Describe(*p))
	return profisafelog.New(profisafelog.Config{Parameters: p, MidStream: midStream}), err
}
