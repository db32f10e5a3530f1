package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// cautionAboutConnections adds the warnings about connections that need the logic or the functions.
func (b *Build) cautionAboutConnections() {
	used := sync.OnceValue(b.usedSignals)
	for i := range b.Connections {
		c := &b.Connections[i]
		asked := c.Property("F_SIL")
		level, _ := strconv.Atoi(strings.TrimPrefix(asked, "SIL")) // NoSIL is 0
		if required, _ := b.DemandsOn(c); asked != "" && level < required {
			c.Key.Warnf("%s has the F_SIL %s, but a function that uses it requires SIL %d; set F_SIL: SIL%[3]d, or use a device that allows it", c.Name, asked, required)
		}
		if len(c.LooseQualifiers) > 0 && c.Role == channel.Host {
			c.cautionAboutQualifiers(used())
		}
	}
}

// Connections returns those that have the function's inputs and outputs.
func (f *Function) Connections() (list []*Connection) {
	for _, signal := range slices.Concat(f.Inputs, f.Outputs) {
		if !slices.Contains(list, signal.Connection) {
			list = append(list, signal.Connection)
		}
	}
	return list
}

// DemandsOn returns the highest SIL of the functions that use a connection, and
// the most connections of its profile that one of them has. Both are 0 if none does.
func (b *Build) DemandsOn(c *Connection) (sil, alike int) {
	for _, f := range b.Functions {
		if used := f.Connections(); slices.Contains(used, c) {
			used = slices.DeleteFunc(used, func(other *Connection) bool { return other.Profile != c.Profile })
			sil, alike = max(sil, f.SIL), max(alike, len(used))
		}
	}
	return sil, alike
}

// usedSignals returns those that the project names, binds or writes, and the inputs that these depend on.
func (b *Build) usedSignals() map[Signal]bool {
	used := map[Signal]bool{}
	for _, binding := range b.bindings {
		if signal, ok := b.SignalAt(binding.Signal.Offset); ok {
			used[signal] = true
		}
	}
	for i := range b.Connections {
		for _, signal := range b.Connections[i].List() {
			if signal.Connection.Named[strings.ToLower(signal.Layout().Name)] || b.Program.Written(signal.Cell().Offset) {
				used[signal] = true
			}
			if used[signal] && !signal.IsInput() {
				for _, input := range b.Causes(signal).Inputs {
					used[input] = true
				}
			}
		}
	}
	return used
}

// cautionAboutQualifiers warns if no signal has a qualifier, or if one in use lacks its own.
// A module's qualifiers of spare channels can stay loose.
func (c *Connection) cautionAboutQualifiers(used map[Signal]bool) {
	bare := map[string]Signal{}
	for _, signal := range c.List() {
		if signal.Layout().Qualifier.Form == layer.NoQualifier && used[signal] {
			bare[signal.Layout().Name] = signal
		}
	}
	var loose []string
	entries := map[bool][]string{}
	for _, q := range c.LooseQualifiers {
		if signal, ok := bare[q.Channel]; ok || q.Name == "" && len(bare) > 0 {
			loose = append(loose, qualifierName(q))
			if ok {
				entries[signal.IsInput()] = append(entries[signal.IsInput()], fmt.Sprintf("{name: %s, qualifier: %s}", q.Channel, q.Name))
			}
		}
	}
	if loose == nil && c.Spec.Qualified {
		return
	}
	if loose == nil {
		for _, q := range c.LooseQualifiers {
			loose = append(loose, qualifierName(q))
		}
	}
	var cure []string
	if inputs := entries[true]; inputs != nil {
		cure = append(cure, "inputs: ["+diag.Some(inputs)+"]")
	}
	if outputs := entries[false]; outputs != nil {
		cure = append(cure, "outputs: ["+diag.Some(outputs)+"]")
	}
	if cure == nil {
		cure = []string{"inputs: [{name: SIGNAL, qualifier: NAME-or-PLACE}]"}
	}
	c.Key.Warnf("%s leaves qualifiers unused (%s), so a failed channel looks healthy, and may come back unacknowledged; "+
		"check in the device's manual that 1 means good, and attach each to its signal, as in %s", c.Name, diag.Some(loose), strings.Join(cure, ", "))
}

func qualifierName(q devicefile.LooseQualifier) string {
	if q.Name == "" {
		return fmt.Sprintf("those in octet %d", q.Bit/8)
	}
	return q.Name
}
