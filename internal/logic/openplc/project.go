package openplc

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

type projectFile struct {
	Data *struct {
		DataTypes     []*dataType
		POUs          []struct{}
		Configuration struct {
			Resource struct {
				Tasks []*struct {
					Name, Triggering, Interval string
					Priority                   json.Number
				}
				Instances       []*struct{ Name, Task, Program string }
				GlobalVariables []*variable
			}
		}
	}
}

type dataType struct {
	Name, Derivation string
	array
	Values       []struct{ Description string }
	Variable     []*variable
	InitialValue initialValue
}

type array struct {
	BaseType   typeName
	Dimensions []struct{ Dimension string }
}

type variable struct {
	Name, Location string
	Type           struct {
		Definition, Value string
		Data              array
	}
	InitialValue initialValue
}

// typeName and initialValue are each saved as a text or as an object, depending on the place.
type (
	typeName     struct{ Value string }
	initialValue struct{ SimpleValue typeName }
)

func (t *typeName) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, &t.Value)
	}
	return json.Unmarshal(data, (*struct{ Value string })(t))
}

func (v *initialValue) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return v.SimpleValue.UnmarshalJSON(data)
	}
	return json.Unmarshal(data, (*struct{ SimpleValue typeName })(v))
}

type declarations struct {
	*document
	places map[string]diag.Pos
}

func (d *declarations) spot(name string) *source.Spot {
	return &source.Spot{At: cmp.Or(d.places[name], diag.Pos{File: d.path})}
}

// ReadProject reads a file for which IsProject holds.
func ReadProject(s *drawn.Session, path, text string) *drawn.File {
	d, result := &declarations{document: &document{Session: s, path: path, text: text}}, &drawn.File{OpenPLC: true}
	var file projectFile
	if _, ok := decode(d.document, 0, &file); !ok {
		return result
	}
	if file.Data == nil || len(file.Data.POUs) > 0 {
		s.Errorf(d.position(0), "this is no project.json whose POUs are files of their own; save it again from OpenPLC's editor, or export it as PLCopen XML")
		return result
	}
	d.places = d.document.places("name")
	resource := file.Data.Configuration.Resource
	if !s.Count(d.position(0), len(file.Data.DataTypes)+len(resource.GlobalVariables)+len(resource.Tasks)+len(resource.Instances), 0) {
		return result
	}
	for _, t := range file.Data.DataTypes {
		if t != nil {
			result.Parts = append(result.Parts, d.dataType(t))
		}
	}
	if len(resource.GlobalVariables) > 0 {
		part := &drawn.Part{}
		d.variables(&part.Text, d.spot(""), "VAR_GLOBAL\n", resource.GlobalVariables, "END_VAR\n")
		result.Parts = append(result.Parts, part)
	}
	var schedule drawn.Configuration
	for _, t := range resource.Tasks {
		if t != nil {
			schedule.AddTask(s, d.spot(t.Name), drawn.Task{
				Name: t.Name, Interval: t.Interval, Priority: t.Priority.String(), Event: !strings.EqualFold(t.Triggering, "Cyclic"),
			})
		}
	}
	for _, i := range resource.Instances {
		if i != nil {
			schedule.AddProgram(s, d.spot(i.Name), i.Name, i.Program, i.Task)
		}
	}
	if part := schedule.Part(d.spot("")); part != nil {
		result.Parts = append(result.Parts, part)
	}
	return result
}

func (d *declarations) dataType(t *dataType) *drawn.Part {
	part, spot := &drawn.Part{}, d.spot(t.Name)
	text := &part.Text
	text.Write(spot, "TYPE ")
	d.Name(text, spot, t.Name)
	switch text.Write(spot, " : "); t.Derivation {
	case "array":
		d.Expression(text, spot, t.String())
	case "enumerated":
		var names []string
		for _, value := range t.Values {
			names = append(names, value.Description)
		}
		d.Expression(text, spot, "("+strings.Join(names, ", ")+")")
	case "structure":
		d.variables(text, spot, "STRUCT\n", t.Variable, "END_STRUCT")
	default:
		d.Errorf(spot.At, "the kind of type %q is not supported", source.Clip(t.Derivation))
	}
	d.finish(text, spot, t.InitialValue)
	text.Write(spot, "END_TYPE\n")
	return part
}

func (a array) String() string {
	var bounds []string
	for _, d := range a.Dimensions {
		bounds = append(bounds, d.Dimension)
	}
	return "ARRAY [" + strings.Join(bounds, ", ") + "] OF " + a.BaseType.Value
}

func (d *declarations) variables(text *source.Draft, around *source.Spot, opening string, list []*variable, closing string) {
	text.Write(around, opening)
	for _, v := range list {
		if v == nil || !d.Count(around.At, 0, 1) {
			continue
		}
		spot := d.spot(v.Name)
		if d.Name(text, spot, v.Name); v.Location != "" {
			text.Write(spot, " AT ")
			d.Expression(text, spot, v.Location)
		}
		if text.Write(spot, " : "); v.Type.Definition == "array" {
			v.Type.Value = v.Type.Data.String()
		}
		d.Expression(text, spot, v.Type.Value)
		d.finish(text, spot, v.InitialValue)
	}
	text.Write(around, closing)
}

func (d *declarations) finish(text *source.Draft, spot *source.Spot, initial initialValue) {
	if value := initial.SimpleValue.Value; value != "" {
		text.Write(spot, " := ")
		d.Expression(text, spot, value)
	}
	text.Write(spot, ";\n")
}
