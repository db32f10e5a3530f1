package state_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
	"github.com/fplc-runtime/fplc/supervise"
)

const counter = "PROGRAM main\nVAR RETAIN scans : DINT; END_VAR\nscans := scans + 1;\nEND_PROGRAM"

func load(t *testing.T, project, folder string) *runtime.Runtime {
	rt, err := runtime.Load(runtime.Config{Dir: project, State: state.In(folder)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, rt.Close()) })
	return rt
}

// count scans, and returns the counter.
func count(t *testing.T, rt *runtime.Runtime, scans int) int64 {
	for i := range scans {
		rt.Scan(time.Duration(i) * rt.Cycle())
	}
	signal, err := rt.Signal("main.scans")
	require.NoError(t, err)
	return signal.Read().Value.Int()
}

func TestTheLastScansValuesAreKept(t *testing.T) {
	project, folder := testproject.New(t, "", counter), filepath.Join(t.TempDir(), "new")
	for _, want := range []int64{3000, 6000, 9000} {
		rt := load(t, project, folder)
		assert.Equal(t, want, count(t, rt, 3000))
		require.NoError(t, rt.Close())
	}
}

func TestAnUncleanEndHoldsTheNextStart(t *testing.T) {
	project, folder, afterPowerCut := testproject.New(t, "", counter), t.TempDir(), t.TempDir()
	load(t, project, folder) // with no scan, nothing writes to the folder while it is copied
	require.NoError(t, os.CopyFS(afterPowerCut, os.DirFS(folder)))

	// A start that never scans does not count as the acknowledgement.
	require.NoError(t, load(t, project, afterPowerCut).Close())
	rt := load(t, project, afterPowerCut)
	assert.Zero(t, count(t, rt, 1))
	assert.Contains(t, rt.Status().Cause, "did not end cleanly")
	require.NoError(t, rt.Apply(supervise.Command{Action: supervise.Restart}))
	assert.EqualValues(t, 2, count(t, rt, 2))
}

func TestAStartThatNeverScansIsNoUncleanEnd(t *testing.T) {
	project, folder := testproject.New(t, "", counter), t.TempDir()
	rt := load(t, project, folder)
	count(t, rt, 7)
	require.NoError(t, rt.Close())
	require.NoError(t, load(t, project, folder).Close())
	assert.EqualValues(t, 8, count(t, load(t, project, folder), 1))
}

func TestAChannelThatCannotBeOpenedReleasesTheFolder(t *testing.T) {
	const station = "stations: {rack: {channel: 'own://1', connections: {panel: {profile: plain, inputs: [button]}}}}"
	project, folder := testproject.New(t, station, counter), t.TempDir()
	broken := channel.Driver{Scheme: "own", Open: func(channel.Config) (channel.Channel, error) { return nil, errors.New("no card") }}
	for range 2 {
		_, err := runtime.Load(runtime.Config{Dir: project, State: state.In(folder), Channels: []channel.Driver{broken}})
		require.ErrorContains(t, err, "no card")
	}
}

func TestAnUnusableFolderIsRefused(t *testing.T) {
	project, inUse := testproject.New(t, "", counter), t.TempDir()
	load(t, project, inUse)
	for folder, want := range map[string]string{
		inUse:                             "another fplc is running",
		"":                                "empty",
		filepath.Join(project, "main.st"): "cannot use the state folder",
	} {
		_, err := runtime.Load(runtime.Config{Dir: project, State: state.In(folder)})
		assert.ErrorContains(t, err, want)
	}
}
