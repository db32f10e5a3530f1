package logic_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// The values that random logic reads. The last two safe ones are also what it writes.
var (
	safeNames  = []string{"s0", "s1", "s2", "m", "out"}
	plainNames = []string{"p0", "p1", "p2"}
)

const firstWritten = 3

// formula is a name, or one of the operators NOT, AND, OR, XOR and SEL.
type formula struct {
	op       string
	operands []*formula
}

func randomLogic(r *rand.Rand, depth int) *formula {
	if depth == 0 || r.IntN(6) == 0 {
		return &formula{op: pick(r, pick(r, safeNames, safeNames, safeNames, plainNames, plainNames, []string{"TRUE", "FALSE", "m", "out"})...)}
	}
	l := &formula{op: pick(r, "AND", "AND", "AND", "AND", "AND", "OR", "OR", "OR", "NOT", "XOR", "SEL")}
	for range 2 + map[string]int{"NOT": -1, "SEL": 1}[l.op] {
		l.operands = append(l.operands, randomLogic(r, depth-1))
	}
	return l
}

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

// In a spelling, A, B and C are the operands. One with statements leaves its value in T, counts with I, and has the instance F.
var spellings = map[string][]string{
	"NOT": {
		"NOT #A", "#A = FALSE", "#A XOR TRUE", "#A < TRUE", "SEL(#A, TRUE, FALSE)", "BOOL_TO_INT(#A) = 0",
		"#T := TRUE; IF #A THEN #T := FALSE; END_IF;", "CASE BOOL_TO_INT(#A) OF 0: #T := TRUE; ELSE #T := FALSE; END_CASE;",
	},
	"AND": {
		"#A AND #B", "#B AND_THEN #A", "NOT (NOT #A OR NOT #B)", "MIN(#A, #B)", "#A > (NOT #B)", "SEL(#A, FALSE, #B)", "Both(#A, #B)",
		"MOVE(EN := #A, IN := #B)", "BOOL_TO_INT(#A) + BOOL_TO_INT(#B) = 2", "LIMIT(FALSE, #A, #B)", "(BOOL_TO_WORD(#A) AND BOOL_TO_WORD(#B)) <> 0",
		"#T := #A; IF NOT #B THEN #T := FALSE; END_IF;", "#T := p0; #T := #A; #T := #T AND #B;", "#T := #A; Clear(unless := #B, x := #T);",
		"#T := FALSE; FOR #I := 1 TO 2 DO IF NOT #A THEN EXIT; END_IF; #T := #B; END_FOR;",
		"pair[0] := #A; pair[1] := #B; #T := TRUE; FOR #I := 0 TO 1 DO #T := #T AND pair[#I]; END_FOR;",
	},
	"OR": {
		"#A OR #B", "#B OR_ELSE #A", "NOT (NOT #A AND NOT #B)", "MAX(#A, #B)", "#A >= (NOT #B)", "SEL(#A, #B, TRUE)", "Either(#A, #B)",
		"#F(a := #A, b := #B, q => #T);", "#T := #A; IF #B THEN #T := TRUE; END_IF;",
		"IF #A THEN #T := TRUE; ELSIF #B THEN #T := TRUE; ELSE #T := FALSE; END_IF;",
		"#T := TRUE; FOR #I := 1 TO 2 DO IF #A THEN CONTINUE; END_IF; #T := #B; END_FOR;",
		"bits := 0; bits.2 := #A; bits.9 := #B; #T := bits <> 0;",
		"signal := #A; IF #B THEN signal := TRUE; END_IF; #T := signal.Good AND signal.Value;",
	},
	"XOR": {"#A XOR #B", "#A <> #B", "NOT (#A = #B)", "#A AND NOT #B OR #B AND NOT #A", "#T := #A; IF #B THEN #T := NOT #T; END_IF;"},
	"SEL": {
		"SEL(#A, #B, #C)", "MUX(BOOL_TO_INT(#A), #B, #C)", "#A AND #C OR NOT #A AND #B",
		"IF #A THEN #T := #C; ELSE #T := #B; END_IF;", "#T := #B; IF #A THEN #T := #C; END_IF;",
		"CASE BOOL_TO_INT(#A) + 4 OF 1..4: #T := #B; ELSE #T := #C; END_CASE;", "pair[0] := #B; pair[1] := #C; #T := pair[BOOL_TO_INT(#A)];",
	},
}

const helpers = `
FUNCTION Both : SAFEBOOL VAR_INPUT a, b : SAFEBOOL; END_VAR Both := a AND b; END_FUNCTION
FUNCTION Either : BOOL VAR_INPUT a, b : BOOL; END_VAR Either := TRUE; IF a THEN RETURN; END_IF; Either := b; END_FUNCTION
FUNCTION Clear VAR_INPUT unless : BOOL; END_VAR VAR_IN_OUT x : BOOL; END_VAR IF NOT unless THEN x := FALSE; END_IF; END_FUNCTION
FUNCTION_BLOCK Any VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := a OR b; END_FUNCTION_BLOCK
`

// speller writes logic in random ways, or with no source of chance in the first way.
type speller struct {
	chance             *rand.Rand
	declarations, body strings.Builder
	count              int
}

func (s *speller) choose(options ...string) string {
	if s.chance == nil {
		return options[0]
	}
	return pick(s.chance, options...)
}

func (s *speller) expression(l *formula) string {
	if l.operands == nil {
		return l.op
	}
	text := s.choose(spellings[l.op]...)
	for i, operand := range l.operands {
		text = strings.ReplaceAll(text, "#"+string(rune('A'+i)), s.expression(operand))
	}
	if !strings.HasSuffix(text, ";") {
		return "(" + text + ")"
	}
	s.count++
	declaration := s.choose("VAR #T : BOOL;", "VAR_TEMP #T : BOOL;", "VAR_TEMP #T : SAFEBOOL;")
	if strings.Contains(text, "Clear") {
		declaration = "VAR #T : BOOL;"
	}
	names := strings.NewReplacer("#T", fmt.Sprint("t", s.count), "#I", fmt.Sprint("i", s.count), "#F", fmt.Sprint("f", s.count))
	s.declarations.WriteString(names.Replace(declaration + " END_VAR VAR #I : INT; #F : Any; END_VAR\n"))
	s.body.WriteString(names.Replace(text) + "\n")
	return names.Replace("#T")
}

// program gives m, and then out, their logic.
func (s *speller) program(m, out *formula) string {
	for i, l := range []*formula{m, out} {
		value := s.expression(l)
		assignment := s.choose("#T := #A;", "IF #A THEN #T := TRUE; ELSE #T := FALSE; END_IF;",
			"held := #A; #T := TRUE; IF NOT held THEN #T := FALSE; END_IF;", "held := #A; #T := p1; #T := held;")
		s.body.WriteString(strings.NewReplacer("#T", safeNames[firstWritten+i], "#A", value).Replace(assignment) + "\n")
	}
	return fmt.Sprintf("%sPROGRAM main\nVAR %s : SAFEBOOL; %s, held : BOOL; pair : ARRAY [0..1] OF BOOL; bits : WORD; signal : BOOL_SIGNAL; END_VAR\n%s%sEND_PROGRAM",
		helpers, strings.Join(safeNames, ", "), strings.Join(plainNames, ", "), &s.declarations, &s.body)
}
