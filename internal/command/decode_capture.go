package command

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/decode/capture"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/profisafe"
)

func init() {
	decodeFormats = append(decodeFormats, decodeFormat{extend: extendForCaptures, recognises: capture.Recognises, decode: decodeCapture})
}

func extendForCaptures(cmd *cobra.Command) {
	cmd.Long += `

A capture of EtherCAT, in pcap or pcapng, needs no options. Nor does one of PROFINET if it holds the
start-up. Otherwise give the PDU's place with --input or --output, and --f-par-crc, --fparams or --crc-seed 1.`
	cmd.Example += "\n  fplc decode line.pcapng\n  fplc decode --input 3:12 --f-par-crc 0x22ff robot.pcap"
	flags := cmd.Flags()
	flags.String("input", "", "capture: `OFFSET:SIZE` of the device's PDU in a cyclic frame's data, in octets")
	flags.String("output", "", "capture: `OFFSET:SIZE` of the host's PDU")
	flags.String("device", "", "capture: the `MAC` address of the device that --input and --output are about")
	flags.String("f-par-crc", "", "capture: F_Par_CRC, as a decimal `NUMBER` or in hexadecimal after 0x")
	flags.Uint8("crc-seed", 0, "capture: F_CRC_Seed, 0 or 1; with 1, F_Par_CRC is not needed")
	flags.Bool("all", false, "capture: list every new PDU")
}

func decodeCapture(cmd *cobra.Command, path string) error {
	if isEtherCAT(cmd, path) {
		return decodeEtherCAT(cmd, path)
	}
	options, err := captureOptions(cmd)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	summary, err := capture.Decode(file, options, cmd.OutOrStdout())
	return captureVerdict(cmd.ErrOrStderr(), path, summary.Failure, summary.PDUs[pdulog.Wrong], err)
}

func captureOptions(cmd *cobra.Command) (o capture.Options, err error) {
	o.All = cmd.Flag("all").Value.String() == "true"
	var known bool
	if o.Safety, known, err = captureSafety(cmd); err != nil {
		return o, err
	}
	if o.Input, err = pduPlace(cmd, "input", o.Safety.Seed); err != nil {
		return o, err
	}
	if o.Output, err = pduPlace(cmd, "output", o.Safety.Seed); err != nil {
		return o, err
	}
	if device := cmd.Flag("device"); device.Changed {
		mac, _ := net.ParseMAC(device.Value.String())
		if len(mac) != len(wire.MAC{}) {
			return o, fmt.Errorf("--device is %q; it must be a MAC address, such as 02:00:5e:10:00:01", device.Value)
		}
		o.Device = new(wire.MAC(mac))
	}
	switch placed := o.Input.Present || o.Output.Present; {
	case placed && !known:
		return o, errors.New("--input and --output need --f-par-crc, --fparams or --crc-seed 1")
	case !placed && (known || o.Device != nil):
		return o, errors.New("--f-par-crc, --fparams, --crc-seed and --device need the PDU's place: --input or --output")
	case o.Input.Present && o.Output.Present && o.Device == nil:
		return o, errors.New("--input together with --output needs --device, to tell the two directions apart")
	}
	return o, nil
}

// captureSafety reports whether the flags give enough to verify a PDU.
func captureSafety(cmd *cobra.Command) (config profisafelog.Config, known bool, err error) {
	config.MidStream = true
	crc, seed := cmd.Flag("f-par-crc"), cmd.Flag("crc-seed").Value.String()
	if config.Parameters, err = fParameters(cmd); err != nil {
		return config, false, err
	}
	switch {
	case config.Parameters != nil:
		config.Seed = config.Parameters.Seed
	case seed == "1":
		config.Seed = profisafe.Seed32
	case seed != "0":
		return config, false, fmt.Errorf("--crc-seed is %s; it must be 0 or 1", seed)
	case !crc.Changed:
		return config, false, nil
	default:
		digits, base := strings.ToLower(crc.Value.String()), 10
		if hex, ok := strings.CutPrefix(digits, "0x"); ok {
			digits, base = hex, 16
		}
		value, err := strconv.ParseUint(digits, base, 16)
		if err != nil {
			return config, false, fmt.Errorf("--f-par-crc is %q; it must be a number up to 65535, such as 8959 or 0x22ff", crc.Value)
		}
		config.ParameterCRC = uint16(value)
	}
	return config, true, nil
}

func pduPlace(cmd *cobra.Command, name string, seed profisafe.Seed) (wire.Half, error) {
	flag := cmd.Flag(name)
	if !flag.Changed {
		return wire.Half{}, nil
	}
	offsetText, sizeText, _ := strings.Cut(flag.Value.String(), ":")
	offset, offsetErr := strconv.ParseUint(offsetText, 10, 16)
	size, sizeErr := strconv.ParseUint(sizeText, 10, 16)
	least, most := seed.TrailerSize(), seed.TrailerSize()+seed.MaxDataSize()
	if offsetErr != nil || sizeErr != nil || int(size) < least || int(size) > most {
		return wire.Half{}, fmt.Errorf("--%s is %q; it must be OFFSET:SIZE, such as 3:12, where SIZE is the whole PDU's, from %d to %d", name, flag.Value, least, most)
	}
	return wire.Half{Present: true, At: int(offset), Size: int(size)}, nil
}
