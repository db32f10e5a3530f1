package syntax

import "strings"

var (
	topLevel = setOf("PROGRAM FUNCTION FUNCTION_BLOCK CONFIGURATION TYPE VAR_GLOBAL")
	// objectOriented are the declarations of the standard's third edition.
	objectOriented = setOf("INTERFACE CLASS NAMESPACE METHOD PROPERTY ACTION")
)

func (p *parser) topLevel() {
	switch p.key {
	case ";":
		p.advance()
	case "PROGRAM", "FUNCTION_BLOCK", "FUNCTION":
		p.pou()
	case "TYPE":
		p.types()
	case "VAR_GLOBAL":
		p.unit.Globals = p.section(p.unit.Globals)
	case "CONFIGURATION":
		p.configuration()
	default:
		if objectOriented[p.key] {
			p.fail("%s is not supported; write a FUNCTION_BLOCK or a FUNCTION", p.key)
		}
		p.fail("expected PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION, found %s%s",
			p.found(), suggestKeyword(p.key, topLevel))
	}
}

func (p *parser) skipToTopLevel() {
	for p.kind != endOfFile && !topLevel[p.key] {
		p.advance()
	}
}

var accessSpecifiers = setOf("PUBLIC INTERNAL PRIVATE PROTECTED FINAL")

func (p *parser) pou() {
	start, pou := p.here(), &POU{Keyword: p.key}
	for p.advance(); accessSpecifiers[p.key] && p.peek(1).isName(); {
		p.advance()
	}
	if pou.Name = p.name(); p.skipEditorsBlock(pou.Name) {
		return
	}
	p.countName()
	p.unit.POUs = append(p.unit.POUs, pou)
	p.attempt(func() {
		if p.key == "EXTENDS" || p.key == "IMPLEMENTS" {
			p.fail("%s is not supported; declare an instance of the other block, and call it", p.key)
		}
		if pou.Keyword == "FUNCTION" && p.accept(":") {
			pou.Result = &Bad{pou.Name.Span}
			pou.Result = p.typeSpec()
		}
	}, p.skipStatement)
	for p.accept(";") || sections[p.key] {
		if p.key == "VAR_GLOBAL" {
			p.unit.Globals = p.section(p.unit.Globals)
		} else if sections[p.key] {
			pou.Vars = p.section(pou.Vars)
		}
	}
	p.accept("BEGIN")
	p.sawENO = false
	pou.BodyText.From = p.last
	pou.Body = p.statements(false)
	pou.BodyText.To = p.here()
	pou.MentionsENO = p.sawENO
	if p.kind == endOfFile {
		// CODESYS saves a POU so.
		p.set.Warnf(p.here(), "the file ends before END_%s; if it is complete, add that line", pou.Keyword)
		return
	}
	p.close("END_"+pou.Keyword, start)
	if boundaries[p.key] && strings.HasPrefix(p.key, "END_") {
		p.advance()
	}
}

// editorsBlocks are what Beremiz and the OpenPLC editor put into each file, whether it uses them or not.
var editorsBlocks = setOf("LOGGER PYTHON_EVAL PYTHON_POLL PYTHON_GEAR")

// skipEditorsBlock tells them from a user's block of the same name by their first STRING, which is among the inputs.
func (p *parser) skipEditorsBlock(name *Name) bool {
	const reach = 16
	if !editorsBlocks[name.Key] {
		return false
	}
	for ahead := 1; p.peek(ahead).key != "STRING"; ahead++ {
		if ahead == reach || isStructural(p.peek(ahead).key) {
			return false
		}
	}
	p.set.Warnf(name.From, "%s is the editor's own block for text and Python, and is left out", name.Text)
	p.suspectOpenPLC(true)
	p.quiet = true
	p.skipTo("END_FUNCTION_BLOCK")
	p.quiet = false
	p.accept("END_FUNCTION_BLOCK")
	return true
}

var refusedSections = map[string]string{
	"VAR_STAT":   "use VAR in a FUNCTION_BLOCK, or VAR_GLOBAL",
	"VAR_INST":   "use VAR in a FUNCTION_BLOCK",
	"VAR_CONFIG": "tie variables to signals under bind: in the project file",
	"VAR_ACCESS": "every variable can be read over OPC UA, and writable: in the project file lists those that can be written",
}

var qualifiers = setOf("CONSTANT RETAIN PERSISTENT NON_RETAIN PUBLIC PRIVATE")

func (p *parser) section(vars []*VarDecl) []*VarDecl {
	start, common := p.here(), VarDecl{Section: p.key}
	if p.key == "VAR_GLOBAL" {
		common.List = listName(p.file.Path)
	}
	if cure := refusedSections[p.key]; cure != "" {
		p.set.Errorf(start, "%s is not supported; %s", p.key, cure)
		p.advance()
		p.skipPast("END_VAR")
		return vars
	}
	for p.advance(); qualifiers[p.key] && p.peek(1).key != ":" && p.peek(1).key != ","; p.advance() {
		common.Constant = common.Constant || p.key == "CONSTANT"
		common.Retain = common.Retain || p.key == "RETAIN" || p.key == "PERSISTENT"
	}
	vars = p.variables(vars, common)
	p.close("END_VAR", start)
	return vars
}

func (p *parser) variables(vars []*VarDecl, common VarDecl) []*VarDecl {
	for p.kind != endOfFile {
		if p.accept(";") {
			continue
		}
		if isStructural(p.key) && p.peek(1).key == ":" {
			p.set.Errorf(p.here(), "%s is a keyword, so it cannot name a variable", p.key)
			p.advance()
			p.skipStatement()
			continue
		}
		if isStructural(p.key) || p.peek(1).key == ":=" {
			break
		}
		p.attempt(func() { p.variable(&vars, common) }, p.skipStatement)
	}
	return vars
}

// variable adds each name at once, so that an error in the rest does not make the name unknown.
func (p *parser) variable(vars *[]*VarDecl, common VarDecl) {
	first := len(*vars)
	for more := true; more; more = p.accept(",") {
		v := common
		if p.key == "AT" && p.peek(1).kind == address {
			v.Name = &Name{Span{p.here(), p.peek(1).end()}, p.peek(1).key, p.peek(1).key}
		} else {
			v.Name = p.name()
		}
		*vars = append(*vars, &v)
		p.countName()
		p.suspectOpenPLC(editorsTemporary.MatchString(v.Name.Key))
		p.location((*vars)[len(*vars)-1:])
	}
	p.expect(":")
	t := p.typeSpec()
	p.location((*vars)[first:])
	initial := p.valueOf(t)
	p.location((*vars)[first:])
	for _, v := range (*vars)[first:] {
		v.Type, v.Init, v.Shared = t, initial, len(*vars) > first+1
	}
	if p.key == "R_EDGE" || p.key == "F_EDGE" {
		p.fail("%s is not supported; call an instance of %c_TRIG", p.key, p.key[0])
	}
	p.semicolon()
}

// location reads AT and an address, if they are there. Some tools put them after the type, or after the value.
func (p *parser) location(of []*VarDecl) {
	if p.key != "AT" {
		return
	}
	if len(of) > 1 || of[0].Location != nil {
		p.fail("one address belongs to one variable; write each as in lamp AT %%QX0.1 : BOOL")
	}
	if p.advance(); p.kind != address {
		p.expected("an address such as %IX0.1")
	}
	of[0].Location = &Address{Span{p.here(), p.end()}, p.key}
	p.advance()
}

// valueOf reads the initial value that follows a type, if there is one.
func (p *parser) valueOf(t Type) (initial Expr) {
	if p.accept(":=") {
		initial = p.initialValue()
	}
	if _, isArray := t.(*ArrayType); isArray && initial != nil && p.key == "," {
		// CoDeSys 2 writes the list without brackets.
		list := &ArrayInit{Elements: []Repeated{{Value: initial}}}
		for p.accept(",") {
			list.Elements = append(list.Elements, p.repeated())
		}
		list.Span = p.span(initial.Extent().From)
		return list
	}
	return initial
}

func (p *parser) types() {
	start := p.here()
	for p.advance(); p.kind != endOfFile && !isStructural(p.key); {
		if p.accept(";") {
			continue
		}
		p.attempt(func() {
			declaration := &TypeDecl{Name: p.name()}
			p.countName()
			p.unit.Types = append(p.unit.Types, declaration)
			if p.key == "EXTENDS" {
				p.set.Errorf(p.here(), "EXTENDS is not supported; make the other structure a member")
				p.skipTo("END_TYPE")
				return
			}
			p.expect(":")
			t := p.typeSpec()
			declaration.Init = p.valueOf(t)
			declaration.Type = t
			if _, isStruct := declaration.Type.(*StructType); !p.accept(";") && !isStruct && p.key != "END_TYPE" {
				p.semicolon()
			}
		}, p.skipStatement)
	}
	p.close("END_TYPE", start)
}

// NoText is the refusal of all that concerns STRING.
const NoText = "STRING and other text is not supported: safety logic has no use for it; use an enumeration"

const noPointers = "pointers and references are refused, because nothing could check where they lead; pass the variable as VAR_IN_OUT, or index an ARRAY"

func (p *parser) typeSpec() Type {
	p.nest()
	defer p.unnest()
	start := p.here()
	switch {
	case p.key == "REF_TO" || (p.key == "POINTER" || p.key == "REFERENCE") && p.peek(1).key == "TO":
		p.fail(noPointers)
	case p.key == "STRING" || p.key == "WSTRING":
		p.fail(NoText)
	case p.key == "UNION" && p.peek(1).kind == word:
		p.set.Errorf(start, "UNION is refused, because it would let a plain value change a safe one; use bit access or a conversion")
		p.skipTo("END_UNION")
		p.accept("END_UNION")
		panic(skipped{})
	case p.accept("ARRAY"):
		return p.arrayType(Span{From: start})
	case p.accept("STRUCT"):
		fields := p.variables(nil, VarDecl{Section: "VAR"})
		p.close("END_STRUCT", start)
		return &StructType{p.span(start), fields}
	case p.key == "(":
		enum := &EnumType{Values: p.enumValues()}
		if p.isName() && !p.startsLine() && p.peek(1).kind != address {
			enum.Base = p.name()
		}
		enum.Span = p.span(start)
		return enum
	case !p.isName():
		p.expected("a type")
	}
	name := p.name()
	if p.key == "." {
		p.fail("namespaces are not supported; write the type's name without %s", name.Text+".")
	}
	if p.key != "(" {
		return name
	}
	if after := p.peek(2).key; p.peek(1).isName() && (after == "," || after == ":=" || after == ")") {
		values := p.enumValues()
		return &EnumType{p.span(start), name, values}
	}
	p.advance()
	bounds := p.bounds()
	p.expect(")")
	return &SubrangeType{p.span(start), name, bounds}
}

func (p *parser) arrayType(span Span) Type {
	array := &ArrayType{}
	p.expect("[")
	if p.key == "*" {
		p.fail("an array's length must be known at load time; give its bounds, as in ARRAY [1..10]")
	}
	for more := true; more; more = p.accept(",") {
		p.countOperator()
		p.countName()
		array.Bounds = append(array.Bounds, p.bounds())
	}
	p.expect("]")
	p.expect("OF")
	array.Element = p.typeSpec()
	array.Span = p.span(span.From)
	return array
}

func (p *parser) bounds() Range {
	low := p.expression()
	p.expect("..")
	return Range{low, p.expression()}
}

func (p *parser) enumValues() (values []Arg) {
	p.expect("(")
	for more := true; more; more = p.accept(",") {
		value := Arg{Name: p.name()}
		p.countName()
		if p.operators = 0; p.accept(":=") {
			value.Value = p.expression()
		}
		values = append(values, value)
	}
	p.expect(")")
	return values
}

func (p *parser) initialValue() Expr {
	p.nest()
	defer p.unnest()
	start := p.here()
	p.operators = 0
	switch {
	case p.accept("["):
		var elements []Repeated
		for more := p.key != "]"; more; more = p.accept(",") {
			elements = append(elements, p.repeated())
		}
		p.expect("]")
		return &ArrayInit{p.span(start), elements}
	case p.key == "(" && p.peek(2).key == ":=":
		var fields []Arg
		for p.advance(); len(fields) == 0 || p.accept(","); {
			name := p.name()
			p.expect(":=")
			fields = append(fields, Arg{Name: name, Value: p.initialValue()})
		}
		p.expect(")")
		return &StructInit{p.span(start), fields}
	}
	return p.expression()
}

func (p *parser) repeated() (r Repeated) {
	if p.kind != number || p.peek(1).key != "(" {
		return Repeated{Value: p.initialValue()}
	}
	r.Count = p.literal()
	if p.advance(); p.key != ")" {
		r.Value = p.initialValue()
	}
	p.expect(")")
	return r
}

func (p *parser) configuration() {
	start := p.here()
	p.advance()
	c := &Configuration{Name: p.configurationName()}
	p.unit.Configurations = append(p.unit.Configurations, c)
	for p.kind != endOfFile && (!isStructural(p.key) || sections[p.key] || p.key == "PROGRAM" || p.key == "END_RESOURCE") {
		p.attempt(func() { p.configurationItem(c) }, p.skipStatement)
	}
	p.close("END_CONFIGURATION", start)
}

func (p *parser) configurationItem(c *Configuration) {
	switch {
	case p.accept(";"), p.accept("END_RESOURCE"):
	case sections[p.key]:
		p.unit.Globals = p.section(p.unit.Globals)
	case p.accept("RESOURCE"):
		if p.configurationName(); p.accept("ON") {
			p.name()
		}
	case p.accept("TASK"):
		name := p.name()
		task := &Call{Span: name.Span, Callee: name}
		c.Tasks = append(c.Tasks, task)
		task.Args = p.arguments()
	case p.accept("PROGRAM"):
		instance := &ProgramInstance{Retain: p.accept("RETAIN")}
		p.accept("NON_RETAIN")
		if instance.Name = p.configurationName(); p.accept("WITH") {
			instance.Task = p.name()
		}
		p.expect(":")
		if instance.Type = p.name(); p.key == "(" {
			instance.Args = p.arguments()
		}
		p.countName()
		c.Programs = append(c.Programs, instance)
	default:
		p.expected("RESOURCE, TASK, PROGRAM or VAR_GLOBAL")
	}
}
