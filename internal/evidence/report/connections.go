package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/evidence/residual"
	"github.com/fplc-runtime/fplc/internal/project/plan"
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
		}
		g.Connections = append(g.Connections, listed)
	}
}

func (g *gatherer) safetyOf(c *plan.Connection) *Safety {
	timing := g.build.Timing(c)
	return &Safety{
		Source: c.Spec.Source, Destination: c.Spec.Destination, DeviceDelay: c.DeviceDelay, ChannelDelay: c.ChannelDelay,
		LeastWatchdog: timing.LeastWatchdog, TimingClause: timing.Clause,
	}
}

// likeness is all that a connection's assessment depends on. A sil of 0 means that no function uses it.
type likeness struct {
	profile                               string
	crcBits, fewer, more, sil, neighbours int
}

func (g *gatherer) likenessOf(c *plan.Connection) likeness {
	in, out := c.Layout.InputSize, c.Layout.OutputSize
	like := likeness{profile: c.Profile, fewer: min(in, out), more: max(in, out)}
	if like.sil, like.neighbours = g.build.DemandsOn(c); c.Profile == "profisafe" {
		like.crcBits = map[string]int{"BP": 24, "LP": 24, "XP": 32}[c.Property("Protocol")]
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
