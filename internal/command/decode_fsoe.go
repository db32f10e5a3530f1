package command

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/decode/fsoelog"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
)

func init() {
	logDecoders["fsoe"] = func(cmd *cobra.Command, log *pdulog.Log) (pdulog.Decoder, error) {
		if cmd.Flags().Changed("fparams") {
			return nil, errors.New("--fparams is for PROFIsafe; an FSoE log needs no parameters")
		}
		return fsoelog.NewDecoder(log), nil
	}
}
