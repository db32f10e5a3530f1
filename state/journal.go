package state

import (
	"github.com/fplc-runtime/fplc/supervise"
)

// Journal returns a function that reads all the events that [In] has kept in a folder,
// oldest first. It suits the Journal of an OPC UA server's configuration.
func Journal(dir string) func() ([]supervise.Event, error) { return (&folder{dir: dir}).file().Events }
