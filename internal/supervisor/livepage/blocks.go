package livepage

import (
	"cmp"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// diagnosis is what a block's outputs say of it.
type diagnosis struct {
	// point is the pin that says most: the first with advice, or else the first that is explained.
	point int
	code  *fblocks.Code
	// cause is a further pin with advice, which says why the block is in that state.
	cause *fblocks.Code
	// past says that the cause is one that the block remembers.
	past bool
	// off says that the block has safe BOOL outputs, and none is TRUE.
	off bool
}

func (v *viewer) diagnose(block int) (d diagnosis) {
	anyOn := false
	for _, pin := range v.pointsOf[block] {
		p := &v.model.Points[pin]
		if p.Role != supervise.Output {
			continue
		}
		if p.Type.Safe && p.Type.Kind == fblocks.KindBool {
			anyOn = anyOn || v.isOn(pin)
			d.off = !anyOn
		}
		switch code := v.code(pin); {
		case code == nil, isMode(p.Type):
		case d.code == nil, d.code.Advice == "" && code.Advice != "" && !p.Retain:
			d.point, d.code = pin, code
		case d.cause == nil && d.code.Advice != "" && code.Advice != "":
			d.cause, d.past = code, p.Retain
		}
	}
	return d
}

// isMode compares names, since the model may have come from another process.
func isMode(t fblocks.DataType) bool {
	return t.Enum != nil && t.Enum.Name == fblocks.ModeAuto.Enum().Name
}

// blockTone is asked of every block, so it allocates nothing.
func (v *viewer) blockTone(block int, d diagnosis) tone {
	switch _, tripped := v.alarms.trip(v.model.Objects[block].Path); {
	case tripped:
		return bad
	case d.code != nil && d.code.Advice != "":
		return waiting
	case d.code == nil || d.off:
		return idle
	}
	return good
}

func (v *viewer) blockReason(block int) reason {
	path, d := v.model.Objects[block].Path, v.diagnose(block)
	trip, _ := v.alarms.trip(path)
	r := reason{Tone: v.blockTone(block, d), Source: path, Meaning: trip.latest}
	if d.code == nil {
		return r
	}
	r.Code, r.Advice = v.model.Points[d.point].Name+" "+v.text(d.point), d.code.Advice
	if r.Advice != "" || r.Meaning == "" {
		r.Meaning = cmp.Or(d.code.Meaning, d.code.Name)
	}
	switch {
	case d.past:
		r.Meaning += ". It was: " + d.cause.Meaning
	case d.cause != nil:
		r.Meaning += ". " + d.cause.Meaning
	}
	if d.code.Name == "AWAITING_RESET" {
		r.Remedy, r.Target = supervise.ClearLatch, path
	}
	return r
}
