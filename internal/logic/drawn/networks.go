package drawn

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// network is the elements that hang together by other means than a rail.
type network struct {
	number   int
	elements []*Element
	labels   []*Element
	// top is the element that comes first in the drawing.
	top  *Element
	ends []railEnd
	// skipped says that a jump leads past it.
	skipped diagram.ProbeID
}

func (b *Body) placed() bool {
	return slices.ContainsFunc(b.Elements, func(e *Element) bool { return e.At != diagram.Point{} })
}

// above orders elements as one reads a page. Files that have no coordinates keep their own order.
func (b *Body) above(x, y *Element) int {
	if b.Sequential {
		return cmp.Compare(x.index, y.index)
	}
	return cmp.Or(cmp.Compare(x.At.Y, y.At.Y), cmp.Compare(x.At.X, y.At.X), cmp.Compare(x.index, y.index))
}

// pairConnectors returns the continuations that have no connector, and the connectors whose name is taken.
func (b *Body) pairConnectors() (unpaired []*Element) {
	connectors := map[string]*Element{}
	for _, e := range b.Elements {
		if key := strings.ToUpper(e.Text); e.Kind == diagram.Connector && connectors[key] == nil {
			connectors[key] = e
		} else if e.Kind == diagram.Connector {
			unpaired = append(unpaired, e)
		}
	}
	for _, e := range b.Elements {
		if e.Kind != diagram.Continuation {
			continue
		}
		if e.connector = connectors[strings.ToUpper(e.Text)]; e.connector == nil {
			unpaired = append(unpaired, e)
		}
	}
	return unpaired
}

// leaders returns a function that gives the same index for all elements of one network.
func (b *Body) leaders() func(*Element) int {
	leader := make([]int, len(b.Elements))
	for i, e := range b.Elements {
		e.index, leader[i] = i, i
	}
	find := func(e *Element) int {
		i := e.index
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	groups := map[int64]*Element{}
	for _, e := range b.Elements {
		if e.isRail() || e.Kind == Label {
			continue
		}
		if first := groups[e.Group]; first != nil && e.Group != 0 {
			leader[find(e)] = find(first)
		}
		groups[e.Group] = e
		e.sources(func(from *Element) {
			if from.consumed = true; !from.isRail() {
				leader[find(e)] = find(from)
			}
		})
	}
	return find
}

// split finds the networks in the order of the drawing, and gives each element its place for messages.
func (s *Session) split(b *Body) (networks []*network, trailing []*Element) {
	unpaired := b.pairConnectors()
	find, found := b.leaders(), map[int]*network{}
	for _, e := range slices.SortedFunc(slices.Values(b.Elements), b.above) {
		if e.Kind == Label {
			trailing = append(trailing, e)
		}
		if e.isRail() || e.Kind == Label {
			continue
		}
		if e.network = found[find(e)]; e.network == nil {
			e.network = &network{number: len(networks) + 1, top: e, labels: trailing}
			if b.Sequential && e.Group > 0 {
				e.network.number = int(e.Group)
			}
			found[find(e)], networks, trailing = e.network, append(networks, e.network), nil
		}
		e.network.elements = append(e.network.elements, e)
	}
	for _, e := range b.Elements {
		if e.Pos.Within = source.Clip(b.POU) + ", " + e.describe(); e.network != nil {
			e.Pos.Within = fmt.Sprintf("%s, network %d, %s", source.Clip(b.POU), e.network.number, e.describe())
			s.within(len(e.network.elements), MaxNetwork, e.Pos, "elements in one network")
		}
		e.spot = &source.Spot{At: e.Pos}
	}
	for _, e := range unpaired {
		s.Errorf(e.Pos, "a continuation needs exactly one connector of its name")
	}
	return networks, trailing
}

// picture returns what a viewer needs of a network.
func (n *network) picture(b *Body) diagram.Network {
	picture := diagram.Network{Number: n.number, Title: b.Titles[n.top.Group]}
	if len(n.labels) > 0 {
		picture.Label = n.labels[0].Text
	}
	index := map[*Element]int{}
	add := func(e *Element) int {
		if _, added := index[e]; !added {
			shown := e.Element
			for _, in := range e.In {
				shown.Inputs = append(shown.Inputs, in.Pin)
			}
			for _, out := range e.Out {
				shown.Outputs = append(shown.Outputs, out.Pin)
			}
			if e.Kind == diagram.LeftRail {
				shown.Outputs[0].At = diagram.Point{}
			}
			index[e], picture.Elements = len(picture.Elements), append(picture.Elements, shown)
		}
		return index[e]
	}
	for _, e := range n.elements {
		for pin, in := range e.In {
			for _, link := range in.Links {
				picture.Wires = append(picture.Wires, diagram.Wire{
					From: diagram.End{Element: add(link.From), Pin: link.Pin}, To: diagram.End{Element: add(e), Pin: pin}, Route: link.Route,
				})
			}
		}
		add(e)
	}
	for _, end := range n.ends {
		picture.Wires = append(picture.Wires, diagram.Wire{
			From: diagram.End{Element: add(end.From), Pin: end.Pin}, To: diagram.End{Element: add(end.rail)}, Route: end.Route,
		})
	}
	return picture
}

// railEnd is a wire to a right rail.
type railEnd struct {
	Link
	rail *Element
}

func pictureOf(b *Body, networks []*network) diagram.Body {
	for _, e := range b.Elements {
		if e.Kind != diagram.RightRail {
			continue
		}
		for _, link := range e.In[0].Links {
			if n := link.From.network; n != nil {
				n.ends = append(n.ends, railEnd{link, e})
			}
		}
	}
	picture := diagram.Body{POU: b.POU, Ladder: b.Ladder, Placed: b.placed()}
	for _, n := range networks {
		shown := n.picture(b)
		shown.Skipped = n.skipped
		picture.Networks = append(picture.Networks, shown)
	}
	return picture
}
