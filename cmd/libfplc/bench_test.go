//go:build linux && cgo

package main

import (
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkCall times calls from a C program into the shared library: one that does
// nothing, reading one signal and a hundred, and examples/embed-c's three calls a cycle.
func BenchmarkCall(b *testing.B) {
	run := func(b *testing.B, name string, args ...string) string {
		output, err := exec.Command(name, args...).CombinedOutput()
		require.NoError(b, err, "%s", output)
		return string(output)
	}
	dir := b.TempDir()
	program := filepath.Join(dir, "calls")
	run(b, "make", "-C", "../..", "lib", "LIB_OUT="+dir)
	run(b, "gcc", "-O2", "-o", program, "testdata/calls.c", "-I"+dir, "-L"+dir, "-lfplc", "-Wl,-rpath,"+dir)

	for _, name := range []string{"empty", "read", "read100", "cycle"} {
		b.Run(name, func(b *testing.B) {
			nanoseconds, err := strconv.ParseFloat(run(b, program, "../../examples/embed-c", name, strconv.Itoa(b.N)), 64)
			require.NoError(b, err)
			b.ReportMetric(nanoseconds, "ns/op")
		})
	}
}
