//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine/realtime"
)

// patience is how long a process may take to say what is expected of it.
const patience = 2 * time.Minute

// output runs a command to its end, and returns its standard output.
func output(name string, args ...string) (string, error) {
	var problems bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stderr = &problems
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", cmd, err, text, &problems)
	}
	return string(text), nil
}

// process is a command that keeps running.
type process struct {
	cmd   *exec.Cmd
	lines chan string
}

func start(name string, args ...string) (*process, error) {
	// The room is for lines that nobody waits for, such as the events of a start.
	p := &process{cmd: exec.Command(name, args...), lines: make(chan string, 1<<16)}
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.cmd.Stderr = p.cmd.Stdout
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.lines)
		for lines := bufio.NewScanner(out); lines.Scan(); {
			if strings.HasPrefix(lines.Text(), "warning: the scan runs without") {
				fmt.Println(" ", lines.Text())
			}
			p.lines <- lines.Text()
		}
	}()
	return p, nil
}

// await returns the last group of the next line that matches.
func (p *process) await(pattern string) (string, error) {
	wanted, giveUp := regexp.MustCompile(pattern), time.After(patience)
	for last := ""; ; {
		select {
		case line, ok := <-p.lines:
			if !ok {
				return "", fmt.Errorf("%s has ended: %s", p.cmd, last)
			}
			if match := wanted.FindStringSubmatch(line); match != nil {
				return match[len(match)-1], nil
			}
			last = line
		case <-giveUp:
			return "", fmt.Errorf("%s did not print %s", p.cmd, pattern)
		}
	}
}

// skip forgets what has been printed so far.
func (p *process) skip() {
	for range len(p.lines) {
		<-p.lines
	}
}

// timing returns the next report of fplc run --timing.
func (p *process) timing() (t realtime.Timing, err error) {
	line, err := p.await(`^\{.*`)
	if err == nil {
		err = json.Unmarshal([]byte(line), &t)
	}
	return t, err
}

func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // it may have ended
	for range p.lines {
	}
	_ = p.cmd.Wait() // the figures have been taken
}

// child returns the id of the process that this one has started, or 0.
func (p *process) child() int {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.cmd.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list) // a thread may end meanwhile
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			return pid
		}
	}
	return 0
}

// field returns the value of a "name: value" line in a file of /proc, or nothing.
func field(file, name string) string {
	text, _ := os.ReadFile(file)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// megabytes reads one of a process's sizes, such as VmRSS.
func megabytes(pid int, name string) (float64, error) {
	kibibytes, err := strconv.Atoi(strings.TrimSuffix(field(fmt.Sprintf("/proc/%d/status", pid), name), " kB"))
	if err != nil {
		return 0, fmt.Errorf("process %d has no %s", pid, name)
	}
	return float64(kibibytes) * 1024 / 1e6, nil
}

func loadAverage() string {
	text, _ := os.ReadFile("/proc/loadavg")
	load, _, _ := strings.Cut(string(text), " ")
	return load
}
