package store

import (
	"maps"
	"strings"

	"github.com/fplc-runtime/fplc/supervise"
)

// snapshot is the retained state as it is stored.
type snapshot struct {
	// Run counts the starts.
	Run       uint64 `json:"run"`
	Signature string `json:"signature"`
	Simulated bool   `json:"simulated,omitempty"`
	// Correction is the one that the run had of those that leave the signature as it is.
	Correction string `json:"correction,omitempty"`
	// Ended is set only by an orderly shutdown.
	Ended bool `json:"ended"`
	// Released says that the run has been out of the fault state, if it began in it.
	Released bool `json:"released,omitempty"`
	// Fault is the cause of a fault state that nobody has acknowledged.
	Fault string `json:"fault,omitempty"`
	memory
	// Real is what the last real run left, while simulations use the store.
	Real *memory `json:"real,omitempty"`
	// Untold is a correction that only simulations have been held for. The next real run names it again.
	Untold string `json:"untold,omitempty"`
}

// begun returns the state of a run that has just begun.
func begun(model *supervise.Model, run uint64) snapshot {
	return snapshot{Run: run, Signature: model.Signature, Simulated: model.Simulated, Correction: model.FormerSignatures[model.Signature]}
}

// correctionFor returns the correction that the model has and this run had not, if any.
func (s snapshot) correctionFor(model *supervise.Model) string {
	if s.Signature == model.Signature && s.Correction != "" {
		return ""
	}
	return model.FormerSignatures[s.Signature]
}

// memory is what one run passes on to the next.
type memory struct {
	Values map[string]storedValue `json:"values,omitempty"`
	// Doubtful says that a latch may have been set since the values were stored. Only a released run ends that.
	Doubtful bool `json:"doubtful,omitempty"`
}

// storedValue is stored under its path in lower case.
type storedValue struct {
	Type  string          `json:"type"`
	Value supervise.Value `json:"value"`
	// Initial is what a changed parameter was changed from.
	Initial supervise.Value `json:"initial,omitempty"`
}

func (v storedValue) fits(p *supervise.Point) bool {
	return v.Type == p.Type.Kind.String() && v.Initial == p.Initial
}

func isParameter(p *supervise.Point) bool { return p.Access == supervise.WritableUnlocked }

func isKept(p *supervise.Point) bool { return p.Retain || isParameter(p) }

// successor returns the state with which the next run begins. What a simulation
// has cleared or changed never reaches the plant, if the plant's own state is known.
func (s snapshot) successor(model *supervise.Model, behind bool) snapshot {
	next := begun(model, s.Run+1)
	next.memory, next.Real = s.memory, s.Real
	next.Doubtful = s.Doubtful || !s.Ended || behind
	switch {
	case model.Simulated == s.Simulated:
		next.Untold = s.Untold
	case model.Simulated:
		next.Real, next.Untold = new(next.memory), s.correctionFor(model)
	case s.Real != nil:
		next.memory, next.Real = *s.Real, nil
		next.Doubtful = next.Doubtful || behind
	default:
		next.Doubtful = true
	}
	return next
}

// progress is what a keeper knows of its run.
type progress struct {
	model *supervise.Model
	run   uint64
	// values are those of the kept points, by their index.
	values          map[int]supervise.Value
	released, ended bool
	fault           string
}

// after returns the state once a run has got so far. Until it is released, a run
// erases nothing that it has no place for: its program may be a mistake.
func (s snapshot) after(p progress) snapshot {
	if s.Run < p.run { // its start could not be written
		s = s.successor(p.model, true)
	}
	s.Run, s.Ended, s.Fault, s.Released = p.run, p.ended, p.fault, s.Released || p.released
	values := map[string]storedValue{}
	if s.Released {
		s.Doubtful = false
	} else {
		maps.Copy(values, s.Values)
	}
	for index, value := range p.values {
		point := &p.model.Points[index]
		key := strings.ToLower(point.Path)
		switch stored, ok := values[key]; {
		case ok && !stored.fits(point):
		case point.Retain || value != point.Initial:
			values[key] = storedValue{point.Type.Kind.String(), value, point.Initial}
		default:
			delete(values, key)
		}
	}
	s.Values = values
	return s
}

// valuesFor drops a value whose type has changed, and a changed parameter to
// which the program has since given a new value of its own.
func (m memory) valuesFor(model *supervise.Model) map[string]supervise.Value {
	values, unclaimed := map[string]supervise.Value{}, maps.Clone(m.Values)
	var newConnections []string
	for i := range model.Points {
		p := &model.Points[i]
		if !isKept(p) {
			continue
		}
		key := strings.ToLower(p.Path)
		if stored, ok := m.Values[key]; ok && stored.fits(p) {
			values[p.Path] = stored.Value
			delete(unclaimed, key)
		} else if strings.HasSuffix(key, storedFault) && model.Objects[p.Object].Kind == supervise.Connection {
			newConnections = append(newConnections, p.Path)
		}
	}
	// Any new connection may be a passivated one under another name.
	for key, stored := range unclaimed {
		if strings.HasSuffix(key, storedFault) && stored.Value.Bool() {
			for _, path := range newConnections {
				values[path] = stored.Value
			}
			break
		}
	}
	return values
}

const storedFault = ".storedfault"
