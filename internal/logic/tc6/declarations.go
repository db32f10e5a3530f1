package tc6

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

var sections = map[string]string{
	"localVars": "VAR", "tempVars": "VAR_TEMP", "inputVars": "VAR_INPUT", "outputVars": "VAR_OUTPUT", "inOutVars": "VAR_IN_OUT",
	"externalVars": "VAR_EXTERNAL", "globalVars": "VAR_GLOBAL", "accessVars": "VAR_ACCESS", "configVars": "VAR_CONFIG",
}

func (r *reader) dataType(e *xmltree.Element) {
	r.within = source.Clip(e.Attr("name"))
	d, spot := &r.newPart(e).Text, r.spot(e)
	d.Write(spot, "TYPE ")
	r.Name(d, spot, e.Attr("name"))
	r.typeAndValue(d, spot, e.Find("baseType"), e)
	d.Write(spot, "END_TYPE\n")
}

func (r *reader) globals(e *xmltree.Element) {
	// CODESYS repeats a list that mixes constants and variables, and only there are they apart.
	lists := added(e, "mixedattrsvarlist").All("MixedAttrsVarList", "globalVars")
	if len(lists) == 0 {
		lists = []*xmltree.Element{e}
	}
	for _, list := range lists {
		if hasVariables(list) {
			part := r.newPart(list)
			part.List = e.Attr("name")
			r.section(&part.Text, list, nil)
		}
	}
}

func hasVariables(list *xmltree.Element) bool {
	return cmp.Or(list.Find("variable"), list.Find("configVariable"), list.Find("accessVariable")) != nil
}

// instanceTypes serves the files that declare an instance with no type, and name that only at its box.
func instanceTypes(pou *xmltree.Element) map[string]string {
	types := map[string]string{}
	for _, language := range pou.Find("body").Children() {
		for _, block := range language.All("block") {
			types[strings.ToUpper(block.Attr("instanceName"))] = block.Attr("typeName")
		}
	}
	return types
}

func (r *reader) section(d *source.Draft, list *xmltree.Element, types map[string]string) {
	keyword, spot := sections[list.Name], r.spot(list)
	if keyword == "" || !hasVariables(list) {
		return
	}
	if isTrue(list, "constant") {
		keyword += " CONSTANT"
	} else if isTrue(list, "retain") || isTrue(list, "persistent") {
		keyword += " RETAIN"
	}
	d.Write(spot, keyword+"\n")
	for _, v := range list.All("variable") {
		if name := types[strings.ToUpper(v.Attr("name"))]; name != "" && v.Find("type", "null") != nil {
			r.Name(d, r.spot(v), v.Attr("name"))
			d.Write(spot, " : ")
			r.Name(d, r.spot(v), name)
			d.Write(spot, ";\n")
		} else if v.Find("type", "null") == nil {
			r.variable(d, v)
		}
	}
	d.Write(spot, "END_VAR\n")
}

func (r *reader) variable(d *source.Draft, v *xmltree.Element) {
	spot := r.spot(v)
	r.Name(d, spot, v.Attr("name"))
	if address := v.Attr("address"); address != "" {
		d.Write(spot, " AT ")
		r.Expression(d, spot, address)
	}
	r.typeAndValue(d, spot, v.Find("type"), v)
}

func (r *reader) typeAndValue(d *source.Draft, spot *source.Spot, t, declaration *xmltree.Element) {
	d.Write(spot, " : ")
	r.typeOf(d, spot, t)
	if value := declaration.Find("initialValue"); hasValue(value) {
		d.Write(spot, " := ")
		r.value(d, spot, value)
	}
	d.Write(spot, ";\n")
}

func hasValue(e *xmltree.Element) bool {
	return e.Find("simpleValue").Attr("value") != "" || e.Find("arrayValue", "value") != nil || e.Find("structValue", "value") != nil
}

// standardLibrary is how CODESYS and TwinCAT may qualify TON and its kind.
var standardLibrary = regexp.MustCompile(`(?i)^(Tc2_)?Standard\.`)

func (r *reader) typeOf(d *source.Draft, spot *source.Spot, holder *xmltree.Element) {
	if len(holder.Children()) == 0 {
		r.Errorf(spot.At, "a type is missing here")
		return
	}
	switch t := holder.Children()[0]; t.Name {
	case "derived":
		r.Expression(d, spot, standardLibrary.ReplaceAllString(t.Attr("name"), ""))
	case "pointer":
		d.Write(spot, "POINTER TO INT")
	case "array":
		list(d, spot, "ARRAY [", t.All("dimension"), "] OF ", func(e *xmltree.Element) { r.bounds(d, spot, e) })
		r.typeOf(d, spot, t.Find("baseType"))
	case "subrangeSigned", "subrangeUnsigned":
		r.typeOf(d, spot, t.Find("baseType"))
		list(d, spot, " (", t.All("range"), ")", func(e *xmltree.Element) { r.bounds(d, spot, e) })
	case "enum":
		list(d, spot, "(", t.All("values", "value"), ") ", func(e *xmltree.Element) {
			if r.Name(d, spot, e.Attr("name")); e.Attr("value") != "" {
				d.Write(spot, " := ")
				r.Expression(d, spot, e.Attr("value"))
			}
		})
		if base := t.Find("baseType"); base != nil {
			r.typeOf(d, spot, base)
		}
	case "struct":
		d.Write(spot, "STRUCT\n")
		for _, v := range t.All("variable") {
			r.variable(d, v)
		}
		d.Write(spot, "END_STRUCT")
	default:
		r.Name(d, spot, t.Name)
	}
}

func list(d *source.Draft, spot *source.Spot, opening string, items []*xmltree.Element, closing string, write func(*xmltree.Element)) {
	d.Write(spot, opening)
	for i, item := range items {
		if i > 0 {
			d.Write(spot, ", ")
		}
		write(item)
	}
	d.Write(spot, closing)
}

func (r *reader) bounds(d *source.Draft, spot *source.Spot, e *xmltree.Element) {
	r.Expression(d, spot, e.Attr("lower"))
	d.Write(spot, " .. ")
	r.Expression(d, spot, e.Attr("upper"))
}

func (r *reader) value(d *source.Draft, spot *source.Spot, holder *xmltree.Element) {
	switch array, members := holder.Find("arrayValue"), holder.Find("structValue"); {
	case array != nil:
		list(d, spot, "[", array.All("value"), "]", func(e *xmltree.Element) {
			r.Expression(d, spot, cmp.Or(e.Attr("repetitionValue"), "1"))
			if d.Write(spot, "("); hasValue(e) {
				r.value(d, spot, e)
			}
			d.Write(spot, ")")
		})
	case members != nil:
		list(d, spot, "(", members.All("value"), ")", func(e *xmltree.Element) {
			r.Name(d, spot, e.Attr("member"))
			d.Write(spot, " := ")
			r.value(d, spot, e)
		})
	default:
		r.Expression(d, spot, holder.Find("simpleValue").Attr("value"))
	}
}
