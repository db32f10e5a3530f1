package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"strings"
)

// mutant is one way to break the code. Its id is its index in the run's list.
type mutant struct {
	pkg  *goPackage
	file string
	line int
	// name says what is broken, in words that outlast a change of line numbers.
	name string
}

// switchSource is added to each package. It turns on the mutant that MUTANT names, and
// marks in the file MUTANTS_REACHED each one that is reached. It must not allocate
// in a scan, which tests check.
const switchSource = `package %s

import (
	mutantOS "os"
	mutantStrconv "strconv"
)

var (
	mutantChosen, _ = mutantStrconv.Atoi(mutantOS.Getenv("MUTANT"))
	mutantLog, _    = mutantOS.OpenFile(mutantOS.Getenv("MUTANTS_REACHED"), mutantOS.O_WRONLY, 0)
	mutantMark      = []byte{1}
	mutantReached   [%d]bool
)

func mutantIs(id int) bool {
	if mutantLog != nil {
		mutantReach(id)
	}
	return id == mutantChosen
}

// Apart, so that mutantIs is small enough to be inlined.
//
//go:noinline
func mutantReach(id int) {
	if !mutantReached[id] {
		mutantReached[id] = true
		mutantLog.WriteAt(mutantMark, int64(id))
	}
}
`

// rewriter puts all the mutants of one file into its text, each behind the switch.
type rewriter struct {
	pkg      *goPackage
	file     *token.File
	source   []byte
	mutants  *[]mutant
	function string
	names    map[string]int
}

func rewrite(pkg *goPackage, path string, source []byte, mutants *[]mutant) (string, error) {
	files := token.NewFileSet()
	tree, err := parser.ParseFile(files, path, source, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	r := rewriter{pkg: pkg, file: files.File(tree.Pos()), source: source, mutants: mutants, names: map[string]int{}}
	return r.text(tree.FileStart, tree.Pos()) + r.children(tree) + "\n", nil
}

func (r *rewriter) text(from, to token.Pos) string {
	return string(r.source[r.file.Offset(from):r.file.Offset(to)])
}

func (r *rewriter) original(n ast.Node) string { return r.text(n.Pos(), n.End()) }

// add lists a mutant, and returns the expression that is true while it is on.
// That is an untyped boolean, so it combines with any boolean type.
func (r *rewriter) add(n ast.Node, change, code string) string {
	const longest = 100
	words := []rune(strings.Join(strings.Fields(code), " "))
	name := fmt.Sprintf("%s: %s %s", r.function, change, strings.TrimSpace(string(words[:min(len(words), longest)])))
	if r.names[name]++; r.names[name] > 1 {
		name += fmt.Sprintf(" (%d)", r.names[name])
	}
	*r.mutants = append(*r.mutants, mutant{r.pkg, r.file.Name(), r.file.Line(n.Pos()), name})
	return fmt.Sprintf("(mutantIs(%d) == true)", len(*r.mutants)-1)
}

// children returns n's text with each of its children rewritten.
func (r *rewriter) children(n ast.Node) string {
	var out strings.Builder
	at := n.Pos()
	ast.Inspect(n, func(child ast.Node) bool {
		// A function's type starts before its name, and holds nothing to break.
		if _, signature := child.(*ast.FuncType); child != nil && child != n && !signature {
			out.WriteString(r.text(at, child.Pos()) + r.node(child, n))
			at = child.End()
		}
		return child == n
	})
	return out.String() + r.text(at, n.End())
}

func (r *rewriter) node(n, parent ast.Node) string {
	switch n := n.(type) {
	case *ast.FuncDecl:
		r.function = r.functionName(n)
		defer func() { r.function = "" }()
	case *ast.ValueSpec:
		if r.function == "" {
			r.function = n.Names[0].Name
			defer func() { r.function = "" }()
		}
	case *ast.GenDecl:
		if n.Tok != token.VAR {
			return r.original(n)
		}
	case *ast.SwitchStmt:
		if n.Tag == nil {
			return r.caseConditions(n)
		}
	case *ast.AssignStmt, *ast.IncDecStmt, *ast.ExprStmt:
		return r.statement(n, parent)
	case ast.Expr:
		if isCondition(n, parent) {
			return r.condition(n, token.ILLEGAL)
		}
	}
	return r.children(n)
}

func (r *rewriter) functionName(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return f.Name.Name
	}
	return strings.TrimPrefix(r.original(f.Recv.List[0].Type), "*") + "." + f.Name.Name
}

func isCondition(e ast.Expr, parent ast.Node) bool {
	switch p := parent.(type) {
	case *ast.IfStmt:
		return true
	case *ast.ForStmt:
		return p.Cond == e
	}
	binary, ok := e.(*ast.BinaryExpr)
	return ok && binary.Op.Precedence() <= token.EQL.Precedence()
}

// caseConditions rewrites a switch without a tag, whose cases are conditions.
func (r *rewriter) caseConditions(s *ast.SwitchStmt) string {
	out := "switch "
	if s.Init != nil {
		out += r.node(s.Init, s) + "; "
	}
	out += "{\n"
	for _, statement := range s.Body.List {
		clause, label := statement.(*ast.CaseClause), "default"
		for i, e := range clause.List {
			if i == 0 {
				label = "case " + r.condition(e, token.ILLEGAL)
			} else {
				label += ", " + r.condition(e, token.ILLEGAL)
			}
		}
		out += label + ":\n"
		for _, body := range clause.Body {
			out += r.node(body, clause) + "\n"
		}
	}
	return out + "}"
}

// condition makes e always true and always false. An operand of && is only made true,
// and one of || only false: the other way is the same as breaking the whole.
func (r *rewriter) condition(e ast.Expr, within token.Token) string {
	var code string
	op := token.ILLEGAL
	if b, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		op = b.Op
		code = r.condition(b.X, op) + " " + op.String() + " " + r.condition(b.Y, op)
	} else {
		code = r.children(ast.Unparen(e))
	}
	// A whole && is not made true, nor a whole || false: its operands' mutants are harder to kill.
	if within != token.LOR && op != token.LAND {
		code = r.add(e, "true for", r.original(e)) + " || (" + code + ")"
	}
	if within != token.LAND && op != token.LOR {
		code = "!" + r.add(e, "false for", r.original(e)) + " && (" + code + ")"
	}
	return "(" + code + ")"
}

// statement leaves out an assignment or a call, and each part of a multiple assignment alone.
func (r *rewriter) statement(s, parent ast.Node) string {
	if !r.canLeaveOut(s, parent) {
		return r.children(s)
	}
	code := "switch {"
	if a, ok := s.(*ast.AssignStmt); ok && len(a.Rhs) > 1 {
		for i, target := range a.Lhs {
			if kept, value := r.original(target), a.Rhs[i]; kept != "_" {
				code += fmt.Sprintf("case %s: %s;", r.add(target, "without", kept+" = "+r.original(value)),
					r.text(a.Pos(), value.Pos())+kept+r.text(value.End(), a.End()))
			}
		}
	} else {
		code += "case " + r.add(s, "without", r.original(s)) + ":;"
	}
	code += "default: " + r.children(s) + "}"
	switch parent.(type) {
	case *ast.IfStmt, *ast.SwitchStmt, *ast.ForStmt:
		return "func() {" + code + "}()"
	}
	return code
}

func (r *rewriter) canLeaveOut(s, parent ast.Node) bool {
	if clause, ok := parent.(*ast.CommClause); ok && clause.Comm == s {
		return false
	}
	if _, ok := parent.(*ast.TypeSwitchStmt); ok {
		return false
	}
	if a, ok := s.(*ast.AssignStmt); ok {
		return a.Tok != token.DEFINE
	}
	// A function may need its panic in order to compile.
	return !strings.HasPrefix(r.original(s), "panic(")
}
