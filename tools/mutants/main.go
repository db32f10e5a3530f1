// Command mutants breaks each condition, assignment and call of some packages in
// turn, and lists those that no test notices. See docs/contributors/testing.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

type verdict uint8

const (
	unreached verdict = iota
	survived
	killed
)

type options struct {
	// packages are broken. Their own tests judge, and so do those of judges.
	packages, judges []string
	// chosen says whether to try the mutant with a label.
	chosen func(label string) bool
	// patience, unless zero, leaves out each test that takes longer.
	patience time.Duration
}

var errFindings = errors.New("test or delete what survives, and keep " + equivalentFile + " true")

func main() {
	judges := flag.String("judges", "", "further `packages` whose tests may kill a mutant")
	only := flag.String("only", "", "try only the mutants whose file or name contains this `text`")
	again := flag.String("again", "", "try only the mutants that this `file`, an earlier run's output, lists")
	patience := flag.Duration("patience", 0, "leave out the tests that take longer than this `time`")
	flag.Parse()
	var earlier []byte
	var err error
	if *again != "" {
		earlier, err = os.ReadFile(*again)
	}
	if err == nil {
		err = run(os.Stdout, options{flag.Args(), strings.Fields(*judges), func(label string) bool {
			_, name, _ := strings.Cut(label, " ")
			return strings.Contains(label, *only) && (*again == "" || strings.Contains(string(earlier), name+"\n"))
		}, *patience})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, o options) error {
	work, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	packages, err := listPackages(o.packages)
	if err != nil {
		return err
	}
	overlay, mutants, err := writeOverlay(work, packages)
	if err != nil {
		return err
	}
	judges, err := listPackages(slices.Concat(o.packages, o.judges))
	if err != nil {
		return err
	}
	t := trial{out: out, mutants: mutants, chosen: o.chosen}
	for _, p := range judges {
		if len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 {
			s, err := newSuite(work, overlay, p, len(mutants))
			if err != nil {
				return err
			}
			s.tests = slices.DeleteFunc(s.tests, func(t test) bool { return o.patience > 0 && t.cost > o.patience })
			t.suites = append(t.suites, s)
		}
	}
	for _, p := range packages {
		if err := t.tryPackage(p); err != nil {
			return err
		}
	}
	if t.findings > 0 {
		return errFindings
	}
	return nil
}

// trial is one run over all the mutants.
type trial struct {
	out      io.Writer
	mutants  []mutant
	suites   []*suite
	chosen   func(label string) bool
	findings int
}

func (t *trial) report(place, what, name string) {
	t.findings++
	fmt.Fprintf(t.out, "%s: %s: %s\n", place, what, name)
}

func (t *trial) tryPackage(p *goPackage) error {
	equivalent, err := readEquivalents(p.Dir)
	if err != nil {
		return err
	}
	gone := maps.Clone(equivalent)
	var tried, dead, excused int
	for id, m := range t.mutants {
		if m.pkg != p {
			continue
		}
		delete(gone, m.name)
		place := fmt.Sprintf("%s:%d", relative(m.file), m.line)
		if !t.chosen(place + " " + m.name) {
			continue
		}
		result, err := t.judge(id)
		if err != nil {
			return err
		}
		switch tried++; {
		case result == killed:
			if dead++; equivalent[m.name] {
				t.report(place, "listed as equivalent, but killed", m.name)
			}
		case equivalent[m.name]:
			excused++
		case result == unreached:
			t.report(place, "not reached", m.name)
		default:
			t.report(place, "survived", m.name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(gone)) {
		t.report(relative(filepath.Join(p.Dir, equivalentFile)), "no such mutant", name)
	}
	fmt.Fprintf(t.out, "%s: %d mutants, %d killed, %d equivalent, %d left\n", relative(p.Dir), tried, dead, excused, tried-dead-excused)
	return nil
}

// judge asks the mutant's own package first, which is the likeliest to kill it.
func (t *trial) judge(id int) (result verdict, err error) {
	for _, own := range []bool{true, false} {
		for _, s := range t.suites {
			if result == killed || own != (s.pkg.Dir == t.mutants[id].pkg.Dir) {
				continue
			}
			v, err := s.judge(id)
			if err != nil {
				return result, err
			}
			result = max(result, v)
		}
	}
	return result, nil
}

func relative(path string) string {
	if dir, err := os.Getwd(); err == nil {
		return strings.TrimPrefix(path, dir+string(filepath.Separator))
	}
	return path
}
