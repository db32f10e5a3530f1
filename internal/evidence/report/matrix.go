package report

import (
	"fmt"
	"slices"
	"strings"
)

// sheetColumns is how many outputs fit across a printed page.
const sheetColumns = 14

// matrix is the cause-and-effect matrix in sheets. Each has only the inputs that
// bear on its outputs, so a large plant takes few pages.
type matrix struct {
	Sheets []sheet
	// These are the safe signals that have no link.
	IdleInputs, IdleOutputs List[string]
}

type sheet struct {
	Outputs []Signal
	Rows    []sheetRow
}

type sheetRow struct {
	Input Signal
	Marks []mark
}

// mark is a cell. Labels number its functions, as in "F1 F3".
type mark struct {
	Kind   LinkKind
	Labels string
}

func newMatrix(r *Report) (m matrix) {
	labels, marks, linked := map[string]string{}, map[[2]string]mark{}, map[string]bool{}
	for i, f := range r.Functions {
		labels[f.Name] = fmt.Sprint("F", i+1)
	}
	for _, link := range r.Flow.Links {
		named := selected(link.Functions, func(name string) (string, bool) { return labels[name], true })
		marks[[2]string{link.Input, link.Output}] = mark{link.Kind, strings.Join(named, " ")}
		linked[link.Input], linked[link.Output] = true, true
	}
	idle := func(s Signal) (string, bool) { return s.Name, s.Safe && !linked[s.Name] }
	m.IdleInputs, m.IdleOutputs = selected(r.Flow.Inputs, idle), selected(r.Flow.Outputs, idle)
	outputs := slices.DeleteFunc(slices.Clone(r.Flow.Outputs), func(s Signal) bool { return !linked[s.Name] })
	for columns := range slices.Chunk(outputs, sheetColumns) {
		s := sheet{Outputs: columns}
		for _, input := range r.Flow.Inputs {
			row := sheetRow{Input: input}
			for _, output := range columns {
				row.Marks = append(row.Marks, marks[[2]string{input.Name, output.Name}])
			}
			if slices.ContainsFunc(row.Marks, func(m mark) bool { return m.Kind != "" }) {
				s.Rows = append(s.Rows, row)
			}
		}
		m.Sheets = append(m.Sheets, s)
	}
	return m
}
