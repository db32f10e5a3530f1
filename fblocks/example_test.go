package fblocks_test

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Standstill permits access once a drive has been still for a while.
type Standstill struct {
	Speed fblocks.Signal[int16] `fb:"in,SPEED,safe" doc:"The drive's speed"`
	Wait  time.Duration         `fb:"param,WAIT,safe" doc:"How long the speed must be 0"`
	Still bool                  `fb:"out,STILL,safe" doc:"The drive is at rest"`

	timing bool
	since  time.Duration
}

func (s *Standstill) Step(c *fblocks.Cycle) {
	atRest := s.Speed.Status.IsGood() && s.Speed.Value == 0
	if !s.timing {
		s.since = c.Now
	}
	if s.Still && !atRest {
		c.Report(s, fblocks.Noted, "the drive may be moving")
	}
	s.timing, s.Still = atRest, atRest && c.Now-s.since >= s.Wait
}

var StandstillType = fblocks.Must(fblocks.Declare(fblocks.Declaration{
	Name:   "STANDSTILL",
	Doc:    "Permits access once a drive has been still for a while.",
	Safety: true,
}, Standstill{Wait: 2 * time.Second}))

func ExampleDeclare() {
	for _, pin := range StandstillType.Pins {
		fmt.Println(pin.Name, ":", pin.Type)
	}

	block := Standstill{Wait: 2 * time.Second}
	block.Speed.Status = fblocks.Good
	for now := time.Duration(0); now <= 2*time.Second; now += time.Second {
		block.Step(&fblocks.Cycle{Now: now})
		fmt.Println(now, block.Still)
	}
	// Output:
	// SPEED : SAFEINT_SIGNAL
	// WAIT : SAFETIME
	// STILL : SAFEBOOL
	// 0s false
	// 1s false
	// 2s true
}
