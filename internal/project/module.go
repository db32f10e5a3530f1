package project

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

func cloneLayout(layout layer.Layout) layer.Layout {
	layout.Inputs, layout.Outputs = slices.Clone(layout.Inputs), slices.Clone(layout.Outputs)
	return layout
}

// readBitOrder returns the module's layout in the order that the project asks for.
func (l *connectionLoader) readBitOrder() layer.Layout {
	node, m := l.fields.Get("bit_order"), l.module
	switch order := devicefile.BitOrder(node.Choice(string(devicefile.OctetOrder), string(devicefile.NumberOrder))); {
	case order == "" || order == m.BitOrder:
		if m.Reordered != nil && m.BitOrder == devicefile.OctetOrder {
			former := cloneLayout(*m.Reordered)
			l.c.FormerLayout = &former
		}
	case m.BitOrder == "":
		node.Errorf("the module %q has no order of bits to choose; remove bit_order, and move a signal with at: under inputs or outputs", m.Name)
	case m.Reordered == nil:
		node.Errorf("the channels of the module %q fit only bit_order: %s", m.Name, m.BitOrder)
	default:
		return *m.Reordered
	}
	return m.Layout
}

// adaptModule finishes the layout of a module whose signals have their names, and reports whether it is valid.
func (l *connectionLoader) adaptModule() bool {
	if inputs, outputs := l.fields.Get("inputs"), l.fields.Get("outputs"); inputs.Or(outputs).Present() {
		problems := len(l.File.Problems)
		l.override(inputs, outputs)
		if l.File.Problems[problems:].HasErrors() {
			return false
		}
		// No release with the other order took such a project.
		l.c.FormerLayout = nil
	}
	if former := l.c.FormerLayout; former != nil {
		for _, signals := range [][]layer.Signal{former.Inputs, former.Outputs} {
			for i := range signals {
				signals[i].Name = l.projectName(signals[i].Name)
			}
		}
	}
	l.findLooseQualifiers()
	return true
}

// likelyQualifier returns the input that the file's texts suggest as a signal's qualifier, or "".
func (l *connectionLoader) likelyQualifier(signal string) string {
	for _, q := range l.module.LooseQualifiers {
		if l.projectName(q.Channel) == signal {
			return l.projectName(q.Name)
		}
	}
	return ""
}

// findLooseQualifiers keeps those of the module that the project has not attached either.
func (l *connectionLoader) findLooseQualifiers() {
	signals := l.c.AllSignals()
	for _, q := range l.module.LooseQualifiers {
		q.Name, q.Channel = l.projectName(q.Name), l.projectName(q.Channel)
		loose := indexOfSignal(signals, q.Name) >= 0
		if q.Name == "" {
			loose = !slices.ContainsFunc(signals, func(s layer.Signal) bool {
				return s.Qualifier.Form != layer.NoQualifier && s.Qualifier.Bit/8 == q.Bit/8
			})
		}
		if loose {
			l.c.LooseQualifiers = append(l.c.LooseQualifiers, q)
		}
	}
}
