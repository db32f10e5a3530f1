//go:build linux

package compat

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// keyword matches a text by which a program may branch, such as a verdict.
var keyword = regexp.MustCompile(`^"[A-Za-z][A-Za-z_-]*"$`)

// jsonFields has the path and the type of each field that the commands print.
func jsonFields(t *testing.T, subject, release tree) facts {
	found := facts{}
	add := func(command, text string) { addFields(t, found, command+" ", json.RawMessage(text)) }
	press, state := filepath.Join(release.source, "examples/press"), t.TempDir()
	add("inspect", subject.fplc(t, "inspect", "--json", filepath.Join(press, "devices/fplc-demo-io.xml")))
	add("bench", subject.fplc(t, "bench", "--json", press))
	for _, calculation := range []string{
		"crc --poly 0x14EAB --bits 48",
		"rate --residual 1e-20 --messages 6000 --sil 3",
		"approx --crc-bits 32 --bits 1024 --distance 6 --pe 0.01",
		"budget",
		"connection --profile profisafe --crc-bits 32 --octets 12 --messages 360000 --sil 3",
		"explicit --residual 1e-16 --messages 360000 --crc-bits 32 --address-bits 16 --sequence-bits 32 --sil 3",
		"implicit --poly 0x14EAB --bits 32 --pid 0.01 --difference 0x1157",
	} {
		words := strings.Fields("calc " + calculation + " --json")
		add("calc "+words[1], subject.fplc(t, words...))
	}
	// This report has what sound projects lack: a conversion, a warning, a missed branch and a missing link.
	remarks := copyOf(t, "testdata/remarks")
	subject.try(t, remarks, "report", ".", "--phases", "1")
	add("report", read(t, remarks, "report.json"))
	c := subject.serve(t, "testdata/plant", state, "--sim")
	require.NoError(t, c.stop())
	add("run --timing", c.timing)
	add("journal", subject.fplc(t, "journal", "--json", "--state", state))
	for _, since := range []string{"1h", "2020-03-02", "2020-03-02 12:00", "2020-03-02 12:00:00", "2020-03-02T12:00:00Z"} {
		if subject.try(t, "", "journal", "--since", since, "--state", state).status == 0 {
			found["journal --since "+since] = "accepted"
		}
	}
	found["the columns of journal --csv"], _, _ = strings.Cut(subject.fplc(t, "journal", "--csv", "--state", state), "\n")
	return found
}

// addPrinted notes the fields of a text, if it is JSON or lines of JSON.
func addPrinted(t *testing.T, found facts, path, text string) {
	for values := json.NewDecoder(strings.NewReader(text)); strings.HasPrefix(text, "{") || strings.HasPrefix(text, "["); {
		var value json.RawMessage
		if values.Decode(&value) != nil {
			return
		}
		addFields(t, found, path, value)
	}
}

func addFields(t *testing.T, found facts, path string, value json.RawMessage) {
	require.True(t, json.Valid(value), "%s is no JSON: %s", path, value)
	switch strings.TrimSpace(string(value))[0] {
	case '{':
		var fields map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(value, &fields))
		found[path] = "an object"
		for name, field := range fields {
			addFields(t, found, path+"."+name, field)
		}
	case '[':
		var elements []json.RawMessage
		require.NoError(t, json.Unmarshal(value, &elements))
		found[path] = "a list"
		for _, element := range elements {
			addFields(t, found, path+"[]", element)
		}
	case '"':
		found[path] = "a text"
		if keyword.Match(value) {
			found[path+" "+string(value)] = "a value"
		}
	case 't', 'f':
		found[path] = "a Boolean"
	case 'n': // null says nothing of the type
	default:
		found[path] = "a number"
	}
}
