package flatmem

import "github.com/fplc-runtime/fplc/fblocks"

// Passivated is the doubt of a value that tells of a connection's loss. An
// acknowledgement ignores it, since logic may well ask for that state first.
const Passivated fblocks.Doubt = 0x80
