package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// goPackage is what `go list` says of a package.
type goPackage struct {
	Dir, ImportPath, Name              string
	GoFiles, TestGoFiles, XTestGoFiles []string
}

func goTool(arguments ...string) ([]byte, error) {
	command := exec.Command("go", arguments...)
	var problems bytes.Buffer
	command.Stderr = &problems
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s%s", arguments[0], err, out, &problems)
	}
	return out, nil
}

func listPackages(patterns []string) (packages []*goPackage, err error) {
	out, err := goTool(append([]string{"list", "-json"}, patterns...)...)
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		p := new(goPackage)
		packages, err = append(packages, p), decoder.Decode(p)
	}
	return packages, err
}

// writeOverlay writes the packages, with all their mutants, into the folder work.
// It returns the file for go's -overlay. Mutant 0 is the code as it is.
func writeOverlay(work string, packages []*goPackage) (overlay string, mutants []mutant, err error) {
	mutants = make([]mutant, 1)
	texts := map[string]string{}
	for _, p := range packages {
		for _, name := range p.GoFiles {
			path := filepath.Join(p.Dir, name)
			source, err := os.ReadFile(path)
			if err != nil {
				return "", nil, err
			}
			if texts[path], err = rewrite(p, path, source, &mutants); err != nil {
				return "", nil, err
			}
		}
		texts[filepath.Join(p.Dir, "mutant_switch.go")] = fmt.Sprintf(switchSource, p.Name, len(mutants))
	}
	replace := map[string]string{}
	for path, text := range texts {
		replace[path] = filepath.Join(work, fmt.Sprintf("%d-%s", len(replace), filepath.Base(path)))
		if err := os.WriteFile(replace[path], []byte(text), 0o600); err != nil {
			return "", nil, err
		}
	}
	encoded, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	overlay = filepath.Join(work, "overlay.json")
	return overlay, mutants, errors.Join(err, os.WriteFile(overlay, encoded, 0o600))
}

// suite is one package's tests, compiled with all the mutants.
type suite struct {
	pkg    *goPackage
	binary string
	// tests has the cheapest first.
	tests []test
}

type test struct {
	name string
	cost time.Duration
	// reached is not 0 at the id of each mutant whose code the test runs.
	reached []byte
}

// newSuite compiles a package's tests, and runs each alone to learn what it reaches and costs.
func newSuite(work, overlay string, p *goPackage, mutants int) (*suite, error) {
	s := &suite{pkg: p, binary: filepath.Join(work, strings.ReplaceAll(p.ImportPath, "/", "_")+".test")}
	if _, err := goTool("test", "-c", "-vet=off", "-overlay", overlay, "-o", s.binary, p.ImportPath); err != nil {
		return nil, err
	}
	names, err := s.command(time.Minute, "-test.list", "^(Test|Example|Fuzz)").Output()
	if err != nil {
		return nil, fmt.Errorf("listing the tests of %s: %w", p.ImportPath, err)
	}
	log := filepath.Join(work, "reached")
	for name := range strings.FieldsSeq(string(names)) {
		if err := os.WriteFile(log, make([]byte, mutants), 0o600); err != nil {
			return nil, err
		}
		command := s.command(5*time.Minute, "-test.run", "^"+name+"$")
		command.Env = append(command.Env, "MUTANTS_REACHED="+log)
		if out, err := command.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%s of %s fails with no mutant: %w\n%s", name, p.ImportPath, err, out)
		}
		reached, err := os.ReadFile(log)
		if err != nil {
			return nil, err
		}
		s.tests = append(s.tests, test{name, command.ProcessState.UserTime() + command.ProcessState.SystemTime(), reached})
	}
	slices.SortStableFunc(s.tests, func(a, b test) int { return cmp.Compare(a.cost, b.cost) })
	return s, nil
}

// command limits processor time and memory, which ends a mutant that loops for ever.
// A limit on the clock would also end sound tests on a busy machine.
func (s *suite) command(cpu time.Duration, arguments ...string) *exec.Cmd {
	const kibibytes = 2 << 20
	limits := fmt.Sprintf(`ulimit -t %d && ulimit -d %d && exec "$0" "$@"`, cpu/time.Second, kibibytes)
	command := exec.Command("sh", append([]string{"-c", limits, s.binary, "-test.failfast", "-test.timeout=10m"}, arguments...)...)
	command.Dir = s.pkg.Dir
	command.Env = append(os.Environ(), "GOMAXPROCS=1", "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=1ns",
		"RAPID_SEED="+cmp.Or(os.Getenv("RAPID_SEED"), "1"))
	return command
}

// judge runs the tests that reach a mutant, in batches of growing cost, until one fails.
func (s *suite) judge(id int) (verdict, error) {
	result, budget := unreached, 50*time.Millisecond
	tests := slices.DeleteFunc(slices.Clone(s.tests), func(t test) bool { return t.reached[id] == 0 })
	for ; len(tests) > 0; budget *= 4 {
		var names []string
		var cost time.Duration
		for len(tests) > 0 && (names == nil || cost+tests[0].cost <= budget) {
			names, cost, tests = append(names, tests[0].name), cost+tests[0].cost, tests[1:]
		}
		command := s.command(2*time.Second+5*cost, "-test.run", "^("+strings.Join(names, "|")+")$")
		command.Env = append(command.Env, "MUTANT="+strconv.Itoa(id))
		if err := command.Run(); err != nil {
			if _, failed := errors.AsType[*exec.ExitError](err); failed {
				return killed, nil
			}
			return result, err
		}
		result = survived
	}
	return result, nil
}
