package store

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Marks are files beside the store that say what it cannot say of itself. Both mean
// something when they are empty, so a full disk still has room for them. If one
// cannot be made there is no better way, so failures are ignored.

// behindMark names a file which says that there has been a run that the store does not know of.
func (f File) behindMark() string { return string(f) + ".behind" }

func (f File) isBehind() bool {
	_, err := os.Stat(f.behindMark())
	return err == nil
}

func (f File) markBehind(behind bool) {
	if behind {
		writeMark(f.behindMark(), "")
	} else {
		_ = os.Remove(f.behindMark())
	}
}

// usedMark names a file with the number of the last run, which tells a store that has
// vanished, or is an old copy, from a first start. A pattern for the store's files does not match it.
func (f File) usedMark() string {
	return strings.TrimSuffix(string(f), filepath.Ext(string(f))) + ".used"
}

func (f File) markUsed(run uint64) { writeMark(f.usedMark(), strconv.FormatUint(run, 10)) }

func (f File) lastUse() (run uint64, used bool) {
	text, err := os.ReadFile(f.usedMark())
	run, _ = strconv.ParseUint(string(text), 10, 64) // 0 if there was no room for it
	return run, !os.IsNotExist(err)
}

// markEarlierUse gives the mark to a folder from a release that left only its lock.
func (f File) markEarlierUse(lock string) {
	if info, err := os.Stat(lock); err == nil && info.Size() > 0 {
		if _, used := f.lastUse(); !used {
			f.markUsed(0)
		}
	}
}

func writeMark(path, text string) {
	_ = os.WriteFile(path, []byte(text), 0o600)
	syncFolderOf(path)
}

// syncFolderOf makes a file's name outlast a power cut, on the systems that can.
func syncFolderOf(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
}
