// Package differential holds one test. It writes random programs, each with a plain
// evaluator of closures that shares no code with the compiler, runs both for some
// scans, and compares every variable, fault and branch. Native code runs each scan
// too, and must leave every octet and every fault as the interpreter does.
//
// A failure names its seed and prints the program. To run more seeds, or one:
//
//	go test ./internal/logic/differential -programs 20000
//	go test ./internal/logic/differential -seed 17
package differential
