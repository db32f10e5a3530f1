package livepage

import (
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// panel is the controls of a simulated device, or of a program's writable variables.
type panel struct {
	Path           string
	Inputs, Spares []control
	// Link and Failed are a device's faults, and Broken those of its channels.
	Link, Failed *control
	Broken       []control
	AnyBroken    bool
	More         int
}

// control changes one point.
type control struct {
	Action                 supervise.Action
	Path, Name, Doc, Value string
	IsSwitch, On           bool
	// Partner is the other contact of the same device, which one button switches with this one.
	Partner *partner
	// Choices are the values of an enumeration.
	Choices []fblocks.Code
	// Min and Max bound the slider. The field beside it takes any value of the type.
	Min, Max, Position float64
}

func (v *viewer) panel(object int) panel {
	points, more := v.shownPoints(object)
	o := &v.model.Objects[object]
	result := panel{Path: o.Path, More: more}
	for _, point := range points {
		p := &v.model.Points[point]
		if broken, ok := v.settable[strings.ToLower(o.Path+".broken."+p.Name)]; ok && o.Kind == supervise.Device {
			result.Broken = append(result.Broken, v.control(broken))
			result.AnyBroken = result.AnyBroken || v.isOn(broken)
		}
		if _, ok := v.settable[strings.ToLower(p.Path)]; !ok {
			continue
		}
		switch c := v.control(point); {
		case v.isFolded(point):
			result.Spares = append(result.Spares, c)
		case p.Access != supervise.Simulated || p.Role == supervise.Input:
			result.Inputs = append(result.Inputs, c)
		case c.IsSwitch:
			result.Failed = &c
		default:
			result.Link = &c
		}
	}
	pairUp(result.Inputs)
	return result
}

func (v *viewer) control(point int) control {
	p, value := &v.model.Points[point], v.samples[point].Value
	c := control{Action: supervise.Write, Path: p.Path, Name: p.Name, Doc: p.Doc, Value: v.text(point)}
	if p.Access == supervise.Simulated {
		c.Action = supervise.Simulate
	}
	switch kind := p.Type.Kind; {
	case p.Type.Enum != nil:
		c.Choices = p.Type.Enum.Values
	case kind == fblocks.KindBool:
		c.IsSwitch, c.On = true, value.Bool()
	case kind == fblocks.KindTime:
	case flatmem.IsFloat(kind):
		c.setRange(value.Float(), kind)
	case flatmem.IsSigned(kind):
		c.setRange(float64(value.Int()), kind)
	default:
		c.setRange(float64(value), kind)
	}
	return c
}

// setRange gives the slider the least power of ten that holds the value, as a project states no range.
func (c *control) setRange(value float64, kind fblocks.Kind) {
	const least, most = 100, 1e9
	c.Position, c.Max = value, least
	for c.Max < max(value, -value) && c.Max < most {
		c.Max *= 10
	}
	if size := kind.Size(); size <= 2 {
		top := 1<<(8*size) - 1
		if flatmem.IsSigned(kind) {
			top /= 2
		}
		c.Max = min(c.Max, float64(top))
	}
	if value < 0 {
		c.Min = -c.Max
	}
}
