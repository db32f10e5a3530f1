package syntax

// statements parses up to a keyword that belongs to something around them, or in a CASE to the next label.
func (p *parser) statements(inCase bool) (list []Stmt) {
	p.nest()
	defer p.unnest()
	for p.kind != endOfFile && !boundaries[p.key] && p.open[p.key] == 0 && (!inCase || !p.atLabel()) {
		switch {
		case p.accept(";"):
		case sections[p.key]:
			p.set.Errorf(p.here(), "%s must come before the first statement", p.key)
			p.section(nil)
		case closers[p.key]:
			p.set.Errorf(p.here(), "this %s belongs to no statement", p.key)
			p.advance()
		default:
			p.attempt(func() { list = append(list, p.statement()) }, p.skipStatement)
		}
	}
	return list
}

// body parses statements that one of the keywords ends.
func (p *parser) body(inCase bool, ends ...string) []Stmt {
	for _, key := range ends {
		p.open[key]++
	}
	list := p.statements(inCase)
	for _, key := range ends {
		p.open[key]--
	}
	return list
}

func (p *parser) statement() Stmt {
	start := p.here()
	switch p.key {
	case "IF":
		return p.ifStatement()
	case "CASE":
		return p.caseStatement()
	case "FOR":
		return p.forStatement()
	case "WHILE", "REPEAT":
		return p.unboundedLoop()
	case "EXIT", "CONTINUE", "RETURN":
		keyword := p.word()
		p.semicolon()
		return &Jump{keyword.Span, keyword.Key}
	}
	p.refuseOtherLanguages()
	target := p.postfix()
	if call, isCall := target.(*Call); isCall && p.key != ":=" {
		p.semicolon()
		return call
	}
	if p.key == "=" {
		p.fail("= compares; write := to assign")
	}
	if (p.key == "S" || p.key == "R") && p.peek(1).key == "=" {
		p.fail("S= and R= are not supported; write IF ... THEN x := TRUE; END_IF, or use SR or RS")
	}
	if p.key == "REF" && p.peek(1).key == "=" {
		p.fail(noPointers)
	}
	if name, isName := target.(*Name); isName && p.key != ":=" {
		if hint := suggestKeyword(name.Key, starters, closers, sections, boundaries); hint != "" {
			p.set.Errorf(start, "%s starts no statement%s", name.Text, hint)
			panic(skipped{})
		}
	}
	if !p.accept(":=") {
		p.expected(":= or a call's (")
	}
	assign := &Assign{Target: target, Value: p.expression()}
	assign.Span = p.span(start)
	p.semicolon()
	return assign
}

var charts = setOf("INITIAL_STEP STEP TRANSITION")

func (p *parser) refuseOtherLanguages() {
	if p.kind != word && p.kind != address {
		p.expected("a statement")
	}
	var message string
	switch {
	case !charts[p.key] && !objectOriented[p.key] && p.key != "JMP" && p.key != "GOTO" || p.peek(1).kind != word:
		return
	case charts[p.key]:
		message = "sequential function charts are not supported; write the steps as a CASE over an enumeration"
	case objectOriented[p.key]:
		message = p.key + " is not supported; write a FUNCTION_BLOCK or a FUNCTION"
	default:
		p.fail("%s is refused, because a scan with a jump may never end; use IF, CASE or FOR", p.key)
	}
	p.set.Errorf(p.here(), "%s", message)
	p.skipTo("END_PROGRAM")
	panic(skipped{})
}

// header parses an expression and the keyword after it, and recovers so that the statement keeps its shape.
func (p *parser) header(keyword string) (x Expr) {
	x = &Bad{Span{p.here(), p.here()}}
	p.attempt(func() {
		read := p.expression()
		if p.key == ":=" {
			p.fail(":= assigns; write = to compare")
		}
		if p.key != keyword && p.startsLine() {
			p.set.Errorf(p.last, "expected %s before %s", keyword, p.found())
		} else {
			p.expect(keyword)
		}
		x = read
	}, func() { p.skipPast(keyword) })
	return x
}

func (p *parser) ifStatement() Stmt {
	s := &If{Span: Span{p.here(), p.end()}}
	for len(s.Arms) == 0 || p.key == "ELSIF" {
		arm := Arm{Span: p.word().Span}
		arm.Condition = p.header("THEN")
		arm.Body = p.body(false, "ELSIF", "ELSE", "END_IF")
		s.Arms = append(s.Arms, arm)
	}
	if p.key == "ELSE" {
		s.Arms = append(s.Arms, Arm{Span: p.word().Span, Body: p.body(false, "END_IF")})
	}
	p.close("END_IF", s.From)
	return s
}

// atLabel looks ahead, since a label and a statement can both start with a name.
func (p *parser) atLabel() bool {
	if p.kind == number || p.kind == typed || p.key == "-" || p.key == "+" || p.key == "(" || p.key == "TRUE" || p.key == "FALSE" {
		return true
	}
	if !p.isName() {
		return false
	}
	after := p.peek(1).key
	if after == "." {
		after = p.peek(3).key
	}
	return after == ":" || after == "," || after == ".." || after == "+" || after == "-"
}

func (p *parser) caseStatement() Stmt {
	s := &Case{Span: p.word().Span}
	s.Selector = p.header("OF")
	for p.kind != endOfFile && !closers[p.key] && !boundaries[p.key] {
		if p.accept(";") {
			continue
		}
		arm := Arm{Span: Span{From: p.here()}, Labels: []Range{}}
		p.attempt(func() {
			for more := true; more; more = p.accept(",") {
				label := Range{Low: p.expression()}
				if p.accept("..") {
					label.High = p.expression()
				}
				arm.Labels, arm.To = append(arm.Labels, label), p.last
			}
			p.expect(":")
		}, p.skipStatement)
		arm.Body = p.body(true, "ELSE", "END_CASE")
		s.Arms = append(s.Arms, arm)
	}
	if p.key == "ELSE" {
		arm := Arm{Span: p.word().Span}
		p.accept(":")
		arm.Body = p.body(false, "END_CASE")
		s.Arms = append(s.Arms, arm)
	}
	p.close("END_CASE", s.From)
	return s
}

func (p *parser) forStatement() Stmt {
	s, whole := &For{Span: p.word().Span}, false
	p.attempt(func() {
		if s.Variable = p.name(); p.accept(".") {
			s.Variable = p.member(s.Variable, Span{s.Variable.Extent().From, p.end()})
		}
		p.expect(":=")
		s.First = p.expression()
		p.expect("TO")
		if s.Last = p.expression(); p.accept("BY") {
			s.Step = p.expression()
		}
		p.expect("DO")
		whole = true
	}, func() { p.skipPast("DO") })
	s.Body = p.body(false, "END_FOR")
	p.close("END_FOR", s.From)
	if !whole {
		return &Refused{s.Span, s.Body}
	}
	return s
}

func (p *parser) unboundedLoop() Stmt {
	keyword := p.word()
	p.set.Errorf(keyword.From, "%s is refused, because nothing shows that it ends within the scan; "+
		"write FOR with constant bounds, and leave it with IF ... THEN EXIT; END_IF", keyword.Key)
	s := &Refused{Span: keyword.Span}
	if keyword.Key == "WHILE" {
		p.header("DO")
		s.Body = p.body(false, "END_WHILE")
	} else if s.Body = p.body(false, "UNTIL", "END_REPEAT"); p.accept("UNTIL") {
		p.skipStatement()
	}
	p.close("END_"+keyword.Key, s.From)
	return s
}
