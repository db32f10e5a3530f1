package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
)

type blink struct {
	Period time.Duration `fb:"in,PERIOD" doc:"From one flash to the next"`
	On     bool          `fb:"out,Q" doc:"The lamp"`
}

func (b *blink) Step(c *fblocks.Cycle) { b.On = b.Period > 0 && c.Now%b.Period < b.Period/2 }

var blinkType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "Blink", Doc: "Flashes a lamp."}, blink{}))

// describeBlocks notes what logic, node ids and stored latches depend on.
func describeBlocks() {
	for _, block := range slices.Concat(iec.Types(), sis.Types(), plcopen.Types(), []*fblocks.Type{fblocks.ResourceType}) {
		for _, pin := range block.Pins {
			name := block.Name + "." + pin.Name
			found[name] = fmt.Sprintf("direction %d, %v, safe %t, signal %t", pin.Direction, pin.Type.Kind, pin.Type.Safe, pin.Type.Signal)
			size := pin.Type.Kind.Size()
			if pin.Type.Signal {
				size++ // its status, which padding follows
			}
			found[name+" at first"] = fmt.Sprintf("%x", block.Initial()[pin.Offset:][:size])
			if pin.Retain {
				found[name+" after a restart"] = "kept"
			}
			if pin.Alias != "" {
				found[block.Name+"."+pin.Alias] = name
			}
			for _, code := range pin.Codes {
				found[fmt.Sprintf("%s %#x", name, code.Value)] = "a code"
			}
			if enum := pin.Type.Enum; enum != nil {
				for _, code := range enum.Values {
					found[name+" "+enum.Name+"#"+code.Name] = fmt.Sprint(code.Value)
				}
			}
		}
	}
}
