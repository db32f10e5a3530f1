package store

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	latch = iota
	limit
	scratch
)

func newModel() *supervise.Model {
	number := fblocks.DataType{Kind: fblocks.KindInt}
	return &supervise.Model{
		Signature: "aaaa",
		Objects:   []supervise.Object{{Path: "Drive", Kind: supervise.Connection}},
		Points: []supervise.Point{
			latch:   {Path: "main.Valve.LATCHED", Type: fblocks.DataType{Kind: fblocks.KindBool}, Retain: true},
			limit:   {Path: "main.cmp.HI", Type: number, Access: supervise.WritableUnlocked, Initial: 80},
			scratch: {Path: "main.n", Type: number},
		},
	}
}

// run is one run of a controller that the test plays.
type run struct {
	*fanout.Hub
	keeper   *Keeper
	retained supervise.Retained
	status   supervise.Status
	sequence uint64
	trouble  chan string
}

func start(t *testing.T, file File, model *supervise.Model) *run {
	t.Helper()
	retained, number, err := file.Recall(model)
	require.NoError(t, err)
	r := &run{retained: retained, status: supervise.Status{Online: true, State: supervise.Run}, trouble: make(chan string, 100)}
	if retained.Hold != "" {
		r.status.State, r.status.Cause = supervise.Fault, retained.Hold
	}
	r.Hub = fanout.New(model, func(_ context.Context, c supervise.Command) error {
		r.trouble <- c.Text
		return nil
	})
	r.keeper = file.Keep(r.Hub, number)
	return r
}

func (r *run) set(values ...supervise.Value) {
	u := supervise.Update{Status: r.status, Full: true}
	for point, value := range values {
		u.Changes = append(u.Changes, supervise.Change{Point: point, Sample: supervise.Sample{Value: value}})
	}
	r.Publish(&u)
}

func (r *run) tell(messages ...string) {
	u := supervise.Update{Status: r.status}
	for _, message := range messages {
		r.sequence++
		u.Events = append(u.Events, supervise.Event{Sequence: r.sequence, Kind: supervise.Notice, Message: message})
	}
	r.Publish(&u)
}

func (r *run) end(t *testing.T, cleanly bool) {
	t.Helper()
	r.status.Ending = cleanly
	r.tell()
	require.NoError(t, r.keeper.Close())
}

func newFile(t *testing.T) File { return File(filepath.Join(t.TempDir(), StateFile)) }

// usedFile has a latch that is set, a changed limit, a blob and an event.
func usedFile(t *testing.T, cleanly bool) File {
	t.Helper()
	file := newFile(t)
	r := start(t, file, newModel())
	require.Equal(t, supervise.Retained{}, r.retained, "a first start is not held")
	r.set(1, 75, 9)
	r.Publish(&supervise.Update{Status: r.status, Blobs: []supervise.Blob{{Connection: "Drive", Data: []byte("ramp")}}})
	r.tell("tripped")
	r.end(t, cleanly)
	return file
}

var used = supervise.Retained{
	Values: map[string]supervise.Value{"main.Valve.LATCHED": 1, "main.cmp.HI": 75},
	Blobs:  map[string][]byte{"Drive": []byte("ramp")},
}

func messages(t *testing.T, file File) (all []string) {
	t.Helper()
	entries, err := file.Journal(0, nil)
	require.NoError(t, err)
	for _, e := range entries {
		all = append(all, e.Message)
	}
	return all
}

func TestCleanEndKeepsEverythingAndHoldsNothing(t *testing.T) {
	retained, number, err := usedFile(t, true).Recall(newModel())
	require.NoError(t, err)
	assert.Equal(t, used, retained)
	assert.Equal(t, uint64(2), number)
}

// The file is what usedFile made in format 1, and every later release must read it.
func TestFormat1Opens(t *testing.T) {
	content, err := os.ReadFile("testdata/format1.db")
	require.NoError(t, err)
	file := newFile(t)
	require.NoError(t, os.WriteFile(string(file), content, 0o600))
	retained, _, err := file.Recall(newModel())
	require.NoError(t, err)
	assert.Equal(t, used, retained)
	assert.Equal(t, []string{"tripped"}, messages(t, file))
}

func TestHoldLastsUntilItIsAcknowledged(t *testing.T) {
	file := usedFile(t, false)
	for range 3 {
		r := start(t, file, newModel())
		assert.Equal(t, 1, strings.Count(r.retained.Hold, "did not end cleanly"))
		assert.Equal(t, used.Values, r.retained.Values)
		r.set(1, 75, 0)
		r.end(t, true)
	}
	r := start(t, file, newModel())
	r.status.State = supervise.Run
	r.set(1, 75, 0)
	r.end(t, true)
	retained, _, err := file.Recall(newModel())
	require.NoError(t, err)
	assert.Empty(t, retained.Hold)
}

func TestRunThatNeverScannedLosesNothing(t *testing.T) {
	file := usedFile(t, true)
	require.NoError(t, start(t, file, newModel()).keeper.Close())
	require.NoError(t, file.Withdraw())
	retained, _, err := file.Recall(newModel())
	require.NoError(t, err)
	assert.Equal(t, used, retained)
}

func TestChangedProgramIsHeldAndKeepsWhatStillFits(t *testing.T) {
	model := newModel()
	model.Signature, model.Points[limit].Initial = "bbbb", 60
	retained, _, err := usedFile(t, true).Recall(model)
	require.NoError(t, err)
	assert.Equal(t, "the program has changed (signature bbbb, was aaaa)", retained.Hold)
	assert.Equal(t, map[string]supervise.Value{"main.Valve.LATCHED": 1}, retained.Values)
}

func TestDamageNeverPassesForAGoodStore(t *testing.T) {
	good, err := os.ReadFile(string(usedFile(t, true)))
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(1, 2))
	damaged := [][]byte{{}, []byte("not a database"), good[:len(good)/4], make([]byte, len(good))}
	for range 40 {
		content := append([]byte{}, good...)
		page := random.IntN(len(content)/os.Getpagesize()) * os.Getpagesize()
		for range 8 {
			content[page+random.IntN(400)] ^= 1 << random.IntN(8)
		}
		damaged = append(damaged, content)
	}
	setAside := 0
	for _, content := range damaged {
		file := newFile(t)
		require.NoError(t, os.WriteFile(string(file), content, 0o600))
		retained, _, err := file.Recall(newModel())
		require.NoError(t, err)
		if retained.Hold == "" {
			require.Equal(t, used, retained, "the damage was in a page that is not in use")
		}
		if kept, _ := filepath.Glob(string(file) + ".damaged-*"); len(kept) > 0 {
			setAside++
			require.Contains(t, retained.Hold, kept[0])
			require.Empty(t, messages(t, file), "a new store takes its place")
		}
	}
	assert.Greater(t, setAside, 4)
}

func TestStoreThatIsCutShortIsNotReportedAsACrash(t *testing.T) {
	file := usedFile(t, true)
	require.NoError(t, os.Truncate(string(file), int64(2*os.Getpagesize())))
	retained, _, err := file.Recall(newModel())
	require.NoError(t, err)
	assert.Contains(t, retained.Hold, "damaged")
	assert.NotContains(t, retained.Hold, "runtime error")
}

func TestNewerFormatIsLeftAlone(t *testing.T) {
	file := usedFile(t, true)
	require.NoError(t, file.transact(false, func(tx *bolt.Tx) error { return put(tx.Bucket(metaBucket), formatKey, []byte("2")) }))
	_, _, err := file.Recall(newModel())
	assert.ErrorIs(t, err, ErrNewer)
	assert.FileExists(t, string(file))
}

func TestOnlyOneControllerClaimsAStore(t *testing.T) {
	file := newFile(t)
	claim, err := file.Claim()
	require.NoError(t, err)
	_, err = file.Claim()
	assert.ErrorIs(t, err, ErrInUse)
	require.NoError(t, claim.Close())
	claim, err = file.Claim()
	require.NoError(t, err)
	assert.NoError(t, claim.Close())
}

func TestFailingDiskRaisesAnAlarmAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newFile(t)
		r := start(t, file, newModel())
		require.NoError(t, os.Rename(string(file), string(file)+".away"))
		require.NoError(t, os.Mkdir(string(file), 0o700))
		r.set(1, 80, 0)
		r.tell("first", "second")
		assert.Contains(t, <-r.trouble, "cannot be written")
		assert.Zero(t, r.keeper.Written())

		require.NoError(t, os.Remove(string(file)))
		require.NoError(t, os.Rename(string(file)+".away", string(file)))
		assert.Empty(t, <-r.trouble)
		assert.Equal(t, uint64(2), r.keeper.Written())
		r.end(t, true)
		assert.Equal(t, []string{"first", "second"}, messages(t, file))
	})
}

func TestRunThatCouldWriteNothingIsNotTakenForACleanOne(t *testing.T) {
	file := usedFile(t, true)
	content, err := os.ReadFile(string(file))
	require.NoError(t, err)
	// A reader that never lets go keeps writers out, as a full disk would.
	reader, err := bolt.Open(string(file), 0o600, &bolt.Options{ReadOnly: true})
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		retained, number, err := file.Recall(newModel())
		require.NoError(t, err)
		assert.Contains(t, retained.Hold, "cannot be kept")
		assert.Equal(t, used.Values, retained.Values, "what can be read is restored")
		assert.Equal(t, uint64(2), number)
	})
	require.NoError(t, reader.Close())
	after, err := os.ReadFile(string(file))
	require.NoError(t, err)
	require.Equal(t, content, after)

	r := start(t, file, newModel())
	assert.Contains(t, r.retained.Hold, "the last run could not write")
	r.status.State = supervise.Run
	r.set(1, 75, 0)
	r.end(t, true)
	assert.Empty(t, start(t, file, newModel()).stop(t).retained.Hold)
}

func (r *run) stop(t *testing.T) *run {
	t.Helper()
	require.NoError(t, r.keeper.Close())
	return r
}

func TestDamagedStoreThatCannotBeReplacedIsNoFirstStart(t *testing.T) {
	file := newFile(t)
	require.NoError(t, os.WriteFile(string(file), []byte("rubbish"), 0o600))
	require.NoError(t, os.MkdirAll(filepath.Join(string(file)+".new", "in the way"), 0o700))
	retained, _, err := file.Recall(newModel())
	require.NoError(t, err)
	require.Contains(t, retained.Hold, "are lost")
	require.NoError(t, os.RemoveAll(string(file)+".new"))
	assert.Equal(t, couldNotWrite, start(t, file, newModel()).stop(t).retained.Hold)
}

func TestStateOfARealRunHoldsASimulation(t *testing.T) {
	model := newModel()
	model.Simulated = true
	retained, _, err := usedFile(t, true).Recall(model)
	require.NoError(t, err)
	assert.Contains(t, retained.Hold, "simulation")
}

func TestStoreThatCannotBeReadIsNotOverwritten(t *testing.T) {
	file := usedFile(t, true)
	writer, err := bolt.Open(string(file), 0o600, nil)
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		_, _, err := file.Recall(newModel())
		assert.ErrorContains(t, err, "cannot read")
	})
	require.NoError(t, writer.Close())
	assert.Equal(t, used, start(t, file, newModel()).stop(t).retained)
}

func TestStoreThatVanishesIsFilledAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newFile(t)
		r := start(t, file, newModel())
		r.set(1, 75, 9)
		r.Publish(&supervise.Update{Status: r.status, Blobs: []supervise.Blob{{Connection: "Drive", Data: []byte("ramp")}}})
		require.Empty(t, <-r.trouble)
		require.NoError(t, os.Remove(string(file)))
		r.tell("tripped")
		require.NotEmpty(t, <-r.trouble)
		require.Empty(t, <-r.trouble)
		r.end(t, true)
		assert.Equal(t, used, start(t, file, newModel()).stop(t).retained)
	})
}

// The keeper of a controller that was killed may write its last words after the next has started.
func TestLateKeeperDoesNotSpeakForANewerRun(t *testing.T) {
	file := newFile(t)
	old := start(t, file, newModel())
	old.set(0, 80, 0)
	newer := start(t, file, newModel())
	newer.set(1, 75, 0)
	newer.end(t, false)
	old.tell("late")
	old.end(t, true)

	retained, number, err := file.Recall(newModel())
	require.NoError(t, err)
	assert.Equal(t, used.Values, retained.Values)
	assert.Contains(t, retained.Hold, "did not end cleanly")
	assert.Equal(t, uint64(3), number)
	assert.Equal(t, []string{"late"}, messages(t, file))
}

func TestRepeatedEventsAreWrittenOnce(t *testing.T) {
	file := newFile(t)
	r := start(t, file, newModel())
	r.tell("a", "b")
	require.NoError(t, r.keeper.Close())
	r.keeper, r.sequence = file.Keep(r.Hub, 1), 1
	r.tell("b", "c")
	assert.Len(t, r.keeper.History(10), 3)
	r.end(t, true)
	assert.Equal(t, []string{"a", "b", "c"}, messages(t, file))
}

func TestFullJournalRecordsItsOverflow(t *testing.T) {
	file := usedFile(t, true)
	for range 30 {
		require.NoError(t, file.transact(false, func(tx *bolt.Tx) error { return appendEntries(tx, []Entry{{Message: "x"}}, 20) }))
	}
	all := messages(t, file)
	assert.LessOrEqual(t, len(all), 20)
	assert.NotContains(t, all, "tripped")
	assert.Contains(t, all, "the journal is full, so its oldest 3 entries were removed")
}

func TestFilterAndExport(t *testing.T) {
	noon := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	e := Entry{Run: 1, Time: noon, Kind: supervise.Operation, Source: "io.estop", Message: "acknowledge", User: "=cmd|' /C calc'!A0"}
	assert.True(t, Filter{Since: noon, Kinds: []string{"trip", "COMMAND"}, Source: "IO", Text: "Ack"}.Match(e))
	for _, f := range []Filter{{Until: noon}, {Kinds: []string{"trip"}}, {Source: "i"}, {User: "x"}, {Text: "restart"}} {
		assert.False(t, f.Match(e), "%+v", f)
	}
	var csv strings.Builder
	require.NoError(t, WriteCSV(&csv, []Entry{e}))
	assert.Contains(t, csv.String(), "\n2026-03-01T12:00:00Z,1,0,0,command,false,io.estop,acknowledge,'=cmd|")
}
