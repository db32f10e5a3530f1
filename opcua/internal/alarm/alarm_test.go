package alarm

import (
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

var nodes = space.New(plant.Model(0), space.Server{})

func eventOf(kind supervise.EventKind) (event *Event) {
	NewConditions(func(e *Event) { event = e }).
		happen(&supervise.Event{Kind: kind, Active: true, Source: "main.valve", Message: "50% open"}, plant.Start)
	return event
}

// is builds an element. An operand is a field, the index of an element, or a literal.
func is(operator ua.FilterOperator, operands ...any) *ua.ContentFilterElement {
	e := &ua.ContentFilterElement{FilterOperator: operator}
	for _, operand := range operands {
		switch o := operand.(type) {
		case *ua.SimpleAttributeOperand:
		case int:
			operand = &ua.ElementOperand{Index: uint32(o)}
		default:
			operand = &ua.LiteralOperand{Value: ua.MustVariant(o)}
		}
		e.FilterOperands = append(e.FilterOperands, ua.NewExtensionObject(operand))
	}
	return e
}

func compile(where ...*ua.ContentFilterElement) (*Filter, *ua.EventFilterResult, ua.StatusCode) {
	return NewFilter(nodes, &ua.EventFilter{SelectClauses: []*ua.SimpleAttributeOperand{plant.Field("Message")}, WhereClause: &ua.ContentFilter{Elements: where}})
}

func TestWhereClauses(t *testing.T) {
	severity, message, missing := plant.Field("Severity"), plant.Field("Message"), plant.Field("Missing")
	check := func(want bool, where ...*ua.ContentFilterElement) {
		t.Helper()
		filter, _, status := compile(where...)
		require.Equal(t, ua.StatusOK, status)
		assert.Equal(t, want, filter.Passes(eventOf(supervise.Trip)))
	}
	check(true)
	check(true, is(ua.FilterOperatorEquals, severity, int32(800)))
	check(true, is(ua.FilterOperatorEquals, severity, "800"))
	check(true, is(ua.FilterOperatorEquals, plant.Field("ActiveState", "Id"), true))
	check(true, is(ua.FilterOperatorEquals, plant.Field("SourceNode"), plant.Node("main.valve")))
	check(false, is(ua.FilterOperatorEquals, plant.Field("SourceNode"), plant.Node("main")))
	check(false, is(ua.FilterOperatorGreaterThan, severity, 800.0))
	check(true, is(ua.FilterOperatorGreaterThanOrEqual, severity, 800.0))
	check(true, is(ua.FilterOperatorLessThan, plant.Field("Time"), plant.Start.Add(time.Second)))
	check(false, is(ua.FilterOperatorLessThanOrEqual, severity, uint8(200)))
	check(true, is(ua.FilterOperatorBetween, severity, uint16(500), uint16(800)))
	check(false, is(ua.FilterOperatorBetween, severity, uint16(500), uint16(799)))
	check(true, is(ua.FilterOperatorInList, plant.Field("SourceName"), "io", "main.valve"))
	check(false, is(ua.FilterOperatorInList, plant.Field("SourceName"), "io"))
	check(true, is(ua.FilterOperatorLike, message, `[4-6]_\% %`))
	check(false, is(ua.FilterOperatorLike, message, `[^5]%`))
	check(false, is(ua.FilterOperatorLike, message, `50.*`))
	check(true, is(ua.FilterOperatorOfType, plant.Standard(id.AlarmConditionType)))
	check(false, is(ua.FilterOperatorOfType, plant.Standard(id.SystemOffNormalAlarmType)))
	check(true, is(ua.FilterOperatorEquals, 1, int32(32)), is(ua.FilterOperatorBitwiseAnd, severity, uint16(0xFF)))
	check(true, is(ua.FilterOperatorEquals, 1, int32(801)), is(ua.FilterOperatorBitwiseOr, severity, uint16(1)))

	neither := is(ua.FilterOperatorEquals, missing, true)
	check(true, is(ua.FilterOperatorIsNull, missing))
	check(false, is(ua.FilterOperatorNot, 1), neither)
	check(true, is(ua.FilterOperatorOr, 1, true), neither)
	check(false, is(ua.FilterOperatorAnd, 1, true), neither)
	check(true, is(ua.FilterOperatorNot, 1), is(ua.FilterOperatorAnd, 2, false), neither)
}

func TestFaultyWhereClauses(t *testing.T) {
	for element, want := range map[*ua.ContentFilterElement]ua.StatusCode{
		is(ua.FilterOperatorNot, 0):            ua.StatusBadFilterOperandInvalid,
		is(ua.FilterOperatorNot, 1):            ua.StatusBadFilterOperandInvalid,
		is(ua.FilterOperatorOfType, "text"):    ua.StatusBadFilterOperandInvalid,
		is(ua.FilterOperatorLike, "a", "[z-a"): ua.StatusBadFilterOperandInvalid,
		is(ua.FilterOperatorEquals, true):      ua.StatusBadFilterOperandCountMismatch,
		is(ua.FilterOperatorRelatedTo):         ua.StatusBadFilterOperatorUnsupported,
		is(99):                                 ua.StatusBadFilterOperatorInvalid,
	} {
		_, result, status := compile(element)
		require.Equal(t, ua.StatusBadEventFilterInvalid, status)
		assert.Equal(t, want, result.WhereClauseResult.ElementResults[0].StatusCode, element.FilterOperator)
	}
}

// Every field that the address space declares for a type is one that its events have.
func TestEventsHaveTheirDeclaredFields(t *testing.T) {
	browse := func(node *ua.NodeID, referenceType uint32, direction ua.BrowseDirection) []*ua.ReferenceDescription {
		cursor, _ := nodes.Browse(&ua.BrowseDescription{
			NodeID: node, ReferenceTypeID: plant.Standard(referenceType), IncludeSubtypes: true, BrowseDirection: direction, ResultMask: 63,
		}, 100)
		found, _ := nodes.Next(cursor, &space.Budget{References: 1000, Octets: 1 << 20})
		return slices.DeleteFunc(found, func(r *ua.ReferenceDescription) bool { return r.NodeClass == ua.NodeClassMethod })
	}
	checked := 0
	var check func(*Event, *ua.NodeID, []*ua.QualifiedName)
	check = func(e *Event, node *ua.NodeID, path []*ua.QualifiedName) {
		for _, member := range browse(node, id.Aggregates, ua.BrowseDirectionForward) {
			path := append(slices.Clip(path), member.BrowseName)
			get, status := (&compiler{nodes: nodes}).field(&ua.SimpleAttributeOperand{TypeDefinitionID: e.Type.NodeID(), BrowsePath: path, AttributeID: ua.AttributeIDValue})
			require.Equal(t, ua.StatusOK, status)
			require.NotNil(t, get(e), "%s of %s", member.BrowseName.Name, e.Type)
			declared := nodes.Find(space.IDOf(member.NodeID.NodeID)).DataType
			assert.True(t, nodes.IsSubtype(declared, space.Standard(uint32(get(e).Type()))), member.BrowseName.Name)
			checked++
			check(e, member.NodeID.NodeID, path)
		}
		for _, super := range browse(node, id.HasSubtype, ua.BrowseDirectionInverse) {
			check(e, super.NodeID.NodeID, nil)
		}
	}
	for _, eventType := range space.EventTypes {
		check(eventOf(eventType.Kind), eventType.ID().NodeID(), nil)
	}
	assert.Greater(t, checked, 200)
}

// A client that keeps what it was told to retain agrees with a refresh, and no
// alarm leaves its list unacknowledged.
func TestNoAlarmIsLostUnacknowledged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shown, active, unacknowledged := map[string]*Event{}, map[string]bool{}, map[string]bool{}
		c := NewConditions(func(e *Event) {
			if shown[e.Source] = e; !e.Retained() {
				delete(shown, e.Source)
			}
		})
		sources := []string{"a", "b", "c"}
		t.Repeat(map[string]func(*rapid.T){
			"switch": func(t *rapid.T) {
				e := supervise.Event{Kind: supervise.Trip, Source: rapid.SampledFrom(sources).Draw(t, "source"), Active: rapid.Bool().Draw(t, "active")}
				unacknowledged[e.Source] = unacknowledged[e.Source] || e.Active && !active[e.Source]
				active[e.Source] = e.Active
				c.Apply(&supervise.Update{Events: []supervise.Event{e}}, plant.Start)
			},
			"acknowledge": func(t *rapid.T) {
				if e := shown[rapid.SampledFrom(sources).Draw(t, "source")]; e != nil {
					_, status := c.Respond(Response{Condition: e.Condition, EventID: e.ID[:], Acknowledge: true}, plant.Start)
					require.Equal(t, unacknowledged[e.Source], status == ua.StatusOK)
					unacknowledged[e.Source] = false
				}
			},
			"": func(t *rapid.T) {
				for _, source := range sources {
					require.Equal(t, active[source] || unacknowledged[source], shown[source] != nil)
					require.Equal(t, shown[source] != nil, slices.Contains(c.Retained(), shown[source]))
				}
			},
		})
	})
}
