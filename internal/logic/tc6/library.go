package tc6

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/stubs"
)

// Library is what an editor must know to draw with fplc.
type Library struct {
	Name   string
	Blocks []*fblocks.Type
	// Connections are global instances that the runtime provides.
	Connections []Connection
	// Program, unless it is empty, is the XML of a POU called main, and makes the library a whole project.
	Program string
}

// Connection has its signals and pins. Those that the logic writes are inputs.
type Connection struct {
	Name string
	Pins []fblocks.Pin
}

type writer struct {
	bytes.Buffer
	depth int
}

func escaped(text string) string {
	var result strings.Builder
	_ = xml.EscapeText(&result, []byte(text)) // a Builder does not fail
	return result.String()
}

// line writes markup, and escapes the texts that go into it.
func (w *writer) line(markup string, texts ...string) {
	for part := range strings.SplitSeq(strings.Repeat("  ", w.depth)+markup, "%s") {
		if w.WriteString(part); len(texts) > 0 {
			w.WriteString(escaped(texts[0]))
			texts = texts[1:]
		}
	}
	w.WriteByte('\n')
}

// within writes a start tag, and returns what writes the end tag.
func (w *writer) within(tag string, texts ...string) (end func()) {
	w.line("<"+tag+">", texts...)
	w.depth++
	return func() {
		w.depth--
		w.line("</" + strings.Fields(tag)[0] + ">")
	}
}

// XML returns the library as PLCopen XML 2.01. The same library always gives the same file.
func (l Library) XML() []byte {
	w := &writer{}
	w.line(`<?xml version="1.0" encoding="utf-8"?>`)
	endProject := w.within(`project xmlns="%s" xmlns:xhtml="http://www.w3.org/1999/xhtml"`, namespace)
	w.line(`<fileHeader companyName="fplc" productName="fplc library" productVersion="1" creationDateTime="2000-01-01T00:00:00"/>`)
	endHeader := w.within(`contentHeader name="%s"`, l.Name)
	w.line(`<coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>`)
	endHeader()
	endTypes := w.within("types")
	l.writeTypes(w)
	l.writePOUs(w)
	endTypes()
	l.writeInstances(w)
	endProject()
	return w.Bytes()
}

func typeMarkup(t fblocks.DataType) string {
	if t.Safe || t.Signal || t.Enum != nil {
		return `<derived name="` + escaped(t.String()) + `"/>`
	}
	return "<" + t.Kind.String() + "/>"
}

func (w *writer) variable(name, markup, doc string) {
	if doc == "" {
		w.line(`<variable name="%s"><type>`+markup+`</type></variable>`, name)
	} else {
		w.line(`<variable name="%s"><type>`+markup+`</type><documentation><xhtml:p>%s</xhtml:p></documentation></variable>`, name, doc)
	}
}

func (l Library) writeTypes(w *writer) {
	defer w.within("dataTypes")()
	var others []fblocks.DataType
	for _, c := range l.Connections {
		for _, pin := range c.Pins {
			others = append(others, pin.Type)
		}
	}
	for _, t := range stubs.Types(l.Blocks, others) {
		// A BOOL signal is a BOOL to the editor, which would not put anything else on a contact.
		if t.Enum == nil && (!t.Signal || t.Kind == fblocks.KindBool) {
			w.line(`<dataType name="%s"><baseType><%s/></baseType></dataType>`, t.String(), t.Kind.String())
		} else {
			w.composite(t)
		}
	}
}

func (w *writer) composite(t fblocks.DataType) {
	defer w.within(`dataType name="%s"`, t.String())()
	defer w.within("baseType")()
	if t.Enum == nil {
		defer w.within("struct")()
		w.variable("Value", typeMarkup(fblocks.DataType{Kind: t.Kind}), "")
		w.variable("Status", "<BYTE/>", "")
		w.variable("Good", "<BOOL/>", "")
		return
	}
	defer w.within("enum")()
	defer w.within("values")()
	for _, code := range t.Enum.Values {
		w.line(`<value name="%s" value="%s"/>`, code.Name, fmt.Sprint(code.Value))
	}
}

func (l Library) writePOUs(w *writer) {
	defer w.within("pous")()
	w.WriteString(l.Program)
	for _, block := range l.Blocks {
		w.stub(block.Name, block.Doc, block.Pins)
	}
	for _, c := range l.Connections {
		w.stub(stubs.ConnectionPrefix+c.Name, "The signals and pins of "+c.Name+".", c.Pins)
	}
}

func (w *writer) stub(name, doc string, pins []fblocks.Pin) {
	defer w.within(`pou name="%s" pouType="functionBlock"`, name)()
	endInterface := w.within("interface")
	lists := map[fblocks.Direction]string{fblocks.In: "inputVars", fblocks.Param: "inputVars", fblocks.InOut: "inOutVars", fblocks.Out: "outputVars"}
	for _, list := range []string{"inputVars", "inOutVars", "outputVars"} {
		var end func()
		for _, pin := range pins {
			if lists[pin.Direction] != list {
				continue
			}
			if end == nil {
				end = w.within(list)
			}
			w.variable(pin.Name, typeMarkup(pin.Type), pin.Doc)
		}
		if end != nil {
			end()
		}
	}
	w.line(`<localVars><variable name="%s"><type><BOOL/></type></variable></localVars>`, stubs.Marker)
	endInterface()
	w.line(`<body><ST><xhtml:p>%s := TRUE; (* Leave this as it is: fplc runs the real block in its place. *)</xhtml:p></ST></body>`, stubs.Marker)
	w.line(`<documentation><xhtml:p>%s</xhtml:p></documentation>`, doc)
}

func (l Library) writeInstances(w *writer) {
	defer w.within("instances")()
	defer w.within("configurations")()
	if len(l.Connections) == 0 {
		return
	}
	defer w.within(`configuration name="Config0"`)()
	endResource := w.within(`resource name="Res0"`)
	if l.Program != "" {
		w.line(`<task name="task0" priority="0" interval="T#10ms"><pouInstance name="logic" typeName="main"/></task>`)
	}
	endResource()
	defer w.within(`globalVars name="fplc"`)()
	for _, c := range l.Connections {
		w.variable(c.Name, `<derived name="`+escaped(stubs.ConnectionPrefix+c.Name)+`"/>`, "")
	}
}
