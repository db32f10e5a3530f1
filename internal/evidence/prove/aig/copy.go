package aig

// Copier copies what some literals depend on, over any number of steps, into a new graph.
type Copier struct {
	To *Graph
	// Replace may give a stand-in for a node. Otherwise an input stays one, and a cut becomes what it stands for.
	Replace func(node Lit) (Lit, bool)

	from   *Graph
	copies map[Lit]Lit
	// open are the latches whose next values are yet to be copied.
	open []Lit
}

// NewCopier returns a copier with an empty graph.
func NewCopier(from *Graph) *Copier {
	return &Copier{To: New(), from: from, copies: map[Lit]Lit{False: False}}
}

// Beside returns a copier that makes a second copy in the same graph.
func (c *Copier) Beside() *Copier {
	return &Copier{To: c.To, from: c.from, copies: map[Lit]Lit{False: False}}
}

// Copy returns a literal's counterpart.
func (c *Copier) Copy(l Lit) Lit {
	copied := c.copy(l)
	for ; len(c.open) > 0; c.open = c.open[1:] {
		latch := c.open[0]
		c.To.SetNext(c.copies[latch], c.copy(c.from.Next(latch)))
	}
	return copied
}

// Copied returns a literal's counterpart, if it has one yet.
func (c *Copier) Copied(l Lit) (Lit, bool) {
	copied, ok := c.copies[l.Plain()]
	return copied.Flip(l.Negated()), ok
}

func (c *Copier) copy(l Lit) Lit {
	if copied, ok := c.Copied(l); ok {
		return copied
	}
	copied, replaced := False, false
	if c.Replace != nil {
		copied, replaced = c.Replace(l.Plain())
	}
	switch n := c.from.Nodes[l.Node()]; {
	case replaced:
	case n.Kind == Input:
		copied = c.To.Input()
	case n.Kind == Latch:
		copied, c.open = c.To.Latch(false), append(c.open, l.Plain())
	case n.Kind == Cut:
		copied = c.copy(n.A)
	default:
		if copied = c.copy(n.A); copied != False {
			copied = c.To.And(copied, c.copy(n.B))
		}
	}
	c.copies[l.Plain()] = copied
	return copied.Flip(l.Negated())
}

// Map has the counterpart of each node of a graph.
type Map []Lit

// Of returns a literal's counterpart.
func (m Map) Of(l Lit) Lit { return m[l.Node()].Flip(l.Negated()) }

// Reduce returns an equivalent graph without the latches that never change, or that always agree with another.
// It supposes that all are alike, and parts those whose next values then differ, until that is so of none.
// If that takes too long, or interrupt has an error, it parts them all.
func (g *Graph) Reduce(interrupt func() error) (*Graph, Map) {
	const mostWork = 200_000_000
	// leader has the first latch of each latch's class, or False.
	leader, image := make([]Lit, len(g.Nodes)), make(Map, len(g.Nodes))
	for work := 0; ; work += len(g.Nodes) {
		reduced, stable := g.merge(leader, image), true
		givesUp := work > mostWork || interrupt() != nil
		leaders := map[[2]Lit]Lit{{False, False}: False}
		for _, latch := range g.Latches {
			class := [2]Lit{leader[latch.Node()], image.Of(g.Next(latch))}
			if _, known := leaders[class]; !known || givesUp {
				leaders[class] = latch
			}
			stable = stable && leaders[class] == class[0]
			leader[latch.Node()] = leaders[class]
		}
		if !stable {
			continue
		}
		for _, latch := range g.Latches {
			if leader[latch.Node()] == latch {
				reduced.SetNext(image.Of(latch), image.Of(g.Next(latch)))
			}
		}
		return reduced, image
	}
}

func (g *Graph) merge(leader []Lit, image Map) *Graph {
	merged := New()
	for i, n := range g.Nodes {
		switch {
		case n.Kind == Input:
			image[i] = merged.Input()
		case n.Kind == Cut:
			image[i] = merged.Cut(image.Of(n.A))
		case n.Kind == Gate:
			image[i] = merged.And(image.Of(n.A), image.Of(n.B))
		case n.Kind == Latch && leader[i].Node() == i:
			image[i] = merged.Latch(false)
		case n.Kind == Latch:
			image[i] = image.Of(leader[i])
		}
	}
	return merged
}
