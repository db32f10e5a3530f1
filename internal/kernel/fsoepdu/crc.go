package fsoepdu

// polynomial is the safety polynomial of 7.1.3.2, without its top bit.
const polynomial = 0x39B7

// The CRC has no seed and no final XOR, so it is linear: the CRC of a message is
// the XOR of what each octet contributes from its distance to the end. The words
// of a PDU share their header, which leaves two look-ups for each.
//
// The longest message is CRC_i's: 7 octets of header, 2 of index, 2 of data, 3 zeros.
const (
	zeros   = 3
	longest = 7 + 2 + 2 + zeros
)

// followedBy[k][b] is the CRC of the octet b followed by k zeros.
var followedBy [longest][256]uint16

// These hold a word of data and its CRC as they lie in a PDU, the CRC in the high half.
var (
	// indexTerm[i] is what the index i contributes to CRC_i.
	indexTerm [MaxSize / 2]uint32
	// coded[n][b] is what b contributes as a word's octet n.
	coded [2][256]uint32
)

func init() {
	for b := range 256 {
		crc := uint16(b) << 8
		for k := range longest {
			for range 8 {
				crc = crc<<1 ^ (crc>>15)*polynomial
			}
			followedBy[k][b] = crc
		}
		coded[0][b] = uint32(followedBy[zeros+1][b])<<16 | uint32(b)
		coded[1][b] = uint32(followedBy[zeros][b])<<16 | uint32(b)<<8
	}
	for i := range indexTerm {
		indexTerm[i] = uint32(followedBy[zeros+3][byte(i)]^followedBy[zeros+2][byte(i>>8)]) << 16
	}
}

// Header is what every CRC of a PDU covers besides its data (Tables 6 and 7).
type Header struct {
	// Inherited is CRC_0 of the last PDU in the other direction.
	Inherited    uint16
	ConnectionID uint16
	Sequence     uint16
	Command      byte
}

// term is what the header contributes when k octets follow it.
func (h Header) term(k int) uint16 {
	t := (*[7][256]uint16)(followedBy[k:])
	return t[6][byte(h.Inherited)] ^ t[5][h.Inherited>>8] ^
		t[4][byte(h.ConnectionID)] ^ t[3][h.ConnectionID>>8] ^
		t[2][byte(h.Sequence)] ^ t[1][h.Sequence>>8] ^ t[0][h.Command]
}

// crc0 is CRC_0 over the first one or two octets of data.
func (h Header) crc0(first []byte) uint16 {
	if len(first) == 1 {
		return h.term(1+zeros) ^ followedBy[zeros][first[0]]
	}
	return h.term(2+zeros) ^ followedBy[zeros+1][first[0]] ^ followedBy[zeros][first[1]]
}

// indexedTerm is what the header contributes to every CRC but the first.
func (h Header) indexedTerm() uint32 { return uint32(h.term(2+2+zeros)) << 16 }

func code(first, second byte) uint32 { return coded[0][first] ^ coded[1][second] }
