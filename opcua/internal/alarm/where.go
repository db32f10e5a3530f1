package alarm

import (
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
)

// maxLiteralSize bounds a text in a filter, which is kept and compared with every event.
const maxLiteralSize = 512

// element is an element or operand of a where clause. later has the results of the later elements.
type element func(e *Event, later []*ua.Variant) *ua.Variant

// truth is three-valued, in an order that makes And the least and Or the greatest.
type truth int

const (
	no truth = iota
	unknown
	yes
)

var truths = [...]*ua.Variant{no: ua.MustVariant(false), yes: ua.MustVariant(true)}

func truthIf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func truthOf(v *ua.Variant) truth {
	if v == nil || v.Type() != ua.TypeIDBoolean {
		return unknown
	}
	return truthIf(v.Bool())
}

// operator takes from least to most operands.
type operator struct {
	least, most int
	apply       func(v []*ua.Variant) *ua.Variant
}

func logical(operands int, apply func(v []*ua.Variant) truth) operator {
	return operator{operands, operands, func(v []*ua.Variant) *ua.Variant { return truths[apply(v)] }}
}

func relation(holds func(order int) bool) func(a, b *ua.Variant) truth {
	return func(a, b *ua.Variant) truth {
		if isNull(a) || isNull(b) {
			return unknown
		}
		order, comparable := compare(a, b)
		return truthIf(comparable && holds(order))
	}
}

var (
	equal   = relation(func(order int) bool { return order == 0 })
	greater = relation(func(order int) bool { return order > 0 })
	atLeast = relation(func(order int) bool { return order >= 0 })
)

func bitwise(apply func(a, b int64) int64) operator {
	return operator{2, 2, func(v []*ua.Variant) *ua.Variant {
		a, aIsNumber := number(v[0])
		b, bIsNumber := number(v[1])
		if !aIsNumber || !bIsNumber {
			return nil
		}
		return ua.MustVariant(apply(int64(a), int64(b)))
	}}
}

var operators = map[ua.FilterOperator]operator{
	ua.FilterOperatorEquals:             logical(2, func(v []*ua.Variant) truth { return equal(v[0], v[1]) }),
	ua.FilterOperatorGreaterThan:        logical(2, func(v []*ua.Variant) truth { return greater(v[0], v[1]) }),
	ua.FilterOperatorLessThan:           logical(2, func(v []*ua.Variant) truth { return greater(v[1], v[0]) }),
	ua.FilterOperatorGreaterThanOrEqual: logical(2, func(v []*ua.Variant) truth { return atLeast(v[0], v[1]) }),
	ua.FilterOperatorLessThanOrEqual:    logical(2, func(v []*ua.Variant) truth { return atLeast(v[1], v[0]) }),
	ua.FilterOperatorBetween:            logical(3, func(v []*ua.Variant) truth { return min(atLeast(v[0], v[1]), atLeast(v[2], v[0])) }),
	ua.FilterOperatorIsNull:             logical(1, func(v []*ua.Variant) truth { return truthIf(isNull(v[0])) }),
	ua.FilterOperatorNot:                logical(1, func(v []*ua.Variant) truth { return yes - truthOf(v[0]) }),
	ua.FilterOperatorAnd:                logical(2, func(v []*ua.Variant) truth { return min(truthOf(v[0]), truthOf(v[1])) }),
	ua.FilterOperatorOr:                 logical(2, func(v []*ua.Variant) truth { return max(truthOf(v[0]), truthOf(v[1])) }),
	ua.FilterOperatorBitwiseAnd:         bitwise(func(a, b int64) int64 { return a & b }),
	ua.FilterOperatorBitwiseOr:          bitwise(func(a, b int64) int64 { return a | b }),
	ua.FilterOperatorInList: {2, maxOperands, func(v []*ua.Variant) *ua.Variant {
		result := no
		for _, candidate := range v[1:] {
			result = max(result, equal(v[0], candidate))
		}
		return truths[result]
	}},
	// The last operand of these two is a literal, which is compiled.
	ua.FilterOperatorLike:   {least: 2, most: 2},
	ua.FilterOperatorOfType: {least: 1, most: 1},
}

func (c *compiler) element(index int, e *ua.ContentFilterElement) (element, *ua.ContentFilterElementResult) {
	op, supported := operators[e.FilterOperator]
	c.operandsLeft -= len(e.FilterOperands)
	switch {
	case e.FilterOperator > ua.FilterOperatorBitwiseOr:
		return nil, &ua.ContentFilterElementResult{StatusCode: ua.StatusBadFilterOperatorInvalid}
	case !supported:
		return nil, &ua.ContentFilterElementResult{StatusCode: ua.StatusBadFilterOperatorUnsupported}
	case len(e.FilterOperands) < op.least || len(e.FilterOperands) > op.most || c.operandsLeft < 0:
		return nil, &ua.ContentFilterElementResult{StatusCode: ua.StatusBadFilterOperandCountMismatch}
	}
	result := new(ua.ContentFilterElementResult)
	var operands []element
	for _, object := range e.FilterOperands {
		operand, status := c.operand(index, object)
		operands, result.OperandStatusCodes = append(operands, operand), append(result.OperandStatusCodes, status)
		if status != ua.StatusOK {
			result.StatusCode = ua.StatusBadFilterOperandInvalid
		}
	}
	if result.StatusCode != ua.StatusOK {
		return nil, result
	}
	if op.apply == nil {
		compiled := c.withLiteral(e, operands[0])
		if compiled == nil {
			result.StatusCode = ua.StatusBadFilterOperandInvalid
		}
		return compiled, result
	}
	return func(event *Event, later []*ua.Variant) *ua.Variant {
		values := make([]*ua.Variant, len(operands))
		for i, operand := range operands {
			values[i] = operand(event, later)
		}
		return op.apply(values)
	}, result
}

// withLiteral compiles OfType or Like. It returns nil if the literal does not suit.
func (c *compiler) withLiteral(e *ua.ContentFilterElement, first element) element {
	literal, ok := e.FilterOperands[len(e.FilterOperands)-1].Value.(*ua.LiteralOperand)
	if !ok {
		return nil
	}
	if e.FilterOperator == ua.FilterOperatorOfType {
		if literal.Value.NodeID() == nil {
			return nil
		}
		super := space.IDOf(literal.Value.NodeID())
		return func(event *Event, _ []*ua.Variant) *ua.Variant {
			return truths[truthIf(c.nodes.IsSubtype(event.Type, super))]
		}
	}
	pattern, ok := words(literal.Value)
	matcher, err := regexp.Compile(likeExpression(pattern))
	if !ok || err != nil {
		return nil
	}
	return func(event *Event, later []*ua.Variant) *ua.Variant {
		value := first(event, later)
		if isNull(value) {
			return nil
		}
		s, isText := words(value)
		return truths[truthIf(isText && matcher.MatchString(s))]
	}
}

func (c *compiler) operand(index int, object *ua.ExtensionObject) (element, ua.StatusCode) {
	switch operand := object.Value.(type) {
	case *ua.LiteralOperand:
		// Decoding it anew lets go of the request's memory.
		value := new(ua.Variant)
		encoded, err := operand.Value.Encode()
		if err == nil {
			_, err = value.Decode(encoded)
		}
		if err != nil || len(encoded) > maxLiteralSize {
			return nil, ua.StatusBadFilterLiteralInvalid
		}
		return func(*Event, []*ua.Variant) *ua.Variant { return value }, ua.StatusOK
	case *ua.ElementOperand:
		if operand.Index <= uint32(index) || operand.Index >= uint32(c.elements) {
			return nil, ua.StatusBadFilterElementInvalid
		}
		return func(_ *Event, later []*ua.Variant) *ua.Variant { return later[operand.Index] }, ua.StatusOK
	case *ua.SimpleAttributeOperand:
		get, status := c.field(operand)
		return func(e *Event, _ []*ua.Variant) *ua.Variant { return get(e) }, status
	}
	return nil, ua.StatusBadFilterOperandInvalid
}

// likeExpression translates a pattern of the Like operator into a regular expression.
func likeExpression(pattern string) string {
	var b strings.Builder
	escaped, inList := false, false
	for _, r := range pattern {
		switch {
		case escaped:
			escaped = false
			b.WriteString(`\x{` + strconv.FormatInt(int64(r), 16) + `}`)
		case r == '\\':
			escaped = true
		case r == '[' && !inList, r == ']' && inList:
			inList = !inList
			b.WriteRune(r)
		case inList && (r == '^' || r == '-'):
			b.WriteRune(r)
		case r == '%' && !inList:
			b.WriteString(".*")
		case r == '_' && !inList:
			b.WriteString(".")
		default:
			b.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	return "(?s)^" + b.String() + "$"
}

func isNull(v *ua.Variant) bool { return v == nil || v.Type() == ua.TypeIDNull }

func words(v *ua.Variant) (string, bool) {
	switch v.Type() {
	case ua.TypeIDString, ua.TypeIDLocalizedText, ua.TypeIDQualifiedName:
		return v.String(), true
	}
	return "", false
}

func number(v *ua.Variant) (float64, bool) {
	if isNull(v) {
		return 0, false
	}
	switch t := v.Type(); {
	case t == ua.TypeIDBoolean:
		return float64(truthOf(v) / yes), true
	case t <= ua.TypeIDDouble:
		// Each accessor gives 0 for the types that are not its own.
		return float64(v.Int()) + float64(v.Uint()) + v.Float(), true
	case t == ua.TypeIDStatusCode:
		return float64(v.StatusCode()), true
	case t == ua.TypeIDString:
		f, err := strconv.ParseFloat(v.String(), 64)
		return f, err == nil
	}
	return 0, false
}

// compare orders two values, converting them to a common type if there is one.
func compare(a, b *ua.Variant) (order int, comparable bool) {
	if x, ok := words(a); ok {
		if y, ok := words(b); ok {
			return strings.Compare(x, y), true
		}
	}
	if x, ok := number(a); ok {
		y, ok := number(b)
		return cmp.Compare(x, y), ok
	}
	if a.Type() != b.Type() {
		return 0, false
	}
	switch a.Type() {
	case ua.TypeIDDateTime:
		return a.Time().Compare(b.Time()), true
	case ua.TypeIDByteString:
		return bytes.Compare(a.ByteString(), b.ByteString()), true
	case ua.TypeIDNodeID:
		return 0, space.IDOf(a.NodeID()) == space.IDOf(b.NodeID())
	}
	return 0, false
}
