package main

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// standstill is the vendor's own block. Its pins in ST and its OPC UA nodes come from the tags.
type standstill struct {
	Speed fblocks.Signal[int16] `fb:"in,SPEED,safe" doc:"The drive's speed"`
	Wait  time.Duration         `fb:"param,WAIT,safe" doc:"How long the speed must be 0"`
	Still bool                  `fb:"out,STILL,safe" doc:"The drive is at rest"`

	timing bool
	since  time.Duration
}

var standstillType = fblocks.Must(fblocks.Declare(fblocks.Declaration{
	Name:   "STANDSTILL",
	Doc:    "Permits access once a drive has been still for a while.",
	Safety: true,
}, standstill{Wait: 2 * time.Second}))

func (s *standstill) Step(c *fblocks.Cycle) {
	// A lost signal reads as 0 too, so the status decides.
	if !s.Speed.Status.IsGood() || s.Speed.Value != 0 {
		if s.Still {
			c.Report(s, fblocks.Noted, "the drive may be moving")
		}
		s.timing, s.Still = false, false
		return
	}
	if !s.timing {
		s.timing, s.since = true, c.Now
	}
	s.Still = c.Now-s.since >= s.Wait
}
