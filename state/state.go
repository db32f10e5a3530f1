// Package state gives an embedded runtime the memory that fplc run has: the
// journal, latches, stored faults, RETAIN variables, changed parameters and the
// devices' individual parameters, in a folder that fplc journal can read.
//
//	rt, err := runtime.Load(runtime.Config{Dir: project, State: state.In(folder)})
//
// After an unclean end, with a changed program or with a damaged store, the
// runtime starts in its fault state and waits for an operator's restart. A disk
// that fails raises an alarm, and holds up no scan.
package state

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

// In returns a store in the folder dir, which loading the runtime makes if need
// be. Loading fails if another controller is using it, a newer release wrote it,
// or it cannot be read.
func In(dir string) runtime.Store { return &folder{dir: dir} }

type folder struct {
	dir    string
	claim  io.Closer
	run    uint64
	source supervise.Source
	keeper *store.Keeper
}

func (f *folder) file() store.File { return store.File(filepath.Join(f.dir, store.StateFile)) }

func (f *folder) Recall(model *supervise.Model) (supervise.Retained, error) {
	if f.dir == "" {
		return supervise.Retained{}, errors.New("the state folder's name is empty")
	}
	claim, err := f.file().Claim()
	if err != nil {
		return supervise.Retained{}, fmt.Errorf("cannot use the state folder: %w", err)
	}
	retained, run, err := f.file().Recall(model)
	if err != nil {
		return supervise.Retained{}, errors.Join(err, claim.Close())
	}
	*f = folder{dir: f.dir, claim: claim, run: run}
	return retained, nil
}

func (f *folder) Keep(source supervise.Source) {
	f.source, f.keeper = source, f.file().Keep(source, f.run)
}

func (f *folder) Close() (err error) {
	scanned := false
	if f.keeper != nil {
		f.source.Subscribe(func(u *supervise.Update) { scanned = u.Status.Scan > 0 })()
		err = f.keeper.Close()
	}
	// A start that never scanned has changed nothing, and is no unclean end.
	if !scanned {
		err = errors.Join(err, f.file().Withdraw())
	}
	return errors.Join(err, f.claim.Close())
}
