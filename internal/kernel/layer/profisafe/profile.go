// Package profisafe puts packages fhost and fdevice behind the interface of package layer.
package profisafe

import (
	"cmp"
	"fmt"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	ps "github.com/fplc-runtime/fplc/profisafe"
	"github.com/fplc-runtime/fplc/supervise"
)

// Profile is PROFIsafe.
var Profile = layer.Profile{Name: "profisafe", Plan: plan}

// defaultRecordIndex serves a layout that was written by hand.
const defaultRecordIndex = 128

// connection is a validated Spec.
type connection struct {
	parameters            ps.Parameters
	basic                 bool
	inputSize, outputSize int
	recordIndex           uint16
	// iParameters are what a device end is commissioned with. They may be nil.
	iParameters []byte
}

func plan(spec layer.Spec) (*layer.Plan, error) {
	c, err := readSpec(spec)
	if err != nil {
		return nil, err
	}
	c.recordIndex = cmp.Or(spec.RecordIndex, defaultRecordIndex)
	p := c.parameters
	return &layer.Plan{
		InputPDU:        spec.InputSize + p.Seed.TrailerSize(),
		OutputPDU:       spec.OutputSize + p.Seed.TrailerSize(),
		Codename:        fmt.Sprintf("%d:%d", p.Source, p.Destination),
		ChannelGranular: p.ChannelPassivation,
		Records:         []channel.Record{{Kind: channel.RecordWrite, Index: c.recordIndex, Data: p.Record()}},
		Properties:      c.properties(),
		Timing:          func(d layer.Delays) layer.Timing { return timing(spec.Watchdog, d) },
		Open: func(role channel.Role, options layer.Options) layer.End {
			if role == channel.Device {
				return newDevice(c, options)
			}
			return newHost(c, options)
		},
	}, nil
}

func (c *connection) protocol() string {
	switch {
	case c.basic:
		return "BP"
	case c.parameters.Seed == ps.Seed16:
		return "LP"
	}
	return "XP"
}

func (c *connection) properties() []supervise.Property {
	p := c.parameters
	var list []supervise.Property
	add := func(name, format string, value any) {
		list = append(list, supervise.Property{Name: name, Value: fmt.Sprintf(format, value)})
	}
	passivation := "Device/Module"
	if p.ChannelPassivation {
		passivation = "Channel"
	}
	add("Protocol", "%s", c.protocol())
	add("F_Source_Add", "%d", p.Source)
	add("F_Dest_Add", "%d", p.Destination)
	add("F_WD_Time", "%d ms", p.WatchdogMillis)
	if p.SecondWatchdogMillis != 0 {
		add("F_WD_Time_2", "%d ms", p.SecondWatchdogMillis)
	}
	add("F_SIL", "%v", p.SIL)
	add("F_CRC_Length", "%d-Byte-CRC", p.Seed.TrailerSize()-1)
	add("F_CRC_Seed", "%v", p.Seed)
	add("F_Passivation", "%s", passivation)
	add("F_Block_ID", "%d", p.BlockID())
	if p.TestMode() {
		add("F_iPar_CRC", "%s", "0 (test mode)")
	} else if p.HasIParCRC {
		add("F_iPar_CRC", "0x%08X", p.IParCRC)
	}
	if c.iParameters != nil {
		add("iPar_CRC", "0x%08X", ps.IParCRC(c.iParameters))
	}
	add("F_Par_CRC", "%d", p.CRC())
	add("F_Parameters", "%x", p.Record())
	return list
}

func indicator(i ps.Indicator) layer.Indicator {
	return [...]layer.Indicator{
		ps.IndicatorOff:           layer.IndicatorOff,
		ps.IndicatorOn:            layer.IndicatorOn,
		ps.IndicatorAcknowledge:   layer.IndicatorSlowFlash,
		ps.IndicatorCommissioning: layer.IndicatorFastFlash,
	}[i]
}

// must is for the drivers' constructors, whose every check plan has made already.
func must[T any](driver *T, err error) T {
	if err != nil {
		panic(err)
	}
	return *driver
}
