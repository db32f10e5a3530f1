package store

import (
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
// program, and with a store that is damaged or cannot be written. The only error is [ErrNewer].
func (f File) Recall(model *supervise.Model) (retained supervise.Retained, run uint64, err error) {
	next := snapshot{Run: 1, Signature: model.Signature, Simulated: model.Simulated}
	info, err := os.Stat(string(f))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = f.create(next)
	case err == nil && info.Size() == 0:
		err = fmt.Errorf("%w: it is empty", errDamaged)
	case err == nil:
		err = f.transact(false, func(tx *bolt.Tx) (err error) {
			retained, next, err = recall(tx, model)
			return err
		})
	}
	switch {
	case errors.Is(err, ErrNewer):
		return retained, 0, fmt.Errorf("%s: %w", f, err)
	case errors.Is(err, errDamaged):
		return f.startAfresh(model, err), 1, nil
	case err != nil:
		retained.Hold = fmt.Sprintf("the retained state cannot be kept in %s: %v", f, err)
	}
	return retained, next.Run, nil
}

// Withdraw ends a run that never scanned. Any reason to hold it is kept for the next.
func (f File) Withdraw() error {
	return f.transact(false, func(tx *bolt.Tx) error {
		meta := tx.Bucket(metaBucket)
		state, err := readJSON[snapshot](stateKey, meta.Get(stateKey))
		if state.Ended = true; err != nil {
			return err
		}
		return putJSON(meta, stateKey, state)
	})
}

func (f File) startAfresh(model *supervise.Model, damage error) supervise.Retained {
	hold := fmt.Sprintf("latches and retained values are lost: %s cannot be read, since %v", f, damage)
	if name, err := f.setAside(); err == nil {
		hold += "; it is kept as " + name
		// If this fails, the keeper tries again and raises its alarm.
		_ = f.create(snapshot{Run: 1, Signature: model.Signature, Simulated: model.Simulated, Fault: hold})
	}
	return supervise.Retained{Hold: hold}
}

func recall(tx *bolt.Tx, model *supervise.Model) (retained supervise.Retained, next snapshot, err error) {
	meta := tx.Bucket(metaBucket)
	last, err := readJSON[snapshot](stateKey, meta.Get(stateKey))
	if err != nil {
		return retained, next, err
	}
	retained = supervise.Retained{Values: last.valuesFor(model), Hold: last.hold(model)}
	if retained.Blobs, err = readBlobs(tx, model); err != nil {
		return retained, next, err
	}
	// Walking the journal finds damage to its pages now, and not in the middle of a run.
	if err := tx.Bucket(journalBucket).ForEach(func(_, _ []byte) error { return nil }); err != nil {
		return retained, next, err
	}
	next = snapshot{Run: last.Run + 1, Signature: model.Signature, Simulated: model.Simulated, Fault: retained.Hold, Values: last.Values}
	return retained, next, putJSON(meta, stateKey, next)
}

func (s snapshot) hold(model *supervise.Model) string {
	const earlier = "from before the restart: "
	var reasons []string
	if !s.Ended {
		reasons = append(reasons, "the last run did not end cleanly")
	}
	if s.Signature != model.Signature {
		reasons = append(reasons, fmt.Sprintf("the program has changed (signature %.12s, was %.12s)", model.Signature, s.Signature))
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
