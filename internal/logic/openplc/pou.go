package openplc

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// pouFile has Rungs if it is a ladder, and one Rung if it is FBD.
type pouFile struct {
	Name  string
	Rungs []*rung
	Rung  *rung
}

type rung struct {
	Comment string
	Nodes   []*node
	Edges   []*edge
}

type edge struct{ Source, SourceHandle, Target, TargetHandle string }

// impliedEdges are for the variables that name a block's pin and have no edge. The editor goes by that name.
func (r *rung) impliedEdges() (edges []*edge) {
	wired := map[string]bool{}
	for _, e := range r.Edges {
		if e != nil {
			wired[e.Source], wired[e.Target] = true, true
		}
	}
	for _, n := range r.Nodes {
		switch {
		case n == nil || n.Type != "variable" || n.isBlank() || n.Data.Block.ID == "" || wired[n.ID]:
		case n.Data.Variant.Name == "input":
			edges = append(edges, &edge{Source: n.ID, Target: n.Data.Block.ID, TargetHandle: n.Data.Block.HandleID})
		default:
			edges = append(edges, &edge{Source: n.Data.Block.ID, SourceHandle: n.Data.Block.HandleID, Target: n.ID})
		}
	}
	return edges
}

type node struct {
	ID, Type      string
	Position      diagram.Point
	Width, Height float64
	Data          struct {
		Variant                     variant
		Variable                    struct{ Name string }
		Block                       struct{ ID, HandleID string }
		Negated                     bool
		ExecutionOrder              int64
		InputHandles, OutputHandles []handle
	}
}

type handle struct {
	ID          string
	RelPosition diagram.Point
}

// variant is a word, or for a block an object.
type variant struct{ Name, Type string }

func (v *variant) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, &v.Name)
	}
	return json.Unmarshal(data, (*struct{ Name, Type string })(v))
}

var (
	// kinds are by a node's type, or by its type and its variant.
	kinds = map[string]diagram.Kind{
		"powerRail left": diagram.LeftRail, "powerRail right": diagram.RightRail, "contact": diagram.Contact, "coil": diagram.Coil,
		"block": diagram.Block, "variable input": diagram.Input, "variable output": diagram.Output,
		"input-variable": diagram.Input, "output-variable": diagram.Output, "inout-variable": diagram.InOut,
		"connector": diagram.Connector, "continuation": diagram.Continuation,
	}
	modifiers = map[string]diagram.Modifier{
		"default": {}, "negated": {Negated: true}, "risingEdge": {Rising: true}, "fallingEdge": {Falling: true}, "set": {Set: true}, "reset": {Reset: true},
	}
	pouName = regexp.MustCompile(`(?im)^\s*(?:PROGRAM|FUNCTION_BLOCK|FUNCTION)\s+([\pL\pN_]+)`)
)

// ReadPOU reads a file for which IsPOU holds.
func ReadPOU(s *drawn.Session, path, text string) *drawn.File {
	d, start := &document{Session: s, path: path, text: text}, jsonStart.FindStringSubmatchIndex(text)[2]
	var file pouFile
	end, ok := decode(d, start, &file)
	if ok && file.Rungs == nil && file.Rung == nil {
		s.Errorf(d.position(start), "this JSON has no rungs; save the file again from OpenPLC's editor")
	} else if ok {
		if declared := pouName.FindStringSubmatch(text[:start]); declared != nil {
			file.Name = declared[1]
		}
		if !d.onlyDeclares(start, end) {
			return &drawn.File{}
		}
		part := &drawn.Part{Body: &drawn.Body{POU: file.Name, Ladder: file.Rung == nil, Titles: map[int64]string{}}}
		part.Text.Copy(&source.Spot{At: d.position(0)}, text[:start]+"\n")
		part.End.Copy(&source.Spot{At: d.position(end)}, text[end:]+"\n")
		sheet := &sheet{document: d, body: part.Body, places: d.places("id")}
		for i, r := range file.Rungs {
			sheet.read(r, int64(i+1))
		}
		sheet.read(file.Rung, 0)
		return &drawn.File{OpenPLC: true, Parts: []*drawn.Part{part}}
	}
	return &drawn.File{}
}

type sheet struct {
	*document
	body   *drawn.Body
	places map[string]diag.Pos
	// top is where the next rung starts, since each has coordinates of its own.
	top float64
}

// end is a node's handle.
type end struct{ node, handle string }

// wiring is the nodes and edges of one rung.
type wiring struct {
	*sheet
	nodes   map[string]*node
	outputs map[end]drawn.Link
	inputs  map[end]*drawn.Input
	// joined has what leads to each point where branches part or meet.
	joined map[string][]end
}

func (s *sheet) placeOf(id string) diag.Pos {
	at := cmp.Or(s.places[id], diag.Pos{File: s.path})
	at.Within = source.Clip(s.body.POU)
	return at
}

func (s *sheet) read(r *rung, group int64) {
	const gap = 40
	if r == nil {
		return
	}
	w := &wiring{sheet: s, nodes: map[string]*node{}, outputs: map[end]drawn.Link{}, inputs: map[end]*drawn.Input{}, joined: map[string][]end{}}
	s.body.Titles[group] = r.Comment
	bottom := s.top
	for _, n := range r.Nodes {
		if n != nil && s.Count(s.placeOf(n.ID), 1, len(n.Data.InputHandles)+len(n.Data.OutputHandles)) {
			n.Position.Y += s.top
			bottom = max(bottom, n.Position.Y+n.Height)
			w.add(n, group)
		}
	}
	s.top = bottom + gap
	r.Edges = append(r.Edges, r.impliedEdges()...)
	for _, joining := range []bool{true, false} {
		for _, edge := range r.Edges {
			if edge == nil || w.isJunction(edge.Target) != joining {
				continue
			}
			from := end{edge.Source, edge.SourceHandle}
			if joining {
				w.joined[edge.Target] = append(w.joined[edge.Target], from)
			} else if to := w.pin(end{edge.Target, edge.TargetHandle}); w.inputs[to] != nil {
				w.connect(w.inputs[to], from, to, map[string]bool{})
			} else if n := w.nodes[to.node]; n != nil && n.Type == "block" && !w.isBlankAt(from) {
				w.Errorf(w.placeOf(to.node), "a wire ends at %s, which is no input of this block; draw it again", source.Clip(to.handle))
			} else {
				w.lose(to, to)
			}
		}
	}
}

func (w *wiring) isJunction(id string) bool {
	return w.nodes[id] != nil && w.nodes[id].Type == "parallel"
}

// pin leaves out the handle unless the node is a block, since the others have one on each side.
func (w *wiring) pin(e end) end {
	if n := w.nodes[e.node]; n == nil || n.Type != "block" {
		e.handle = ""
	}
	return e
}

// isBlank holds for the box that the editor keeps at an open pin.
func (n *node) isBlank() bool { return n.Type == "variable" && n.Data.Variable.Name == "" }

func (w *wiring) add(n *node, group int64) {
	at, data := w.placeOf(n.ID), n.Data
	if w.nodes[n.ID] != nil {
		w.Errorf(at, "another node has the id %s, so its wires could mean either", source.Clip(n.ID))
	}
	if w.nodes[n.ID] = n; n.isBlank() || slices.Contains([]string{"parallel", "comment", "placeholder", "parallelPlaceholder"}, n.Type) {
		return
	}
	kind := cmp.Or(kinds[n.Type], kinds[n.Type+" "+data.Variant.Name])
	modifier, marked := modifiers[data.Variant.Name]
	if kind == "" || kind == diagram.Coil && !marked || kind == diagram.Contact && (!marked || modifier.Set || modifier.Reset) {
		w.Errorf(at, "the node %s %s is not supported", source.Clip(n.Type), source.Clip(data.Variant.Name))
		return
	}
	e := drawn.NewElement(kind, data.Variable.Name, at)
	e.At, e.Width, e.Height, e.Group, e.Number, e.Modifier = n.Position, n.Width, n.Height, group, data.ExecutionOrder, modifier
	w.body.Elements = append(w.body.Elements, e)
	if kind == diagram.Block {
		if e.Text, e.Modifier = data.Variant.Name, (diagram.Modifier{}); data.Variant.Type != "function" {
			e.Instance = data.Variable.Name
		}
		for _, h := range data.InputHandles {
			e.In = append(e.In, &drawn.Input{Pin: diagram.Pin{Name: h.ID}})
		}
		for _, h := range data.OutputHandles {
			e.Out = append(e.Out, &drawn.Output{Pin: diagram.Pin{Name: h.ID}})
		}
	}
	for i, in := range e.In {
		if in.Negated = data.Negated && kind == diagram.Output; i < len(data.InputHandles) {
			in.At = data.InputHandles[i].RelPosition
		}
		w.inputs[end{n.ID, in.Name}] = in
	}
	for i, out := range e.Out {
		if out.Negated = data.Negated && kind == diagram.Input; i < len(data.OutputHandles) {
			out.At = data.OutputHandles[i].RelPosition
		}
		w.outputs[end{n.ID, out.Name}] = drawn.Link{From: e, Pin: i}
	}
	if data.Negated && kind != diagram.Input && kind != diagram.Output {
		w.Errorf(at, "the node %s cannot be negated; put a NOT beside it", source.Clip(n.Type))
	}
}

// connect follows a wire back through the junctions.
func (w *wiring) connect(in *drawn.Input, from, to end, seen map[string]bool) {
	if seen[from.node] || !w.Count(w.placeOf(to.node), 0, 1) {
		return
	}
	if w.isJunction(from.node) {
		seen[from.node] = true
		in.Lost = in.Lost || len(w.joined[from.node]) == 0
		for _, earlier := range w.joined[from.node] {
			w.connect(in, earlier, to, seen)
		}
	} else if link, ok := w.outputs[w.pin(from)]; ok {
		in.Links = append(in.Links, link)
	} else if w.lose(from, to) {
		in.Lost = true
	}
}

func (w *wiring) isBlankAt(e end) bool { return w.nodes[e.node] != nil && w.nodes[e.node].isBlank() }

// lose reports false for a blank box, which is only an open pin.
func (w *wiring) lose(missing, to end) (lost bool) {
	if lost = !w.isBlankAt(missing); lost {
		w.Warnf(w.placeOf(to.node), "a wire ends at %s, which does not exist", source.Clip(missing.node+" "+missing.handle))
	}
	return lost
}
