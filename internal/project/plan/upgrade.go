package plan

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	logicflow "github.com/fplc-runtime/fplc/internal/logic/flow"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/supervise"
)

// formerSignatures maps the signature that the project had before a correction to fplc, to what was corrected.
func (v *View) formerSignatures() map[string]string {
	b := v.build
	connections := slices.Clone(b.Connections)
	var moved []string
	for i, c := range connections {
		if c.FormerLayout != nil {
			former := *c.Connection
			former.Layout = *c.FormerLayout
			connections[i].Connection, moved = &former, append(moved, c.Name)
		}
	}
	var corrected []string
	if moved != nil {
		corrected = append(corrected, "corrects the places of the safety bits in the 16- and 32-bit items of "+diag.Some(moved)+", which the last run had in the wrong octets")
	}
	if respelt := b.Program.Respelt(); len(respelt) > 0 {
		corrected = append(corrected, "takes all spellings of "+diag.Some(respelt)+" for one variable, where the last run had one for each")
	}
	if outputs := v.unguardedOutputs(); len(outputs) > 0 {
		corrected = append(corrected, "cannot rule out that "+diag.Some(outputs)+" will come on with no reset, where the last run could stay off at power-on")
	}
	if corrected == nil {
		return nil
	}
	return map[string]string{b.signWith(connections): "the project is the same, but this fplc " + strings.Join(corrected, ", and ") +
		"; make sure that this is safe before you restart (see docs/commissioning/upgrading.md)"}
}

// unguardedOutputs returns the outputs that may come on at power-on where the first release left them off,
// and the inputs that may do so to a whole connection, to the resource or to its write-lock.
func (v *View) unguardedOutputs() (paths []string) {
	b := v.build
	start := b.Program.PowerOn(v.surroundings())
	if start == nil {
		return []string{"some output"}
	}
	unbound := map[int]bool{}
	for _, cell := range b.Kernel.Off {
		unbound[cell.Offset] = true
	}
	for _, binding := range b.bindings {
		delete(unbound, binding.Variable.Offset)
	}
	for i := range v.model.Points {
		point, cell := &v.model.Points[i], v.Cells[i]
		unguarded := false
		switch {
		case point.Role == supervise.OutputSignal || unbound[cell.Offset]:
			// A plain output is mostly a lamp, which may show a diagnosis that has changed.
			unguarded = point.Type.Safe && start.MayComeOn(cell) || start.MayBePermitted(cell)
		case i < v.FirstLogicPoint && (point.Role == supervise.Input || point.Role == supervise.Parameter):
			// The release latched a device's answer to activate_FV_C as a fault. MODE_TARGET follows the write-lock.
			unguarded = start.MayDiffer(cell) || (point.Name == "activate_FV_C" || point.Name == "MODE_TARGET") && b.Program.Written(cell.Offset)
		case point.Name == "KEY" && v.model.Objects[point.Object].Type == "SR_LOCK":
			unguarded = start.MayComeOn(cell)
		}
		if unguarded {
			paths = append(paths, point.Path)
		}
	}
	return paths
}

func (v *View) surroundings() logicflow.Surroundings {
	b := v.build
	around := logicflow.Surroundings{
		Retained: b.Kernel.Kept, Writable: b.locatedIn("%I"), ClearsLatches: b.resource + pinOffset(fblocks.ResourceType, "CLR_FSTATE"),
	}
	for i, cell := range v.Cells {
		switch point := &v.model.Points[i]; {
		case point.Role == supervise.InputSignal:
			around.Inputs = append(around.Inputs, cell)
		case point.Role == supervise.OutputSignal:
			around.Outputs = append(around.Outputs, cell)
		case point.Role == supervise.Output && v.model.Objects[point.Object].Path == project.ResourceName:
			around.Shared = append(around.Shared, cell)
		case point.Role == supervise.Output && i < v.FirstLogicPoint:
			around.Diagnoses = append(around.Diagnoses, cell)
		case point.Access == supervise.Writable:
			around.Writable = append(around.Writable, cell)
		}
	}
	for _, transfer := range slices.Concat(b.Kernel.Inputs, b.Kernel.Outputs) {
		around.Copies = append(around.Copies, logicflow.Copy(transfer))
	}
	return around
}
