package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	trials, windows, scansInWindow = 12, 20, 10
	linkIsSound, linkIsCut         = 0, 1
)

// replay gives each start the same values.
type replay supervise.Retained

func (r replay) Recall(*supervise.Model) (supervise.Retained, error) {
	return supervise.Retained(r), nil
}
func (replay) Keep(supervise.Source) {}
func (replay) Close() error          { return nil }

// startEach leaves a state folder for each project, or else notes how each starts from its own.
func startEach(operate bool, projects, states string) {
	entries, err := os.ReadDir(projects)
	must(err)
	for _, entry := range entries {
		name := entry.Name()
		seed, err := strconv.ParseUint(name, 10, 64)
		must(err)
		store := &witness{Store: state.In(filepath.Join(states, name))}
		config := runtime.Config{Dir: filepath.Join(projects, name), Simulate: true, State: store}
		rt, err := runtime.Load(config)
		must(err)
		if operate {
			(&plant{Runtime: rt}).stimulate(rand.New(rand.NewPCG(seed, trials)), true)
			must(rt.Close())
			continue
		}
		must(rt.Close())
		found[name+" held"], config.State = store.recalled.Hold, replay(store.recalled)
		for trial := 0; trial < trials && store.recalled.Hold == ""; trial++ {
			rt, err := runtime.Load(config)
			must(err)
			found[fmt.Sprint(name, " ", trial)] = (&plant{Runtime: rt}).stimulate(rand.New(rand.NewPCG(seed, uint64(trial))), false)
			must(rt.Close())
		}
	}
}

// stimulate lets the devices start at random times, and changes their inputs. For each window of scans it tells whether out.q was on.
func (p *plant) stimulate(random *rand.Rand, resets bool) (trace string) {
	set := func(path string, value int) {
		must(p.Apply(supervise.Command{Action: supervise.Simulate, Target: path, Value: supervise.Int(int64(value))}))
	}
	var inputs []string
	change := func(path string) {
		if strings.HasSuffix(path, ".level") {
			set(path, []int{0, 12, 50, 95, 200}[random.IntN(5)])
		} else {
			set(path, min(random.IntN(3), 1))
		}
	}
	for _, point := range p.Supervise().Model().Points {
		if point.Role == supervise.InputSignal && (resets || point.Name != "reset") {
			inputs = append(inputs, "sim."+point.Path)
			change("sim." + point.Path)
		}
	}
	links := []string{"sim.a.link", "sim.b.link", "sim.out.link"}
	startsIn := make([]int, len(links))
	for i, link := range links {
		set(link, linkIsCut)
		startsIn[i] = []int{0, 0, 1, 7}[random.IntN(4)]
	}
	output, err := p.Signal("out.q")
	must(err)
	for window := range windows {
		for i, link := range links {
			if window == startsIn[i] {
				set(link, linkIsSound)
			}
		}
		if window%3 == 2 {
			change(inputs[random.IntN(len(inputs))])
			change(inputs[random.IntN(len(inputs))])
		}
		if resets {
			set("sim.panel.reset", window%2)
		}
		mark := "-"
		for range scansInWindow {
			if p.scan(); output.Read().Value != 0 {
				mark = "#"
			}
		}
		trace += mark
	}
	return trace
}
