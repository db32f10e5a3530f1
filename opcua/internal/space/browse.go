package space

import (
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// maxPathLength bounds the elements of a relative path.
const maxPathLength = 64

// referenceFilter picks references by their type. The null type picks all.
type referenceFilter struct {
	referenceType ID
	subtypes      bool
}

func (s *Space) passes(f referenceFilter, referenceType uint32) bool {
	t := Standard(referenceType)
	return f.referenceType == ID{} || f.referenceType == t || f.subtypes && s.IsSubtype(t, f.referenceType)
}

// Cursor is a place in the references of one node.
type Cursor struct {
	node        *Node
	next        int
	filter      referenceFilter
	direction   ua.BrowseDirection
	classes     ua.NodeClass
	fields      ua.BrowseResultMask
	maxPerReply int
	// asTree says that the client asks for the hierarchy as a whole.
	asTree bool
}

// Browse begins to browse a node, for at most maxPerReply references at a time.
func (s *Space) Browse(d *ua.BrowseDescription, maxPerReply int) (*Cursor, ua.StatusCode) {
	c := &Cursor{
		node: s.Find(IDOf(d.NodeID)), filter: referenceFilter{IDOf(d.ReferenceTypeID), d.IncludeSubtypes},
		direction: d.BrowseDirection, classes: ua.NodeClass(d.NodeClassMask), fields: ua.BrowseResultMask(d.ResultMask),
		maxPerReply: maxPerReply,
	}
	c.asTree = c.filter == referenceFilter{Standard(id.HierarchicalReferences), true}
	switch {
	case c.node == nil:
		return nil, ua.StatusBadNodeIDUnknown
	case d.BrowseDirection > ua.BrowseDirectionBoth:
		return nil, ua.StatusBadBrowseDirectionInvalid
	case c.filter.referenceType != ID{} && !s.IsSubtype(c.filter.referenceType, Standard(id.References)):
		return nil, ua.StatusBadReferenceTypeIDInvalid
	}
	return c, ua.StatusOK
}

// Budget is what is left for one response.
type Budget struct {
	// References may be looked at, and Octets filled.
	References, Octets int
	// begun says that the response holds a reference. The first is always given, so that browsing gets on.
	begun bool
}

// Next returns the cursor's next references, as far as the budget goes, and whether more may follow.
func (s *Space) Next(c *Cursor, budget *Budget) (found []*ua.ReferenceDescription, more bool) {
	found = []*ua.ReferenceDescription{}
	for ; c.next < c.node.referenceCount(); c.next++ {
		if budget.References == 0 {
			return found, true
		}
		budget.References--
		r := s.reference(c.node, c.next)
		wrongWay := c.direction != ua.BrowseDirectionBoth && r.Inverse != (c.direction == ua.BrowseDirectionInverse)
		if wrongWay || !s.passes(c.filter, r.Type) || c.asTree && repeatsComponent(c.node, r) {
			continue
		}
		if target := s.Find(r.Target); c.classes == 0 || c.classes&target.Class != 0 {
			const fixedSize = 40
			size := fixedSize + len(target.ID.Text) + 2*len(target.Name.Name) + len(target.Definition.Text)
			if len(found) == c.maxPerReply || budget.begun && size > budget.Octets {
				return found, true
			}
			budget.Octets, budget.begun = budget.Octets-size, true
			found = append(found, describe(r, target, c.fields))
		}
	}
	return found, false
}

func describe(r Reference, target *Node, fields ua.BrowseResultMask) *ua.ReferenceDescription {
	return &ua.ReferenceDescription{
		NodeID:          target.ID.Expanded(),
		ReferenceTypeID: Standard(asked(fields&ua.BrowseResultMaskReferenceTypeID, r.Type)).NodeID(),
		IsForward:       asked(fields&ua.BrowseResultMaskIsForward, !r.Inverse),
		NodeClass:       asked(fields&ua.BrowseResultMaskNodeClass, target.Class),
		BrowseName:      new(asked(fields&ua.BrowseResultMaskBrowseName, target.Name)),
		DisplayName:     text(asked(fields&ua.BrowseResultMaskDisplayName, target.Name.Name)),
		TypeDefinition:  asked(fields&ua.BrowseResultMaskTypeDefinition, target.Definition).Expanded(),
	}
}

func asked[T any](field ua.BrowseResultMask, value T) (result T) {
	if field != 0 {
		result = value
	}
	return result
}

// Translate follows a relative path.
func (s *Space) Translate(path *ua.BrowsePath) *ua.BrowsePathResult {
	node, elements := s.Find(IDOf(path.StartingNode)), path.RelativePath.Elements
	switch {
	case node == nil:
		return &ua.BrowsePathResult{StatusCode: ua.StatusBadNodeIDUnknown}
	case len(elements) == 0:
		return &ua.BrowsePathResult{StatusCode: ua.StatusBadNothingToDo}
	case len(elements) > maxPathLength:
		return &ua.BrowsePathResult{StatusCode: ua.StatusBadQueryTooComplex}
	case slices.ContainsFunc(elements, func(e *ua.RelativePathElement) bool { return e.TargetName.Name == "" }):
		return &ua.BrowsePathResult{StatusCode: ua.StatusBadBrowseNameInvalid}
	}
	nodes := []*Node{node}
	for _, element := range elements {
		var targets []*Node
		for _, from := range nodes {
			targets = s.follow(targets, from, element)
		}
		if nodes = targets; len(nodes) == 0 {
			return &ua.BrowsePathResult{StatusCode: ua.StatusBadNoMatch}
		}
	}
	const wholePath = 0xFFFFFFFF
	result := new(ua.BrowsePathResult)
	for _, target := range nodes {
		result.Targets = append(result.Targets, &ua.BrowsePathTarget{TargetID: target.ID.Expanded(), RemainingPathIndex: wholePath})
	}
	return result
}

// follow adds to targets the nodes that one element of a path leads to.
func (s *Space) follow(targets []*Node, from *Node, element *ua.RelativePathElement) []*Node {
	filter := referenceFilter{IDOf(element.ReferenceTypeID), element.IncludeSubtypes}
	consider := func(target *Node) {
		if target.Name == *element.TargetName && !slices.ContainsFunc(targets, func(n *Node) bool { return n.ID == target.ID }) {
			targets = append(targets, target)
		}
	}
	for _, r := range from.references {
		// A path's node is costly to make, and an alarm's type leads to very many.
		if c, ok := s.paths[r.Target.Text]; ok {
			if _, name := s.pathAndName(c); name != element.TargetName.Name {
				continue
			}
		}
		if r.Inverse == element.IsInverse && s.passes(filter, r.Type) {
			consider(s.Find(r.Target))
		}
	}
	if !element.IsInverse {
		c, ok := s.childNamed(from, element.TargetName.Name)
		if ok && (s.passes(filter, id.HasComponent) || s.isSource(c) && s.passes(filter, sourceReference(c))) {
			consider(s.childNode(c))
		}
	}
	return targets
}

func (s *Space) childNamed(n *Node, name string) (child, bool) {
	// A child's path is nearly always its parent's and its name, which saves searching a long array.
	for _, path := range []string{n.ID.Text + "." + name, n.ID.Text + name} {
		if c, ok := s.paths[path]; ok && len(n.children) > 0 {
			if _, has := s.pathAndName(c); has == name {
				return c, true
			}
		}
	}
	for _, c := range n.children {
		if _, has := s.pathAndName(c); has == name {
			return c, true
		}
	}
	return 0, false
}
