package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/fplc-runtime/fplc/supervise"
)

// maxEntries bounds the journal. When it is full, the oldest tenth goes.
const maxEntries = 100_000

// Entry is one event in the journal.
type Entry struct {
	// Run counts the controller's starts, and Sequence the events of one run.
	// An entry that the journal makes itself has the Sequence of the event before.
	Run      uint64              `json:"run"`
	Sequence uint64              `json:"sequence"`
	Scan     uint64              `json:"scan"`
	Time     time.Time           `json:"time"`
	Kind     supervise.EventKind `json:"kind"`
	Active   bool                `json:"active"`
	Source   string              `json:"source"`
	Message  string              `json:"message"`
	User     string              `json:"user"`
}

func newEntry(run uint64, e supervise.Event) Entry {
	return Entry{run, e.Sequence, e.Scan, e.Time.UTC(), e.Kind, e.Active, e.Source, e.Message, e.User}
}

// Event returns the entry as the event that it was.
func (e Entry) Event() supervise.Event {
	return supervise.Event{
		Sequence: e.Sequence, Scan: e.Scan, Time: e.Time, Kind: e.Kind, Active: e.Active, Source: e.Source, Message: e.Message, User: e.User,
	}
}

// overflowAfter returns the entry that records a loss.
func overflowAfter(last Entry, message string) Entry {
	return Entry{Run: last.Run, Sequence: last.Sequence, Scan: last.Scan, Time: last.Time, Kind: supervise.Overflow, Message: message}
}

func appendEntries(tx *bolt.Tx, entries []Entry, limit uint64) error {
	if len(entries) == 0 {
		return nil
	}
	journal := tx.Bucket(journalBucket)
	journal.FillPercent = 1 // it only ever grows at its end
	add := func(e Entry) error {
		number, err := journal.NextSequence()
		return errors.Join(err, putJSON(journal, binary.BigEndian.AppendUint64(nil, number), e))
	}
	for _, e := range entries {
		if err := add(e); err != nil {
			return err
		}
	}
	firstKey, _ := journal.Cursor().First()
	first := binary.BigEndian.Uint64(firstKey)
	count := journal.Sequence() - first + 1
	if count <= limit {
		return nil
	}
	surplus := count - limit + limit/10
	for number := first; number < first+surplus; number++ {
		if err := journal.Delete(binary.BigEndian.AppendUint64(nil, number)); err != nil {
			return err
		}
	}
	return add(overflowAfter(entries[len(entries)-1], fmt.Sprintf("the journal is full, so its oldest %d entries were removed", surplus)))
}

// Journal returns the newest entries that match, oldest first: at most limit,
// or all if it is 0. An entry that is damaged comes back as one that says so.
func (f File) Journal(limit int, match func(Entry) bool) (entries []Entry, err error) {
	err = f.transact(true, func(tx *bolt.Tx) error {
		var later Entry
		cursor := tx.Bucket(journalBucket).Cursor()
		for key, value := cursor.Last(); key != nil && (limit == 0 || len(entries) < limit); key, value = cursor.Prev() {
			e, damaged := readEntry(key, value, later)
			if later = e; damaged || match == nil || match(e) {
				entries = append(entries, e)
			}
		}
		return nil
	})
	slices.Reverse(entries)
	return entries, err
}

// Events returns the whole journal, oldest first. It holds the file only to copy
// the entries, because the keeper cannot write meanwhile.
func (f File) Events() ([]supervise.Event, error) {
	var keys, values [][]byte
	err := f.transact(true, func(tx *bolt.Tx) error {
		return tx.Bucket(journalBucket).ForEach(func(key, value []byte) error {
			keys, values = append(keys, slices.Clone(key)), append(values, slices.Clone(value))
			return nil
		})
	})
	events := make([]supervise.Event, len(keys))
	var later Entry
	for i, key := range slices.Backward(keys) {
		later, _ = readEntry(key, values[i], later)
		events[i] = later.Event()
	}
	return events, err
}

// readEntry gives a damaged entry the time of the one after it.
func readEntry(key, value []byte, later Entry) (e Entry, damaged bool) {
	e, err := readJSON[Entry](key, value)
	if err != nil {
		return overflowAfter(later, "an entry is damaged and cannot be read"), true
	}
	return e, false
}
