package engine

import "strings"

// suggestSignal answers a signal's name that lacks its connection's. The prefix is "" or "sim.".
func (b *Build) suggestSignal(prefix, name string) string {
	for _, c := range b.Connections {
		for _, signal := range c.AllSignals() {
			if strings.EqualFold(signal.Name, name) {
				return "; did you mean " + prefix + c.Name + "." + signal.Name + "?"
			}
		}
	}
	return ""
}
