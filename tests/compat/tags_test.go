//go:build linux

package compat

import (
	"cmp"
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
)

// jsonTags covers the fields that take a device or a failure to be printed. Types
// move and are renamed, so each is compared with the one that has most of its fields.
func jsonTags(t *testing.T, release, today tree) (breaks []string) {
	promised, current := taggedStructs(t, release), taggedStructs(t, today)
	require.NotEmpty(t, promised)
	t.Logf("%d structures", len(promised))
	for _, place := range slices.Sorted(maps.Keys(promised)) {
		fewest := promised[place].brokenIn(nil)
		for _, candidate := range slices.Sorted(maps.Keys(current)) {
			if broken := promised[place].brokenIn(current[candidate]); len(broken) < len(fewest) {
				fewest = broken
			}
		}
		for _, line := range fewest {
			breaks = append(breaks, place+": "+line)
		}
	}
	return breaks
}

// taggedStructs returns the JSON form of each structure in the command that has a tag for it, by its place in the source.
func taggedStructs(t *testing.T, r tree) map[string]facts {
	paths := captures(`(.+)`, run(t, r.source, "go", "list", "-deps", "-f", `{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}`, "./cmd/fplc"))
	loaded, err := packages.Load(&packages.Config{Dir: r.source, Mode: packages.LoadSyntax}, paths...)
	require.NoError(t, err)
	found := map[string]facts{}
	for _, p := range loaded {
		require.Empty(t, p.Errors)
		for _, file := range p.Syntax {
			for node := range ast.Preorder(file) {
				if s, ok := node.(*ast.StructType); ok && slices.ContainsFunc(s.Fields.List, hasJSONTag) {
					form := facts{}
					addForm(form, "", p.TypesInfo.TypeOf(s), nil)
					delete(form, "")
					found[strings.TrimPrefix(p.Fset.Position(s.Pos()).String(), r.source+"/")] = form
				}
			}
		}
	}
	return found
}

func hasJSONTag(field *ast.Field) bool {
	return field.Tag != nil && strings.Contains(field.Tag.Value, `json:"`)
}

// addForm follows the rules of encoding/json. outer has the types that it is inside of.
func addForm(form facts, path string, of types.Type, outer []types.Type) {
	if slices.Contains(outer, of) {
		return
	}
	outer = append(outer, of)
	has := func(method string) bool { return types.NewMethodSet(types.NewPointer(of)).Lookup(nil, method) != nil }
	// A list marshals itself only so that an empty one is [].
	if _, isList := of.Underlying().(*types.Slice); has("MarshalJSON") && !isList {
		form[path] = "its own JSON"
		return
	}
	if has("MarshalText") {
		form[path] = "a text"
		return
	}
	switch of := of.Underlying().(type) {
	case *types.Pointer:
		addForm(form, path, of.Elem(), outer)
	case *types.Map:
		form[path] = "an object"
		addForm(form, path+".*", of.Elem(), outer)
	case interface{ Elem() types.Type }:
		form[path] = "a list"
		addForm(form, path+"[]", of.Elem(), outer)
	case *types.Struct:
		form[path] = "an object"
		for i := range of.NumFields() {
			field := of.Field(i)
			name, options, _ := strings.Cut(reflect.StructTag(of.Tag(i)).Get("json"), ",")
			inner := path + "." + cmp.Or(name, field.Name())
			switch {
			case field.Embedded() && name == "":
				addForm(form, path, field.Type(), outer)
			case name == "-" || !field.Exported():
			case strings.Contains(options, "string"):
				form[inner] = "a text"
			default:
				addForm(form, inner, field.Type(), outer)
			}
			if form[inner] != "" && !strings.Contains(options, "omit") {
				form[inner+" when empty"] = "printed"
			}
		}
	case *types.Basic:
		for info, kind := range map[types.BasicInfo]string{types.IsInteger: "a whole number", types.IsFloat: "a number", types.IsString: "a text", types.IsBoolean: "a Boolean"} {
			if of.Info()&info != 0 {
				form[path] = kind
			}
		}
	}
}
