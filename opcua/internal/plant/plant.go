// Package plant is a made-up controller for the server's tests.
package plant

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// Start is the time of the first scan.
var Start = time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC)

// Cycle is the time from one scan to the next.
const Cycle = 10 * time.Millisecond

// Model returns a small press, and an array main.level of the given length.
func Model(levels int) *supervise.Model {
	m := &supervise.Model{Name: "press", Signature: "5f3a", Cycle: Cycle, Objects: []supervise.Object{
		{Path: "main", Name: "main", Kind: supervise.Program, Parent: -1, Type: "Press"},
		{Path: "main.valve", Name: "valve", Kind: supervise.Block, Type: "SR_DO", Doc: "The <main> valve & its latch."},
		{Path: "main.brake", Name: "brake", Kind: supervise.Block, Type: "SR_DO"},
		{Path: "main.level", Name: "level", Kind: supervise.Group},
		{Path: "io", Name: "io", Kind: supervise.Connection, Parent: -1, Type: "profisafe", Properties: []supervise.Property{{Name: "F_Dest_Add", Value: "100"}}},
		{Path: "sim", Name: "sim", Kind: supervise.Group, Parent: -1},
	}}
	add := func(object int, name string, p supervise.Point) {
		p.Object, p.Name, p.Path = object, name, strings.Replace(m.Objects[object].Path+"."+name, ".[", "[", 1)
		m.Points = append(m.Points, p)
	}
	for kind := fblocks.KindBool; kind <= fblocks.KindTime; kind++ {
		add(0, strings.ToLower(kind.String()), supervise.Point{Type: fblocks.DataType{Kind: kind}, Access: supervise.Writable})
	}
	mode := &fblocks.Enum{Name: "Mode", Values: []fblocks.Code{{Value: 0, Name: "OFF", Meaning: "out of service"}, {Value: 8, Name: "AUTO"}}}
	safeBool := fblocks.DataType{Kind: fblocks.KindBool, Safe: true, Signal: true}
	for _, block := range []int{1, 2} {
		add(block, "OUT", supervise.Point{Type: safeBool, Role: supervise.Output, Doc: "The output."})
		add(block, "Mode", supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindUSInt, Enum: mode}, Role: supervise.Parameter, Access: supervise.WritableUnlocked})
		add(block, "DiagCode", supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindWord}, Role: supervise.Output, Codes: []fblocks.Code{
			{Value: 0x8000, Meaning: "running"}, {Value: 0xC001, Meaning: "latched", Advice: "Clear the latch."},
		}})
	}
	add(4, "estop", supervise.Point{Type: safeBool, Role: supervise.InputSignal})
	add(4, "pressure", supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindReal, Safe: true, Signal: true}, Role: supervise.InputSignal})
	add(4, "CRCErrors", supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindUDInt}})
	// No runtime would call a safe signal writable, and the server must not rely on that.
	add(4, "mislabelled", supervise.Point{Type: safeBool, Role: supervise.OutputSignal, Access: supervise.Writable})
	add(5, "estop", supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindBool}, Access: supervise.Simulated})
	for i := range levels {
		add(3, fmt.Sprintf("[%d]", i), supervise.Point{Type: fblocks.DataType{Kind: fblocks.KindDInt}})
	}
	return m
}

// Plant is a supervise.Source that scans when told to, and notes its commands.
type Plant struct {
	*fanout.Hub
	points map[string]int

	mu       sync.Mutex
	scan     uint64
	commands []supervise.Command
	answer   fanout.Commander
}

// New returns a plant that has run one scan, in which every value was a good zero.
func New(levels int) *Plant {
	model := Model(levels)
	p := &Plant{points: map[string]int{}}
	p.Hub = fanout.New(model, p.do)
	first := supervise.Update{Full: true}
	for i, point := range model.Points {
		p.points[point.Path] = i
		first.Changes = append(first.Changes, p.Good(point.Path, 0))
	}
	p.Scan(first)
	return p
}

func (p *Plant) do(ctx context.Context, c supervise.Command) error {
	p.mu.Lock()
	p.commands = append(p.commands, c)
	answer := p.answer
	p.mu.Unlock()
	if answer == nil {
		return nil
	}
	return answer(ctx, c)
}

// Answer sets what becomes of commands. By default they succeed.
func (p *Plant) Answer(answer fanout.Commander) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.answer = answer
}

// Commands returns the commands so far, but for records.
func (p *Plant) Commands() []supervise.Command { return p.noted(false) }

// Records returns the Record commands so far.
func (p *Plant) Records() []supervise.Command { return p.noted(true) }

func (p *Plant) noted(records bool) []supervise.Command {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.commands), func(c supervise.Command) bool { return (c.Action == supervise.Record) != records })
}

// Good returns a change to a good value.
func (p *Plant) Good(path string, value supervise.Value) supervise.Change {
	return p.Change(path, value, fblocks.Good)
}

// Change returns a change of a point.
func (p *Plant) Change(path string, value supervise.Value, status fblocks.Status) supervise.Change {
	point, ok := p.points[path]
	if !ok {
		panic("the plant has no point " + path)
	}
	return supervise.Change{Point: point, Sample: supervise.Sample{Value: value, Status: status}}
}

// Scan publishes an update as the next scan, and returns its time.
func (p *Plant) Scan(u supervise.Update) time.Time {
	p.mu.Lock()
	u.Status = supervise.Status{Online: true, State: supervise.Run, Scan: p.scan + 1, Time: Start.Add(time.Duration(p.scan) * Cycle)}
	p.scan++
	p.mu.Unlock()
	for i := range u.Events {
		u.Events[i].Scan, u.Events[i].Time = u.Status.Scan, u.Status.Time
	}
	p.Publish(&u)
	return u.Status.Time
}

// Set runs a scan with changes.
func (p *Plant) Set(changes ...supervise.Change) time.Time {
	return p.Scan(supervise.Update{Changes: changes})
}

// Raise runs a scan with events.
func (p *Plant) Raise(events ...supervise.Event) time.Time {
	return p.Scan(supervise.Update{Events: events})
}
