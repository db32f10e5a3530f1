//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// beforeTheTwin is the last commit with one kernel and one executor.
const beforeTheTwin = "2d48db4"

// trials runs that commit's examples with its command and with today's, by turns.
func (b *bench) trials() error {
	const mostSlower = 1.2
	tree := filepath.Join(b.dir, beforeTheTwin)
	if err := buildCommit(beforeTheTwin, tree); err != nil {
		return err
	}
	for _, trial := range []struct {
		name, command string
		rounds        int
	}{{"scenarios", "test", 15}, {"campaign", "faults --phases 1", 3}} {
		least := [2]float64{math.Inf(1), math.Inf(1)}
		for range trial.rounds {
			for i, binary := range []string{filepath.Join(tree, "fplc"), b.fplc} {
				took, err := tryExamples(binary, trial.command, tree)
				if err != nil {
					return err
				}
				least[i] = min(least[i], took)
			}
		}
		b.target(fmt.Sprintf("%s, CPU time (%.2f s against %.2f s)", trial.name, least[1], least[0]), least[1]/least[0], "times", mostSlower)
	}
	return nil
}

func buildCommit(commit, tree string) error {
	errDir := os.MkdirAll(tree, 0o750)
	_, errArchive := output("git", "archive", "-o", tree+".tar", commit)
	_, errUnpack := output("tar", "-xf", tree+".tar", "-C", tree)
	_, errBuild := output("go", "build", "-C", tree, "-o", "fplc", "./cmd/fplc")
	return errors.Join(errDir, errArchive, errUnpack, errBuild)
}

// tryExamples returns the seconds of CPU time that a command takes for them all.
func tryExamples(binary, command, tree string) (seconds float64, err error) {
	for _, example := range []string{"press", "overpressure", "robot-cell"} {
		cmd := exec.Command(binary, append(strings.Fields(command), filepath.Join(tree, "examples", example))...)
		if text, err := cmd.CombinedOutput(); err != nil {
			return 0, fmt.Errorf("%s: %w\n%s", cmd, err, text)
		}
		seconds += (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}
	return seconds, nil
}
