package plan

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"
)

// sign digests all that decides how the project behaves. Channel addresses and
// simulated values are left out, and so is the order in which things are listed.
func (b *Build) sign() string { return b.signWith(b.Connections) }

func (b *Build) signWith(connections []Connection) string {
	p := b.Project
	facts := []string{fmt.Sprintf("logic %x", b.Program.Canonical()), fmt.Sprintf("cycle %d %d", p.Cycle, p.MaxCycle)}
	for _, c := range connections {
		facts = append(facts, signConnection(c))
		// A safety module's settings are usually its iParameters, which not every module has a CRC for.
		for name, value := range p.Stations[c.Station].Channel.Slots[c.Slot].Settings {
			if !c.Plain() {
				facts = append(facts, fmt.Sprintf("setting %s %q %q", c.Name, name, value))
			}
		}
	}
	for _, binding := range b.bindings {
		facts = append(facts, "bind "+binding.Variable.Path+" "+binding.Signal.Path)
	}
	for _, node := range p.Writable {
		v, _ := b.Resolve(node.Text()) // Load has resolved it before
		facts = append(facts, "writable "+v.Path)
	}
	for _, f := range b.Functions {
		facts = append(facts, signFunction(f))
	}
	for i, fact := range facts {
		facts[i] = strings.ToLower(fact)
	}
	slices.Sort(facts)
	digest := sha256.New()
	for _, fact := range facts {
		_, _ = io.WriteString(digest, fact+"\n") // a hash does not fail
	}
	return hex.EncodeToString(digest.Sum(nil))
}

func signConnection(c Connection) string {
	var text strings.Builder
	fmt.Fprintf(&text, "connection %s %s %d %d %d %d %d %d %t", c.Name, c.Profile, c.Role,
		c.Spec.Source, c.Spec.Destination, c.Spec.Watchdog, c.Layout.InputSize, c.Layout.OutputSize, c.Plan.LittleEndian)
	for _, property := range c.Plan.Properties {
		fmt.Fprintf(&text, " %q=%q", property.Name, property.Value)
	}
	for i, s := range c.AllSignals() {
		fmt.Fprintf(&text, " %s:%t:%s:%d:%d:%d", s.Name, i < c.receivedCount(), s.Kind, s.Bit, s.Qualifier.Form, s.Qualifier.Bit)
	}
	return text.String()
}

func signFunction(f *Function) string {
	var signals []string
	for _, signal := range slices.Concat(f.Inputs, f.Outputs) {
		signals = append(signals, fmt.Sprintf("%s:%d:%d", strings.ToLower(signal.Path()), signal.Connection.DeviceDelay, signal.Connection.ChannelDelay))
	}
	signals = append(signals, f.signDemands()...)
	slices.Sort(signals)
	return fmt.Sprintf("function %s %d %d %d %d %d %t %s", f.Name, f.SIL, f.ProcessSafetyTime,
		f.SensorDelay, f.LogicDelay, f.ActuatorDelay, f.RestartsItself, signals)
}
