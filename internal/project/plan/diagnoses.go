package plan

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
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
