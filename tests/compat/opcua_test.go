//go:build linux

package compat

import (
	"encoding/xml"
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
)

// nodeSets has each exported node of each example, with its class, name and data type.
func nodeSets(t *testing.T, subject, release tree) facts {
	found := facts{}
	for _, project := range release.projects(t, "examples") {
		var set struct {
			Nodes []struct {
				XMLName    xml.Name
				ID         string `xml:"NodeId,attr"`
				BrowseName string `xml:",attr"`
				DataType   string `xml:",attr"`
				Fields     []struct {
					Name  string `xml:",attr"`
					Value string `xml:",attr"`
				} `xml:"Definition>Field"`
			} `xml:",any"`
		}
		require.NoError(t, xml.Unmarshal([]byte(subject.fplc(t, "nodeset", filepath.Join(release.source, project))), &set))
		for _, node := range set.Nodes {
			if node.ID != "" {
				found[project+" "+node.ID] = fmt.Sprintf("%s %s %s", node.XMLName.Local, node.BrowseName, node.DataType)
			}
			for _, field := range node.Fields {
				found[project+" "+node.ID+" "+field.Name] = field.Value
			}
		}
	}
	return found
}

// servedNodes has all that a client finds by browsing, with the standard's nodes and the simulated devices.
func servedNodes(t *testing.T, subject, release tree) facts {
	client := subject.serve(t, filepath.Join(release.source, "examples/press"), t.TempDir()).connect(t)
	found := facts{}
	for pending := []*ua.NodeID{ua.NewNumericNodeID(0, id.RootFolder)}; len(pending) > 0; pending = pending[1:] {
		children, err := client.Node(pending[0]).References(t.Context(), id.HierarchicalReferences, ua.BrowseDirectionForward, ua.NodeClassAll, true)
		require.NoError(t, err)
		for _, child := range children {
			node := child.NodeID.NodeID
			if _, seen := found[node.String()]; !seen {
				found[node.String()] = fmt.Sprintf("%s %s", child.NodeClass, child.BrowseName.Name)
				pending = append(pending, node)
			}
		}
	}
	namespaces, err := client.NamespaceArray(t.Context())
	require.NoError(t, err)
	found["the index of urn:fplc:controller"] = fmt.Sprint(slices.Index(namespaces, "urn:fplc:controller"))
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
