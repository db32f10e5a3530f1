package ffsislayer

import (
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Restart makes a device forget that it was ready.
func Restart(e layer.End) { e.(*device).ready = false }

func MasterOf(e layer.End) *ffsis.TimeMaster { return e.(*host).master }
