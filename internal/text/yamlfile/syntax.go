package yamlfile

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

var syntaxLine = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// syntaxError turns the parser's error into the line to mend, and how.
func (f *File) syntaxError(text string, err error) *diag.Diagnostic {
	line, cause := 1, err.Error()
	if m := syntaxLine.FindStringSubmatch(cause); m != nil {
		line, _ = strconv.Atoi(m[1]) // no number leaves 0
		cause = cause[len(m[0]):]
	}
	line = f.faultyLine(text, max(line, 1), err)
	// Without its space a key is only text, which is an error in the next line at the earliest.
	if line > 1 && lacksSpace.MatchString(f.lines[line-2]) {
		line--
	}
	d := f.diagnostic(line, 1, "this is not valid YAML: ")
	d.Message += explain(d.Source, cause)
	return d
}

// faultyLine finds the first line with which the text fails in the same way. The
// parser mostly names the line before the enclosing block, which may be far above.
func (f *File) faultyLine(text string, named int, err error) int {
	const searchedSize = 1 << 20 // the search parses the text some twenty times
	if len(text) > searchedSize || named > len(f.lines) {
		return min(named, len(f.lines))
	}
	later := len(f.lines) - named
	return named + sort.Search(later, func(i int) bool {
		early := firstError(strings.Join(f.lines[:named+i], "\n") + "\n")
		return early != nil && early.Error() == err.Error()
	})
}

func firstError(text string) error {
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		if err := decoder.Decode(new(yaml.Node)); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

var lacksSpace = regexp.MustCompile(`^[ -]*[\w.]+:[^\s/]`)

// slips are the usual mistakes, by the look of their line without its comment and quoted text. The first that fits counts.
var slips = []struct {
	looks *regexp.Regexp
	cure  string
}{
	{regexp.MustCompile(`^ *\t`), "indent with spaces, not tabs"},
	{regexp.MustCompile(`(^ *|[:-])\x{a0}`), "the line has a no-break space, as text from a web page may; type an ordinary one"},
	{regexp.MustCompile("^```"), "remove the ``` lines around the text"},
	{regexp.MustCompile(`^ *-[^ -]`), "put a space after the -"},
	{regexp.MustCompile(`^[ -]*[\w.]+ *:?=`), "write key: value, with a colon and a space"},
	{lacksSpace, "put a space after the colon"},
	{regexp.MustCompile(`(^ *|[{,] *)%|[{,] *[\w.]+\[`), `put a name with % or [ in quotes, as in "%IX0.0" or "main.level[2]"`},
	{regexp.MustCompile(`: +[>!@]`), `put a value that starts with >, ! or @ in quotes, as in "> 5"`},
	{regexp.MustCompile(`^[ -]*\w+: +[\w.]+\.\w+: `), "put names with their values in braces, as in set: {io.estop: false}"},
	{regexp.MustCompile(`^[^{]*: [^{]*:( |$)`), "put a text that has a colon in quotes"},
	{regexp.MustCompile(`^ *[\w.]+ *$`), "the key has no colon after it"},
}

var quotedOrComment = regexp.MustCompile(`"[^"]*"|(^|\s)#.*`)

func explain(line, cause string) string {
	line = quotedOrComment.ReplaceAllString(line, "")
	switch {
	case strings.HasPrefix(cause, "unknown anchor"), strings.HasPrefix(cause, "exceeded"), strings.HasPrefix(cause, "control characters"):
		return cause
	case strings.Contains(cause, "escape"), strings.Contains(cause, "hexdecimal"):
		return `a \ in double quotes is an escape; use / or single quotes`
	case strings.Contains(cause, "end of stream"):
		return "a quote is never closed"
	}
	for _, slip := range slips {
		if slip.looks.MatchString(line) {
			return slip.cure
		}
	}
	switch {
	case strings.Contains(cause, "',' or ']'"):
		return "a ] or a comma is missing"
	case strings.Contains(cause, "',' or '}'"):
		return "a } or a comma is missing"
	case strings.Count(line, "}")+strings.Count(line, "]") > strings.Count(line, "{")+strings.Count(line, "["):
		return "a bracket is closed that was never opened"
	case strings.Contains(cause, "mapping values"), strings.Contains(cause, "expected key"), strings.Contains(cause, "'-' indicator"):
		return "the indentation of this line does not fit the lines above; keys that belong together must start in the same column"
	}
	return cause
}
