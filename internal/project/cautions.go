package project

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Property returns one of the plan's properties, or "" if it has no such.
func (c *Connection) Property(name string) string {
	if i := slices.IndexFunc(c.Plan.Properties, func(p supervise.Property) bool { return p.Name == name }); i >= 0 {
		return c.Plan.Properties[i].Value
	}
	return ""
}

func (c *Connection) inTestMode() bool {
	return strings.Contains(c.Property("F_iPar_CRC"), "test mode")
}

// placeOf returns where the project gives a parameter, or else the connection.
func (l *connectionLoader) placeOf(parameter string) yamlfile.Node {
	return l.given[strings.ToLower(parameter)].Or(l.c.Key)
}

// cautionAboutParameters warns of what is allowed while commissioning, but what an assessor must know (IEC 61784-3-3, Table 30).
func (l *connectionLoader) cautionAboutParameters() {
	c := l.c
	if c.Profile != devicefile.PROFIsafe {
		return
	}
	if c.inTestMode() {
		l.placeOf("F_iPar_CRC").Warnf("%s is in test mode, so its iParameters are not checked; set F_iPar_CRC to the value that the vendor's tool shows", c.Name)
	}
	if c.Property("Protocol") == "BP" && c.Layout.InputSize == c.Layout.OutputSize {
		l.placeOf("Protocol").Warnf("%s uses BP with the same size both ways, so it cannot see a loop-back; use Protocol: LP", c.Name)
	}
	if second := c.Property("F_WD_Time_2"); second != "" {
		l.placeOf("F_WD_Time_2").Warnf("during Configure in Run %s may be silent for %s more, which the response times leave out; "+
			"do without F_WD_Time_2, or keep the machine safe by other means for that time", c.Name, second)
	}
	if c.Plan.ChannelGranular && !c.Spec.Qualified && c.Role == channel.Host {
		l.placeOf("F_Passivation").Warnf("%s has F_Passivation Channel but no qualifiers, so a failed channel reads as a good zero; "+
			"give its signals their qualifier under inputs and outputs, or use F_Passivation: Device/Module", c.Name)
	}
}

// checkIParCRC warns of an F_iPar_CRC that does not belong to the settings.
func (l *connectionLoader) checkIParCRC(settings map[string]string) {
	p, ok := l.module.IParameters(settings)
	given := l.c.Property("F_iPar_CRC")
	if !ok || given == "" {
		return
	}
	hex := func(crc uint32) string { return fmt.Sprintf("0x%08X", crc) }
	// Over other channels, the vendor's tool may have set what the project does not show.
	url := l.station.Channel.URL
	writesDefaults := url != nil && url.Scheme == "profinet"
	switch at := l.given["f_ipar_crc"].Or(l.fields.Get("settings")).Or(l.c.Key); {
	case p.CRC != 0 && given != hex(p.CRC) && (p.Changed || writesDefaults):
		at.Warnf("the F_iPar_CRC of %s, %s, does not belong to its settings; "+
			"set F_iPar_CRC: %s under parameters, which is what the formula of the file's default gives, and compare it with the vendor's tool", l.c.Name, given, hex(p.CRC))
	case p.CRC == 0 && p.Changed && given == hex(p.DefaultCRC):
		at.Warnf("the settings of %s are changed, but its F_iPar_CRC is still the file's default, %s, so the device may refuse them; "+
			"enter the same settings in the vendor's tool, and set F_iPar_CRC to the value that it shows", l.c.Name, given)
	}
}

// compareAddresses warns of connections that differ too little to notice that they are swapped.
// Stations are no boundary: they may share a network.
func (l *loader) compareAddresses() {
	type address struct {
		profile     string
		destination uint32
	}
	destinations, signatures := map[address]*Connection{}, map[string]*Connection{}
	for _, station := range l.Stations {
		for _, c := range station.Connections {
			if c.Profile != devicefile.PROFIsafe && c.Profile != devicefile.FSoE {
				continue
			}
			at := address{c.Profile, c.Spec.Destination}
			if other := destinations[at]; other == nil {
				destinations[at] = c
			} else if other.Plan.Codename == c.Plan.Codename {
				continue // that is an error already
			} else {
				c.Key.Warnf("%s has the same destination, %d, as %s, and a device that checks only its own address would take either connection; "+
					"give each device a destination of its own", c.Name, c.Spec.Destination, other.Name)
			}
			if c.Profile != devicefile.PROFIsafe || c.Property("Protocol") == "XP" {
				continue
			}
			crc := c.Property("F_Par_CRC")
			if other := signatures[crc]; other == nil {
				signatures[crc] = c
			} else {
				c.Key.Warnf("%s has the same F_Par_CRC, %s, as %s, and with F_CRC_Seed 0 nothing else tells their PDUs apart; "+
					"change its destination or its watchdog, or use Protocol: XP", c.Name, crc, other.Name)
			}
		}
	}
}
