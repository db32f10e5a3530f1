package drawn

import "github.com/fplc-runtime/fplc/internal/logic/source"

// term is a piece of a statement.
type term interface {
	addTo(l *lowerer, spot *source.Spot)
}

type (
	own            string
	userName       string
	userExpression string
)

func (t own) addTo(l *lowerer, spot *source.Spot)            { l.text.Write(spot, string(t)) }
func (t userName) addTo(l *lowerer, spot *source.Spot)       { l.Name(&l.text, spot, string(t)) }
func (t userExpression) addTo(l *lowerer, spot *source.Spot) { l.Expression(&l.text, spot, string(t)) }
func (w *wire) addTo(l *lowerer, spot *source.Spot)          { l.text.WriteAs(spot, w.name, w.shown) }

func (l *lowerer) write(terms ...term) { l.writeAt(l.e.spot, terms...) }

func (l *lowerer) writeAt(spot *source.Spot, terms ...term) {
	for _, t := range terms {
		if l.within(l.Session.text+l.text.Len(), MaxText, spot.At, "characters when it is written as text") {
			t.addTo(l, spot)
		}
	}
}
