package space

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// The elements of the UANodeSet schema (OPC 10000-6, annex F) that the export uses.
type (
	xmlNode struct {
		XMLName         xml.Name
		NodeID          string `xml:"NodeId,attr"`
		BrowseName      string `xml:",attr"`
		ParentNodeID    string `xml:"ParentNodeId,attr,omitempty"`
		EventNotifier   byte   `xml:",attr,omitempty"`
		DataType        string `xml:",attr,omitempty"`
		ValueRank       int32  `xml:",attr,omitempty"`
		ArrayDimensions string `xml:",attr,omitempty"`
		AccessLevel     byte   `xml:",attr,omitempty"`
		DisplayName     string
		Description     string         `xml:",omitempty"`
		References      []xmlReference `xml:"References>Reference"`
		Value           *xmlValue
		Definition      *xmlDefinition
	}
	xmlReference struct {
		ReferenceType string `xml:",attr"`
		IsForward     bool   `xml:",attr"`
		Target        string `xml:",chardata"`
	}
	xmlDefinition struct {
		Name  string `xml:",attr"`
		Field []xmlField
	}
	xmlField struct {
		Name        string `xml:",attr"`
		Value       int64  `xml:",attr"`
		Description string `xml:",omitempty"`
	}
	xmlValue struct {
		String     *string         `xml:"uax:String"`
		Boolean    *bool           `xml:"uax:Boolean"`
		Double     *float64        `xml:"uax:Double"`
		DateTime   *time.Time      `xml:"uax:DateTime"`
		Structures *[]xmlStructure `xml:"uax:ListOfExtensionObject>uax:ExtensionObject"`
	}
	xmlStructure struct {
		TypeID    string        `xml:"uax:TypeId>uax:Identifier"`
		Argument  *xmlArgument  `xml:"uax:Body>uax:Argument"`
		EnumValue *xmlEnumValue `xml:"uax:Body>uax:EnumValueType"`
	}
	xmlArgument struct {
		Name        string `xml:"uax:Name"`
		DataType    string `xml:"uax:DataType>uax:Identifier"`
		ValueRank   int32  `xml:"uax:ValueRank"`
		Description string `xml:"uax:Description>uax:Text"`
	}
	xmlEnumValue struct {
		Value       int64  `xml:"uax:Value"`
		DisplayName string `xml:"uax:DisplayName>uax:Text"`
		Description string `xml:"uax:Description>uax:Text"`
	}
)

func (e edition) xml() string {
	return fmt.Sprintf("ModelUri=%q Version=%q PublicationDate=%q", e.uri, e.version, e.published.Format(time.RFC3339))
}

// nodeSetStart gives each reference type its name as an alias, for some importers know them only so.
func (s *Space) nodeSetStart() string {
	var aliases strings.Builder
	for _, n := range s.order {
		if n.Class == ua.NodeClassReferenceType && !n.Abstract {
			fmt.Fprintf(&aliases, "    <Alias Alias=%q>%s</Alias>\n", n.Name.Name, n.ID)
		}
	}
	return xml.Header + `<UANodeSet xmlns="http://opcfoundation.org/UA/2011/03/UANodeSet.xsd" xmlns:uax="http://opcfoundation.org/UA/2008/02/Types.xsd">
  <NamespaceUris>
    <Uri>` + NamespaceURI + `</Uri>
  </NamespaceUris>
  <Models>
    <Model ` + ownEdition.xml() + `>
      <RequiredModel ` + requiredEdition.xml() + `/>
    </Model>
  </Models>
  <Aliases>
` + aliases.String() + "  </Aliases>\n"
}

var elementNames = map[ua.NodeClass]string{
	ua.NodeClassObject: "UAObject", ua.NodeClassVariable: "UAVariable", ua.NodeClassMethod: "UAMethod",
	ua.NodeClassObjectType: "UAObjectType", ua.NodeClassDataType: "UADataType",
}

// Export writes the controller's namespace as a NodeSet2 file, in which its index is 1.
func (s *Space) Export(w io.Writer) error {
	if _, err := io.WriteString(w, s.nodeSetStart()); err != nil {
		return err
	}
	encoder := xml.NewEncoder(w)
	encoder.Indent("  ", "  ")
	for n := range s.OwnNodes {
		if err := encoder.Encode(s.xmlNode(n)); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "\n</UANodeSet>\n")
	return err
}

// OwnNodes yields every node of the controller's namespace.
func (s *Space) OwnNodes(yield func(*Node) bool) {
	for _, n := range s.order {
		if n.ID.Text != "" && !yield(n) {
			return
		}
	}
	withMembers := func(n *Node) bool {
		return yield(n) && !slices.ContainsFunc(n.members, func(member *Node) bool { return !yield(member) })
	}
	for i := range s.model.Objects {
		if !withMembers(s.objectNode(i)) {
			return
		}
	}
	for i := range s.model.Points {
		if !withMembers(s.pointNode(i)) {
			return
		}
	}
}

func (i ID) xml() string {
	if i.Text != "" {
		return "ns=1;s=" + i.Text
	}
	return i.String()
}

func (s *Space) xmlNode(n *Node) xmlNode {
	x := xmlNode{
		XMLName: xml.Name{Local: elementNames[n.Class]}, NodeID: n.ID.xml(), BrowseName: n.Name.Name,
		DisplayName: n.Name.Name, Description: n.Description,
	}
	if n.Name.NamespaceIndex == Namespace {
		x.BrowseName = "1:" + n.Name.Name
	}
	if n.Notifier {
		x.EventNotifier = notifies
	}
	if n.Class == ua.NodeClassVariable {
		x.DataType, x.ValueRank, x.AccessLevel = n.DataType.xml(), n.ValueRank, accessLevel(n.Role != 0)
	}
	var lengths []string
	for _, length := range n.dimensions() {
		lengths = append(lengths, strconv.Itoa(int(length)))
	}
	x.ArrayDimensions = strings.Join(lengths, ",")
	for i := range n.referenceCount() {
		r := s.reference(n, i)
		// Some importers take any inverse reference for the one to the parent. The forward ones say as much.
		if r.Inverse && r.Target.Text != "" && (r.Type == id.HasCondition || r.Type == id.HasNotifier || r.Type == id.HasEventSource) {
			continue
		}
		if r.Inverse && r.Type != id.HasSubtype && x.ParentNodeID == "" {
			x.ParentNodeID = r.Target.xml()
		}
		x.References = append(x.References, xmlReference{s.standard(r.Type).Name.Name, !r.Inverse, r.Target.xml()})
	}
	if n.Value != nil {
		x.Value = newXMLValue(n.Value())
	}
	if n.Enumeration != nil {
		x.Definition = &xmlDefinition{Name: x.BrowseName}
		for _, field := range n.Enumeration.Fields {
			x.Definition.Field = append(x.Definition.Field, xmlField{field.Name, field.Value, field.Description.Text})
		}
	}
	return x
}

func newXMLValue(v *ua.Variant) *xmlValue {
	switch value := v.Value().(type) {
	case string:
		return &xmlValue{String: &value}
	case bool:
		return &xmlValue{Boolean: &value}
	case time.Time:
		return &xmlValue{DateTime: &value}
	case float64:
		return &xmlValue{Double: &value}
	case []*ua.ExtensionObject:
		list := make([]xmlStructure, len(value))
		for i, object := range value {
			list[i] = newXMLStructure(object)
		}
		return &xmlValue{Structures: &list}
	}
	return nil
}

func newXMLStructure(object *ua.ExtensionObject) (x xmlStructure) {
	switch v := object.Value.(type) {
	case *ua.Argument:
		x.TypeID = Standard(id.Argument_Encoding_DefaultXML).xml()
		x.Argument = &xmlArgument{v.Name, IDOf(v.DataType).xml(), v.ValueRank, v.Description.Text}
	case *ua.EnumValueType:
		x.TypeID = Standard(id.EnumValueType_Encoding_DefaultXML).xml()
		x.EnumValue = &xmlEnumValue{v.Value, v.DisplayName.Text, v.Description.Text}
	}
	return x
}
