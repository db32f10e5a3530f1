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

// snapshot is the retained state as it is stored.
type snapshot struct {
	// Run counts the starts.
	Run       uint64 `json:"run"`
	Signature string `json:"signature"`
	Simulated bool   `json:"simulated,omitempty"`
	// Ended is set only by an orderly shutdown.
	Ended bool `json:"ended"`
	// Fault is the cause of a fault state that nobody has acknowledged.
	Fault  string                 `json:"fault,omitempty"`
	Values map[string]storedValue `json:"values,omitempty"`
}

// storedValue is stored under its path in lower case.
type storedValue struct {
	Type  string          `json:"type"`
	Value supervise.Value `json:"value"`
	// Initial is what a changed parameter was changed from.
	Initial supervise.Value `json:"initial,omitempty"`
}

func isParameter(p *supervise.Point) bool { return p.Access == supervise.WritableUnlocked }

// Recall returns what the last run left for the model, and marks the store as
// running. It also returns the new run's number, for [File.Keep].
//
// When in doubt it holds the controller: after an unclean end, with a changed
// program, and with a store that is damaged or cannot be written. It fails if the
// store is newer or cannot be read, since a run would then overwrite what is in it.
func (f File) Recall(model *supervise.Model) (retained supervise.Retained, run uint64, err error) {
	next := snapshot{Run: 1, Signature: model.Signature, Simulated: model.Simulated}
	switch last, blobs, readErr := f.read(model); {
	case errors.Is(readErr, errDamaged):
		return f.startAfresh(model, readErr), 1, nil
	case errors.Is(readErr, fs.ErrNotExist):
		if f.isBehind() {
			retained.Hold, next.Fault = couldNotWrite, couldNotWrite
		}
		err = f.create(next)
	case readErr != nil:
		return retained, 0, fmt.Errorf("cannot read %s: %w", f, readErr)
	default:
		retained = supervise.Retained{Values: last.valuesFor(model), Blobs: blobs, Hold: last.hold(model, f.isBehind())}
		next.Run, next.Fault, next.Values = last.Run+1, retained.Hold, last.Values
		err = f.transact(false, batch{state: &next}.write)
	}
	if errors.Is(err, errDamaged) {
		return f.startAfresh(model, err), 1, nil
	}
	if f.markBehind(err != nil); err != nil {
		retained.Hold = strings.TrimPrefix(fmt.Sprintf("%s; the retained state cannot be kept in %s: %v", retained.Hold, f, err), "; ")
	}
	return retained, next.Run, nil
}

const couldNotWrite = "the last run could not write its state"

// behindMark names a file which says that there has been a run that the store does not know of.
// It is empty, so a full disk still has room for it.
func (f File) behindMark() string { return string(f) + ".behind" }

func (f File) isBehind() bool {
	_, err := os.Stat(f.behindMark())
	return err == nil
}

// markBehind has no better way if it fails.
func (f File) markBehind(behind bool) {
	if behind {
		_ = os.WriteFile(f.behindMark(), nil, 0o600)
	} else {
		_ = os.Remove(f.behindMark())
	}
}

// Withdraw ends a run that never scanned. Any reason to hold it is kept for the next.
func (f File) Withdraw() error {
	return f.transact(false, func(tx *bolt.Tx) error {
		state, err := readState(tx)
		if state.Ended = true; err != nil {
			return err
		}
		return batch{state: &state}.write(tx)
	})
}

func (f File) startAfresh(model *supervise.Model, damage error) supervise.Retained {
	hold := fmt.Sprintf("latches and retained values are lost: %s cannot be read, since %v", f, damage)
	if name, err := f.setAside(); err == nil {
		hold += "; it is kept as " + name
		// If this fails, the keeper tries again and raises its alarm.
		f.markBehind(f.create(snapshot{Run: 1, Signature: model.Signature, Simulated: model.Simulated, Fault: hold}) != nil)
	}
	return supervise.Retained{Hold: hold}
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
	if s.Signature != model.Signature {
		reasons = append(reasons, fmt.Sprintf("%s (signature %.12s, was %.12s)",
			cmp.Or(model.FormerSignatures[s.Signature], "the program has changed"), model.Signature, s.Signature))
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

// valuesFor drops a value whose type has changed, and a changed parameter to
// which the program has since given a new value of its own.
func (s snapshot) valuesFor(model *supervise.Model) map[string]supervise.Value {
	values := map[string]supervise.Value{}
	for i := range model.Points {
		p := &model.Points[i]
		if !p.Retain && !isParameter(p) {
			continue
		}
		if stored, ok := s.Values[strings.ToLower(p.Path)]; ok && stored.Type == p.Type.Kind.String() && stored.Initial == p.Initial {
			values[p.Path] = stored.Value
		}
	}
	return values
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
