// Package state gives an embedded runtime the memory that fplc run has: the
// journal, latches, stored faults, RETAIN variables, changed parameters and the
// devices' individual parameters, in a folder that fplc journal can read.
//
// Pass [Store.Recall] in the runtime's Config, and then call [Store.Keep] with
// the runtime's source before the first scan. Close the runtime before the store.
package state

import (
	"errors"
	"io"
	"path/filepath"

	"github.com/fplc-runtime/fplc/internal/store"
	"github.com/fplc-runtime/fplc/supervise"
)

// Store is one controller's state folder.
type Store struct {
	file   store.File
	claim  io.Closer
	run    uint64
	keeper *store.Keeper
}

// Open makes the folder if need be. It fails if another controller is using it.
func Open(dir string) (*Store, error) {
	file := store.File(filepath.Join(dir, store.StateFile))
	claim, err := file.Claim()
	if err != nil {
		return nil, err
	}
	return &Store{file: file, claim: claim}, nil
}

// Recall returns what the last run left. After an unclean end, with a changed
// program or with a damaged store, that holds the runtime in its fault state
// until an operator restarts it. It fails only if a newer release wrote the store.
func (s *Store) Recall(model *supervise.Model) (retained supervise.Retained, err error) {
	retained, s.run, err = s.file.Recall(model)
	return retained, err
}

// Keep writes the source's events and state from now until Close, on a goroutine
// of its own. A disk that fails raises an alarm, and holds up no scan.
func (s *Store) Keep(source supervise.Source) error {
	if s.run == 0 || s.keeper != nil {
		return errors.New("state: call Keep once, after the runtime was loaded with Recall")
	}
	s.keeper = s.file.Keep(source, s.run)
	return nil
}

// Close writes what is left. The run has ended cleanly if the runtime had shut down first.
func (s *Store) Close() (err error) {
	if s.keeper != nil {
		err, s.keeper = s.keeper.Close(), nil
	}
	return errors.Join(err, s.claim.Close())
}
