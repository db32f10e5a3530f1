// Package store is a controller's memory across restarts: the retained state and
// the journal, in one bbolt file.
//
// The file is open only for one transaction at a time, so that it can be read
// while the controller runs. Each value starts with the CRC-32 of its key and
// its content, since bbolt checks only its own headers.
package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Format is the version of the file.
const Format = 1

// The files in a state folder.
const (
	StateFile = "state.db"
	// SimulationFile has only a journal, of simulations that were given no state folder.
	SimulationFile = "simulation.db"
)

var (
	metaBucket    = []byte("meta")
	blobBucket    = []byte("blobs")
	journalBucket = []byte("journal")
	formatKey     = []byte("format")
	stateKey      = []byte("state")
)

// lockPatience is how long a transaction waits for another process's.
const lockPatience = 5 * time.Second

var (
	errDamaged = errors.New("it is damaged")
	// ErrNewer means that a later release wrote the file. It is left as it is.
	ErrNewer = errors.New("a newer fplc wrote it; use that, or another state folder")
	// ErrInUse means that another controller runs on the same file.
	ErrInUse = errors.New("another fplc is running with this state; give each its own --state folder")
)

// File is the path of a store.
type File string

// Claim makes the file's folder, and keeps other controllers from using the file until it is closed.
func (f File) Claim() (io.Closer, error) {
	if err := os.MkdirAll(filepath.Dir(string(f)), 0o700); err != nil {
		return nil, err
	}
	// An empty database serves as a lock that works on every system, and ends with its process.
	path, options := string(f)+".lock", &bolt.Options{Timeout: 200 * time.Millisecond, NoSync: true}
	f.markEarlierUse(path)
	lock, err := bolt.Open(path, 0o600, options)
	if err != nil && !errors.Is(err, bolterrors.ErrTimeout) && os.Remove(path) == nil {
		lock, err = bolt.Open(path, 0o600, options)
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s: %w", f, ErrInUse)
	}
	if err != nil {
		return nil, err
	}
	return lock, nil
}

// transact opens the file for one transaction. A damaged file can make bbolt
// panic or touch memory that is not there; both come back as errDamaged.
func (f File) transact(readOnly bool, body func(*bolt.Tx) error) (err error) {
	var opened *os.File
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			_ = opened.Close()                                // it is closed already, unless the panic came while opening
			if _, isFault := cause.(runtime.Error); isFault { // its text would read as a crash of fplc
				cause = "it is cut short, or its pages do not fit together"
			}
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	db, err := bolt.Open(string(f), 0o600, &bolt.Options{
		Timeout: lockPatience, ReadOnly: readOnly,
		OpenFile: func(path string, flag int, mode os.FileMode) (_ *os.File, err error) {
			opened, err = os.OpenFile(path, flag&^os.O_CREATE, mode)
			return opened, err
		},
	})
	if isDamage(err) {
		return fmt.Errorf("%w: %w", errDamaged, err)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	checked := func(tx *bolt.Tx) error {
		if err := checkFormat(tx); err != nil {
			return err
		}
		return body(tx)
	}
	if readOnly {
		return db.View(checked)
	}
	return db.Update(checked)
}

// isDamage tells what is wrong with the file from what is wrong with the machine,
// such as a failure to lock or map it. A good store must never be set aside.
func isDamage(err error) bool {
	return errors.Is(err, bolterrors.ErrInvalid) || errors.Is(err, bolterrors.ErrChecksum) || errors.Is(err, bolterrors.ErrVersionMismatch) ||
		err != nil && strings.HasPrefix(err.Error(), "file size too small") // bbolt has no value for this one
}

func checkFormat(tx *bolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return fmt.Errorf("%w: it has no format version", errDamaged)
	}
	text, err := unseal(formatKey, meta.Get(formatKey))
	if err != nil {
		return err
	}
	if format, err := strconv.Atoi(string(text)); err != nil || format > Format {
		return fmt.Errorf("it has format %s: %w", text, ErrNewer)
	}
	if tx.Bucket(blobBucket) == nil || tx.Bucket(journalBucket) == nil {
		return fmt.Errorf("%w: a part is missing", errDamaged)
	}
	return nil
}

// create makes the file under another name first, so that it never exists half made.
func (f File) create(state snapshot) error {
	draft := string(f) + ".new"
	_ = os.Remove(draft) // a leftover, if there is one
	db, err := bolt.Open(draft, 0o600, &bolt.Options{Timeout: lockPatience})
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, blobBucket, journalBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return errors.Join(put(tx.Bucket(metaBucket), formatKey, []byte(strconv.Itoa(Format))), state.write(tx))
	})
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	defer syncFolderOf(draft)
	return os.Rename(draft, string(f))
}

// setAside keeps a damaged file for whoever can still read some of it.
func (f File) setAside() (string, error) {
	name := fmt.Sprintf("%s.damaged-%s", f, time.Now().UTC().Format("20060102T150405.000"))
	f.markBehind(true) // or a missing store would pass for a first start
	return name, os.Rename(string(f), name)
}

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, content)
}

func put(b *bolt.Bucket, key, content []byte) error {
	return b.Put(key, append(binary.BigEndian.AppendUint32(nil, checksum(key, content)), content...))
}

// unseal returns a copy of a value's content.
func unseal(key, value []byte) ([]byte, error) {
	if len(value) < crc32.Size || binary.BigEndian.Uint32(value) != checksum(key, value[crc32.Size:]) {
		return nil, fmt.Errorf("%w: a record fails its checksum", errDamaged)
	}
	return slices.Clone(value[crc32.Size:]), nil
}

// record lists what is stored as JSON.
type record interface{ snapshot | Entry }

func putJSON[T record](b *bolt.Bucket, key []byte, r T) error {
	content, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return put(b, key, content)
}

func readJSON[T record](key, value []byte) (r T, err error) {
	content, err := unseal(key, value)
	if err == nil && json.Unmarshal(content, &r) != nil {
		err = fmt.Errorf("%w: a record cannot be read", errDamaged)
	}
	return r, err
}
