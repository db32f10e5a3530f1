//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var declaresBenchmark = regexp.MustCompile(`(?m)^func Benchmark`)

// packages runs every Go benchmark of the module, one package at a time.
func (*bench) packages() error {
	dirs, err := benchmarkDirs()
	if err != nil {
		return err
	}
	var failures []error
	for _, dir := range dirs {
		text, err := output("go", "test", "-run", "^$", "-bench", ".", "-benchmem", "-benchtime", "500ms", "./"+dir)
		failures = append(failures, err)
		fmt.Println(" ", dir)
		for line := range strings.Lines(text) {
			if result, ok := strings.CutPrefix(line, "Benchmark"); ok {
				if words := strings.Fields(result); len(words) > 2 {
					fmt.Printf("    %-44s %s\n", words[0], strings.Join(words[2:], " "))
				}
			}
		}
	}
	return errors.Join(failures...)
}

func benchmarkDirs() (dirs []string, err error) {
	root, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	files, err := output("go", "list", "-f",
		`{{range .TestGoFiles}}{{$.Dir}}/{{println .}}{{end}}{{range .XTestGoFiles}}{{$.Dir}}/{{println .}}{{end}}`, "./...")
	if err != nil {
		return nil, err
	}
	for file := range strings.FieldsFuncSeq(files, func(r rune) bool { return r == '\n' }) {
		source, errRead := os.ReadFile(file)
		dir, errDir := filepath.Rel(root, filepath.Dir(file))
		if err := errors.Join(errRead, errDir); err != nil {
			return nil, err
		}
		if declaresBenchmark.Match(source) {
			dirs = append(dirs, dir)
		}
	}
	return slices.Compact(dirs), nil
}
