package syntax

import (
	"strconv"
	"strings"
)

const powerLevel = 9

var precedence = map[string]int{
	"OR": 1, "OR_ELSE": 1, "XOR": 2, "AND": 3, "AND_THEN": 3, "&": 3, "=": 4, "<>": 4,
	"<": 5, ">": 5, "<=": 5, ">=": 5, "+": 6, "-": 6, "*": 7, "/": 7, "MOD": 7, "**": powerLevel,
}

func (p *parser) expression() Expr {
	p.nest()
	defer p.unnest()
	return p.binary(1)
}

func (p *parser) countOperator() {
	if p.operators++; p.operators > MaxOperators {
		p.fail("this statement has more than %d operators; split it up", MaxOperators)
	}
}

func (p *parser) binary(lowest int) Expr {
	start := p.here()
	x := p.unary()
	for level := precedence[p.key]; level >= lowest; level = precedence[p.key] {
		p.countOperator()
		operator := p.word()
		y := p.binary(level + 1)
		x = &Binary{p.span(start), operator.Key, operator.From, x, y}
	}
	return x
}

// unary binds less tightly than **, so -2 ** 2 is -4.
func (p *parser) unary() Expr {
	if p.key != "-" && p.key != "+" && p.key != "NOT" || p.key == "NOT" && p.peek(1).key == "(" && p.peek(3).key == ":=" {
		return p.postfix()
	}
	p.nest()
	defer p.unnest()
	operator := p.word()
	start := p.here()
	x := p.binary(powerLevel)
	if power, ok := x.(*Binary); ok && power.Op == "**" && power.From == start && operator.Key == "-" {
		p.set.Warnf(operator.From, "here the power comes before the minus, but some editions of the standard, and OpenPLC, take the minus first; "+
			"write -(%s) to say so", p.set.Text(power.From, power.To))
	}
	return &Unary{p.span(operator.From), operator.Key, x}
}

func (p *parser) postfix() Expr {
	start := p.here()
	for x := p.primary(); ; p.countOperator() {
		switch {
		case p.key == "(":
			p.unit.Tokens += callWeight
			args := p.arguments()
			x = &Call{p.span(start), x, args}
		case p.accept("["):
			for more := true; more; more = p.accept(",") {
				p.countOperator()
				index := p.expression()
				x = &Index{Span{start, p.end()}, x, index}
			}
			p.expect("]")
		case p.accept("."):
			x = p.member(x, Span{start, p.end()})
		case p.key == "^":
			p.fail(noPointers)
		default:
			return x
		}
	}
}

func (p *parser) member(of Expr, span Span) Expr {
	if p.kind == word && !boundaries[p.key] {
		if p.key == "ENO" {
			p.noteENO(of)
		}
		return &Member{span, of, p.word()}
	}
	bit, err := strconv.ParseUint(strings.TrimPrefix(p.key, "%X"), 10, 16)
	if err != nil {
		p.expected("a member's name or a bit's number")
	}
	p.advance()
	return &Bit{span, of, int(bit)}
}

func (p *parser) noteENO(of Expr) {
	switch x := of.(type) {
	case *Index:
		p.noteENO(x.X)
	case *Member:
		p.noteENO(x.Name)
	case *Name:
		if p.unit.BeforeENO == nil {
			p.unit.BeforeENO = map[string]bool{}
		}
		p.unit.BeforeENO[x.Key] = true
	}
}

var operatorFunctions = setOf("AND OR XOR NOT MOD")

func (p *parser) primary() Expr {
	switch {
	case p.kind == number || p.kind == typed || p.key == "TRUE" || p.key == "FALSE":
		return p.literal()
	case p.kind == address:
		p.noteAddress()
		at := p.word()
		return &Address{at.Span, at.Key}
	case p.kind == quoted:
		p.fail(NoText)
	case p.accept("("):
		x := p.expression()
		p.expect(")")
		return x
	case (p.key == "ADR" || p.key == "REF") && p.peek(1).key == "(":
		p.fail(noPointers)
	case !p.isName() && (!operatorFunctions[p.key] || p.peek(1).key != "("):
		p.expected("a value")
	}
	p.sawENO = p.sawENO || p.key == "ENO"
	return p.word()
}

func (p *parser) literal() Expr {
	literal := &Literal{Span: Span{p.here(), p.end()}, Value: p.key}
	if p.kind == typed {
		literal.Prefix, literal.Value, _ = strings.Cut(p.key, "#")
	}
	p.advance()
	return literal
}

func (p *parser) arguments() (args []Arg) {
	p.expect("(")
	for p.key != ")" {
		args = append(args, p.argument())
		p.countOperator()
		if !p.accept(",") {
			break
		}
	}
	if !p.accept(")") {
		p.expected(", or )")
	}
	return args
}

func (p *parser) argument() (arg Arg) {
	arg.Negated = p.key == "NOT" && p.peek(2).key == "=>" && p.accept("NOT")
	if p.kind == word && (p.peek(1).key == ":=" || p.peek(1).key == "=>") {
		arg.Name = p.word()
		if arg.Output = p.word().Key == "=>"; p.key == "," || p.key == ")" {
			return arg
		}
	}
	arg.Value = p.expression()
	return arg
}
