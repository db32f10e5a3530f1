package command

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// bypasses are the names, by package, that load or compile without the vendor's blocks and channels.
var bypasses = map[string][]string{
	"internal/project/plan": {"Load", "CompileAlone", "Libraries", "WithLibraries"},
	"internal/project":      {"Load"},
	"internal/logic":        {"Compile"},
	"runtime":               {"Load"},
}

// bypassesIn lists a file's uses of the names that start as one of the bypasses does.
func bypassesIn(t *testing.T, name string) (found []string) {
	file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
	require.NoError(t, err)
	banned := map[string][]string{}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		local := path.Base(imported)
		if spec.Name != nil {
			local = spec.Name.Name
		}
		if own, ok := strings.CutPrefix(imported, "github.com/fplc-runtime/fplc/"); ok {
			banned[local] = bypasses[own]
		}
	}
	for node := range ast.Preorder(file) {
		if use, ok := node.(*ast.SelectorExpr); ok {
			from, ok := use.X.(*ast.Ident)
			if ok && slices.ContainsFunc(banned[from.Name], func(start string) bool { return strings.HasPrefix(use.Sel.Name, start) }) {
				found = append(found, from.Name+"."+use.Sel.Name)
			}
		}
	}
	return found
}

// What a subcommand calls could load a project again too, so this looks at all of internal/ above the loading itself.
func TestOnlyTheLoaderLoads(t *testing.T) {
	require.Contains(t, bypassesIn(t, "load.go"), "plan.Load")
	require.NoError(t, fs.WalkDir(os.DirFS(".."), ".", func(name string, _ fs.DirEntry, err error) error {
		if slices.Contains([]string{"project", "logic", "testkit"}, name) || path.Base(name) == "testdata" {
			return fs.SkipDir
		}
		if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") && name != "command/load.go" {
			assert.Empty(t, bypassesIn(t, filepath.Join("..", name)), "internal/%s would lack a vendor's blocks and channels; use load in command/load.go", name)
		}
		return err
	}))
}

func TestABadConfigIsRefusedByEverySubcommand(t *testing.T) {
	open := udp.Driver().Open
	for want, config := range map[string]Config{
		"Blocks[0]: a block type is empty":             {Blocks: []*fblocks.Type{nil}},
		"make it with fblocks.Declare":                 {Blocks: []*fblocks.Type{{Declaration: fblocks.Declaration{Name: "MINE"}}}},
		"Blocks[0]: there is already a block type":     {Blocks: plan.Libraries()[:1]},
		"Channels[0] needs a Scheme and an Open":       {Channels: []channel.Driver{{Scheme: "bus"}}},
		"Channels[1] needs a Scheme and an Open":       {Channels: []channel.Driver{udp.Driver(), {Open: open}}},
		"two drivers for the scheme UDP":               {Channels: []channel.Driver{udp.Driver(), {Scheme: "UDP", Open: open}}},
		`Channels[0] has the Scheme "bus://"; it must`: {Channels: []channel.Driver{{Scheme: "bus://", Open: open}}},
	} {
		for _, subcommand := range []string{"version", "check", supervisorCommand} {
			got := fplcWith(t, config, subcommand)
			assert.Equal(t, 2, got.status, want)
			assert.Contains(t, got.stderr, "bad cli.Config")
			assert.Contains(t, got.stderr, want)
		}
	}
}

func TestAVendorsDriverReplacesABuiltInOneForThatCallAlone(t *testing.T) {
	dir := testproject.New(t, `stations:
  rack:
    channel: udp://127.0.0.1:9
    connections:
      io: {profile: profisafe, source: 1, destination: 100, watchdog: 150ms, inputs: [a], outputs: [b]}
`, "PROGRAM main io.b := io.a; END_PROGRAM")
	own := udp.Driver()
	own.Check = func(channel.Config) error { return assert.AnError }
	got := fplcWith(t, Config{Channels: []channel.Driver{own}}, "check", dir)
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, assert.AnError.Error())
	got = fplc(t, "check", dir)
	assert.Zero(t, got.status, got)
}
