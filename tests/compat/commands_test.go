//go:build linux

package compat

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?(?:\(default ([^)]+)\))?$`)

// commands walks the help: every command with its arguments, and each flag with its letter, its default and its values.
func commands(t *testing.T, subject, release tree) facts {
	found := facts{}
	var walk func(path []string)
	walk = func(path []string) {
		name := strings.Join(append([]string{"fplc"}, path...), " ")
		_, help, _ := strings.Cut(subject.fplc(t, append(slices.Clone(path), "--help")...), "Usage:\n")
		found[name] = "a command"
		flags := flagLine.FindAllStringSubmatch(help, -1)
		require.NotEmpty(t, flags, "the help of %s cannot be read", name)
		for _, match := range flags {
			letter, flag, value, preset := match[1], match[2], match[3], match[4]
			found[name+" "+flag] = "a switch"
			if value != "" {
				found[name+" "+flag] = "a flag with a value"
				addValues(t, found, subject, append(slices.Clone(path), flag))
			}
			if letter != "" {
				found[name+" "+letter] = flag
			}
			found[name+" "+flag+" by default"] = cmp.Or(preset, "unset")
		}
		addArguments(t, found, subject, path)
		// Commands are listed, in groups or not, between the usage and the flags.
		lists, _, _ := strings.Cut(help, "\nFlags:")
		for _, list := range strings.Split(lists, "\n\n")[1:] {
			if !strings.HasPrefix(list, "Examples:") && !strings.HasPrefix(list, "Aliases:") {
				for _, command := range captures(`(?m)^  ([a-z][\w-]*) `, list) {
					walk(append(slices.Clone(path), command))
				}
			}
		}
	}
	walk(nil)
	// Only this one takes any number of arguments.
	examples := filepath.Join(release.source, "examples")
	subject.fplc(t, "check", filepath.Join(examples, "overpressure"), filepath.Join(examples, "robot-cell", "fplc.yaml"), filepath.Join(release.source, "bench/interlocks/interlocks.st"))
	return found
}

// addValues notes the kinds of value that a flag takes. The flags are read before --help ends the command.
func addValues(t *testing.T, found facts, subject tree, words []string) {
	for _, value := range []string{"3", "0x3", "0.5", "30ms", "0,1", "text"} {
		line := append(slices.Clone(words), value)
		if subject.try(t, "", append(line, "--help")...).status == 0 {
			found["fplc "+strings.Join(line, " ")] = "accepted"
		}
	}
}

// addArguments notes each number of arguments that a command does not answer as it does too many.
func addArguments(t *testing.T, found facts, subject tree, path []string) {
	answer := func(count int) string {
		args := append(slices.Clone(path), slices.Repeat([]string{"fplc-none"}, count)...)
		return regexp.MustCompile(`\d+`).ReplaceAllString(subject.try(t, t.TempDir(), args...).output, "")
	}
	tooMany := answer(9)
	for count := range 4 {
		if answer(count) != tooMany {
			found[fmt.Sprintf("fplc %s with %d arguments", strings.Join(path, " "), count)] = "accepted"
		}
	}
}
