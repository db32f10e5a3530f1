package drawing

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const plainProbe, safeProbe = 1, 2

func bodyOf(network diagram.Network) *diagram.Body {
	boolean := diagram.Probe{Type: fblocks.DataType{Kind: fblocks.KindBool}, Stored: true}
	safe := boolean
	safe.Safe = true
	return &diagram.Body{Networks: []diagram.Network{network}, Probes: []diagram.Probe{boolean, safe}}
}

func element(kind diagram.Kind, text string, inputs, outputs int) diagram.Element {
	pin := []diagram.Pin{{Value: plainProbe}}
	return diagram.Element{Kind: kind, Text: text, Inputs: slices.Repeat(pin, inputs), Outputs: slices.Repeat(pin, outputs), State: plainProbe}
}

func wireOf(from, to int) diagram.Wire {
	return diagram.Wire{From: diagram.End{Element: from}, To: diagram.End{Element: to}}
}

// sealIn is (start OR motor) AND stop, into the coil motor.
func sealIn() *diagram.Body {
	return bodyOf(diagram.Network{
		Elements: []diagram.Element{
			element(diagram.LeftRail, "", 0, 1), element(diagram.Contact, "start", 1, 1), element(diagram.Contact, "motor", 1, 1),
			element(diagram.Contact, "stop", 1, 1), element(diagram.Coil, "motor", 1, 1),
		},
		Wires: []diagram.Wire{wireOf(0, 1), wireOf(0, 2), wireOf(1, 3), wireOf(2, 3), wireOf(3, 4)},
	})
}

func lay(body *diagram.Body) *Figure { return Lay(body, &body.Networks[0]) }

func TestARungIsStraightAndItsBranchIsBelow(t *testing.T) {
	s := lay(sealIn()).shapes
	start, hold, stop, coil := s[1].at, s[2].at, s[3].at, s[4].at
	assert.Equal(t, []float64{start.Y, start.Y}, []float64{stop.Y, coil.Y})
	assert.True(t, start.X < stop.X && stop.X < coil.X)
	assert.Equal(t, start.X, hold.X)
	assert.Greater(t, hold.Y, start.Y+switchHeight+textHeight)
}

func randomNetwork(random *rand.Rand) *diagram.Body {
	n := diagram.Network{Elements: []diagram.Element{element(diagram.LeftRail, "", 0, 1)}}
	for range 1 + random.IntN(14) {
		name := strings.Repeat("x", 1+random.IntN(20))
		n.Elements = append(n.Elements, []diagram.Element{
			element(diagram.Contact, name, 1, 1), element(diagram.Coil, name, 1, 1), element(diagram.Input, name, 0, 1),
			element(diagram.Output, name, 1, 0), element(diagram.Block, name, random.IntN(4), 1+random.IntN(3)),
		}[random.IntN(5)])
	}
	for to, e := range n.Elements {
		for pin := range e.Inputs {
			for range random.IntN(3) {
				from := random.IntN(to)
				if random.IntN(10) == 0 {
					from = random.IntN(len(n.Elements))
				}
				if outputs := len(n.Elements[from].Outputs); outputs > 0 {
					n.Wires = append(n.Wires, diagram.Wire{From: diagram.End{Element: from, Pin: random.IntN(outputs)}, To: diagram.End{Element: to, Pin: pin}})
				}
			}
		}
	}
	return bodyOf(n)
}

func (s shape) meets(a, b point) bool {
	const edge = 0.01
	return max(a.X, b.X) > s.at.X+edge && min(a.X, b.X) < s.at.X+s.width-edge && max(a.Y, b.Y) > s.at.Y && min(a.Y, b.Y) < s.at.Y+s.height
}

func TestNothingIsDrawnThroughAnElement(t *testing.T) {
	for seed := range uint64(1000) {
		body := randomNetwork(rand.New(rand.NewPCG(seed, 0)))
		f := lay(body)
		for i, s := range f.shapes[1:] {
			for _, other := range f.shapes[i+2:] {
				require.False(t, s.meets(other.at, plus(other.at, point{X: other.width, Y: other.height})), "seed %d", seed)
			}
			for _, w := range f.wires {
				for j, b := range w.route[1:] {
					a := w.route[j]
					require.True(t, a.X == b.X || a.Y == b.Y, "seed %d: a wire is slanted", seed)
					require.False(t, s.meets(a, b), "seed %d: a wire crosses element %d", seed, i+1)
				}
			}
		}
		for _, w := range body.Networks[0].Wires {
			from, to := f.shapes[w.From.Element], f.shapes[w.To.Element].input(w.To.Pin)
			require.True(t, slices.ContainsFunc(f.wires, func(drawn wire) bool {
				start := drawn.route[0]
				return drawn.route[len(drawn.route)-1] == to && (w.From.Element == 0 && start.X == 0 || w.From.Element > 0 && start == from.output(w.From.Pin))
			}), "seed %d: a wire is missing", seed)
		}
	}
}

func TestTheFilesPlacesAreKeptIfTheyMakeADrawing(t *testing.T) {
	placed := func(x float64) *Figure {
		body := sealIn()
		body.Placed = true
		for i := range body.Networks[0].Elements {
			e := &body.Networks[0].Elements[i]
			e.At, e.Width, e.Height = point{X: x * float64(i), Y: 40}, 20, 20
		}
		return lay(body)
	}
	kept := placed(100)
	assert.InDelta(t, 200*zoom, kept.shapes[2].at.X, 0.01)
	assert.Equal(t, kept.shapes[1].at.Y, kept.shapes[2].at.Y)
	for _, x := range []float64{0, 10, 1e300, math.NaN()} {
		assert.Equal(t, lay(sealIn()).shapes, placed(x).shapes, x)
	}
}

func TestASharedRailIsCutToItsNetwork(t *testing.T) {
	left, coil, right := element(diagram.LeftRail, "", 0, 1), element(diagram.Coil, "lamp", 1, 1), element(diagram.RightRail, "", 1, 0)
	left.Height, right.Height, right.At = 5000, 5000, point{X: 400}
	coil.At, coil.Width, coil.Height = point{X: 200, Y: 3000}, 20, 20
	body := bodyOf(diagram.Network{Elements: []diagram.Element{left, coil, right}, Wires: []diagram.Wire{wireOf(0, 1), wireOf(1, 2)}})
	body.Placed = true
	f := lay(body)
	for _, rail := range []shape{f.shapes[0], f.shapes[2]} {
		assert.InDelta(t, f.shapes[1].input(0).Y, rail.at.Y+rail.height/2, 0.01)
	}
	assert.Less(t, f.high.Y-f.low.Y, 80.0)
}

func TestABranchHasADot(t *testing.T) {
	f := lay(bodyOf(diagram.Network{
		Elements: []diagram.Element{element(diagram.Input, "a", 0, 1), element(diagram.Output, "x", 1, 0), element(diagram.Output, "y", 1, 0)},
		Wires:    []diagram.Wire{wireOf(0, 1), wireOf(0, 2)},
	}))
	assert.Equal(t, []point{f.wires[1].route[1]}, f.junctions)
	assert.Empty(t, lay(sealIn()).junctions)
}

func TestWiresShowPowerAndSafetyWithoutColour(t *testing.T) {
	body := sealIn()
	assert.Contains(t, lay(body).SVG(Live{}), `class="sheath" d=""`)
	body.Networks[0].Elements[3].Outputs[0].Value = safeProbe
	f := lay(body)
	svg := f.SVG(Live{Read: func(id diagram.ProbeID) Reading { return Reading{Power: true, On: id == safeProbe} }})
	from, to := f.shapes[3].output(0), f.shapes[4].input(0)
	for _, class := range []string{"sheath", "wire on"} {
		assert.Contains(t, svg, fmt.Sprintf(`class="%s" d="M%.1f %.1fL%.1f %.1f"`, class, from.X, from.Y, to.X, to.Y))
	}
	assert.Contains(t, svg, "<title>contact stop: open</title>")
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `"><script>&`
	block := element(diagram.Block, markup, 1, 1)
	block.Instance, block.Code, block.Inputs[0].Name = markup, markup, markup
	body := bodyOf(diagram.Network{Elements: []diagram.Element{block, element(diagram.Coil, markup, 1, 0), element(diagram.Jump, markup, 1, 0)}})
	svg := lay(body).SVG(Live{Read: func(diagram.ProbeID) Reading { return Reading{Text: markup} }, Link: func(int) string { return markup }})
	assert.NotContains(t, svg, "<script")
	assert.NoError(t, xml.Unmarshal([]byte(svg), new(struct{})))
}

func TestANetworkPastTheLimitIsNotDrawn(t *testing.T) {
	assert.Nil(t, lay(bodyOf(diagram.Network{Elements: make([]diagram.Element, MaxParts+1)})))
}

func TestAValueKeepsClearOfTheNextName(t *testing.T) {
	source, coil := element(diagram.Input, "a", 0, 1), element(diagram.Coil, "a_long_name_of_a_coil", 1, 1)
	source.Width, source.Height, coil.Width, coil.Height, coil.At.X = 40, 20, 20, 20, 80
	body := bodyOf(diagram.Network{Elements: []diagram.Element{source, coil}, Wires: []diagram.Wire{wireOf(0, 1)}})
	body.Placed = true
	f := lay(body)
	svg := f.SVG(Live{Read: func(diagram.ProbeID) Reading { return Reading{Text: "FALSE"} }})
	assert.Contains(t, string(svg), fmt.Sprintf(`y="%.1f">FALSE`, f.shapes[0].output(0).Y-3))
}
