package devicefile

import "slices"

// BitOrder says where the bits of a wide item lie: a number of several octets that is used as bits.
type BitOrder string

const (
	// OctetOrder has bit n in octet n/8, as the manuals of safety modules do.
	OctetOrder BitOrder = "octet"
	// NumberOrder has bit 0 in the last octet, as the least significant of a big-endian number.
	NumberOrder BitOrder = "number"
)

// BitOrderNote is the note on a safety module whose file leaves the order open.
const BitOrderNote = "bits are packed into numbers of more than one octet, and bit 0 is taken from the number's first octet; " +
	"check the places against the device's manual, then confirm them with bit_order: octet, or swap them with bit_order: number"

func (d dataItem) isWide() bool {
	return d.asBits && d.size > 1 && d.kind != 0 && !d.status && !d.subordinate
}

// place returns where a bit of the item lies in it.
func (d dataItem) place(bit int, order BitOrder) int {
	if order == OctetOrder || !d.isWide() {
		return bit
	}
	return 8*(d.size-1-bit/8) + bit%8
}

// describe sets the module's layout.
func (d ioData) describe(m *Module) {
	order, other := NumberOrder, OctetOrder
	if m.Profile == PROFIsafe {
		order, other = other, order
	}
	if slices.ContainsFunc(d.in.items, dataItem.isWide) || slices.ContainsFunc(d.out.items, dataItem.isWide) {
		// A channel gives its place in the data, which can rule out an order.
		usualTrial, otherTrial := Module{Profile: m.Profile}, Module{Profile: m.Profile}
		reordered := d.layout(&otherTrial, other)
		d.layout(&usualTrial, order)
		switch {
		case otherTrial.Problems != nil:
		case usualTrial.Problems != nil:
			order = other
		default:
			m.Reordered = &reordered
		}
		if m.BitOrder = order; m.Reordered != nil && m.Profile == PROFIsafe {
			m.note(BitOrderNote)
		}
	}
	m.Layout = d.layout(m, order)
	if m.Profile == PROFIsafe {
		m.LooseQualifiers = append(labelledQualifiers(m.Layout), d.subordinateQualifiers()...)
	}
}
