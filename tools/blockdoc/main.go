// Command blockdoc writes the block reference in docs/ from the blocks' declarations.
// It replaces what follows the marker line in each page, and keeps what comes before.
package main

//go:generate go run .

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/kernel/diagblocks"
)

const (
	docs   = "../../docs/engineers"
	marker = "<!-- The rest is generated from the blocks' declarations: go generate ./tools/blockdoc -->\n"
)

// library is the blocks of one page.
type library struct {
	page, title string
	types       []*fblocks.Type
}

var libraries = []library{
	{"blocks-sis.md", "Process safety (IEC 61784-3-1)", append(sis.Types(), fblocks.ResourceType)},
	{"blocks-plcopen.md", "Machine safety (PLCopen interface)", plcopen.Types()},
	{"blocks-iec.md", "Timers, edges, bistables and counters (IEC 61131-3)", iec.Types()},
	{"blocks-diagnosis.md", "Devices' diagnoses (IEC 61784-3-3)", diagblocks.Types()},
}

// generated returns the generated part of each page.
func generated() map[string]string {
	pages := map[string]string{"blocks.md": index(libraries)}
	for _, l := range libraries {
		pages[l.page] = reference(l.types)
	}
	return pages
}

// refresh returns a page as it is and as it should be.
func refresh(path, tail string) (before, after string, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	before = strings.ReplaceAll(string(content), "\r\n", "\n")
	head, _, found := strings.Cut(before, marker)
	if !found {
		return "", "", fmt.Errorf("%s lacks the line %q", path, marker)
	}
	return before, head + marker + tail, nil
}

func main() {
	for page, tail := range generated() {
		path := filepath.Join(docs, page)
		_, after, err := refresh(path, tail)
		if err == nil {
			err = os.WriteFile(path, []byte(after), 0o644)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, "blockdoc:", err)
			os.Exit(2)
		}
	}
}
