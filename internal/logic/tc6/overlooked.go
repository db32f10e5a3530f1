package tc6

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

const blockPin diagram.Kind = "pin"

// markSuffixes has the endings with which each kind's marks are read.
var markSuffixes = map[diagram.Kind][]string{
	diagram.Contact: {""}, diagram.Coil: {""}, diagram.Input: {""}, diagram.Output: {""}, diagram.Jump: {""}, diagram.Return: {""},
	blockPin: {""}, diagram.InOut: {"In", "Out"},
}

// checkOverlooked refuses what looks like logic, but is not where the reader takes it from.
func (s *sheet) checkOverlooked(x *xmltree.Element, kind diagram.Kind) {
	for name, value := range x.Attrs() {
		for _, mark := range []string{"negated", "edge", "storage"} {
			if strings.HasPrefix(strings.ToLower(name), mark) && !slices.Contains(markSuffixes[kind], strings.TrimPrefix(name, mark)) &&
				!slices.Contains([]string{"", "false", "0", "none"}, strings.ToLower(value)) {
				s.Errorf(s.at(x), "<%s> cannot have the mark %s, and would run without it", x.Name, source.Clip(name))
			}
		}
	}
	for _, child := range []string{"variable", "expression", "connectionPointIn", "inputVariables", "outputVariables", "inOutVariables"} {
		if all := x.All(child); len(all) > 1 && kind != diagram.RightRail {
			s.Errorf(s.at(all[1]), "<%s> has a second <%s>, and would run without it", x.Name, child)
		}
	}
}

// knownAdditions are the vendors' additions to a drawing that are read, or that only repeat what it says.
var knownAdditions = []string{
	"fbdcalltype", "fbdelementtype", "implementationattributes", "inputparamtypes", "ldbranchid", "ldparallelbranch", "objectid", "outputparamtypes", "stcode",
}

// checkAdditions refuses all others, since one may say that a network is switched off, or change what an element does.
func (r *reader) checkAdditions(e *xmltree.Element) {
	for _, child := range e.Children() {
		if child.Name != "addData" {
			r.checkAdditions(child)
			continue
		}
		for _, data := range child.Children() {
			if !slices.Contains(knownAdditions, strings.ToLower(path.Base(data.Attr("name")))) {
				r.Errorf(r.at(data), "the vendor's addition %q to this <%s> is unknown, and might switch it off or change it; "+
					"if it does neither, remove it from the file", source.Clip(path.Base(data.Attr("name"))), source.Clip(e.Name))
			}
		}
	}
}

// checkPinOrder makes sure that pins which count by their places are numbered in that order.
func (s *sheet) checkPinOrder(e *drawn.Element) {
	last := -1
	for _, in := range e.In {
		if n, err := strconv.Atoi(strings.TrimPrefix(in.Name, "In")); err == nil {
			if n <= last {
				s.Errorf(e.Pos, "%s has the input %s after In%d, so its operands could be in either order", source.Clip(e.Text), source.Clip(in.Name), last)
			}
			last = n
		}
	}
}
