package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/residual"
	"github.com/fplc-runtime/fplc/supervise"
)

// highestSIL is the highest that the profiles are specified for.
const highestSIL = 3

func (g *gatherer) listConnections() {
	for i := range g.build.Connections {
		c := &g.build.Connections[i]
		station := g.build.Project.Stations[c.Station]
		listed := Connection{
			Name: c.Name, Station: station.Name, Channel: oneLine(station.Channel.URL.Redacted()), Profile: c.Profile, Role: "host",
			InputOctets: c.Layout.InputSize, OutputOctets: c.Layout.OutputSize, Watchdog: c.Spec.Watchdog,
		}
		if c.Role == channel.Device {
			listed.Role = "device"
		}
		for _, p := range c.Plan.Properties {
			listed.Parameters = append(listed.Parameters, Property{oneLine(p.Name), oneLine(p.Value)})
		}
		settings := station.Channel.Slots[c.Slot].Settings
		for _, name := range slices.Sorted(maps.Keys(settings)) {
			listed.Parameters = append(listed.Parameters, Property{"Setting " + oneLine(name), oneLine(settings[name])})
		}
		if !c.Plain() {
			listed.Safety = g.safetyOf(c)
			g.cautionAbout(c)
		}
		g.Connections = append(g.Connections, listed)
	}
}

func (g *gatherer) safetyOf(c *engine.Connection) *Safety {
	timing := g.build.Timing(c)
	return &Safety{
		Source: c.Spec.Source, Destination: c.Spec.Destination, DeviceDelay: c.DeviceDelay, ChannelDelay: c.ChannelDelay,
		LeastWatchdog: timing.LeastWatchdog, TimingClause: timing.Clause,
	}
}

func property(c *engine.Connection, name string) string {
	if i := slices.IndexFunc(c.Plan.Properties, func(p supervise.Property) bool { return p.Name == name }); i >= 0 {
		return c.Plan.Properties[i].Value
	}
	return ""
}

// cautionAbout warns of what is allowed while commissioning, but what an assessor must know (IEC 61784-3-3, Table 30).
func (g *gatherer) cautionAbout(c *engine.Connection) {
	if c.Profile != "profisafe" {
		return
	}
	if strings.Contains(property(c, "F_iPar_CRC"), "test mode") {
		g.warn(c.Key.Diagnostic("%s is in test mode, so its iParameters are not checked; set F_iPar_CRC", c.Name))
	}
	if property(c, "Protocol") == "BP" && c.Layout.InputSize == c.Layout.OutputSize {
		g.warn(c.Key.Diagnostic("%s uses BP with the same size both ways, so it cannot see a loop-back; use Protocol: LP", c.Name))
	}
	if second := property(c, "F_WD_Time_2"); second != "" {
		g.warn(c.Key.Diagnostic("during Configure in Run %s may be silent for %s more, which the response times leave out", c.Name, second))
	}
	asked := property(c, "F_SIL")
	level, _ := strconv.Atoi(strings.TrimPrefix(asked, "SIL")) // NoSIL is 0
	if required, _ := g.demandsOn(c); level < required {
		g.warn(c.Key.Diagnostic("%s has the F_SIL %s, but a function that uses it requires SIL %d", c.Name, asked, required))
	}
}

func connectionsOf(f *engine.Function) (list []*engine.Connection) {
	for _, signal := range slices.Concat(f.Inputs, f.Outputs) {
		if !slices.Contains(list, signal.Connection) {
			list = append(list, signal.Connection)
		}
	}
	return list
}

// demandsOn returns the highest SIL of the functions that use a connection, and
// the most connections of its profile that one of them has. Both are 0 if none does.
func (g *gatherer) demandsOn(c *engine.Connection) (sil, alike int) {
	for _, f := range g.build.Functions {
		if used := connectionsOf(f); slices.Contains(used, c) {
			used = slices.DeleteFunc(used, func(other *engine.Connection) bool { return other.Profile != c.Profile })
			sil, alike = max(sil, f.SIL), max(alike, len(used))
		}
	}
	return sil, alike
}

// likeness is all that a connection's assessment depends on. A sil of 0 means that no function uses it.
type likeness struct {
	profile                               string
	crcBits, fewer, more, sil, neighbours int
}

func (g *gatherer) likenessOf(c *engine.Connection) likeness {
	in, out := c.Layout.InputSize, c.Layout.OutputSize
	like := likeness{profile: c.Profile, fewer: min(in, out), more: max(in, out)}
	if like.sil, like.neighbours = g.demandsOn(c); c.Profile == "profisafe" {
		like.crcBits = map[string]int{"BP": 24, "LP": 24, "XP": 32}[property(c, "Protocol")]
	}
	return like
}

// assess returns the worse direction. Under FSoE and FF-SIS that can be the one with less data.
func (g *gatherer) assess(ctx context.Context, like likeness) (*residual.Assessment, error) {
	// rounding keeps rates that are the same in theory from being told apart.
	const rounding = 1 + 1e-6
	c := residual.Connection{
		Profile: like.profile, CRCBits: like.crcBits, DataOctets: like.more, Connections: like.neighbours,
		SIL: cmp.Or(like.sil, highestSIL), MessagesPerHour: float64(time.Hour) / float64(g.Project.Cycle),
	}
	longer, err := residual.Assess(ctx, c)
	if err != nil || like.fewer == 0 || like.fewer == like.more {
		return longer, err
	}
	c.DataOctets = like.fewer
	shorter, err := residual.Assess(ctx, c)
	if err != nil || shorter.Rate > rounding*longer.Rate {
		return shorter, err
	}
	return longer, nil
}

// rateConnections assesses those that are alike only once.
func (g *gatherer) rateConnections(ctx context.Context) error {
	rated := map[likeness]int{}
	for i := range g.build.Connections {
		c := &g.build.Connections[i]
		if c.Plain() {
			continue
		}
		like := g.likenessOf(c)
		if _, known := rated[like]; !known {
			assessment, err := g.assess(ctx, like)
			if err != nil {
				return fmt.Errorf("the residual error rate of %s: %w", c.Name, err)
			}
			rated[like] = len(g.Residuals)
			g.Residuals = append(g.Residuals, Residual{InFunction: like.sil > 0, Assessment: assessment})
		}
		shared, safety := &g.Residuals[rated[like]], g.Connections[i].Safety
		shared.Connections = append(shared.Connections, c.Name)
		safety.CRCBits, safety.Rate = shared.Assessment.Connection.CRCBits, shared.Assessment.Rate
	}
	return nil
}
