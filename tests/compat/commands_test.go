//go:build linux

package compat

import (
	"cmp"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?(?:\(default ([^)]+)\))?$`)

// commands walks the help: every command, and each flag with its letter, its default and whether it takes a value.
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
			}
			if letter != "" {
				found[name+" "+letter] = flag
			}
			found[name+" "+flag+" by default"] = cmp.Or(preset, "unset")
		}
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
	// The help does not show for certain what a command takes, so the one that takes several is tried.
	examples := filepath.Join(release.source, "examples")
	subject.fplc(t, "check", filepath.Join(examples, "overpressure"), filepath.Join(examples, "robot-cell", "fplc.yaml"), filepath.Join(release.source, "bench/interlocks/interlocks.st"))
	// No other check calls these. One that takes its argument says that the file is missing.
	for _, command := range []string{"faults", "decode", "simulate"} {
		missing := filepath.Join(t.TempDir(), "missing")
		said, err := exec.CommandContext(t.Context(), subject.program("fplc"), command, missing).CombinedOutput()
		require.Error(t, err)
		require.Contains(t, string(said), missing, "fplc %s does not take one argument", command)
	}
	return found
}
