// Package tc6 reads and writes PLCopen XML (TC6), as OpenPLC, Beremiz, CODESYS and TwinCAT save it.
package tc6

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

const namespace = "http://www.plcopen.org/xml/tc6_0201"

type reader struct {
	*drawn.Session
	path string
	file *drawn.File
	// codesys holds for TwinCAT too, which has the same editor.
	codesys bool
	// within names the declaration that is being read.
	within string
	// schedule is the configuration that is being read.
	schedule *drawn.Configuration
}

// Matches reports whether a text is XML. No Structured Text starts as that does.
func Matches(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "<") }

// Read returns what it understood of a file, and reports the rest.
func Read(s *drawn.Session, path, text string) *drawn.File {
	r := &reader{Session: s, path: path, file: &drawn.File{}}
	root, err := xmltree.Parse(path, text)
	if problem, ok := errors.AsType[*diag.Diagnostic](err); ok {
		s.Errorf(problem.Pos, "%s", problem.Message)
		return r.file
	}
	if root.Name != "project" || root.Find("types") == nil {
		s.Errorf(r.at(root), "this XML is a <%s>, and no PLCopen <project> with <types>; export it from the editor as PLCopen XML", source.Clip(root.Name))
		return r.file
	}
	// In OpenPLC the product's name is the user's own text, and a vendor's additions outlast an import.
	r.codesys = isFromCodesys(root) && (!root.Declares(namespace) || !hasCoordinates(root) && hasVendorData(root))
	r.file.OpenPLC = !r.codesys && root.Declares(namespace)
	r.configuration(root)
	if len(r.file.Parts) == 0 && s.Errors() == 0 {
		s.Warnf(r.at(root), "this file declares nothing")
	}
	return r.file
}

func isFromCodesys(root *xmltree.Element) bool {
	product := strings.ToUpper(root.Find("fileHeader").Attr("productName"))
	return product == "CODESYS" || strings.HasPrefix(product, "TWINCAT") || hasVendorData(root)
}

func hasVendorData(e *xmltree.Element) bool {
	return e.Name == "data" && strings.Contains(e.Attr("name"), "3s-software.com") || slices.ContainsFunc(e.Children(), hasVendorData)
}

// hasCoordinates reports whether anything is drawn at a place of its own. CODESYS puts it all at 0, 0.
func hasCoordinates(e *xmltree.Element) bool {
	return e.Name == "position" && strings.Trim(e.Attr("x")+e.Attr("y"), "0.") != "" || slices.ContainsFunc(e.Children(), hasCoordinates)
}

func (r *reader) at(e *xmltree.Element) diag.Pos {
	return diag.Pos{File: r.path, Line: e.Line, Column: e.Column, Within: r.within}
}

func (r *reader) spot(e *xmltree.Element) *source.Spot { return &source.Spot{At: r.at(e)} }

func isTrue(e *xmltree.Element, attribute string) bool {
	return strings.EqualFold(e.Attr(attribute), "true") || e.Attr(attribute) == "1"
}

// added returns the content of a vendor's addition, by the last part of its name.
func added(e *xmltree.Element, name string) *xmltree.Element {
	for _, data := range e.All("addData", "data") {
		if strings.EqualFold(path.Base(data.Attr("name")), name) {
			return data
		}
	}
	return nil
}

func isExcluded(e *xmltree.Element) bool {
	return strings.EqualFold(added(e, "buildproperties").Find("BuildProperties", "ExcludeFromBuild").Text(), "true")
}

// walk finds declarations wherever they are, since CODESYS puts most of them among its additions.
func (r *reader) walk(parent *xmltree.Element) {
	for _, e := range parent.Children() {
		if r.within = ""; r.TooLarge || isExcluded(e) {
			continue
		}
		switch e.Name {
		case "pou":
			r.pou(e)
		case "dataType":
			r.dataType(e)
		case "globalVars", "configVars", "accessVars":
			r.globals(e)
		case "configuration":
			r.configuration(e)
		case "task":
			r.task(e)
		case "pouInstance":
			r.instance(e, "")
		case "Interface", "union":
			r.Errorf(r.at(e), "the %s %s is not supported; use function blocks and structures", strings.ToLower(e.Name), source.Clip(e.Attr("name")))
		default:
			r.walk(e)
		}
	}
}

func (r *reader) newPart(e *xmltree.Element) *drawn.Part {
	part := &drawn.Part{}
	r.Count(r.at(e), 1, 0)
	r.file.Parts = append(r.file.Parts, part)
	return part
}

var keywords = map[string]string{"program": "PROGRAM", "functionblock": "FUNCTION_BLOCK", "function": "FUNCTION"}

func (r *reader) pou(e *xmltree.Element) {
	r.within = source.Clip(e.Attr("name"))
	spot, keyword := r.spot(e), keywords[strings.ToLower(e.Attr("pouType"))]
	if keyword == "" {
		r.Errorf(spot.At, "the pouType %q is none of program, functionBlock and function", source.Clip(e.Attr("pouType")))
		return
	}
	part := r.newPart(e)
	part.Text.Write(spot, keyword+" ")
	r.Name(&part.Text, spot, e.Attr("name"))
	if result := e.Find("interface", "returnType"); result != nil && keyword == "FUNCTION" {
		part.Text.Write(spot, " : ")
		r.typeOf(&part.Text, spot, result)
	}
	part.Text.Write(spot, ";\n")
	types := instanceTypes(e)
	for _, list := range e.Find("interface").Children() {
		r.section(&part.Text, list, types)
	}
	part.End.Write(spot, "\nEND_"+keyword+"\n")
	if r.body(e, part); part.Body == nil {
		part.Text.Append(&part.End)
	}
}

func (r *reader) body(pou *xmltree.Element, part *drawn.Part) {
	bodies := pou.All("body")
	if len(bodies) > 1 {
		r.Errorf(r.at(bodies[1]), "a POU with several bodies is not supported; join them")
	}
	body := pou.Find("body")
	switch {
	case body.Find("SFC") != nil:
		r.Errorf(r.at(body), "sequential function charts are not supported, because tools disagree on when their actions run; write the steps as a CASE over an enumeration")
	case body.Find("IL") != nil:
		r.Errorf(r.at(body), "Instruction List is not supported, because it loops by jumps that may never end; convert the POU to LD, FBD or ST in the editor")
	case added(body, "cfc") != nil:
		r.Errorf(r.at(body), "CFC is not supported, because PLCopen XML has no form for it; draw the POU in FBD")
	case pou.Find("actions", "action") != nil || added(pou, "method") != nil || added(pou, "property") != nil ||
		added(pou.Find("interface"), "pouinheritance") != nil:
		r.Errorf(r.at(pou), "actions, methods, properties and inheritance are not supported; use function blocks that call each other")
	case len(body.All("ST"))+len(body.All("LD"))+len(body.All("FBD")) > 1:
		r.Errorf(r.at(body), "this body has several texts or drawings, of which only one could run; join them")
	case body.Find("ST") != nil:
		text, at := r.formatted(body.Find("ST"))
		// CODESYS exports each language of its own as an empty text with an addition.
		if addition := body.Find("addData", "data"); text == "" && addition != nil {
			r.Errorf(r.at(addition), "this body is in a vendor's own form, %s; draw the POU in LD or FBD", source.Clip(path.Base(addition.Attr("name"))))
		}
		part.Text.Copy(&source.Spot{At: at}, text)
	case body.Find("LD") != nil || body.Find("FBD") != nil:
		r.checkAdditions(body)
		part.Body = r.drawing(pou.Attr("name"), cmp.Or(body.Find("LD"), body.Find("FBD")))
	case body != nil && len(body.Children()) > 0:
		r.Errorf(r.at(body), "this body is in none of LD, FBD and ST")
	}
}

// formatted returns the text inside any XHTML wrappers, and where it starts.
func (r *reader) formatted(e *xmltree.Element) (string, diag.Pos) {
	for len(e.Children()) == 1 && !e.Mixed {
		e = e.Children()[0]
	}
	if len(e.Children()) > 0 {
		r.Errorf(r.at(e), "this Structured Text has markup in it; save it as plain text")
	}
	at := r.at(e)
	if e.Text() != "" {
		at.Line, at.Column = e.TextStart()
	}
	return e.Text(), at
}
