package devicefile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// gsdMark is the line that starts a PROFIBUS GSD file's content.
var gsdMark = regexp.MustCompile(`(?im)^[ \t]*#Profibus_DP`)

// statement is one logical line: keyword(index) = value.
type statement struct {
	line, column          int
	keyword, index, value string
}

// gsdParameter is an ExtUserPrmData block.
type gsdParameter struct {
	// head names it, and form gives its type, default and allowed values.
	head, form statement
	textRef    string
}

// gsd reads a PROFIBUS device's description.
type gsd struct {
	*reader
	// texts and parameters are by reference number.
	texts      map[int64][]statement
	parameters map[int64]gsdParameter
}

func readGSD(r *reader, text string) {
	g := gsd{r, map[int64][]statement{}, map[int64]gsdParameter{}}
	r.file.Format = "GSD"
	var modules [][]statement
	for rest := g.statements(text); len(rest) > 0 && g.err == nil; {
		s, block := rest[0], rest[:1]
		switch s.keyword {
		case "vendor_name":
			r.file.Vendor, _ = quoted(s.value)
		case "model_name":
			r.file.Device, _ = quoted(s.value)
		case "prmtext":
			block = g.block(rest, "PrmText")
			g.texts[g.number(s, s.value, math.MaxUint16)] = block[1:]
		case "extuserprmdata":
			block = g.block(rest, "ExtUserPrmData")
			g.defineParameter(block)
		case "module":
			block = g.block(rest, "Module")
			modules = append(modules, block)
		}
		rest = rest[len(block):]
	}
	if len(modules) == 0 {
		g.fail(1, 1, "the GSD file has no Module")
	}
	for _, block := range modules {
		if g.err == nil {
			g.module(block)
		}
	}
}

// statements drops comments, and joins lines that end in a backslash.
func (g gsd) statements(text string) []statement {
	var all []statement
	var joined strings.Builder
	var s statement
	number := 0
	for line := range strings.Lines(text) {
		number++
		code := strings.TrimSpace(withoutComment(line))
		if joined.Len() == 0 {
			s = statement{line: number, column: 1 + utf8.RuneCountInString(line[:strings.Index(line, code)])}
		}
		code, continues := strings.CutSuffix(code, `\`)
		joined.WriteString(code)
		if continues || joined.Len() == 0 {
			continue
		}
		if !g.spend(number, 2) {
			return nil
		}
		all = append(all, s.split(joined.String()))
		joined.Reset()
	}
	return all
}

func withoutComment(line string) string {
	inText := false
	for i, c := range line {
		if c == '"' {
			inText = !inText
		} else if c == ';' && !inText {
			return line[:i]
		}
	}
	return line
}

func (s statement) split(code string) statement {
	end := strings.IndexAny(code+" ", " \t=(")
	s.keyword, code = strings.ToLower(code[:end]), strings.TrimSpace(code[end:])
	if inner, ok := strings.CutPrefix(code, "("); ok {
		s.index, code, _ = strings.Cut(inner, ")")
	}
	s.value = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(code), "="))
	return s
}

// quoted returns the first text in quotation marks, and what follows it.
func quoted(value string) (text, rest string) {
	_, text, _ = strings.Cut(value, `"`)
	text, rest, _ = strings.Cut(text, `"`)
	return clip(text), rest
}

// block returns the statements from the first up to the one that ends it.
func (g gsd) block(rest []statement, name string) []statement {
	for i, s := range rest[1:] {
		if s.keyword == "end"+rest[0].keyword {
			return rest[:i+1]
		}
		if s.keyword == rest[0].keyword {
			break
		}
	}
	g.fail(rest[0].line, rest[0].column, "this %s has no End%[1]s", name)
	return rest[:1]
}

func (g gsd) number(s statement, text string, most int64) int64 {
	value, ok := parseInt(text)
	if !ok || value < 0 || value > most {
		g.fail(s.line, s.column, "expected a whole number from 0 to %d, not %q", most, clip(text))
		return 0
	}
	return value
}

func (g gsd) defineParameter(block []statement) {
	p := gsdParameter{head: block[0], form: block[min(1, len(block)-1)]}
	for _, s := range block {
		if s.keyword == "prm_text_ref" {
			p.textRef = s.value
		}
	}
	reference, _, _ := strings.Cut(p.head.value, `"`)
	g.parameters[g.number(p.head, reference, math.MaxUint16)] = p
}

func (g gsd) module(block []statement) {
	head := block[0]
	name, identifiers := quoted(head.value)
	m := &Module{ID: name, Name: name, Line: head.line, Column: head.column, Profile: Plain}
	var config []byte
	for _, octet := range strings.Fields(strings.ReplaceAll(identifiers, ",", " ")) {
		config = append(config, byte(g.number(head, octet, math.MaxUint8)))
	}
	areas, ok := parseConfig(config)
	if !ok || len(config) == 0 {
		g.fail(head.line, head.column, "the configuration identifiers of module %q are incomplete", name)
	}
	in, out := sizes(areas)
	if max(in, out) > maxData {
		g.fail(head.line, head.column, "the data of module %q is longer than the limit of %d octets", name, maxData)
	}
	if !g.spend(head.line, 8*(in+out)) {
		return
	}
	switch {
	case slices.ContainsFunc(block, func(s statement) bool { return strings.HasPrefix(s.keyword, "f_") }):
		ps := g.fParameters(block)
		if g.err == nil {
			describeSafe(m, ps, safeData(m, areas, ps.trailerSize()), g.declaredCRCs(block))
		}
	case in+out > 0:
		plainData(areas).describe(m)
	default:
		return
	}
	g.file.Modules = append(g.file.Modules, m)
}

func (g gsd) declaredCRCs(block []statement) CRCs {
	crcs := CRCs{CRC0: CRC{Missing: true}, CRC7: CRC{Missing: true}, CRC7Version: 1}
	for _, s := range block {
		switch s.keyword {
		case "f_paramdesccrc":
			crcs.CRC0 = CRC{Declared: uint32(g.number(s, s.value, math.MaxUint16))}
		case "f_io_structuredesccrc":
			crcs.CRC7 = CRC{Declared: uint32(g.number(s, s.value, math.MaxUint32))}
		case "f_io_structuredescversion":
			crcs.CRC7Version = max(int(g.number(s, s.value, 2)), 1)
		}
	}
	return crcs
}

// fParameters returns those that the module refers to.
func (g gsd) fParameters(block []statement) fParameters {
	// The parameter block starts with a header, which CRC0 leaves out.
	const header = 4
	var ps fParameters
	offsets := map[string]int{}
	for _, s := range block {
		if s.keyword != "f_ext_user_prm_data_ref" && s.keyword != "f_ext_module_prm_data_ref" {
			continue
		}
		offset := int(g.number(s, s.index, math.MaxUint8)) - header
		definition, defined := g.parameters[g.number(s, s.value, math.MaxUint16)]
		if !defined {
			g.fail(s.line, s.column, "the file has no ExtUserPrmData %s", clip(s.value))
		}
		if offset < 0 || g.err != nil {
			continue
		}
		p := g.fParameter(definition)
		if _, twice := offsets[p.name]; twice {
			g.fail(s.line, s.column, "the module refers to %s twice", p.name)
		}
		ps, offsets[p.name] = append(ps, p), offset
	}
	order := func(p fParameter) int {
		return slices.IndexFunc(fFields, func(f fField) bool { return f.name == p.name })
	}
	slices.SortFunc(ps, func(a, b fParameter) int { return order(a) - order(b) })
	// CRC0 does not cover the octet offsets, so they are checked here.
	next := 2
	for _, p := range ps {
		expected := p.flag
		if p.dataType != bitArea {
			expected, next = next, next+p.width/8
		}
		if offsets[p.name] != expected {
			g.fail(block[0].line, block[0].column, "this module puts %s at offset %d, but PROFIsafe has it at %d", p.name, offsets[p.name]+header, expected+header)
		}
	}
	return ps
}

var spaceAroundSign = regexp.MustCompile(`\s*([-,])\s*`)

func (g gsd) fParameter(d gsdParameter) fParameter {
	name, _ := quoted(d.head.value)
	i := slices.IndexFunc(fFields, func(f fField) bool { return strings.EqualFold(f.name, name) })
	if i < 0 {
		g.fail(d.head.line, d.head.column, "%q is not one of PROFIsafe's F-Parameters", name)
		return fParameter{}
	}
	p, form := fParameter{fField: fFields[i]}, d.form
	p.fixed = false
	dataType, known := map[string]int{"bit": bitArea, "bitarea": bitArea, "unsigned16": unsigned16, "unsigned32": unsigned32}[form.keyword]
	firstBit, _, _ := strings.Cut(cmp.Or(form.index, "0"), "-")
	if !known || dataType != p.dataType || int(g.number(form, firstBit, 7)) != p.shift {
		g.fail(form.line, form.column, "%s does not have the type or the bits that PROFIsafe gives it", p.name)
	}
	if !g.spend(form.line, len(form.value)) {
		return p
	}
	value, allowed, _ := strings.Cut(spaceAroundSign.ReplaceAllString(tidy(form.value), "$1"), " ")
	p.Default = g.number(form, value, p.largest())
	p.Allowed, _ = parseIntervals(strings.NewReplacer("-", "..", ",", " ").Replace(allowed), 0, 1<<p.width-1)
	if p.Allowed == nil {
		g.fail(form.line, form.column, "expected the default of %s and its allowed values, such as \"1 0-1\"", p.name)
	}
	if d.textRef != "" && p.dataType == bitArea {
		g.nameValues(&p, d)
	}
	return p
}

// nameValues gives the values their texts, which CRC0 takes exactly as they are written.
func (g gsd) nameValues(p *fParameter, d gsdParameter) {
	texts := g.texts[g.number(d.head, d.textRef, math.MaxUint16)]
	g.spend(d.head.line, len(texts))
	for _, s := range texts {
		value, ok := parseInt(s.index)
		if parts := strings.SplitN(s.value, `"`, 3); ok && len(parts) == 3 && p.Contains(value) {
			p.texts = append(p.texts, Meaning{value, parts[1]})
			g.spend(s.line, len(parts[1]))
		}
	}
	if len(p.texts) == 0 {
		g.fail(d.head.line, d.head.column, "PrmText %s has no text for any allowed value of %s", clip(d.textRef), p.name)
		return
	}
	slices.SortFunc(p.texts, func(a, b Meaning) int { return cmp.Compare(a.Value, b.Value) })
	// A value without a text cannot be chosen.
	p.Allowed = nil
	for _, t := range p.texts {
		p.Allowed = append(p.Allowed, [2]int64{t.Value, t.Value})
	}
}
