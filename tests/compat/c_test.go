//go:build linux

package compat

import (
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// cAPI builds the release's example and tests once, with the release's header and library, and runs them on each library.
func cAPI(t *testing.T, release, today tree) []string {
	for _, r := range []tree{release, today} {
		run(t, r.source, "make", "lib", "LIB_OUT="+r.built)
	}
	example, program := filepath.Join(release.source, "examples/embed-c"), release.program("embed-c")
	sources, err := filepath.Glob(filepath.Join(example, "*.c"))
	require.NoError(t, err)
	run(t, "", "cc", append(sources, "-o", program, "-I", release.built, "-L", release.built, "-lfplc")...)
	// A vendor may also compile it anew.
	run(t, "", "cc", append(sources, "-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-I", today.built)...)
	// The release's own tests of the library. The one that serves OPC UA does not end.
	const tests = "tests/testdata/libfplc"
	sources, err = filepath.Glob(filepath.Join(release.source, tests, "*.c"))
	require.NoError(t, err)
	sources = slices.DeleteFunc(sources, func(source string) bool { return filepath.Base(source) == "server.c" })
	require.NotEmpty(t, sources)
	// They expect their own level, where the header promises at least that.
	atLeast := release.program("at-least.h")
	write(t, atLeast, "#include \"fplc.h\"\n#define fplc_api_level() (fplc_api_level() >= FPLC_API_LEVEL ? FPLC_API_LEVEL : 0)\n")
	for _, source := range sources {
		run(t, "", "cc", source, "-include", atLeast, "-pthread", "-o", release.program(filepath.Base(source)), "-I", release.built, "-L", release.built, "-lfplc")
	}

	return asked(func(t *testing.T, subject, _ tree) facts {
		found := facts{}
		output := run(t, "", "env", "LD_BIND_NOW=1", "LD_LIBRARY_PATH="+subject.built, program, example, t.TempDir())
		// The rest has a version, a port and the wording of events.
		steps := captures(`(?m)^(.*motor (?:on|off))$`, output)
		require.NotEmpty(t, steps, output)
		found["the example's steps"] = strings.Join(steps, "; ")
		for _, source := range sources {
			name := filepath.Base(source)
			test := exec.CommandContext(t.Context(), "env", "LD_LIBRARY_PATH="+subject.built, release.program(name), "project", t.TempDir())
			test.Dir, found[name] = filepath.Dir(source), "passing"
			if output, err := test.CombinedOutput(); err != nil {
				require.NotEqual(t, release, subject, "the release fails its own test:\n%s", output)
				found[name] = "failing: " + strings.ReplaceAll(strings.TrimSpace(string(output)), release.source+"/", "")
			}
		}
		addSymbols(t, found, subject.program("libfplc.so"))
		addDeclarations(t, found, subject.program("fplc.h"))
		return found
	})(t, release, today)
}

func addSymbols(t *testing.T, found facts, path string) {
	library, err := elf.Open(path)
	require.NoError(t, err)
	defer library.Close()
	soname, err := library.DynString(elf.DT_SONAME)
	require.NoError(t, err)
	found["soname"] = fmt.Sprint(soname)
	symbols, err := library.DynamicSymbols()
	require.NoError(t, err)
	for _, symbol := range symbols {
		if symbol.Section != elf.SHN_UNDEF {
			found["symbol "+symbol.Name] = symbol.Version
		}
	}
}

// addDeclarations has the compiler tell a header's prototypes, constants and layouts, since the example uses only some.
func addDeclarations(t *testing.T, found facts, header string) {
	dir := t.TempDir()
	run(t, dir, "gcc", "-c", "-g", "-fno-eliminate-unused-debug-types", "-aux-info", "prototypes", "-o", "header.o", "-x", "c", header)
	for _, prototype := range captures(`extern (.*\bfplc_\w+ \(.*);`, read(t, dir, "prototypes")) {
		found["function "+captures(`(fplc_\w+) \(`, prototype)[0]] = prototype
	}
	for _, macro := range captures(`#define (FPLC_\w+)`, run(t, dir, "gcc", "-dM", "-E", "-x", "c", header)) {
		found["macro "+macro] = "defined"
	}
	object, err := elf.Open(filepath.Join(dir, "header.o"))
	require.NoError(t, err)
	defer object.Close()
	data, err := object.DWARF()
	require.NoError(t, err)
	for entries := data.Reader(); ; {
		entry, err := entries.Next()
		require.NoError(t, err)
		if entry == nil {
			return
		}
		name, _ := entry.Val(dwarf.AttrName).(string)
		switch {
		case entry.Tag == dwarf.TagEnumerator && strings.HasPrefix(name, "FPLC_"):
			found["constant "+name] = fmt.Sprint(entry.Val(dwarf.AttrConstValue))
		case entry.Tag == dwarf.TagTypedef && strings.HasPrefix(name, "fplc_"):
			declared, err := data.Type(entry.Offset)
			require.NoError(t, err)
			addType(found, name, declared.(*dwarf.TypedefType).Type)
		}
	}
}

func addType(found facts, name string, declared dwarf.Type) {
	structure, ok := declared.(*dwarf.StructType)
	if !ok {
		found["type "+name] = declared.String()
		return
	}
	for _, field := range structure.Field {
		found["field "+name+"."+field.Name] = fmt.Sprintf("%s at %d", field.Type, field.ByteOffset)
	}
	// Only a structure that states its size can grow.
	if len(structure.Field) > 0 && structure.Field[0].Name != "size" {
		found["size of "+name] = fmt.Sprint(structure.ByteSize)
	}
}
