//go:build linux

package compat

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
)

const plant = "testdata/plant"

// stateFolder has the release fill a folder, and end its run in each way. Each tree gets copies: embedded, and as fplc run.
func stateFolder(t *testing.T, release, today tree) []string {
	clean := t.TempDir()
	release.embedder(t, "write", plant, clean)
	require.NoError(t, release.serve(t, plant, clean, "--sim").stop())
	unclean := copyOf(t, clean)
	release.embedder(t, "abandon", plant, unclean)
	faulted := copyOf(t, unclean)
	require.NoError(t, release.serve(t, plant, faulted, "--sim").stop())
	// A limit on the size of files makes writes fail as a full disk does.
	behind := copyOf(t, clean)
	run(t, "", "sh", "-c", `ulimit -f 0 && exec "$@"`, "sh", release.program("embedder"), "abandon", plant, behind)
	folders := map[string]string{"clean end": clean, "unclean end": unclean, "fault state": faulted, "full disk": behind}

	// Nobody answers a real run here, so it has no latch to keep.
	realPlant, realRun := copyOf(t, plant), t.TempDir()
	write(t, filepath.Join(realPlant, projectFile), strings.Replace(read(t, plant, projectFile), "192.0.2.1:7400", freeUDPPort(t), 1))
	release.embedder(t, "write", realPlant, realRun, "real")

	return asked(func(t *testing.T, subject, _ tree) facts {
		found := facts{}
		for name, written := range folders {
			found.add(name+": ", opened(t, subject, written, len(journal(t, release, "--state", written))))
		}
		found.add("real run: ", subject.embedder(t, "read", realPlant, copyOf(t, realRun), "real"))
		project := copyOf(t, plant)
		require.NoError(t, os.Rename(copyOf(t, clean), filepath.Join(project, ".fplc-state")))
		found["events in the default folder"] = fmt.Sprint(len(journal(t, subject, project)))

		if subject == release {
			// Two trees that both lose everything would agree.
			require.Subset(t, found, facts{
				"clean end: held": "false", "unclean end: held": "true", "fault state: held": "true", "full disk: held": "true",
				"clean end: served runtime.State": "1", "clean end: served main.count": "41", "clean end: served main.total": "2.5",
				"clean end: served main.limit.HI_LIM": "7.5", "clean end: served Io.valve": "false", "clean end: io.valve after a reset": "1",
				"clean end: recalled main.valve.LATCHED": "1", "clean end: recalled iParameters of Io": "5a0fc3e1",
				"clean end: spare.StoredFault": "1", "clean end: spare.closed": "0", "real run: held": "false", "real run: locked_out": "1",
				"clean end: the device of blank":                         "gets its iParameters back",
				"fault state: the condition ns=2;s=runtime/RuntimeFault": "ns=2;s=type:RuntimeFaultType",
				"clean end: main.released":                               "0", "clean end: main.batch.size": "7", "clean end: journal: sequence of event 1": "1",
			})
		}
		return found
	})(t, release, today)
}

// opened has what a tree finds in a folder with so many events.
func opened(t *testing.T, subject tree, written string, events int) facts {
	found := subject.embedder(t, "read", plant, copyOf(t, written))
	state := copyOf(t, written)
	addEvents(found, "journal", journal(t, subject, "--state", state), events)
	c := subject.serve(t, plant, state, "--sim")
	client := c.connect(t)
	for _, node := range []string{"runtime.State", "main.count", "main.total", "main.limit.HI_LIM", "main.valve.STATE", "main.valve.FIRST_CAUSE", "Io.valve"} {
		value, err := client.Node(ua.NewStringNodeID(2, node)).Attributes(t.Context(), ua.AttributeIDValue)
		require.NoError(t, err, node)
		if value[0].Value != nil {
			found["served "+node] = fmt.Sprint(value[0].Value.Value())
		}
	}
	found.add("", conditions(t, client))
	outline, body := c.request(t, "GET /healthz")
	found["/healthz"] = fmt.Sprint(outline, captures(`^(\w+)`, body))
	require.NoError(t, c.stop())
	addEvents(found, "journal after a run", journal(t, subject, "--state", state), events)
	return found
}

type event map[string]json.RawMessage

func journal(t *testing.T, r tree, where ...string) []event {
	var export struct{ Events []event }
	require.NoError(t, json.Unmarshal([]byte(r.fplc(t, append([]string{"journal", "--json"}, where...)...)), &export))
	return export.Events
}

func addEvents(found facts, title string, events []event, limit int) {
	for i, e := range events[:min(limit, len(events))] {
		for field, value := range e {
			found[fmt.Sprintf("%s: %s of event %d", title, field, i+1)] = string(value)
		}
	}
}
