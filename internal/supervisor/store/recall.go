package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/fplc-runtime/fplc/supervise"
)

// Recall returns what the last run left for the model, and marks the store as
// running. It also returns the new run's number, for [File.Keep].
//
// When in doubt it holds the controller: after an unclean end, with a changed
// program, and with a store that is lost or cannot be written. It fails if the
// store is newer or cannot be read, since a run would then overwrite what is in it.
func (f File) Recall(model *supervise.Model) (retained supervise.Retained, run uint64, err error) {
	next := begun(model, 1)
	lastRun, used := f.lastUse()
	switch last, blobs, readErr := f.read(model); {
	case errors.Is(readErr, errDamaged):
		return f.startAfresh(model, readErr), 1, nil
	case errors.Is(readErr, fs.ErrNotExist):
		if f.isBehind() {
			retained.Hold = couldNotWrite
		} else if used {
			retained.Hold = fmt.Sprintf("latches and retained values are lost: %s has vanished", f)
		}
		retained.Doubtful = retained.Hold != ""
		next.Fault, next.Doubtful = retained.Hold, retained.Doubtful
		err = f.create(next)
	case readErr != nil:
		return retained, 0, fmt.Errorf("cannot read %s: %w", f, readErr)
	default:
		behind, outdated := f.isBehind(), last.Run < lastRun
		next = last.successor(model, behind || outdated)
		if next.Fault = last.hold(model, behind); outdated {
			next.Fault = strings.TrimSuffix("the store is a copy from before the last run; "+next.Fault, "; ")
		}
		retained = supervise.Retained{Values: next.valuesFor(model), Blobs: blobs, Hold: next.Fault, Doubtful: next.Doubtful}
		err = f.transact(false, next.write)
	}
	if errors.Is(err, errDamaged) {
		return f.startAfresh(model, err), 1, nil
	}
	if f.markBehind(err != nil); err != nil {
		retained.Hold = strings.TrimPrefix(fmt.Sprintf("%s; the retained state cannot be kept in %s: %v", retained.Hold, f, err), "; ")
	} else {
		f.markUsed(next.Run)
	}
	return retained, next.Run, nil
}

const couldNotWrite = "the last run could not write its state"

// Withdraw ends a run that never scanned. Any reason to hold it is kept for the next.
func (f File) Withdraw() error {
	return f.transact(false, func(tx *bolt.Tx) error {
		state, err := readState(tx)
		if state.Ended = true; err != nil {
			return err
		}
		return state.write(tx)
	})
}

func (f File) startAfresh(model *supervise.Model, damage error) supervise.Retained {
	hold := fmt.Sprintf("latches and retained values are lost: %s cannot be read, since %v", f, damage)
	if name, err := f.setAside(); err == nil {
		hold += "; it is kept as " + name
		// If this fails, the keeper tries again and raises its alarm.
		f.markBehind(f.create(replacement(model, 1, hold)) != nil)
		f.markUsed(1)
	}
	return supervise.Retained{Hold: hold, Doubtful: true}
}

// replacement is the state of a store that takes the place of one that is lost.
func replacement(model *supervise.Model, run uint64, fault string) snapshot {
	s := begun(model, run)
	s.Fault, s.Doubtful = fault, true
	return s
}

func (f File) read(model *supervise.Model) (last snapshot, blobs map[string][]byte, err error) {
	if info, err := os.Stat(string(f)); err == nil && info.Size() == 0 {
		return last, nil, fmt.Errorf("%w: it is empty", errDamaged)
	}
	err = f.transact(true, func(tx *bolt.Tx) (err error) {
		if last, err = readState(tx); err != nil {
			return err
		}
		if blobs, err = readBlobs(tx, model); err != nil {
			return err
		}
		// Walking the journal finds damage to its pages now, and not in the middle of a run.
		return tx.Bucket(journalBucket).ForEach(func(_, _ []byte) error { return nil })
	})
	return last, blobs, err
}

func (s snapshot) write(tx *bolt.Tx) error { return putJSON(tx.Bucket(metaBucket), stateKey, s) }

func readState(tx *bolt.Tx) (snapshot, error) {
	return readJSON[snapshot](stateKey, tx.Bucket(metaBucket).Get(stateKey))
}

func (s snapshot) hold(model *supervise.Model, behind bool) string {
	const earlier = "from before the restart: "
	var reasons []string
	if !s.Ended {
		reasons = append(reasons, "the last run did not end cleanly")
	}
	if behind {
		reasons = append(reasons, couldNotWrite)
	}
	if correction := s.correctionFor(model); s.Signature != model.Signature {
		reasons = append(reasons, fmt.Sprintf("%s (signature %.12s, was %.12s)",
			cmp.Or(correction, "the program has changed"), model.Signature, s.Signature))
	} else if correction != "" {
		reasons = append(reasons, correction)
	} else if s.Untold != "" && !model.Simulated && !strings.Contains(s.Fault, s.Untold) {
		reasons = append(reasons, s.Untold)
	}
	if s.Simulated != model.Simulated {
		reasons = append(reasons, "only one of this run and the last is a simulation")
	}
	if s.Fault != "" {
		// Only the oldest cause is passed on, so the text does not grow with each restart.
		oldest := strings.Split(s.Fault, earlier)
		if cause := oldest[len(oldest)-1]; cause != strings.Join(reasons, "; ") {
			reasons = append(reasons, earlier+cause)
		}
	}
	return strings.Join(reasons, "; ")
}

func readBlobs(tx *bolt.Tx, model *supervise.Model) (map[string][]byte, error) {
	blobs := map[string][]byte{}
	for _, object := range model.Objects {
		if object.Kind != supervise.Connection {
			continue
		}
		key := []byte(strings.ToLower(object.Path))
		if value := tx.Bucket(blobBucket).Get(key); value != nil {
			blob, err := unseal(key, value)
			if err != nil {
				return nil, err
			}
			blobs[object.Path] = blob
		}
	}
	return blobs, nil
}
