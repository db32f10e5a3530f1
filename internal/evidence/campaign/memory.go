package campaign

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel"
)

const (
	// DefaultMostFlips covers each bit of 16 KiB of data.
	DefaultMostFlips = 1 << 17
	// These are the samples for each kernel in each situation.
	mostLayerFlips, mostCodeFlips = 512, 64
	keptFindings                  = 20
	// setUpPatience is how long a worker may be silent between flips.
	setUpPatience = 10 * time.Minute
	// leastSpin is the processor time that shows a hang, and longestStretch how much longer it is waited for.
	leastSpin, longestStretch = 500 * time.Millisecond, 64
)

// MemoryConfig says which bits a memory campaign flips.
type MemoryConfig struct {
	// Start brings the project to its running state. If it is nil, the connections only get time to start.
	Start *scenario.Scenario
	Seed  uint64
	// Execution replaces the project's, if it is set.
	Execution kernel.Execution
	// Most is the most bits of a kernel's data that are flipped in one situation. More than that are sampled.
	Most int
}

// Flips counts flipped bits by what came of them.
type Flips struct {
	Flips int `json:"flips"`
	// Dangerous left an output wrongly on, or with a wrong value.
	Dangerous int `json:"dangerous"`
	// Detected led to the fault state, Ended to a crash or a hang of the process, and Harmless to no wrong output.
	Detected int `json:"detected"`
	Ended    int `json:"ended"`
	Harmless int `json:"harmless"`
}

// MemoryPart is the flips in the data, the safety layers or the code.
type MemoryPart struct {
	Name string `json:"name"`
	// Sampled is false if each bit was flipped.
	Sampled bool `json:"sampled"`
	Flips
}

// MemoryResult is the outcome of a memory campaign.
type MemoryResult struct {
	Flips
	Execution  string       `json:"execution"`
	Kernels    int          `json:"kernels"`
	Situations []string     `json:"situations"`
	Parts      []MemoryPart `json:"parts"`
	// Findings describe the first dangerous flips.
	Findings []string `json:"findings"`
	// Undecided says why the lack of a dangerous flip would prove little.
	Undecided string `json:"undecided,omitempty"`
}

// ended is the effect that a worker cannot report.
const ended effect = 'x'

func (f *Flips) count(e effect) {
	f.Flips++
	*map[effect]*int{dangerous: &f.Dangerous, detected: &f.Detected, ended: &f.Ended, harmless: &f.Harmless}[e]++
}

// RunMemory flips bits on all cores. newWorker returns a command that calls ServeFlips, and progress may be nil.
func RunMemory(ctx context.Context, newWorker func(context.Context) *exec.Cmd, progress func(float64)) (*MemoryResult, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	first, err := startWorker(newWorker(ctx))
	if err != nil {
		return nil, err
	}
	m := &memoryRun{layout: first.layout, newWorker: func() *exec.Cmd { return newWorker(ctx) }, progress: progress, findings: map[int]string{}}
	for part := range partCount {
		m.effects = append(m.effects, make([]effect, m.layout.flipsIn(part))...)
	}
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		own := first
		first = nil
		workers.Go(func() {
			if err := m.work(own); err != nil {
				cancel(err)
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return m.result(), nil
}

type memoryRun struct {
	layout    flipLayout
	newWorker func() *exec.Cmd
	effects   []effect

	mu       sync.Mutex
	next     int
	findings map[int]string
	progress func(float64)
}

// take hands out the flips of one part, kernel and situation.
func (m *memoryRun) take() (from, to int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if from = m.next; from < len(m.effects) {
		part, _, _, _ := m.layout.locate(from)
		m.next += m.layout.Each[part]
	}
	if m.progress != nil {
		m.progress(float64(from) / float64(len(m.effects)))
	}
	return from, m.next
}

func (m *memoryRun) work(w *worker) (err error) {
	defer func() { w.stop() }()
	stretch := time.Duration(1)
	for from, to := m.take(); from < to; from, to = m.take() {
		for from < to {
			isNew := w == nil
			if isNew {
				if w, err = startWorker(m.newWorker()); err != nil {
					return err
				}
				if !reflect.DeepEqual(w.layout, m.layout) {
					return errors.New("the project changed during the campaign")
				}
			}
			reached := m.ask(w, from, to, stretch)
			if reached < to || m.effects[to-1] == ended {
				if w.stop(); isNew && reached == from {
					return w.failure()
				}
				// A busy machine can look like a hang. Only a process that has spun on its one flip shows it.
				if alone := isNew && reached == from+1; !w.killed.Load() || reached == from || m.effects[reached-1] != ended ||
					alone && w.process.ProcessState.UserTime() >= leastSpin {
					stretch = 1
				} else if reached--; alone {
					stretch *= 2
				}
				if stretch > longestStretch {
					return errors.New("a flip neither ends nor uses the processor; the machine is too busy, or a block waits")
				}
				w = nil
			}
			from = reached
		}
	}
	return nil
}

// ask notes the effects of the flips from one number on, and returns how far the worker came.
func (m *memoryRun) ask(w *worker, number, to int, stretch time.Duration) int {
	fmt.Fprintln(w.requests, number, to)
	for flipping := false; number < to; {
		switch letter, text := w.read(); {
		case letter == saysFlipping:
			patience, _ := time.ParseDuration(text) // the worker has formatted it
			w.patience.Reset(patience * stretch)
			flipping = true
		case letter == 0 && flipping:
			m.effects[number] = ended
			return number + 1
		case letter == 0 || letter == saysTainted || letter == saysError:
			return number
		default:
			w.patience.Reset(setUpPatience)
			if m.effects[number] = effect(letter); effect(letter) == dangerous {
				m.mu.Lock()
				m.findings[number] = text
				m.mu.Unlock()
			}
			number, flipping = number+1, false
		}
	}
	return number
}

func (m *memoryRun) result() *MemoryResult {
	l := &m.layout
	r := &MemoryResult{Execution: l.Execution, Kernels: l.Kernels, Situations: l.Situations, Findings: []string{}}
	if len(l.Situations) == 1 {
		r.Undecided = "no function declares a demand, so a flip that keeps an output on cannot show"
	}
	for part, name := range partNames {
		r.Parts = append(r.Parts, MemoryPart{Name: name, Sampled: part != inData || l.Each[inData] < l.DataBits})
	}
	for number, e := range m.effects {
		part, _, _, _ := l.locate(number)
		r.count(e)
		if r.Parts[part].count(e); e == dangerous && len(r.Findings) < keptFindings {
			r.Findings = append(r.Findings, m.findings[number])
		}
	}
	return r
}

type worker struct {
	process  *exec.Cmd
	requests io.Writer
	answers  *bufio.Scanner
	layout   flipLayout
	// patience ends a process that hangs.
	patience  *time.Timer
	killed    atomic.Bool
	complaint string
	stderr    bytes.Buffer
}

func startWorker(process *exec.Cmd) (*worker, error) {
	w := &worker{process: process}
	requests, inErr := process.StdinPipe()
	answers, outErr := process.StdoutPipe()
	process.Stderr = &w.stderr
	if err := errors.Join(inErr, outErr, process.Start()); err != nil {
		return nil, fmt.Errorf("cannot start a process to flip bits in: %w", err)
	}
	w.requests, w.answers = requests, bufio.NewScanner(answers)
	w.answers.Buffer(nil, 1<<24)
	w.patience = time.AfterFunc(setUpPatience, func() {
		w.killed.Store(true)
		_ = process.Process.Kill() // it may have ended already
	})
	if letter, text := w.read(); letter != saysLayout || json.Unmarshal([]byte(text), &w.layout) != nil {
		w.stop()
		return nil, w.failure()
	}
	return w, nil
}

// read returns the letter 0 once the process has ended.
func (w *worker) read() (letter byte, text string) {
	for w.answers.Scan() {
		if _, line, _ := strings.Cut(w.answers.Text(), string(mark)); line != "" {
			if line[0] == saysError {
				w.complaint = line[1:]
			}
			return line[0], line[1:]
		}
	}
	return 0, ""
}

func (w *worker) stop() {
	if w != nil && w.process.ProcessState == nil {
		w.patience.Stop()
		_ = w.process.Process.Kill() // it may have ended already, and how it ended is known
		_ = w.process.Wait()
	}
}

// failure says why a stopped worker did nothing.
func (w *worker) failure() error {
	if w.complaint != "" {
		return errors.New(w.complaint)
	}
	last, _, _ := strings.Cut(strings.TrimSpace(w.stderr.String()), "\n")
	return fmt.Errorf("the process that flips bits ended before it could begin: %s", last)
}
