package plan

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// sign digests all that decides how the project behaves. Channel addresses and
// simulated values are left out, and so is the order in which things are listed.
func (b *Build) sign() string { return b.signWith(b.Connections) }

// formerSignatures maps the signature that the project had before a correction to fplc, to what was corrected.
func (b *Build) formerSignatures() map[string]string {
	connections := slices.Clone(b.Connections)
	var moved []string
	for i, c := range connections {
		if c.FormerLayout != nil {
			former := *c.Connection
			former.Layout = *c.FormerLayout
			connections[i].Connection, moved = &former, append(moved, c.Name)
		}
	}
	var corrected []string
	if moved != nil {
		corrected = append(corrected, "corrects the places of the safety bits in the 16- and 32-bit items of "+diag.Some(moved)+", which the last run had in the wrong octets")
	}
	if respelt := b.Program.Respelt(); len(respelt) > 0 {
		corrected = append(corrected, "takes all spellings of "+diag.Some(respelt)+" for one variable, where the last run had one for each")
	}
	if blocks := b.Program.StartAnew(); len(blocks) > 0 && len(b.Connections) > 0 {
		corrected = append(corrected, "lets "+diag.Some(blocks)+" permit at power-on with no reset, where the last run could wait in a demand or an error")
	}
	if corrected == nil {
		return nil
	}
	return map[string]string{b.signWith(connections): "the project is the same, but this fplc " + strings.Join(corrected, ", and ") +
		"; make sure that this is safe before you restart (see docs/commissioning/upgrading.md)"}
}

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
