//go:build linux

package compat

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// jsonFields has the path and the type of each field that the commands print.
func jsonFields(t *testing.T, subject, release tree) facts {
	found := facts{}
	add := func(command, text string) { addFields(t, found, command+" ", json.RawMessage(text)) }
	for _, example := range []string{"press", "overpressure", "robot-cell"} {
		dir := copyOf(t, filepath.Join(release.source, "examples", example))
		if example == "robot-cell" {
			// The prover refutes its demands in seconds, and would then spend the rest of its minute on the restarts.
			const shared = "emergency_stop: &stop\n"
			project := read(t, dir, "fplc.yaml")
			require.Contains(t, project, shared)
			project = strings.Replace(project, shared, shared+"    restart: automatic\n", 1)
			require.NoError(t, os.WriteFile(filepath.Join(dir, "fplc.yaml"), []byte(project), 0o644))
		}
		report := exec.CommandContext(t.Context(), subject.program("fplc"), "report", dir, "--phases", "1")
		output, _ := report.CombinedOutput() // a report that fails is written too
		require.FileExists(t, filepath.Join(dir, "report.json"), "%s", output)
		found["the exit status of report on "+example] = fmt.Sprint(report.ProcessState.ExitCode())
		add("report", read(t, dir, "report.json"))
	}
	press, state := filepath.Join(release.source, "examples/press"), t.TempDir()
	add("inspect", subject.fplc(t, "inspect", "--json", filepath.Join(press, "devices/fplc-demo-io.xml")))
	add("bench", subject.fplc(t, "bench", "--json", press))
	for _, calculation := range []string{
		"crc --poly 0x14EAB --bits 48",
		"rate --residual 1e-20 --messages 6000 --sil 3",
		"approx --crc-bits 32 --bits 1024 --distance 6 --pe 0.01",
		"budget",
		"connection --profile profisafe --crc-bits 32 --octets 12 --messages 360000 --sil 3",
		"explicit --residual 1e-16 --messages 360000 --crc-bits 32 --address-bits 16 --sequence-bits 32 --sil 3",
		"implicit --poly 0x14EAB --bits 32 --pid 0.01 --difference 0x1157",
	} {
		words := strings.Fields("calc " + calculation + " --json")
		add("calc "+words[1], subject.fplc(t, words...))
	}
	c := subject.serve(t, "testdata/plant", state)
	require.NoError(t, c.stop())
	add("run --timing", c.timing)
	add("journal", subject.fplc(t, "journal", "--json", "--state", state))
	found["the columns of journal --csv"], _, _ = strings.Cut(subject.fplc(t, "journal", "--csv", "--state", state), "\n")
	return found
}

func addFields(t *testing.T, found facts, path string, value json.RawMessage) {
	require.True(t, json.Valid(value), "%s is no JSON: %s", path, value)
	switch strings.TrimSpace(string(value))[0] {
	case '{':
		var fields map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(value, &fields))
		found[path] = "an object"
		for name, field := range fields {
			addFields(t, found, path+"."+name, field)
		}
	case '[':
		var elements []json.RawMessage
		require.NoError(t, json.Unmarshal(value, &elements))
		found[path] = "a list"
		for _, element := range elements {
			addFields(t, found, path+"[]", element)
		}
	case '"':
		found[path] = "a text"
	case 't', 'f':
		found[path] = "a Boolean"
	case 'n': // null says nothing of the type
	default:
		found[path] = "a number"
	}
}

// jsonTags covers the fields that take a device or a failure to be printed. Types
// move and are renamed, so each is compared with the one that has most of its fields.
func jsonTags(t *testing.T, release, today tree) (breaks []string) {
	promised, current := taggedStructs(t, release), taggedStructs(t, today)
	require.NotEmpty(t, promised)
	t.Logf("%d structures", len(promised))
	for _, place := range slices.Sorted(maps.Keys(promised)) {
		fewest := promised[place]
		for _, candidate := range slices.Sorted(maps.Keys(current)) {
			missing := slices.DeleteFunc(slices.Clone(promised[place]), func(name string) bool { return slices.Contains(current[candidate], name) })
			if len(missing) < len(fewest) {
				fewest = missing
			}
		}
		for _, name := range fewest {
			breaks = append(breaks, fmt.Sprintf("%s: the field %s is gone", place, name))
		}
	}
	return breaks
}

// plainKind returns what a field of one of Go's own types is in JSON. Of a named type the source alone does not tell.
func plainKind(field ast.Expr) string {
	predeclared := types.Universe.Lookup(strings.TrimPrefix(types.ExprString(field), "*"))
	if predeclared == nil {
		return ""
	}
	switch basic, isBasic := predeclared.Type().(*types.Basic); {
	case !isBasic:
		return ""
	case basic.Info()&types.IsNumeric != 0:
		return "number"
	default:
		return basic.Name()
	}
}

// taggedStructs returns the JSON names of each structure, with their plain kinds, by its place in the source.
func taggedStructs(t *testing.T, r tree) map[string][]string {
	places, files := map[*ast.StructType]string{}, token.NewFileSet()
	named := map[string]*ast.StructType{}
	for _, path := range r.shipped(t) {
		name := strings.TrimPrefix(path, r.source+"/")
		file, err := parser.ParseFile(files, name, read(t, path), parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.StructType:
				places[node] = files.Position(node.Pos()).String()
			case *ast.TypeSpec:
				named[filepath.Join(filepath.Dir(name), node.Name.Name)], _ = node.Type.(*ast.StructType)
			}
		}
	}
	found := map[string][]string{}
	for structure, place := range places {
		for fields := slices.Clone(structure.Fields.List); len(fields) > 0; fields = fields[1:] {
			if field := fields[0]; field.Tag != nil {
				// The option "string" changes a field's type. The others only leave it out while it is empty.
				tag := strings.NewReplacer(",omitempty", "", ",omitzero", "").Replace(field.Tag.Value)
				for _, name := range captures(`json:"(\w[^"]*)`, tag) {
					found[place] = append(found[place], name)
					if kind := plainKind(field.Type); kind != "" {
						found[place] = append(found[place], name+" as "+kind)
					}
				}
			} else if embedded := named[filepath.Join(filepath.Dir(place), types.ExprString(field.Type))]; embedded != nil && field.Names == nil {
				fields = append(fields, embedded.Fields.List...)
			}
		}
	}
	return found
}
