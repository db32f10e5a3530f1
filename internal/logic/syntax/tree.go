// Package syntax parses Structured Text into a tree. It reports every error that
// it can, and returns what it understood, so that the checker can go on.
package syntax

import "github.com/fplc-runtime/fplc/internal/logic/source"

// Span is the text that a node covers.
type Span struct{ From, To source.Pos }

// Extent returns the span. It makes a node of whatever embeds one.
func (s Span) Extent() Span { return s }

// Unit is all that the files of a compilation declare, in their order.
type Unit struct {
	Types          []*TypeDecl
	POUs           []*POU
	Globals        []*VarDecl
	Configurations []*Configuration
	// BeforeENO has the keys of the names whose member ENO is used.
	BeforeENO map[string]bool
	// TooLarge says that a limit on the whole was passed, so nothing else is worth reporting.
	TooLarge bool

	// Tokens is the count that MaxTokens bounds.
	Tokens int

	names int
}

// TypeDecl is a named type. Its Type is nil after a syntax error.
type TypeDecl struct {
	Name *Name
	Type Type
	Init Expr
}

// POU is a PROGRAM, a FUNCTION_BLOCK or a FUNCTION.
type POU struct {
	Keyword string
	Name    *Name
	// Result is a function's type, if it has one.
	Result Type
	Vars   []*VarDecl
	Body   []Stmt
	// BodyText runs from the end of the declarations to the closing keyword.
	BodyText Span
	// MentionsENO says that the body uses that flag as a variable.
	MentionsENO bool
}

// VarDecl is one variable. Its Type is nil after a syntax error.
type VarDecl struct {
	// Section is the keyword, such as VAR_INPUT.
	Section          string
	Constant, Retain bool
	Name             *Name
	Location         *Address
	Type             Type
	Init             Expr
	// Shared says that other names have the same Type and Init, as in a, b : INT.
	Shared bool
	// List is the key of the list that a global belongs to, as in GVL.name.
	List string
}

// Configuration holds the tasks and programs of all its resources.
type Configuration struct {
	Name     *Name
	Tasks    []*Call
	Programs []*ProgramInstance
}

// ProgramInstance is PROGRAM name WITH task : type (arguments).
type ProgramInstance struct {
	Name, Task, Type *Name
	Retain           bool
	Args             []Arg
}

// Type is a *Name or one of the types below.
type Type interface{ Extent() Span }

type (
	// SubrangeType is INT (0..10).
	SubrangeType struct {
		Span
		Base *Name
		Range
	}
	// ArrayType is ARRAY [1..2, 0..3] OF T.
	ArrayType struct {
		Span
		Bounds  []Range
		Element Type
	}
	// StructType is STRUCT ... END_STRUCT.
	StructType struct {
		Span
		Fields []*VarDecl
	}
	// EnumType is (A, B := 5), with a base type before or after it, or none.
	EnumType struct {
		Span
		Base   *Name
		Values []Arg
	}
)

// Range is Low..High. In a CASE label High may be nil.
type Range struct{ Low, High Expr }

// Expr is one of the expressions below.
type Expr interface{ Extent() Span }

type (
	// Name is an identifier. Key is its upper case.
	Name struct {
		Span
		Text, Key string
	}
	// Literal is a number, TRUE or FALSE, in upper case. Prefix is what stands before a type's #.
	Literal struct {
		Span
		Prefix, Value string
	}
	// Address is %IX0.1, in upper case.
	Address struct {
		Span
		Text string
	}
	// Unary is -X, +X or NOT X.
	Unary struct {
		Span
		Op string
		X  Expr
	}
	// Binary is X Op Y.
	Binary struct {
		Span
		Op    string
		OpPos source.Pos
		X, Y  Expr
	}
	// Member is X.Name.
	Member struct {
		Span
		X    Expr
		Name *Name
	}
	// Bit is X.3 or X.%X3.
	Bit struct {
		Span
		X      Expr
		Number int
	}
	// Index is X[Index]. X[i, j] is read as X[i][j].
	Index struct {
		Span
		X, Index Expr
	}
	// Call is Callee(Args). It is a statement too.
	Call struct {
		Span
		Callee Expr
		Args   []Arg
	}
	// ArrayInit is [1, 2, 3(0)], in an initial value.
	ArrayInit struct {
		Span
		Elements []Repeated
	}
	// StructInit is (a := 1, b := 2), in an initial value.
	StructInit struct {
		Span
		Fields []Arg
	}
)

// Repeated is Count(Value). Either may be nil.
type Repeated struct{ Count, Value Expr }

// Arg is Value, Name := Value or Name => Value. Value is nil where an editor left the pin open.
type Arg struct {
	Name  *Name
	Value Expr
	// Output marks =>, and Negated marks NOT Name =>.
	Output, Negated bool
}

// Stmt is a *Call or one of the statements below.
type Stmt interface{ Extent() Span }

type (
	// Assign is Target := Value.
	Assign struct {
		Span
		Target, Value Expr
	}
	// If has an arm for IF, each ELSIF, and ELSE, whose Condition is nil.
	If struct {
		Span
		Arms []Arm
	}
	// Case has an arm for each list of labels, and one with none for ELSE.
	Case struct {
		Span
		Selector Expr
		Arms     []Arm
	}
	// For is a FOR loop. Step may be nil.
	For struct {
		Span
		Variable          Expr
		First, Last, Step Expr
		Body              []Stmt
	}
	// Jump is EXIT, CONTINUE or RETURN.
	Jump struct {
		Span
		Keyword string
	}
	// Refused is a loop that has been reported. Its body may hold more to report.
	Refused struct {
		Span
		Body []Stmt
	}
)

// Bad is an expression or a type that has been reported.
type Bad struct{ Span }

// Arm is one branch of an If or a Case.
type Arm struct {
	Span
	Condition Expr
	Labels    []Range
	Body      []Stmt
}
