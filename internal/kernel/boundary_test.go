package kernel

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/fplc-runtime/fplc/"

// trusted are the folders that the safety manual says must be trusted while a controller runs.
var trusted = []string{"internal/kernel", "fblocks", "fhost", "fdevice", "profisafe", "fsoe", "ffsis", "channel", "supervise"}

// standard are the packages of Go's own library that they may import. None opens a file or a socket.
var standard = []string{
	"bytes", "cmp", "context", "encoding/binary", "errors", "fmt", "maps", "math", "math/bits",
	"reflect", "runtime", "slices", "strconv", "strings", "sync", "sync/atomic", "time", "unsafe",
}

// exceptions are what one package may import besides.
var exceptions = map[string][]string{
	"channel": {"net/url"},      // the type of a channel's address
	"fsoe":    {"math/rand/v2"}, // draws session ids
	"ffsis":   {"hash/crc32"},   // its CRC
	"fblocks": {"regexp"},       // checks the names of a block's pins

	"internal/kernel":                  {"hash/crc32", "runtime/debug"}, // digests; a wild access as a panic
	"internal/kernel/execmem":          {"syscall"},                     // maps native code, while loading
	"internal/kernel/hugepage":         {"syscall"},                     // asks for huge pages, while loading
	"internal/kernel/layer":            {"unicode"},                     // finds control characters in a peer's text
	"internal/kernel/layer/fsoelayer":  {"math/rand/v2"},                // draws session ids from the seed
	"internal/kernel/layer/ffsislayer": {"math/rand/v2"},                // draws the origin of time from the seed
}

// outward matches the functions of those packages that reach a stream, a file, the system or its clock.
var outward = regexp.MustCompile(`^(print(ln)?|fmt\.(Print|Scan).*|time\.(Now|Since|Until|Sleep|After.*|Tick|NewTi.*|LoadLocation)|context\.With(Timeout|Deadline).*|(syscall|runtime|debug)\.[A-Z][a-z]\w*)$`)

// outwardUses are the ones that each file may use.
var outwardUses = map[string][]string{
	"internal/kernel/queue.go":                   {"time.NewTimer", "time.NewTicker", "time.Until"}, // whoever gives a command waits
	"internal/kernel/scan.go":                    {"debug.SetPanicOnFault"},
	"internal/kernel/vm/native.go":               {"runtime.KeepAlive"},
	"internal/kernel/execmem/execmem.go":         {"runtime.AddCleanup", "runtime.Cleanup"},
	"internal/kernel/execmem/execmem_linux.go":   {"syscall.Mmap", "syscall.Mprotect", "syscall.Munmap"},
	"internal/kernel/hugepage/hugepage_linux.go": {"syscall.Madvise"},
}

type goPackage struct {
	path           string
	imports, files []string
}

// reached returns the project's packages that the kernel and the block libraries reach, on a system,
// with CGO_ENABLED set to cgo.
func reached(t *testing.T, system, cgo string) (found []goPackage) {
	list := exec.Command("go", "list", "-deps", "-f", `{{if not .Standard}}{{.ImportPath}}|{{join .Imports ","}}|{{join .GoFiles ","}},{{join .SFiles ","}}{{end}}`,
		"./...", "../../fblocks/...")
	goos, goarch, _ := strings.Cut(system, "/")
	list.Env = append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED="+cgo)
	output, err := list.Output()
	require.NoError(t, err)
	isComma := func(r rune) bool { return r == ',' }
	for line := range strings.FieldsSeq(string(output)) {
		parts := strings.Split(line, "|")
		found = append(found, goPackage{strings.TrimPrefix(parts[0], module), strings.FieldsFunc(parts[1], isComma), strings.FieldsFunc(parts[2], isComma)})
	}
	return found
}

func isTrusted(path string) bool {
	return slices.Contains(trusted, path) || strings.HasPrefix(path, "internal/kernel/") || strings.HasPrefix(path, "fblocks/")
}

func TestTheKernelReachesNoParserNoNetworkAndNoOtherFolder(t *testing.T) {
	for _, system := range []string{"linux/amd64", "linux/arm64", "windows/amd64", "darwin/arm64"} {
		// The command needs no cgo and the C library does, and a file may be built for only one of them.
		for _, p := range slices.Concat(reached(t, system, "0"), reached(t, system, "1")) {
			require.True(t, isTrusted(p.path), "on %s the kernel reaches %s", system, p.path)
			for _, imported := range p.imports {
				own, isOwn := strings.CutPrefix(imported, module)
				assert.True(t, isOwn && isTrusted(own) || slices.Contains(standard, imported) || slices.Contains(exceptions[p.path], imported), "on %s, %s imports %s", system, p.path, own)
			}
		}
	}
}

// This reads the files for every system, so it goes by the names of the imports.
func TestTheKernelPrintsNothingAndReadsNoClockOfItsOwn(t *testing.T) {
	used := map[string][]string{}
	for _, p := range reached(t, "linux/amd64", "0") {
		files, err := filepath.Glob(filepath.Join("../..", p.path, "*.go"))
		require.NoError(t, err)
		for _, file := range slices.DeleteFunc(files, func(file string) bool { return strings.HasSuffix(file, "_test.go") }) {
			source, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.SkipObjectResolution)
			require.NoError(t, err)
			file = p.path + "/" + filepath.Base(file)
			for node := range ast.Preorder(source) {
				switch node := node.(type) {
				case *ast.ImportSpec:
					assert.True(t, node.Name == nil || strings.Contains(node.Path.Value, module), "%s renames %s", file, node.Path.Value)
				case *ast.SelectorExpr, *ast.Ident:
					if name := types.ExprString(node.(ast.Expr)); outward.MatchString(name) {
						used[file] = append(used[file], name)
					}
				}
			}
		}
	}
	require.NotEmpty(t, used)
	for file, names := range used {
		assert.Subset(t, outwardUses[file], names, file)
	}
}

func TestTheSafetyManualGivesTheKernelsSize(t *testing.T) {
	var inside, beside int
	for _, p := range reached(t, "linux/amd64", "0") {
		for _, file := range p.files {
			text, err := os.ReadFile(filepath.Join("../..", p.path, file))
			require.NoError(t, err)
			if lines := strings.Count(string(text), "\n"); strings.HasPrefix(p.path, "internal/kernel") {
				inside += lines
			} else {
				beside += lines
			}
		}
	}
	pages, err := filepath.Glob("../../docs/*/safety-manual.md")
	require.NoError(t, err)
	require.Len(t, pages, 1)
	page, err := os.ReadFile(pages[0])
	require.NoError(t, err)
	stated := regexp.MustCompile(`about ([\d,]+) lines`).FindAllStringSubmatch(string(page), -1)
	message := fmt.Sprintf("the kernel has %d lines, and the public packages beside it %d", inside, beside)
	require.Len(t, stated, 2, message)
	for i, lines := range []int{inside, beside} {
		number, err := strconv.Atoi(strings.ReplaceAll(stated[i][1], ",", ""))
		require.NoError(t, err)
		assert.InEpsilon(t, lines, number, 0.05, message)
	}
}
