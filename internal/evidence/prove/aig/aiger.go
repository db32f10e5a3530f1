package aig

import (
	"encoding/binary"
	"fmt"
)

// AIGER returns the graph in the binary format of that name, with bad as its one output. A cut is what it stands for.
func (g *Graph) AIGER(bad Lit) []byte {
	number, count := make(Map, len(g.Nodes)), 0
	for _, leaves := range [][]Lit{g.Inputs, g.Latches} {
		for _, l := range leaves {
			count++
			number[l.Node()] = Lit(count) << 1
		}
	}
	var gates []byte
	for i, n := range g.Nodes {
		switch n.Kind {
		case Cut:
			number[i] = number.Of(n.A)
		case Gate:
			count++
			number[i] = Lit(count) << 1
			high, low := max(number.Of(n.A), number.Of(n.B)), min(number.Of(n.A), number.Of(n.B))
			gates = binary.AppendUvarint(binary.AppendUvarint(gates, uint64(number[i]-high)), uint64(high-low))
		}
	}
	file := fmt.Appendf(nil, "aig %d %d %d 1 %d\n", count, len(g.Inputs), len(g.Latches), count-len(g.Inputs)-len(g.Latches))
	for _, latch := range g.Latches {
		file = fmt.Appendln(file, number.Of(g.Next(latch)))
	}
	return append(fmt.Appendln(file, number.Of(bad)), gates...)
}
