package logic_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// sheet draws a body as PLCopen XML. Each element is put at x and y, and x then moves on.
type sheet struct {
	elements []string
	x, y     int
}

// pin is the XML of a wire from an output.
type pin string

func (s *sheet) row(y int) pin {
	s.x, s.y = 0, y
	return s.add("leftPowerRail", "", "")
}

func (s *sheet) add(tag, attributes, content string) pin {
	s.x += 50
	s.elements = append(s.elements, fmt.Sprintf("<%s localId=\"%d\" %s><position x=\"%d\" y=\"%d\"/>%s</%[1]s>\n", tag, len(s.elements)+1, attributes, s.x, s.y, content))
	return pin(fmt.Sprintf(`<connection refLocalId="%d"/>`, len(s.elements)))
}

// into takes the wires at one input, which are joined with +.
func into(from pin) string { return "<connectionPointIn>" + string(from) + "</connectionPointIn>" }

func (p pin) of(output string) pin {
	return pin(strings.Replace(string(p), "/>", ` formalParameter="`+output+`"/>`, 1))
}

var marks = map[string]string{"/": `negated="true"`, "P:": `edge="rising"`, "N:": `edge="falling"`, "S:": `storage="set"`, "R:": `storage="reset"`}

func marked(text string) (rest, attributes string) {
	for mark, attribute := range marks {
		if rest, ok := strings.CutPrefix(text, mark); ok {
			return rest, attribute
		}
	}
	return text, ""
}

func (s *sheet) symbol(tag, child, text string, from pin) pin {
	text, attributes := marked(text)
	return s.add(tag, attributes, fmt.Sprintf("%s<%s>%s</%[2]s>", into(from), child, text))
}

func (s *sheet) contact(from pin, text string) pin {
	return s.symbol("contact", "variable", text, from)
}
func (s *sheet) coil(from pin, text string) pin { return s.symbol("coil", "variable", text, from) }
func (s *sheet) in(text string) pin             { return s.symbol("inVariable", "expression", text, "") }
func (s *sheet) out(from pin, text string)      { s.symbol("outVariable", "expression", text, from) }

// block takes "TYPE instance", the names of the inputs and of the outputs, and a wire for each input.
func (s *sheet) block(name, inputs, outputs string, from ...pin) pin {
	content := "<inputVariables>"
	for i, input := range strings.Fields(inputs) {
		input, attributes := marked(input)
		content += fmt.Sprintf(`<variable formalParameter="%s" %s>%s</variable>`, input, attributes, into(from[i]))
	}
	content += "</inputVariables><outputVariables>"
	for output := range strings.FieldsSeq(outputs) {
		output, attributes := marked(output)
		content += fmt.Sprintf(`<variable formalParameter="%s" %s/>`, output, attributes)
	}
	kind, instance, _ := strings.Cut(name, " ")
	return s.add("block", fmt.Sprintf(`typeName="%s" instanceName="%s"`, kind, instance), content+"</outputVariables>")
}

// pou takes variables as "a b:BOOL n:INT".
func pou(name, kind, variables, body string) string {
	var declared string
	var names []string
	for word := range strings.FieldsSeq(variables) {
		name, t, typed := strings.Cut(word, ":")
		if names = append(names, name); typed {
			for _, name := range names {
				declared += fmt.Sprintf(`<variable name="%s"><type><derived name="%s"/></type></variable>`, name, t)
			}
			names = nil
		}
	}
	return fmt.Sprintf("<pou name=\"%s\" pouType=\"%s\"><interface><localVars>%s</localVars></interface>\n<body>%s</body></pou>\n", name, kind, declared, body)
}

func project(pous ...string) string {
	return `<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous>` + strings.Join(pous, "") + "</pous></types></project>"
}

func (s *sheet) body() string { return "<LD>\n" + strings.Join(s.elements, "") + "</LD>" }

func (s *sheet) xml(variables string) string {
	return project(pou("main", "program", variables, s.body()))
}

// drawnConfig has a drawn file, and then files of Structured Text.
func drawnConfig(xml string, texts ...string) logic.Config {
	config := configFor(xml)
	config.Sources[0].Path = "plc.xml"
	for _, text := range texts {
		config.Sources = append(config.Sources, logic.Source{Path: "more.st", Text: text})
	}
	return config
}

func problemsOf(config logic.Config) diag.List {
	_, problems := logic.Compile(config)
	return problems
}

// scans plays lines such as "a=TRUE n=1 -> q=FALSE", with a scan for each.
func scans(t *testing.T, config logic.Config, lines ...string) *player {
	t.Helper()
	p := newPlayer(t, compile(t, config))
	for i, line := range lines {
		inputs, outputs, _ := strings.Cut(strings.NewReplacer(" -> ", "->", "-> ", "->", " ", ", ", "=", " = ").Replace(line), "->")
		steps := []step{{i + 1, "set", strings.TrimSpace(inputs)}, {i + 1, "run", "1"}, {i + 1, "expect", strings.TrimSpace(outputs)}}
		require.NotEmpty(t, steps[2].argument)
		if steps[0].argument == "" {
			steps = steps[1:]
		}
		p.play(steps)
	}
	return p
}
