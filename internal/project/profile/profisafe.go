package profile

import (
	"cmp"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafelayer"
	ps "github.com/fplc-runtime/fplc/profisafe"
	"github.com/fplc-runtime/fplc/supervise"
)

// PROFIsafe is the profile of IEC 61784-3-3.
var PROFIsafe = Profile{Name: "profisafe", Plan: planPROFIsafe}

// defaultRecordIndex serves a layout that was written by hand.
const defaultRecordIndex = 128

func planPROFIsafe(spec Spec) (*Plan, error) {
	c, err := readFParameters(spec)
	if err != nil {
		return nil, err
	}
	c.RecordIndex = cmp.Or(spec.RecordIndex, defaultRecordIndex)
	p := c.Parameters
	return &Plan{
		InputPDU:        spec.InputSize + p.Seed.TrailerSize(),
		OutputPDU:       spec.OutputSize + p.Seed.TrailerSize(),
		Codename:        fmt.Sprintf("%d:%d", p.Source, p.Destination),
		ChannelGranular: p.ChannelPassivation,
		Records:         []channel.Record{{Kind: channel.RecordWrite, Index: c.RecordIndex, Data: p.Record()}},
		Properties:      profisafeProperties(c),
		Timing:          func(d Delays) Timing { return profisafeTiming(spec.Watchdog, d) },
		Ends:            c,
	}, nil
}

func protocolName(c *profisafelayer.Config) string {
	switch {
	case c.Basic:
		return "BP"
	case c.Parameters.Seed == ps.Seed16:
		return "LP"
	}
	return "XP"
}

func profisafeProperties(c *profisafelayer.Config) []supervise.Property {
	p := c.Parameters
	var list []supervise.Property
	add := func(name, format string, value any) {
		list = append(list, supervise.Property{Name: name, Value: fmt.Sprintf(format, value)})
	}
	passivation := "Device/Module"
	if p.ChannelPassivation {
		passivation = "Channel"
	}
	add("Protocol", "%s", protocolName(c))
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
	if c.IParameters != nil {
		add("iPar_CRC", "0x%08X", ps.IParCRC(c.IParameters))
	}
	add("F_Par_CRC", "%d", p.CRC())
	add("F_Parameters", "%x", p.Record())
	return list
}

// profisafeTiming follows equation (1) of 9.3.2, and Figure 77.
func profisafeTiming(watchdog time.Duration, d Delays) Timing {
	normal := d.Device + d.Channel
	return Timing{
		Clause:        "IEC 61784-3-3, 9.3.2",
		LeastWatchdog: d.RoundTrip(),
		In:            Acknowledged(normal, normal+watchdog+d.Cycle, watchdog, d),
		Out:           Acknowledged(normal, normal+watchdog+d.Device, watchdog, d),
	}
}
