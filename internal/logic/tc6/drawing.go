package tc6

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// idsPerNetwork is how CODESYS numbers the elements of FBD.
const idsPerNetwork = 10_000_000_000

var kinds = map[string]diagram.Kind{
	"leftPowerRail": diagram.LeftRail, "rightPowerRail": diagram.RightRail, "contact": diagram.Contact, "coil": diagram.Coil,
	"block": diagram.Block, "inVariable": diagram.Input, "outVariable": diagram.Output, "inOutVariable": diagram.InOut,
	"connector": diagram.Connector, "continuation": diagram.Continuation, "jump": diagram.Jump, "return": diagram.Return, "label": drawn.Label,
}

// sheet is a body that is being read.
type sheet struct {
	*reader
	body *drawn.Body
	// byID has nil for a box that was left blank, whose wires count for nothing.
	byID    map[uint64]*drawn.Element
	outputs map[*drawn.Element]map[string]int
	pending []pendingInput
	group   int64
	comment string
	// corner is that of the element that is being read.
	corner diagram.Point
}

type pendingInput struct {
	input       *drawn.Input
	connections []*xmltree.Element
}

func (r *reader) drawing(pou string, e *xmltree.Element) *drawn.Body {
	s := &sheet{
		reader: r, byID: map[uint64]*drawn.Element{}, outputs: map[*drawn.Element]map[string]int{},
		// A tool that exports for CODESYS may sort its elements by kind, and then only their coordinates give the order.
		body: &drawn.Body{POU: pou, Sequential: r.codesys && !hasCoordinates(e), Titles: map[int64]string{}},
	}
	for _, child := range e.Children() {
		if r.Count(r.at(child), 1, 0) {
			s.read(child)
		}
	}
	for _, p := range s.pending {
		for _, connection := range p.connections {
			if r.Count(r.at(connection), 0, 1) {
				s.link(p.input, connection)
			}
		}
	}
	return s.body
}

func (s *sheet) number(e *xmltree.Element, attribute string) float64 {
	n, err := strconv.ParseFloat(cmp.Or(e.Attr(attribute), "0"), 64)
	if err != nil || math.IsNaN(n) || math.Abs(n) > 1e15 {
		s.Errorf(s.at(e), "%s=%q is not a number", attribute, source.Clip(e.Attr(attribute)))
		return 0
	}
	return n
}

func (s *sheet) point(e *xmltree.Element) diagram.Point {
	return diagram.Point{X: s.number(e, "x"), Y: s.number(e, "y")}
}

func (s *sheet) id(e *xmltree.Element, attribute string) uint64 {
	id, err := strconv.ParseUint(e.Attr(attribute), 10, 64)
	if err != nil {
		s.Errorf(s.at(e), "%s=%q is not a whole number", attribute, source.Clip(e.Attr(attribute)))
	}
	return id
}

// choice refuses a value that it does not know, since a mark that is overlooked changes the logic.
func (s *sheet) choice(e *xmltree.Element, attribute string, known ...string) string {
	value := strings.ToLower(e.Attr(attribute))
	if value != "" && !slices.Contains(known, value) {
		s.Errorf(s.at(e), "%s=%q is none of %s", attribute, source.Clip(value), strings.Join(known, ", "))
	}
	return value
}

func (s *sheet) modifier(e *xmltree.Element, suffix string) diagram.Modifier {
	s.choice(e, "negated"+suffix, "true", "false", "1", "0")
	edge, storage := s.choice(e, "edge"+suffix, "none", "rising", "falling"), s.choice(e, "storage"+suffix, "none", "set", "reset")
	return diagram.Modifier{
		Negated: isTrue(e, "negated"+suffix), Rising: edge == "rising", Falling: edge == "falling", Set: storage == "set", Reset: storage == "reset",
	}
}

func prose(e *xmltree.Element) string {
	for len(e.Children()) > 0 {
		e = e.Children()[0]
	}
	return e.Text()
}

// annotation takes what is no logic, and refuses what may be.
func (s *sheet) annotation(x *xmltree.Element) {
	switch {
	case x.Name == "comment":
		s.comment = prose(x.Find("content"))
		if id, _ := strconv.ParseInt(x.Attr("localId"), 10, 64); id >= idsPerNetwork { // nothing else depends on a comment's id
			s.body.Titles[id/idsPerNetwork] = s.comment
		}
	case x.Name == "documentation", x.Name == "addData", added(x, "implementationattributes") != nil:
	case added(x, "fbdelementtype").Find("ElementType").Text() == "networktitle":
		if id := s.id(x, "localId"); id >= idsPerNetwork {
			s.group = int64(id / idsPerNetwork)
		} else {
			s.group++
		}
		s.body.Titles[s.group], s.comment = cmp.Or(prose(x.Find("alternativeText")), s.comment), ""
	case added(x, "ldparallelbranch") != nil:
		s.Warnf(s.at(x), "CODESYS may skip a block in this parallel branch; here every block runs in every scan")
	default:
		s.Errorf(s.at(x), "the element <%s> %s is not supported; redraw it with contacts, coils and blocks",
			source.Clip(x.Name), source.Clip(prose(x.Find("alternativeText"))))
	}
}

func (s *sheet) add(e *drawn.Element) *drawn.Element {
	e.Group, s.body.Elements = s.group, append(s.body.Elements, e)
	s.body.Ladder = s.body.Ladder || e.Kind == diagram.LeftRail
	return e
}

func (s *sheet) read(x *xmltree.Element) {
	kind, known := kinds[x.Name]
	if !known {
		s.annotation(x)
		return
	}
	id := s.id(x, "localId")
	if _, taken := s.byID[id]; taken {
		s.Errorf(s.at(x), "another element has the localId %d, so its wires could mean either", id)
	}
	if s.codesys && id >= idsPerNetwork {
		s.group = int64(id / idsPerNetwork)
	}
	text := cmp.Or(x.Find("variable").Text(), x.Find("expression").Text(), x.Attr("typeName"), x.Attr("name"), x.Attr("label"))
	if s.byID[id] = nil; text == "" && s.codesys && (kind == diagram.Input || kind == diagram.Output) {
		return
	}
	e := drawn.NewElement(kind, text, s.at(x))
	e.At, e.Width, e.Height = s.point(x.Find("position")), s.number(x, "width"), s.number(x, "height")
	e.Number, s.byID[id], s.corner = int64(s.number(x, "executionOrderId")), e, e.At
	if s.checkOverlooked(x, kind); kind == diagram.Block {
		s.block(e, x)
		return
	}
	if len(e.In) > 0 {
		s.input(e.In[0], x)
	}
	if len(e.Out) > 0 {
		e.Out[0].At = s.point(x.Find("connectionPointOut", "relPosition"))
	}
	switch s.add(e); kind {
	case diagram.Contact, diagram.Coil:
		if e.Modifier = s.modifier(x, ""); kind == diagram.Contact && (e.Set || e.Reset) {
			s.Errorf(e.Pos, "a contact cannot set or reset")
		}
	case diagram.Input:
		e.Out[0].Modifier = s.modifier(x, "")
	case diagram.InOut:
		e.In[0].Modifier, e.Out[0].Modifier = s.modifier(x, "In"), s.modifier(x, "Out")
	case diagram.Output, diagram.Jump, diagram.Return:
		e.In[0].Modifier = s.modifier(x, "")
	}
}

// input notes the wires at a pin. An expression there is a box of its own.
func (s *sheet) input(in *drawn.Input, x *xmltree.Element) {
	in.At = s.point(x.Find("connectionPointIn", "relPosition"))
	s.pending = append(s.pending, pendingInput{in, x.All("connectionPointIn", "connection")})
	if expression := x.Find("connectionPointIn", "expression"); expression.Text() != "" && s.Count(s.at(x), 1, 1) {
		box := s.add(drawn.NewElement(diagram.Input, expression.Text(), s.at(expression)))
		box.At, in.Links = s.corner, append(in.Links, drawn.Link{From: box})
	}
}

var (
	// typedFunction is a standard function with its type, and perhaps its number of inputs, in its name.
	typedFunction = regexp.MustCompile(`^(ADD|SUB|MUL|DIV|MOD|EXPT|AND|OR|XOR|NOT|GT|GE|EQ|LE|LT|NE|MIN|MAX|SEL|MUX|LIMIT|MOVE|ABS|SQRT)` +
		`[0-9]*_(BOOL|U?[SDL]?INT|L?REAL|BYTE|[DL]?WORD)$`)
	numberedPin = regexp.MustCompile(`^(In[0-9]+|EN)$`)
)

func (s *sheet) block(e *drawn.Element, x *xmltree.Element) {
	e.Text, e.Instance = standardLibrary.ReplaceAllString(e.Text, ""), x.Attr("instanceName")
	inOuts := x.All("inOutVariables", "variable")
	inputs, outputs := append(x.All("inputVariables", "variable"), inOuts...), append(x.All("outputVariables", "variable"), inOuts...)
	if !s.Count(e.Pos, 0, len(inputs)+len(outputs)) {
		return
	}
	e.Positional = e.Instance == ""
	for _, pin := range slices.Concat(inputs, outputs) {
		s.checkOverlooked(pin, blockPin)
	}
	for _, pin := range inputs {
		in := &drawn.Input{Pin: diagram.Pin{Name: pin.Attr("formalParameter"), Modifier: s.modifier(pin, "")}}
		s.input(in, pin)
		e.In, e.Positional = append(e.In, in), e.Positional && (in.Name == "" || s.codesys && numberedPin.MatchString(in.Name))
	}
	if e.Positional {
		s.checkPinOrder(e)
	}
	if parts := typedFunction.FindStringSubmatch(e.Text); parts != nil && e.Instance == "" && !s.codesys && !s.file.OpenPLC {
		e.Text, e.Positional = parts[1], true
	}
	if code := added(x, "stcode").Find("STCode"); code != nil {
		e.Executes = true
		e.Code, e.CodeAt = s.formatted(code)
	}
	s.add(e)
	s.outputs[e] = map[string]int{}
	for i, pin := range outputs {
		out := &drawn.Output{Pin: diagram.Pin{
			Name: pin.Attr("formalParameter"), Modifier: s.modifier(pin, ""), At: s.point(pin.Find("connectionPointOut", "relPosition")),
		}}
		e.Out, s.outputs[e][strings.ToUpper(out.Name)] = append(e.Out, out), i
		if target := pin.Find("connectionPointOut", "expression"); target.Text() != "" && s.Count(e.Pos, 1, 1) {
			box := s.add(drawn.NewElement(diagram.Output, target.Text(), s.at(target)))
			box.At, box.In[0].Links, e.Tied = e.At, []drawn.Link{{From: e, Pin: i}}, append(e.Tied, box)
			box.In[0].Set, box.In[0].Reset, out.Set, out.Reset = out.Set, out.Reset, false, false
		}
	}
}

func (s *sheet) link(in *drawn.Input, connection *xmltree.Element) {
	from, known := s.byID[s.id(connection, "refLocalId")]
	if !known {
		in.Lost = true
		advice := ""
		if s.file.OpenPLC {
			advice = "; OpenPLC Editor 4 exports an open pin like this, so from that editor list the .ld files"
		}
		s.Warnf(s.at(connection), "this wire comes from the element %s, which does not exist%s", source.Clip(connection.Attr("refLocalId")), advice)
	}
	if from == nil {
		return
	}
	link := drawn.Link{From: from}
	for _, corner := range slices.Backward(connection.All("position")) {
		link.Route = append(link.Route, s.point(corner))
	}
	if link.Pin = s.outputOf(link, connection.Attr("formalParameter")); link.Pin < 0 {
		s.Errorf(s.at(connection), "this wire starts at no output of %s, at line %d; draw it again", source.Clip(from.Text), from.Pos.Line)
		return
	}
	in.Links = append(in.Links, link)
}

// outputOf returns the pin where a wire starts, or -1. A wire that names none is found by its first corner.
func (s *sheet) outputOf(link drawn.Link, name string) int {
	const mostPins = 1000
	from := link.From
	if pin, named := s.outputs[from][strings.ToUpper(name)]; named {
		return pin
	}
	switch {
	case len(from.Out) == 1 && (name == "" || from.Instance == ""):
		return 0
	case name != "" || len(link.Route) == 0 || len(from.Out) > mostPins:
		return -1
	}
	return slices.IndexFunc(from.Out, func(out *drawn.Output) bool {
		return link.Route[0] == diagram.Point{X: from.At.X + out.At.X, Y: from.At.Y + out.At.Y}
	})
}
