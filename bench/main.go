//go:build linux

// Command bench reproduces the figures of docs/vendors/performance.md, and prints each
// with its target. Run it from the top of the repository, on an idle machine:
//
//	go run ./bench [-keep DIR] [SECTION...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

type section struct {
	name, title string
	run         func(*bench) error
}

var sections = []section{
	{"interlocks", "interlocks.st against the same logic in C", (*bench).interlocks},
	{"scale", "1,000 PROFIsafe connections and 10,000 blocks, and ten times that", (*bench).scale},
	{"load", "Loading those two plants", (*bench).load},
	{"trials", "Scenarios and the campaign, against the last commit without a twin", (*bench).trials},
	{"memory", "fplc run with 1,000 connections over UDP and 10,000 blocks", (*bench).memory},
	{"wake", "fplc run at a 1 ms cycle with 5,000 monitored items, beside cyclictest", (*bench).wake},
	{"packages", "The packages' own benchmarks", (*bench).packages},
}

// bench is what the sections share.
type bench struct {
	// dir holds what is generated and built; fplc is the command, in it.
	dir, fplc string
	missed    int
}

func main() {
	keep := flag.String("keep", "", "leave the generated projects and the binaries in `DIR`")
	flag.Parse()
	if err := run(flag.Args(), *keep); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(names []string, dir string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "fplc-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	b := &bench{dir: dir, fplc: filepath.Join(dir, "fplc")}
	if _, err := output("go", "build", "-o", b.fplc, "./cmd/fplc"); err != nil {
		return err
	}
	fmt.Printf("%s, %d CPUs, %s, load %s\n", field("/proc/cpuinfo", "model name"), runtime.NumCPU(), runtime.Version(), loadAverage())
	var failures []error
	for _, s := range chosen {
		fmt.Printf("\n%s: %s\n", s.name, s.title)
		if err := s.run(b); err != nil {
			fmt.Println("  not measured")
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	fmt.Printf("\nTargets missed: %d\n", b.missed)
	return errors.Join(failures...)
}

func choose(names []string) (chosen []section, err error) {
	if len(names) == 0 {
		return sections, nil
	}
	var known []string
	for _, s := range sections {
		known = append(known, s.name)
	}
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no section %s; there are %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}

const figureFormat = "  %-60s %10.2f %-5s"

// figure prints a figure that has no target.
func (*bench) figure(what string, value float64, unit string) {
	fmt.Println(strings.TrimRight(fmt.Sprintf(figureFormat, what, value, unit), " "))
}

// target prints a figure that should not exceed most.
func (b *bench) target(what string, value float64, unit string, most float64) {
	verdict := "met"
	if value > most {
		verdict = "MISSED"
		b.missed++
	}
	fmt.Printf(figureFormat+" target %g: %s\n", what, value, unit, most, verdict)
}
