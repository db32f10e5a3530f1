package space

import (
	"cmp"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

type parsedReference struct {
	ReferenceType string `xml:",attr"`
	IsForward     string `xml:",attr"`
	Target        string `xml:",chardata"`
}

type parsedField struct {
	Name      string `xml:",attr"`
	DataType  string `xml:",attr"`
	ValueRank int32  `xml:",attr"`
}

type parsedNode struct {
	XMLName     xml.Name
	NodeID      string `xml:"NodeId,attr"`
	BrowseName  string `xml:",attr"`
	DataType    string `xml:",attr"`
	ValueRank   string `xml:",attr"`
	IsAbstract  bool   `xml:",attr"`
	Symmetric   bool   `xml:",attr"`
	InverseName string
	Description string
	References  []parsedReference `xml:"References>Reference"`
	Fields      []parsedField     `xml:"Definition>Field"`
}

// parseNodeSet returns the nodes of a file by their ids, with aliases resolved.
func parseNodeSet(t *testing.T, content []byte) map[string]parsedNode {
	var file struct {
		Aliases []struct {
			Alias string `xml:",attr"`
			ID    string `xml:",chardata"`
		} `xml:"Aliases>Alias"`
		Nodes []parsedNode `xml:",any"`
	}
	require.NoError(t, xml.Unmarshal(content, &file))
	aliases, nodes := map[string]string{"": "i=24"}, map[string]parsedNode{}
	for _, alias := range file.Aliases {
		aliases[alias.Alias] = alias.ID
	}
	for _, n := range slices.DeleteFunc(file.Nodes, func(n parsedNode) bool { return n.NodeID == "" }) {
		require.Empty(t, nodes[n.NodeID].NodeID, "it is there twice")
		n.DataType = cmp.Or(aliases[n.DataType], n.DataType)
		for i, r := range n.References {
			n.References[i].ReferenceType, n.References[i].IsForward = cmp.Or(aliases[r.ReferenceType], r.ReferenceType), cmp.Or(r.IsForward, "true")
		}
		nodes[n.NodeID] = n
	}
	return nodes
}

// The OPC Foundation's own files come with gopcua.
func foundationFile(t *testing.T, name string) string {
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/gopcua/opcua").Output()
	require.NoError(t, err)
	return filepath.Join(strings.TrimSpace(string(dir)), "schema", name)
}

func TestStandardNodesAreAsTheFoundationDefinesThem(t *testing.T) {
	content, err := os.ReadFile(foundationFile(t, "Opc.Ua.NodeSet2.xml"))
	require.NoError(t, err)
	standard := parseNodeSet(t, content)
	for _, n := range New(plant.Model(0), Server{}).order {
		if n.ID.Text != "" {
			continue
		}
		want, name := standard[n.ID.String()], id.Name(n.ID.Number)
		assert.Equal(t, strings.TrimPrefix(want.BrowseName, "0:"), n.Name.Name, name)
		if n.Structure != nil {
			var fields []parsedField
			for _, f := range n.Structure.Fields {
				fields = append(fields, parsedField{f.Name, f.DataType.String(), max(f.ValueRank, 0)})
			}
			assert.Equal(t, want.Fields, fields, name)
		}
		assert.Equal(t, want.XMLName.Local, "UA"+strings.TrimPrefix(n.Class.String(), "NodeClass"), name)
		assert.Equal(t, []bool{want.IsAbstract, want.Symmetric}, []bool{n.Abstract, n.Symmetric}, name)
		assert.Equal(t, want.InverseName, n.InverseName, name)
		if n.Class&(ua.NodeClassVariable|ua.NodeClassVariableType) != 0 {
			assert.Equal(t, want.DataType, n.DataType.String(), name)
			assert.Equal(t, cmp.Or(want.ValueRank, "-1"), strconv.Itoa(int(n.ValueRank)), name)
		}
		for _, r := range n.references {
			referenceType, target := Standard(r.Type).String(), r.Target.String()
			defined := slices.Contains(want.References, parsedReference{referenceType, strconv.FormatBool(!r.Inverse), target}) ||
				slices.Contains(standard[target].References, parsedReference{referenceType, strconv.FormatBool(r.Inverse), n.ID.String()})
			// Which modelling rules a server lists is its own matter.
			isOurs := r.Target.Text != "" || r.Type == id.Organizes && (n.ID.Number == id.ModellingRule_Mandatory || r.Target.Number == id.ModellingRule_Mandatory)
			assert.True(t, defined || isOurs, "%s %s %s", name, id.Name(r.Type), id.Name(r.Target.Number))
		}
	}
}

func TestEveryReferenceLeadsToANodeThatLeadsBack(t *testing.T) {
	s := New(plant.Model(3), Server{})
	references := func(n *Node) (all []Reference) {
		for i := range n.referenceCount() {
			all = append(all, s.reference(n, i))
		}
		return all
	}
	for _, n := range slices.AppendSeq(slices.Clone(s.order), s.OwnNodes) {
		require.NotNil(t, s.Find(n.ID), n.ID)
		if n.Class == ua.NodeClassVariable {
			require.NotNil(t, s.Find(n.DataType), n.ID)
		}
		for _, r := range references(n) {
			target := s.Find(r.Target)
			require.NotNil(t, target, "%s from %s", r.Target, n.ID)
			if r.Type != id.HasTypeDefinition && r.Type != id.HasModellingRule {
				assert.Contains(t, references(target), Reference{r.Type, !r.Inverse, n.ID})
			}
		}
	}
}

func TestTypesHoldWhatAllTheirInstancesHave(t *testing.T) {
	model := plant.Model(0)
	same, other := *model.Points[17].Type.Enum, fblocks.Enum{Name: "Mode", Values: []fblocks.Code{{Name: "ELSE"}}}
	model.Points = append(model.Points,
		supervise.Point{Path: "main.valve.Same", Name: "Same", Object: 1, Type: fblocks.DataType{Kind: fblocks.KindInt, Enum: &same}},
		supervise.Point{Path: "main.valve.Other", Name: "Other", Object: 1, Type: fblocks.DataType{Kind: fblocks.KindInt, Enum: &other}})
	s := New(model, Server{})
	assert.Equal(t, Own("enum:Mode"), s.Find(Own("main.valve.Same")).DataType)
	assert.Equal(t, Own("enum:Mode_2"), s.Find(Own("main.valve.Other")).DataType)
	assert.True(t, s.IsSubtype(s.Find(Own("main.brake")).Definition, Own("type:BlockType")))
	for path, declared := range map[string]bool{
		"type:Block:SR_DO.OUT": true, "type:Block:SR_DO.Same": false,
		"type:Connection:profisafe.CRCErrors": true, "type:Connection:profisafe.estop": false,
	} {
		assert.Equal(t, declared, s.Find(Own(path)) != nil, path)
	}
}

func TestExportHasEveryNodeThatItRefersTo(t *testing.T) {
	model := plant.Model(2)
	s := New(model, Server{})
	var file strings.Builder
	require.NoError(t, s.Export(&file))
	nodes := parseNodeSet(t, []byte(file.String()))
	for _, point := range model.Points {
		assert.Equal(t, "1:"+point.Name, nodes["ns=1;s="+point.Path].BrowseName)
	}
	assert.Equal(t, "The <main> valve & its latch.", nodes["ns=1;s=main.valve"].Description)
	assert.Equal(t, "ns=1;s=enum:Mode", nodes["ns=1;s=main.valve.Mode"].DataType)
	for _, n := range nodes {
		for _, r := range n.References {
			assert.True(t, strings.HasPrefix(r.Target, "i=") || nodes[r.Target].NodeID != "", r.Target)
		}
	}
}

func TestExportDatesItsModels(t *testing.T) {
	var file strings.Builder
	require.NoError(t, New(plant.Model(2), Server{}).Export(&file))
	assert.Regexp(t, `<Model [^>]*PublicationDate="\d{4}-[^>]*>\s*<RequiredModel [^>]*PublicationDate="\d{4}-`, file.String())
}

func TestPeerExportFollowsTheSchema(t *testing.T) {
	corpus.NeedPeers(t)
	var file strings.Builder
	require.NoError(t, New(plant.Model(2), Server{}).Export(&file))
	lint := exec.Command("xmllint", "--noout", "--schema", foundationFile(t, "UANodeSet.xsd"), "-")
	lint.Stdin = strings.NewReader(file.String())
	said, err := lint.CombinedOutput()
	assert.NoError(t, err, "%s", said)
}

func TestEverySourceOfAlarmsIsFoundFromTheServer(t *testing.T) {
	model := plant.Model(2)
	model.Objects = append(model.Objects,
		supervise.Object{Path: "cabinet", Name: "cabinet", Kind: supervise.Station, Parent: -1},
		supervise.Object{Path: "remote", Name: "remote", Kind: supervise.Connection, Parent: len(model.Objects)})
	s := New(model, Server{})
	var conditions []string
	for pending := []*Node{s.standard(id.Server)}; len(pending) > 0; pending = pending[1:] {
		n := pending[0]
		for i := range n.referenceCount() {
			switch r := s.reference(n, i); {
			case r.Inverse:
			case r.Type == id.HasCondition:
				conditions = append(conditions, n.ID.Text+" "+s.Find(r.Target).Name.Name)
			case r.Type == id.HasNotifier || r.Type == id.HasEventSource:
				assert.True(t, s.ScopeOf(n).Holds(r.Target.Text), "%s reports the events of %s", n.ID, r.Target)
				pending = append(pending, s.Find(r.Target))
			}
		}
	}
	assert.ElementsMatch(t, []string{
		"runtime RuntimeFaultType", "runtime SystemFaultType", "runtime ControllerOfflineType", "main.valve SafetyTripType", "main.brake SafetyTripType",
		"io CommunicationFaultType", "remote CommunicationFaultType", "io.estop PassivationType", "io.pressure PassivationType", "io.mislabelled PassivationType",
	}, conditions)
}

func TestHierarchyListsEachNodeOnce(t *testing.T) {
	s := New(plant.Model(2), Server{})
	browse := func(from ID, referenceType uint32) (targets []ID) {
		cursor, status := s.Browse(&ua.BrowseDescription{
			NodeID: from.NodeID(), ReferenceTypeID: Standard(referenceType).NodeID(), IncludeSubtypes: true, BrowseDirection: ua.BrowseDirectionBoth,
		}, 1000)
		require.Equal(t, ua.StatusOK, status)
		found, _ := s.Next(cursor, &Budget{References: 1000, Octets: 1 << 20})
		for _, r := range found {
			targets = append(targets, IDOf(r.NodeID.NodeID))
		}
		return targets
	}
	for n := range s.OwnNodes {
		listed := map[ID]bool{}
		for _, target := range browse(n.ID, id.HierarchicalReferences) {
			assert.False(t, listed[target], "%s lists %s twice", n.ID, target)
			listed[target] = true
		}
		for _, source := range browse(n.ID, id.HasEventSource) {
			assert.True(t, listed[source], "%s does not list %s", n.ID, source)
		}
	}
	assert.Contains(t, browse(Own("main"), id.HasNotifier), Own("main.valve"))
	assert.Contains(t, browse(Own("io"), id.HasEventSource), Own("io.estop"))
}

func BenchmarkNewWith100000Points(b *testing.B) {
	model := plant.Model(100_000)
	b.ReportAllocs()
	for b.Loop() {
		New(model, Server{})
	}
}
