package state

import (
	"github.com/fplc-runtime/fplc/supervise"
)

// Journal returns the events that [In] keeps in a folder, as an OPC UA server's configuration takes them.
func Journal(dir string) supervise.Journal { return (&folder{dir: dir}).file() }
