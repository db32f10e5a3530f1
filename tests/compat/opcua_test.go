//go:build linux

package compat

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
)

// nodeSets has each exported node, with all but its wording. The compiler's test programs bring each kind of variable.
func nodeSets(t *testing.T, subject, release tree) facts {
	dirs := release.testPrograms(t)
	for _, name := range release.projectNames(t) {
		if !strings.HasPrefix(name, "bench/") {
			dirs[name] = release.projectDir(name)
		}
	}
	found := facts{}
	for project, dir := range dirs {
		if release.try(t, "", "nodeset", dir).status == unusable {
			continue
		}
		var set struct {
			Aliases []struct {
				Name string `xml:"Alias,attr"`
				ID   string `xml:",chardata"`
			} `xml:"Aliases>Alias"`
			Nodes []exportedNode `xml:",any"`
		}
		require.NoError(t, xml.Unmarshal([]byte(subject.fplc(t, "nodeset", dir)), &set))
		ids := map[string]string{}
		for _, alias := range set.Aliases {
			ids[alias.Name] = alias.ID
		}
		for _, node := range set.Nodes {
			if node.ID != "" {
				found.add(project+" "+node.ID, node.facts(ids))
			}
		}
	}
	return found
}

type exportedNode struct {
	XMLName    xml.Name
	ID         string     `xml:"NodeId,attr"`
	Attributes []xml.Attr `xml:",any,attr"`
	References []struct {
		ReferenceType, IsForward string `xml:",attr"`
		Target                   string `xml:",chardata"`
	} `xml:"References>Reference"`
	Fields []struct {
		Name, Value, DataType string `xml:",attr"`
	} `xml:"Definition>Field"`
	Arguments []struct {
		Name      string
		DataType  string `xml:"DataType>Identifier"`
		ValueRank string
	} `xml:"Value>ListOfExtensionObject>ExtensionObject>Body>Argument"`
}

func (n exportedNode) facts(ids map[string]string) facts {
	found := facts{"": n.XMLName.Local}
	for _, attribute := range n.Attributes {
		name := " " + attribute.Name.Local
		if bits, err := strconv.Atoi(attribute.Value); err == nil && (name == " EventNotifier" || name == " AccessLevel") {
			found.add(name, setBits(bits))
		} else {
			found[name] = cmp.Or(ids[attribute.Value], attribute.Value)
		}
	}
	for _, reference := range n.References {
		reference.ReferenceType = cmp.Or(ids[reference.ReferenceType], reference.ReferenceType)
		found[" "+fmt.Sprint(reference)] = "a reference"
	}
	for _, field := range n.Fields {
		found[" "+field.Name] = field.Value + field.DataType
	}
	if n.Arguments != nil {
		found[" arguments"] = fmt.Sprint(n.Arguments)
	}
	return found
}

// servedNodes has all that a client finds by browsing, with the standard's nodes and the simulated devices.
func servedNodes(t *testing.T, subject, release tree) facts {
	found := facts{}
	for _, name := range []string{"examples/press", "plant"} {
		found.add(name+" ", browse(t, subject.serve(t, release.projectDir(name), t.TempDir(), "--sim").connect(t)))
	}
	return found
}

func browse(t *testing.T, client *opcua.Client) facts {
	found := facts{}
	for pending := []*ua.NodeID{ua.NewNumericNodeID(0, id.RootFolder)}; len(pending) > 0; pending = pending[1:] {
		children, err := client.Node(pending[0]).References(t.Context(), id.HierarchicalReferences, ua.BrowseDirectionForward, ua.NodeClassAll, true)
		require.NoError(t, err)
		for _, child := range children {
			node := child.NodeID.NodeID
			found[fmt.Sprintf("%s below %s", node, pending[0])] = "a reference"
			if _, seen := found[node.String()]; !seen {
				found[node.String()] = fmt.Sprintf("%s %d:%s", child.NodeClass, child.BrowseName.NamespaceIndex, child.BrowseName.Name)
				pending = append(pending, node)
				if child.NodeClass == ua.NodeClassVariable {
					found.add(node.String(), variable(t, client.Node(node)))
				}
			}
		}
	}
	namespaces, err := client.NamespaceArray(t.Context())
	require.NoError(t, err)
	found["the index of urn:fplc:controller"] = fmt.Sprint(slices.Index(namespaces, "urn:fplc:controller"))
	return found
}

// variable has a node's type, how it may be used, and any arguments that it lists.
func variable(t *testing.T, node *opcua.Node) facts {
	read, err := node.Attributes(t.Context(), ua.AttributeIDDataType, ua.AttributeIDValueRank, ua.AttributeIDAccessLevel, ua.AttributeIDValue)
	require.NoError(t, err)
	found := facts{" DataType": fmt.Sprint(read[0].Value.Value()), " ValueRank": fmt.Sprint(read[1].Value.Value())}
	access, _ := read[2].Value.Value().(uint8)
	found.add(" AccessLevel", setBits(int(access)))
	if read[3].Value == nil {
		return found
	}
	objects, _ := read[3].Value.Value().([]*ua.ExtensionObject)
	for _, object := range objects {
		if argument, ok := object.Value.(*ua.Argument); ok {
			found[" arguments"] += fmt.Sprintf("{%s %s %d}", argument.Name, argument.DataType, argument.ValueRank)
		}
	}
	return found
}

// setBits is for rights, of which a node may gain more.
func setBits(bits int) facts {
	found := facts{}
	for bit := range 8 {
		if bits>>bit&1 != 0 {
			found[fmt.Sprintf(" bit %d", bit)] = "set"
		}
	}
	return found
}

// connect waits until the simulated devices have come up, so that no answer depends on the machine's load.
func (c controller) connect(t *testing.T) *opcua.Client {
	client, err := opcua.NewClient(c.opcua, opcua.AutoReconnect(false), opcua.RequestTimeout(patience))
	require.NoError(t, err)
	require.NoError(t, client.Connect(t.Context()))
	t.Cleanup(func() { _ = client.Close(t.Context()) }) // the server may be gone
	require.Eventually(t, func() bool {
		scans, err := client.Node(ua.NewStringNodeID(2, "runtime.Scan")).Value(t.Context())
		return err == nil && scans.Uint() >= 50
	}, patience, 20*time.Millisecond, "runtime.Scan does not count")
	return client
}
