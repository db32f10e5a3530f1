package sis

import "github.com/fplc-runtime/fplc/fblocks"

// Lock is SR_LOCK: it gives the resource's write-lock to a key switch.
type Lock struct {
	Key      fblocks.Signal[bool] `fb:"in,KEY,safe" doc:"TRUE with a good status unlocks; anything else locks"`
	Unlocked bool                 `fb:"out,UNLOCKED,safe" doc:"The write-lock is off"`

	doubt           fblocks.Doubt `doubt:"KEY"`
	turned, stepped bool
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
	l.turned, l.stepped = l.Key.Value && l.Key.Status.IsGood() && l.doubt == 0, true
	l.tell(c)
	l.Unlocked = unlocked(c)
}

// Watch implements [fblocks.Watcher]. It speaks for the key between the runs of a
// slow task. A block that was due, and was not called, locks.
func (l *Lock) Watch(c *fblocks.Cycle) bool {
	l.turned, l.stepped = l.turned && (l.stepped || c.Resting), false
	l.tell(c)
	return false
}

func (l *Lock) tell(c *fblocks.Cycle) {
	if c.Resource != nil {
		c.Resource.TurnKey(l.turned)
	}
}
