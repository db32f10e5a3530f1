package sis

import "github.com/fplc-runtime/fplc/fblocks"

// Lock is SR_LOCK: it gives the resource's write-lock to a key switch.
type Lock struct {
	Key      fblocks.Signal[bool] `fb:"in,KEY,safe" doc:"TRUE with a good status unlocks; anything else locks"`
	Unlocked bool                 `fb:"out,UNLOCKED,safe" doc:"The write-lock is off"`
}

func lockType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "SR_LOCK",
		Doc: "Gives the write-lock to a key switch. The controller is unlocked, from the next scan, while every SR_LOCK has a good TRUE on KEY. " +
			"An operator's lock and unlock commands work only in a project that has no SR_LOCK.",
		Source: "IEC 61784-3-1, 6.2.2.3 and 6.2.3.2.3.3; read from the text alone. The pin names are our own.",
		Safety: true,
	}, Lock{}))
}

// Step implements [fblocks.Block].
func (l *Lock) Step(c *fblocks.Cycle) {
	if c.Resource != nil {
		c.Resource.TurnKey(l.Key.Value && l.Key.Status.IsGood())
	}
	l.Unlocked = unlocked(c)
}
