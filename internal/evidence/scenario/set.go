package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// assignments are values to put into memory. A simulated fault is one too.
type assignments []assignment

type assignment struct {
	cell  flatmem.Cell
	value supervise.Value
}

func (list assignments) apply(p *Player) {
	for _, a := range list {
		p.controller.Set(a.cell, a.value)
	}
}

func (list assignments) step() step {
	return step{begin: func(p *Player) error {
		list.apply(p)
		return nil
	}}
}

// settable resolves what a scenario may set. For an input signal, or a variable
// bound to one, that is the simulated device's value.
func (s *Scenario) settable(path string) (plan.Variable, error) {
	v, err := s.build.Resolve(path)
	if err != nil {
		return v, err
	}
	for _, binding := range s.build.Bindings() {
		if binding.Variable.Offset == v.Offset && binding.Signal.Role == supervise.InputSignal {
			v = binding.Signal
		}
	}
	switch {
	case v.Role == supervise.InputSignal:
		return s.build.Resolve("sim." + v.Path)
	case v.Symbol != nil && v.Symbol.Constant:
		return v, fmt.Errorf("%s is a constant", v.Path)
	case v.Symbol == nil && (v.Role == supervise.Output || v.Role == supervise.OutputSignal):
		return v, fmt.Errorf("%s is an output, which a scenario can expect but not set", v.Path)
	}
	return v, nil
}

func readValue(node yamlfile.Node, v plan.Variable) supervise.Value {
	value, _ := yamlfile.Read(node, func(text string) (supervise.Value, error) {
		value, err := literal.Parse(v.Type, text)
		if err == nil && !v.Fits(value) {
			err = fmt.Errorf("%s is out of the range of %s", text, v.Path)
		}
		return value, err
	})
	return value
}

func (s *Scenario) readSet(value yamlfile.Node, _ yamlfile.Fields) step {
	var list assignments
	for _, entry := range entriesOf(value, "{main.start: true}") {
		if v, ok := yamlfile.Read(entry.Key, s.settable); ok {
			list = append(list, assignment{v.Cell(), readValue(entry.Value, v)})
		}
	}
	return list.step()
}

// A press lasts long enough for any connection to carry it.
const pressCycles = 10

func (s *Scenario) readPress(value yamlfile.Node, options yamlfile.Fields) step {
	var down, up assignments
	for _, item := range targets(value) {
		if v, ok := yamlfile.Read(item, s.settable); ok && v.Type.Kind != fblocks.KindBool {
			item.Errorf("only a BOOL can be pressed, and %s is %s", v.Path, v.Type)
		} else if ok {
			down, up = append(down, assignment{v.Cell(), 1}), append(up, assignment{v.Cell(), 0})
		}
	}
	press := down.step()
	press.end, press.lasts = up.apply, pressCycles*s.build.Project.Cycle
	if hold := options.Get("for"); hold.Present() {
		press.lasts = readTime(hold)
	}
	return press
}

func (s *Scenario) readFault(value yamlfile.Node, _ yamlfile.Fields) step {
	var list assignments
	for _, entry := range entriesOf(value, "{io.estop: broken} or {io: cut}") {
		index, signal, err := s.build.FindConnection(entry.Name)
		if err != nil {
			entry.Key.Errorf("%v", err)
			continue
		}
		device := s.build.Connections[index].Device
		if signal != connections.Whole {
			if kind := entry.Value.Text(); kind != "" && !strings.EqualFold(kind, "broken") {
				entry.Value.Errorf("a signal can only be broken; for another fault name its connection, %s", s.build.Connections[index].Name)
			}
			list = append(list, assignment{device.Broken[signal], 1})
			continue
		}
		kinds := []string{"failed"}
		for _, code := range device.Link.Type.Enum.Values[1:] {
			kinds = append(kinds, strings.ReplaceAll(strings.ToLower(code.Name), "_", "-"))
		}
		if kind := slices.Index(kinds, entry.Value.Choice(kinds...)); kind == 0 {
			list = append(list, assignment{device.Failed, 1})
		} else if kind > 0 {
			list = append(list, assignment{device.Link, supervise.Int(device.Link.Type.Enum.Values[kind].Value)})
		}
	}
	return list.step()
}

func (s *Scenario) readRepair(value yamlfile.Node, _ yamlfile.Fields) step {
	var list assignments
	var calmed []*plan.Connection
	repair := func(c *plan.Connection) {
		calmed = append(calmed, c)
		for _, at := range append([]flatmem.Cell{c.Device.Link, c.Device.Failed}, c.Device.Broken...) {
			list = append(list, assignment{at, 0})
		}
	}
	for _, item := range targets(value) {
		if name := item.Text(); strings.EqualFold(name, "all") {
			for i := range s.build.Connections {
				repair(&s.build.Connections[i])
			}
		} else if index, signal, err := s.build.FindConnection(name); err != nil {
			item.Errorf("%v", err)
		} else if signal == connections.Whole {
			repair(&s.build.Connections[index])
		} else {
			list = append(list, assignment{s.build.Connections[index].Device.Broken[signal], 0})
		}
	}
	repaired := list.step()
	repaired.end = func(p *Player) {
		for _, c := range calmed {
			p.controller.Device(c).Calm()
		}
	}
	return repaired
}
