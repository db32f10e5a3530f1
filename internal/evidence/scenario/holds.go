package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// readHolds expects the condition of one of the project's properties.
func (s *Scenario) readHolds(value yamlfile.Node, options yamlfile.Fields) step {
	name := value.Text()
	i := slices.IndexFunc(s.build.Properties, func(p *plan.Property) bool { return strings.EqualFold(p.Name, name) })
	if i < 0 {
		value.Errorf("the project has no %s under properties", name)
		return step{}
	}
	property := s.build.Properties[i]
	return timed(options, func(p *Player) []string {
		if p.judges[property] == nil {
			p.judges[property] = property.Judge()
		}
		if p.judges[property](p.controller.Memory()) {
			return nil
		}
		wrong := []string{fmt.Sprintf("%s: expected %s", property.Name, property.Text)}
		for _, v := range property.Operands {
			if line := v.Path + " is " + describe(v.Variable, v.Cell().Load(p.controller.Memory())); !slices.Contains(wrong, line) {
				wrong = append(wrong, line)
			}
		}
		return wrong
	})
}
