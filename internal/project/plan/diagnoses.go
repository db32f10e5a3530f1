package plan

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/diagblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
)

// withDiagID adds the member by which RDIAG and RALRM know a connection. It is no
// pin, so that its name is not reserved: a signal that has it keeps it.
func withDiagID(members []logic.Member, place connections.Place) []logic.Member {
	const name = "Diag_ID"
	if slices.ContainsFunc(members, func(m logic.Member) bool { return strings.EqualFold(m.Name, name) }) {
		return members
	}
	return append(members, logic.Member{Name: name, Type: fblocks.DataType{Kind: fblocks.KindDWord}, Offset: place.Pins + connections.DiagIDOffset})
}

// librariesBeside returns the libraries for a vendor's blocks, of which an RDIAG or RALRM takes the place of ours.
func librariesBeside(own []*fblocks.Type) []*fblocks.Type {
	return slices.DeleteFunc(Libraries(), func(ours *fblocks.Type) bool {
		return slices.Contains(diagblocks.Types(), ours) &&
			slices.ContainsFunc(own, func(t *fblocks.Type) bool { return t != nil && strings.EqualFold(t.Name, ours.Name) })
	})
}
