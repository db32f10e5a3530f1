package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// maxCodesInARow is how many codes of one kind are listed before the rest are counted.
const maxCodesInARow = 6

type markdown struct{ strings.Builder }

var escapes = strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`, "\n", " ")

func (m *markdown) paragraph(text string) { m.WriteString("\n" + text + "\n") }

func (m *markdown) table(headings ...string) {
	m.WriteString("\n")
	m.row(headings...)
	m.WriteString(strings.Repeat("|---", len(headings)) + "|\n")
}

func (m *markdown) row(cells ...string) {
	for _, text := range cells {
		m.WriteString("| " + escapes.Replace(text) + " ")
	}
	m.WriteString("|\n")
}

func code(text string) string { return "`" + text + "`" }

// family is a block with its variants, which differ only in the types of their pins.
type family struct {
	*fblocks.Type
	variants []string
}

func families(types []*fblocks.Type) (result []family) {
	for _, t := range types {
		i := slices.IndexFunc(result, func(f family) bool { return f.Doc == t.Doc && strings.HasPrefix(t.Name, f.Name+"_") })
		if i < 0 {
			result = append(result, family{Type: t})
		} else {
			result[i].variants = append(result[i].variants, code(t.Name))
		}
	}
	return result
}

func index(libraries []library) string {
	var m markdown
	for _, l := range libraries {
		m.paragraph("### " + l.title)
		m.table("Block", "What it does")
		for _, f := range families(l.types) {
			summary, _, _ := strings.Cut(f.Doc, ". ")
			m.row(fmt.Sprintf("[%s](%s#%s)", f.Name, l.page, strings.ToLower(f.Name)), strings.TrimSuffix(summary, "."))
		}
	}
	return m.String()
}

func reference(types []*fblocks.Type) string {
	var m markdown
	var enums []*fblocks.Enum
	for _, f := range families(types) {
		m.block(f)
		for _, pin := range f.Pins {
			if e := pin.Type.Enum; e != nil && !slices.Contains(enums, e) {
				enums = append(enums, e)
			}
		}
	}
	if len(enums) > 0 {
		m.paragraph("## Enumerations")
	}
	for _, e := range enums {
		m.paragraph("### " + e.Name)
		m.codes("Value", e.Values, func(c fblocks.Code) string { return fmt.Sprintf("%s (%d)", code(c.Name), c.Value) })
	}
	return m.String()
}

var directions = map[fblocks.Direction]string{fblocks.In: "in", fblocks.Out: "out", fblocks.InOut: "in-out", fblocks.Param: "parameter"}

func (m *markdown) block(f family) {
	m.paragraph("## " + f.Name)
	m.paragraph(escapes.Replace(f.Doc))
	if len(f.variants) > 0 {
		m.paragraph("For other types: " + strings.Join(f.variants, ", ") + ".")
	}
	m.paragraph("**Source.** " + escapes.Replace(f.Source))
	m.table("Pin", "Direction", "Type", "Default", "Meaning")
	pins := slices.Clone(f.Pins)
	order := []fblocks.Direction{fblocks.In, fblocks.InOut, fblocks.Param, fblocks.Out}
	slices.SortStableFunc(pins, func(a, b fblocks.Pin) int { return slices.Index(order, a.Direction) - slices.Index(order, b.Direction) })
	for _, pin := range pins {
		name, direction, typeName := code(pin.Name), directions[pin.Direction], pin.Type.String()
		if pin.Alias != "" {
			name += " or " + code(pin.Alias)
		}
		if pin.Retain {
			direction += ", retained"
		}
		if pin.Type.Enum != nil {
			typeName = fmt.Sprintf("[%s](#%s)", typeName, strings.ToLower(typeName))
		}
		m.row(name, direction, typeName, defaultOf(f.Type, pin), pin.Doc)
	}
	for _, pin := range pins {
		if len(pin.Codes) > 0 {
			m.codes(pin.Name, pin.Codes, func(c fblocks.Code) string { return code(literal.Format(pin.Type, supervise.Value(c.Value))) })
		}
	}
}

func defaultOf(t *fblocks.Type, pin fblocks.Pin) string {
	initial := flatmem.Cell{Offset: pin.Offset, Type: pin.Type}.Load(t.Initial())
	switch {
	case pin.Direction == fblocks.Out:
		return ""
	case !initial.Status.IsGood():
		return "bad"
	case flatmem.IsFloat(pin.Type.Kind) && math.IsInf(initial.Value.Float(), 0):
		return "none"
	}
	return literal.Format(pin.Type, initial.Value)
}

// kindOf is a code's meaning without the details in brackets.
func kindOf(c fblocks.Code) string {
	kind, _, _ := strings.Cut(c.Meaning, " (")
	return kind
}

// codes folds a long run of codes of one kind, such as a muting block's sequence errors.
func (m *markdown) codes(heading string, codes []fblocks.Code, name func(fblocks.Code) string) {
	m.table(heading, "Meaning", "What to do")
	for len(codes) > 0 {
		first, run := codes[0], 1
		for run < len(codes) && kindOf(codes[run]) == kindOf(first) {
			run++
		}
		m.row(name(first), first.Meaning, first.Advice)
		if run <= maxCodesInARow {
			run = 1
		} else {
			m.row(fmt.Sprintf("%d more, up to %s", run-1, name(codes[run-1])), "Of the same kind", "The same")
		}
		codes = codes[run:]
	}
}
