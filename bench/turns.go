//go:build linux

package main

import (
	"fmt"
	"slices"
)

// series has one figure for each round.
type series []float64

// takeTurns measures each thing once in every round. A shared host changes its speed within seconds,
// so only figures of the same round can be compared.
func takeTurns(rounds int, turns ...func() (float64, error)) ([]series, error) {
	all := make([]series, len(turns))
	for range rounds {
		for i, turn := range turns {
			figure, err := turn()
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], figure)
		}
	}
	return all, nil
}

func (s series) quantile(share float64) float64 {
	return slices.Sorted(slices.Values(s))[int(share*float64(len(s)-1)+0.5)]
}

func (s series) median() float64 { return s.quantile(0.5) }

// over divides round by round.
func (s series) over(other series) series {
	ratios := make(series, len(s))
	for i := range s {
		ratios[i] = s[i] / other[i]
	}
	return ratios
}

// labelled adds the range of the middle four fifths.
func (s series) labelled(what string) string {
	return fmt.Sprintf("%s (%.3g to %.3g)", what, s.quantile(0.1), s.quantile(0.9))
}

func (b *bench) figures(what string, s series, unit string) {
	b.figure(s.labelled(what), s.median(), unit)
}

func (b *bench) targets(what string, s series, unit string, most float64) {
	b.target(s.labelled(what), s.median(), unit, most)
}
