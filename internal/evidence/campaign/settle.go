package campaign

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// behind returns the variables that the outputs depend on.
func (p *plant) behind(outputs []plan.Signal) (variables []plan.Variable) {
	seen := map[int]bool{}
	for _, o := range outputs {
		for _, offset := range p.build.Causes(o).Offsets {
			if v, ok := p.variables[offset]; ok && !seen[offset] {
				seen[offset], variables = true, append(variables, v)
			}
		}
	}
	return variables
}

// settle waits until time alone can change no more among the variables: until they all have values that they had
// longer ago than the longest time among them. That outlasts timers in a row and counted scans, and ends for a blinker too.
func (s *script) settle(variables []plan.Variable) {
	s.wait(s.passage)
	before := make([]supervise.Sample, len(variables))
	for spent, round := 0, 0; s.problem == nil && s.undecided == ""; round++ {
		longest, timer := time.Duration(0), ""
		for i, v := range variables {
			before[i] = v.Cell().Load(s.Memory())
			if t := time.Duration(before[i].Value.Int()); v.Type.Kind == fblocks.KindTime && t > longest {
				longest, timer = t, v.Path
			}
		}
		if limit := s.time(s.patience); longest > limit {
			s.undecided = fmt.Sprintf("%s is %v, and no case is watched for longer than %v", timer, longest, limit)
			return
		}
		// The second half of a round looks for a period, so it doubles each time.
		least := max(s.scans(longest)+s.passage, s.quiet)
		s.wait(least)
		changed, search := s.changed(variables, before), min(s.passage<<round, s.patience)
		for i := 0; i < search && changed != "" && s.problem == nil; i++ {
			s.wait(1)
			changed = s.changed(variables, before)
		}
		if changed == "" {
			return
		}
		if spent += least + search; spent > s.patience {
			s.undecided = fmt.Sprintf("%s still changes after %v, and no case is watched for longer", changed, s.time(s.patience))
		}
	}
}

// changed returns the path of a variable that differs from before, if there is one.
func (s *script) changed(variables []plan.Variable, before []supervise.Sample) string {
	for i := range variables {
		if v := &variables[i]; v.Cell().Load(s.Memory()) != before[i] {
			return v.Path
		}
	}
	return ""
}
