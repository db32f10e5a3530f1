package drawing

import "html/template"

// KeyEntry explains one look of a wire.
type KeyEntry struct {
	Sample  template.HTML
	Meaning string
}

// Key explains the wires of still pictures, or of live ones.
func Key(live bool) []KeyEntry {
	sample := func(classes ...template.HTML) template.HTML {
		svg := template.HTML(`<svg class="network" width="30" height="12" aria-hidden="true">`)
		for _, class := range classes {
			svg += `<path class="` + class + `" d="M0 6h30"/>`
		}
		return svg + "</svg>"
	}
	key := []KeyEntry{{sample("sheath", "lining", "wire"), "safe"}, {sample("wire"), "plain"}}
	if live {
		key = append(key, KeyEntry{sample("wire on"), "power"})
	}
	return key
}
