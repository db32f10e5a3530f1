package alarm

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// The limits on one filter.
const (
	MaxSelectClauses = 256
	MaxWhereElements = 64
	maxOperands      = 256
)

// Filter says which events a client wants, and which of their fields.
type Filter struct {
	selected []field
	where    []element
	// operands measures the work of the where clause.
	operands int
}

// NewFilter compiles a filter. The result, if there is one, says which of its
// parts are at fault. A faulty select clause only gives a null field.
func NewFilter(nodes *space.Space, f *ua.EventFilter) (*Filter, *ua.EventFilterResult, ua.StatusCode) {
	if len(f.SelectClauses) == 0 || len(f.SelectClauses) > MaxSelectClauses || len(f.WhereClause.Elements) > MaxWhereElements {
		return nil, nil, ua.StatusBadEventFilterInvalid
	}
	c := compiler{nodes: nodes, elements: len(f.WhereClause.Elements), operandsLeft: maxOperands}
	filter, result := new(Filter), &ua.EventFilterResult{WhereClauseResult: new(ua.ContentFilterResult)}
	faulty := 0
	for _, clause := range f.SelectClauses {
		selected, status := c.field(clause)
		filter.selected = append(filter.selected, selected)
		result.SelectClauseResults = append(result.SelectClauseResults, status)
		if status != ua.StatusOK {
			faulty++
		}
	}
	usable := faulty < len(f.SelectClauses)
	for i, e := range f.WhereClause.Elements {
		compiled, outcome := c.element(i, e)
		filter.where = append(filter.where, compiled)
		result.WhereClauseResult.ElementResults = append(result.WhereClauseResult.ElementResults, outcome)
		usable = usable && outcome.StatusCode == ua.StatusOK
	}
	filter.operands = maxOperands - c.operandsLeft
	switch {
	case !usable:
		return nil, result, ua.StatusBadEventFilterInvalid
	case faulty > 0:
		return filter, result, ua.StatusOK
	}
	return filter, nil, ua.StatusOK
}

// Passes reports whether the where clause is true of an event.
func (f *Filter) Passes(e *Event) bool {
	if len(f.where) == 0 {
		return true
	}
	// An element only refers to later ones, so one pass from the end finds them all.
	results := make([]*ua.Variant, len(f.where))
	for i := len(f.where) - 1; i >= 0; i-- {
		results[i] = f.where[i](e, results)
	}
	return truthOf(results[0]) == yes
}

// AppendFields appends the selected fields of an event, as an array of variants.
// A field that would take them past maxSize gives way to a status.
func (f *Filter) AppendFields(b []byte, e *Event, maxSize int) []byte {
	const statusSize = 5
	end := len(b) + maxSize - statusSize*len(f.selected)
	b = binary.LittleEndian.AppendUint32(b, uint32(len(f.selected)))
	for _, selected := range f.selected {
		before := len(b)
		end += statusSize
		if b = wire.AppendVariant(b, selected(e)); len(b) > end && len(b)-before > statusSize {
			b = wire.AppendVariant(b[:before], ua.MustVariant(ua.StatusBadEncodingLimitsExceeded))
		}
	}
	return b
}

type compiler struct {
	nodes        *space.Space
	elements     int
	operandsLeft int
}

func null(*Event) *ua.Variant { return nil }

// field compiles a reference to a field. One that no event has is always null.
func (c *compiler) field(operand *ua.SimpleAttributeOperand) (field, ua.StatusCode) {
	eventType := space.IDOf(operand.TypeDefinitionID)
	if eventType == (space.ID{}) {
		eventType = space.Standard(id.BaseEventType)
	}
	part, status := space.ParseRange(operand.IndexRange)
	switch {
	case status != ua.StatusOK:
		return null, status
	case operand.AttributeID == 0 || operand.AttributeID > ua.AttributeIDAccessLevelEx:
		return null, ua.StatusBadAttributeIDInvalid
	case c.nodes.Find(eventType) == nil:
		return null, ua.StatusBadNodeIDUnknown
	case !c.nodes.IsSubtype(eventType, space.Standard(id.BaseEventType)):
		return null, ua.StatusBadTypeDefinitionInvalid
	}
	get, ofCondition := lookUp(operand)
	return func(e *Event) *ua.Variant {
		if ofCondition && !e.IsCondition() || !c.nodes.IsSubtype(e.Type, eventType) {
			return nil
		}
		return part.Select(get(e))
	}, ua.StatusOK
}

func lookUp(operand *ua.SimpleAttributeOperand) (get field, ofCondition bool) {
	names := make([]string, len(operand.BrowsePath))
	for i, name := range operand.BrowsePath {
		if names[i] = name.Name; name.NamespaceIndex != 0 {
			names[i] = fmt.Sprintf("%d:%s", name.NamespaceIndex, name.Name)
		}
	}
	switch path := strings.Join(names, "/"); {
	case path == "" && operand.AttributeID == ua.AttributeIDNodeID:
		return conditionID, true
	case operand.AttributeID != ua.AttributeIDValue:
	case eventFields[path] != nil:
		return eventFields[path], false
	case conditionFields[path] != nil:
		return conditionFields[path], true
	}
	return null, false
}
