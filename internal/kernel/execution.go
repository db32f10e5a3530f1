package kernel

// Execution is a way to run the logic, under its name in a project.
type Execution string

// The ways.
const (
	// Twin is two cores that are compared in every scan: one with native code, and one with the interpreter.
	Twin        Execution = "twin"
	Native      Execution = "native"
	Interpreted Execution = "interpreted"
)

// Executions are all of them.
var Executions = []Execution{Twin, Native, Interpreted}

// Executors is what a kernel has made of an Execution.
type Executors struct {
	Execution Execution
	// NoNative says why an interpreter stands in for native code, if one does.
	NoNative error
}

func (e Executors) String() string {
	switch {
	case e.Execution == Twin && e.NoNative != nil:
		return "twin: two interpreters check each other, since " + e.NoNative.Error()
	case e.Execution == Twin:
		return "twin: native code and the interpreter check each other"
	case e.NoNative != nil:
		return "interpreted, with no twin to check it, and not native, since " + e.NoNative.Error()
	}
	return string(e.Execution) + ", with no twin to check it"
}
