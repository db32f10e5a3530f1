package space

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/supervise"
)

// child is an index into the model's points or, complemented, its objects.
type child int32

// Space is an address space. Its nodes do not change, and it is safe for concurrent use.
type Space struct {
	model *supervise.Model
	// built holds the nodes that are built once, and order lists them.
	built map[ID]*Node
	order []*Node

	paths map[string]child
	// children, sources, definitions and arrays go by the index of an object.
	children, sources [][]child
	arrays            map[int]*live.View
	definitions       []ID
	enums             map[*fblocks.Enum]ID

	shutdown atomic.Pointer[shutdown]
	mu       sync.Mutex
	codes    map[codeList]*ua.Variant
}

// NamespaceURI names the controller's namespace.
const NamespaceURI = "urn:fplc:controller"

// New returns the address space of a server for a model.
func New(model *supervise.Model, server Server) *Space {
	s := &Space{
		model:       model,
		built:       map[ID]*Node{},
		paths:       make(map[string]child, len(model.Objects)+len(model.Points)),
		children:    make([][]child, len(model.Objects)),
		sources:     make([][]child, len(model.Objects)),
		arrays:      map[int]*live.View{},
		codes:       map[codeList]*ua.Variant{},
		definitions: make([]ID, len(model.Objects)),
		enums:       map[*fblocks.Enum]ID{},
	}
	s.addStandardTypes()
	s.addStandardEvents()
	s.addServer(server)
	s.addEventTypes()
	s.addRuntime()
	s.index()
	s.findArrays()
	s.findSources()
	s.addModelTypes()
	return s
}

func (s *Space) index() {
	for i := range s.model.Points {
		point := &s.model.Points[i]
		s.paths[point.Path] = child(i)
		s.children[point.Object] = append(s.children[point.Object], child(i))
		if point.Type.Enum != nil {
			s.addEnum(point.Type.Enum)
		}
	}
	objects, server := s.standard(id.ObjectsFolder), s.standard(id.Server)
	for i, object := range s.model.Objects {
		s.paths[object.Path] = ^child(i)
		if object.Parent >= 0 {
			s.children[object.Parent] = append(s.children[object.Parent], ^child(i))
			continue
		}
		objects.references = append(objects.references, Reference{Type: id.Organizes, Target: Own(object.Path)})
		server.references = append(server.references, Reference{Type: id.HasNotifier, Target: Own(object.Path)})
	}
}

// add keeps a node and its members.
func (s *Space) add(n *Node) *Node {
	s.built[n.ID] = n
	s.order = append(s.order, n)
	for _, member := range n.members {
		s.add(member)
	}
	return n
}

func (s *Space) standard(number uint32) *Node { return s.built[Standard(number)] }

// Find returns a node, or nil.
func (s *Space) Find(i ID) *Node {
	if n, ok := s.built[i]; ok {
		return n
	}
	if c, ok := s.paths[i.Text]; ok {
		return s.childNode(c)
	}
	path, _, _ := strings.Cut(i.Text, "/")
	if c, ok := s.paths[path]; ok {
		for _, member := range s.childNode(c).members {
			if member.ID == i {
				return member
			}
		}
	}
	return nil
}

func (s *Space) childNode(c child) *Node {
	if c < 0 {
		return s.objectNode(int(^c))
	}
	return s.pointNode(int(c))
}

func (s *Space) pathAndName(c child) (path, name string) {
	if c < 0 {
		return s.model.Objects[^c].Path, s.model.Objects[^c].Name
	}
	return s.model.Points[c].Path, s.model.Points[c].Name
}

func (n *Node) referenceCount() int { return len(n.references) + len(n.children) + len(n.sources) }

func (s *Space) reference(n *Node, i int) Reference {
	if i < len(n.references) {
		return n.references[i]
	}
	if i -= len(n.references); i < len(n.children) {
		path, _ := s.pathAndName(n.children[i])
		return Reference{Type: id.HasComponent, Target: Own(path)}
	}
	source := n.sources[i-len(n.children)]
	path, _ := s.pathAndName(source)
	return Reference{Type: sourceReference(source), Target: Own(path)}
}

// IsSubtype reports whether a type is super or derives from it.
func (s *Space) IsSubtype(t, super ID) bool {
	for n := s.built[t]; n != nil; {
		if n.ID == super {
			return true
		}
		// A type's first reference leads to its supertype.
		if len(n.references) == 0 || n.references[0].Type != id.HasSubtype || !n.references[0].Inverse {
			break
		}
		n = s.built[n.references[0].Target]
	}
	return false
}

// HasMethod reports whether a method is an object's, or is declared by the object's type.
func (s *Space) HasMethod(object, method *Node) bool {
	declares := func(r Reference) bool {
		return r.Type == id.HasComponent && r.Inverse && (r.Target == object.ID || s.IsSubtype(object.Definition, r.Target))
	}
	return method.Class == ua.NodeClassMethod && slices.ContainsFunc(method.references, declares)
}
