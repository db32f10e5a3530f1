package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// maxDemands is above the 70 alternatives of four out of eight.
const maxDemands = 256

// Demand is values of inputs that, together, must switch every output of a function off.
type Demand []Level

// Level is the value of one input.
type Level struct {
	Signal
	Value supervise.Value
}

func (d Demand) String() string {
	levels := make([]string, len(d))
	for i, level := range d {
		levels[i] = level.Path() + " = " + literal.Format(level.Type(), level.Value)
	}
	return strings.Join(levels, " and ")
}

func (b *Build) readDemands(f *Function, demand yamlfile.Node) {
	switch {
	case !demand.Present():
		f.demandEachInput()
	case demand.IsList():
		alternatives := demand.List()
		if len(alternatives) == 0 || len(alternatives) > maxDemands {
			demand.Errorf("list from 1 to %d alternatives, as in [{io.a: false, io.b: false}, {io.a: false, io.c: false}]", maxDemands)
			return
		}
		for _, alternative := range alternatives {
			if !alternative.IsMap() || alternative.IsBlank() {
				alternative.Errorf("an alternative is inputs with their values, as in {io.a: false, io.b: false}")
				continue
			}
			f.Demands = append(f.Demands, b.readDemand(f, alternative))
		}
		f.votes = len(alternatives) > 1
	default:
		if demand.IsBlank() {
			demand.Warnf("the demand of %s names no input; give it values, or leave it out so that each input alone is a demand", f.Name)
		}
		f.Demands = []Demand{b.readDemand(f, demand)}
	}
}

func (f *Function) demandEachInput() {
	for _, input := range f.Inputs {
		if input.Type().Kind != fblocks.KindBool {
			f.Key.Errorf("%s is a number, so say which values must trip %s, as in demand: {%[1]s: 20000}", input.Path(), f.Name)
			return
		}
		f.Demands = append(f.Demands, Demand{{Signal: input}})
	}
}

func (b *Build) readDemand(f *Function, values yamlfile.Node) (demand Demand) {
	for _, entry := range values.Entries() {
		signal, ok := b.readSignal(entry.Key, supervise.InputSignal)
		if !ok {
			continue
		}
		if !slices.Contains(f.Inputs, signal) {
			entry.Key.Warnf("%s is not among the inputs of %s, so its response time is not calculated; add it to them", signal.Path(), f.Name)
		}
		value, _ := yamlfile.Read(entry.Value, func(text string) (supervise.Value, error) { return literal.Parse(signal.Type(), text) })
		demand = append(demand, Level{signal, value})
	}
	return demand
}

func (b *Build) readResets(f *Function, list yamlfile.Node) {
	switch {
	case !list.Present():
		return
	case list.IsBlank():
		list.Errorf("name the button that ends a trip, as in reset: [panel.reset]")
	case f.RestartsItself:
		list.Errorf("with restart: automatic a trip ends with no reset; take one of the two out")
	}
	for _, item := range list.List() {
		v, ok := b.readBound(item)
		signal, isSignal := b.SignalAt(v.Offset)
		switch {
		case !ok:
		case !b.IsButton(v):
			item.Errorf("%s cannot be pressed; a reset is a BOOL that is an input of a connection, bound to one, or listed under writable", v.Path)
		case isSignal && f.demands(signal):
			item.Errorf("%s demands %s, so it cannot reset it too; take it out of the function's inputs and demand", v.Path, f.Name)
		case f.IsReset(v.Offset):
			item.Errorf("%s is listed twice", v.Path)
		default:
			f.Resets = append(f.Resets, v)
		}
	}
}

// IsButton reports whether a variable is a BOOL that is set from outside the logic.
func (b *Build) IsButton(v Variable) bool {
	return v.Type.Kind == fblocks.KindBool && (v.Role == supervise.InputSignal || b.writable[v.Offset])
}

// IsCommand reports whether a variable is a plain whole number that is set from outside the logic, such as a control word.
func (b *Build) IsCommand(v Variable) bool {
	isWhole := v.Type.Kind >= fblocks.KindSInt && v.Type.Kind <= fblocks.KindLWord
	return isWhole && !v.Type.Safe && (v.Role == supervise.InputSignal || b.writable[v.Offset])
}

func (f *Function) demands(input Signal) bool {
	return slices.ContainsFunc(slices.Concat(f.Demands...), func(l Level) bool { return l.Signal == input })
}

// IsReset reports whether the value at offset is one of the function's resets.
func (f *Function) IsReset(offset int) bool {
	return slices.ContainsFunc(f.Resets, func(v Variable) bool { return v.Offset == offset })
}

// signDemands leaves the signature of a function with no list of alternatives and no reset as it is in format 1.
func (f *Function) signDemands() (facts []string) {
	for _, demand := range f.Demands {
		var levels []string
		for _, level := range demand {
			levels = append(levels, fmt.Sprintf("%s=%d", strings.ToLower(level.Path()), level.Value))
		}
		if slices.Sort(levels); f.votes {
			levels = []string{fmt.Sprint(levels)}
		}
		facts = append(facts, levels...)
	}
	for _, reset := range f.Resets {
		facts = append(facts, "reset:"+strings.ToLower(reset.Path))
	}
	return facts
}
