package report

import (
	"html/template"

	"github.com/fplc-runtime/fplc/internal/logic/drawing"
)

// diagrams is the logic that is drawn, ready to print.
type diagrams struct {
	Style  template.CSS
	Key    []drawing.KeyEntry
	Bodies []printedBody
}

type printedBody struct {
	POU      string
	Ladder   bool
	Networks []printedNetwork
}

type printedNetwork struct {
	Number       int
	Title, Label string
	// Picture is empty if the network is too large.
	Picture template.HTML
}

// Diagrams returns nil if all the logic is text.
func (p page) Diagrams() *diagrams {
	if len(p.drawings) == 0 {
		return nil
	}
	all := &diagrams{Style: template.CSS(drawing.Style), Key: drawing.Key(false)} //nolint:gosec // the style is ours
	for _, body := range p.drawings {
		printed := printedBody{POU: oneLine(body.POU), Ladder: body.Ladder}
		for _, network := range body.Networks {
			n := printedNetwork{Number: network.Number, Title: oneLine(network.Title), Label: oneLine(network.Label)}
			if figure := drawing.Lay(&body, &network); figure != nil {
				n.Picture = figure.SVG(drawing.Live{})
			}
			printed.Networks = append(printed.Networks, n)
		}
		all.Bodies = append(all.Bodies, printed)
	}
	return all
}
