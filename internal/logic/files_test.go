package logic_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
)

const cycleTime = 10 * time.Millisecond

var blocks = slices.Concat(iec.Types(), sis.Types(), plcopen.Types())

func configFor(text string) logic.Config {
	return logic.Config{Sources: []logic.Source{{Path: "test.st", Text: text}}, Blocks: blocks, Cycle: cycleTime}
}

// chunk is one program of a file in testdata. It starts with a line "--- name", and says what it expects in comments.
//
// Beside a line:
//
//	// error: a part of the message
//	// warning: a part of the message
//	// fault: a part of the cause
//
// Nothing else may be reported. On lines of their own, these run in turn, where "main." may be left out:
//
//	// set: a = TRUE, b = 3
//	// run: 5                scans of 10 ms
//	// skip: 50d             time that passes with no scan
//	// expect: c = 4         after one scan, unless the step before was a run or an expect
//	// faults:               the next scan must end in a fault
type chunk struct {
	name, text string
	firstLine  int
}

var directive = regexp.MustCompile(`// (error|warning|fault|set|run|skip|expect|faults):`)

func chunks(t testing.TB) (list []chunk) {
	paths, err := filepath.Glob("testdata/*.st")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		for i, line := range strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n") {
			if name, starts := strings.CutPrefix(line, "--- "); starts {
				list = append(list, chunk{name: filepath.Base(path) + "/" + name, firstLine: i + 2})
			} else {
				list[len(list)-1].text += line + "\n"
			}
		}
	}
	return alternatives(list)
}

// alternatives makes a program of each line that starts with "|", which lacks the other such lines.
func alternatives(whole []chunk) (list []chunk) {
	marked := regexp.MustCompile(`(?m)^\|.*`)
	for _, c := range whole {
		found := marked.FindAllStringIndex(c.text, -1)
		if found == nil {
			list = append(list, c)
		}
		for _, at := range found {
			text := marked.ReplaceAllString(c.text[:at[0]]+" "+c.text[at[0]+1:], "")
			list = append(list, chunk{c.name, text, c.firstLine})
		}
	}
	return list
}

type step struct {
	line           int
	verb, argument string
}

func stepsOf(text string) (steps []step) {
	for i, line := range strings.Split(text, "\n") {
		arguments := directive.Split(line, -1)[1:]
		for j, found := range directive.FindAllStringSubmatch(line, -1) {
			steps = append(steps, step{i + 1, found[1], strings.TrimSpace(arguments[j])})
		}
	}
	return steps
}

func TestFiles(t *testing.T) {
	for _, c := range chunks(t) {
		t.Run(c.name, func(t *testing.T) {
			// The blank lines make the line numbers those of the file.
			checkSource(t, strings.Repeat("\n", c.firstLine-1)+c.text)
		})
	}
}

func checkSource(t *testing.T, text string) {
	program, problems := logic.Compile(configFor(text))
	steps := stepsOf(text)
	for _, s := range steps {
		severity, expected := map[string]diag.Severity{"error": diag.Error, "warning": diag.Warning}[s.verb]
		if i := slices.IndexFunc(problems, func(d *diag.Diagnostic) bool {
			return d.Pos.Line == s.line && d.Severity == severity && strings.Contains(d.Message, s.argument)
		}); expected && i >= 0 {
			problems = slices.Delete(problems, i, i+1)
		} else if expected {
			t.Errorf("line %d lacks the %s %q", s.line, s.verb, s.argument)
		}
	}
	for _, d := range problems {
		t.Errorf("unexpected: %v", d)
	}
	if slices.ContainsFunc(steps, func(s step) bool { return s.verb == "error" }) {
		assert.Nil(t, program)
	} else if program != nil {
		newPlayer(t, program).play(steps)
	}
}

type player struct {
	*testing.T
	*logic.Program
	*vm.Machine
	now   time.Duration
	scans uint64
}

func newPlayer(t *testing.T, program *logic.Program) *player {
	p := &player{T: t, Program: program, Machine: program.NewMachine(), now: time.Hour}
	p.Reset()
	return p
}

func (p *player) scan() *vm.Fault {
	p.now, p.scans = p.now+cycleTime, p.scans+1
	return p.Machine.Run(&fblocks.Cycle{Now: p.now}, p.scans-1)
}

func (p *player) play(steps []step) {
	ran := false
	for _, s := range steps {
		switch where := fmt.Sprint("line ", s.line); s.verb {
		case "set":
			p.eachValue(s, func(_ string, c flatmem.Cell, text string) {
				value, err := literal.Parse(c.Type, text)
				require.NoError(p, err, where)
				c.Set(p.Memory(), value)
			})
		case "skip":
			passed, err := literal.ParseDuration(s.argument)
			require.NoError(p, err, where)
			p.now += passed
		case "run":
			count, err := strconv.Atoi(s.argument)
			require.NoError(p, err, where)
			for range count {
				require.Nil(p, p.scan(), where)
			}
		case "expect":
			if !ran {
				require.Nil(p, p.scan(), where)
			}
			p.eachValue(s, p.expect)
		case "faults":
			fault := p.scan()
			require.NotNil(p, fault, where)
			assert.True(p, slices.ContainsFunc(steps, func(s step) bool {
				return s.verb == "fault" && s.line == fault.Pos.Line && strings.Contains(fault.Cause, s.argument)
			}) && strings.Contains(fault.Cause, s.argument), "%s: %v", where, fault)
		}
		ran = s.verb == "run" || s.verb == "expect" || s.verb == "faults"
	}
}

func (p *player) expect(where string, c flatmem.Cell, text string) {
	want, err := literal.Parse(c.Type, text)
	require.NoError(p, err, where)
	if got := c.Load(p.Memory()).Value; literal.Format(c.Type, got) != literal.Format(c.Type, want) {
		p.Errorf("%s is %s, not %s", where, literal.Format(c.Type, got), text)
	}
}

func (p *player) eachValue(s step, visit func(where string, c flatmem.Cell, text string)) {
	for pair := range strings.SplitSeq(s.argument, ", ") {
		path, text, _ := strings.Cut(pair, " = ")
		symbol, err := p.Lookup("main." + path)
		if err != nil {
			symbol, err = p.Lookup(path)
		}
		require.NoError(p, err, "line %d", s.line)
		visit(fmt.Sprintf("line %d: %s", s.line, path), flatmem.Cell{Offset: symbol.Offset, Type: symbol.Type}, text)
	}
}

// TestDocs compiles each example that is whole. One that shows a refusal says so beside the line.
func TestDocs(t *testing.T) {
	example := regexp.MustCompile("(?s)```[a-z]*\n(.*?)```")
	whole := regexp.MustCompile(`(?s)^(PROGRAM|FUNCTION|TYPE|VAR_GLOBAL).*END_(PROGRAM|FUNCTION|FUNCTION_BLOCK|CONFIGURATION)\s*$`)
	paths, err := filepath.Glob("../../docs/*/*.md")
	require.NoError(t, err)
	count := 0
	for _, path := range paths {
		page, err := os.ReadFile(path)
		require.NoError(t, err)
		for _, found := range example.FindAllStringSubmatch(string(page), -1) {
			if !whole.MatchString(found[1]) {
				continue
			}
			count++
			t.Run(filepath.Base(path), func(t *testing.T) {
				if slices.Contains([]string{"structured-text.md", "safe-types.md"}, filepath.Base(path)) {
					checkSource(t, found[1])
					return
				}
				// Other pages' examples belong to projects, which declare their connections and blocks.
				_, problems := logic.Compile(configFor(found[1]))
				for _, d := range problems {
					fromProject := strings.Contains(d.Message, "is not declared") || strings.Contains(d.Message, "there is no type or block")
					assert.False(t, d.Severity == diag.Error && !fromProject, "%v", d)
				}
			})
		}
	}
	assert.Greater(t, count, 5)
}
