package devicefile

import "slices"

// area is the data that one PROFIBUS configuration identifier describes.
type area struct {
	in, out extent
	// extra is the identifier's manufacturer-specific octets. A PROFIsafe module lists its data types there.
	extra []byte
}

// extent is a length in octets, and whether it is made of 16-bit words.
type extent struct {
	size  int
	words bool
}

func newExtent(identifier, lengthMask byte) extent {
	count := int(identifier&lengthMask) + 1
	if identifier&0x40 != 0 {
		return extent{2 * count, true}
	}
	return extent{count, false}
}

// parseConfig reads a module's identifiers, and reports whether they are complete.
func parseConfig(config []byte) (areas []area, ok bool) {
	ok = true
	take := func(n int) []byte {
		if n > len(config) {
			config, ok = make([]byte, n), false
		}
		taken := config[:n]
		config = config[n:]
		return taken
	}
	for len(config) > 0 {
		var a area
		identifier := take(1)[0]
		if identifier&0x10 != 0 {
			a.in = newExtent(identifier, 0x0F)
		}
		if identifier&0x20 != 0 {
			a.out = newExtent(identifier, 0x0F)
		}
		// The special format has its lengths in octets of their own, the output's first.
		if identifier&0x30 == 0 {
			if identifier&0x80 != 0 {
				a.out = newExtent(take(1)[0], 0x3F)
			}
			if identifier&0x40 != 0 {
				a.in = newExtent(take(1)[0], 0x3F)
			}
			a.extra = take(int(identifier&0x0F) % 15)
		}
		areas = append(areas, a)
	}
	return areas, ok
}

func sizes(areas []area) (in, out int) {
	for _, a := range areas {
		in, out = in+a.in.size, out+a.out.size
	}
	return in, out
}

func newItem(typeName string, asBits bool) dataItem {
	return dataItem{dataType: dataTypes[typeName], typeName: typeName, asBits: asBits}
}

// plainData has only lengths to go by. It takes a few octets for digital channels.
func plainData(areas []area) ioData {
	const digital = 4
	items := func(e extent) []dataItem {
		if e.words {
			return slices.Repeat([]dataItem{newItem("Unsigned16", false)}, e.size/2)
		}
		return slices.Repeat([]dataItem{newItem("Unsigned8", e.size <= digital)}, e.size)
	}
	var d ioData
	for _, a := range areas {
		d.in.items, d.out.items = append(d.in.items, items(a.in)...), append(d.out.items, items(a.out)...)
	}
	return d
}

// profibusTypes are the codes of the data types that a safety module can list.
var profibusTypes = map[byte]dataItem{
	3: newItem("Integer16", false), 4: newItem("Integer32", false), 8: newItem("Float32", false),
	5: newItem("Unsigned8", true), 6: newItem("Unsigned16", true), 7: newItem("Unsigned32", true),
	101: newItem("Float32+Unsigned8", false), 102: newItem("Unsigned8+Unsigned8", false),
}

// safeData reads the listed types: the outputs', a trailer, the inputs', a trailer.
// CRC7 then shows whether they were understood.
func safeData(m *Module, areas []area, trailerSize int) ioData {
	trailer := newItem(trailer4, false)
	if trailerSize != trailer.size {
		trailer.typeName, trailer.size = trailer5, trailerSize
	}
	var codes []byte
	for _, a := range areas {
		codes = append(codes, a.extra...)
	}
	side := func(size int) ioSide {
		var s ioSide
		for len(codes) > 0 {
			item, isValue := profibusTypes[codes[0]]
			codes = codes[1:]
			if !isValue {
				break
			}
			s.items = append(s.items, item)
		}
		if s.size() != size-trailerSize {
			m.note("its configuration identifier does not list data types that fit its lengths, so all data is taken as bits")
			s.items = slices.Repeat([]dataItem{newItem("Unsigned8", true)}, max(size-trailerSize, 0))
		}
		if size >= trailerSize {
			s.items = append(s.items, trailer)
		}
		return s
	}
	in, out := sizes(areas)
	outputs := side(out)
	return ioData{in: side(in), out: outputs}
}
