package project

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

var profiles = []profile.Profile{profile.PROFIsafe, profile.Plain}

const valid = `format: 1
name: test
cycle: 10ms
logic: [main.st]
stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    gsd: io.xml
    connections:
      di:
        profile: profisafe
        module: F-DI8
        slot: 1
        source: 1
        destination: 100
        watchdog: 150ms
        names: {estop: DI0}
        simulate: {estop: true}
      hand:
        profile: profisafe
        source: 1
        destination: 101
        watchdog: 100ms
        inputs:
          - {name: a, qualifier: 4.0}
          - b
          - {name: level, type: INT}
        outputs: [lamp]
`

func folder(t testing.TB, project string) string {
	t.Helper()
	device, err := os.ReadFile("../../examples/press/devices/fplc-demo-io.xml")
	require.NoError(t, err)
	dir := t.TempDir()
	for name, content := range map[string][]byte{FileName: []byte(project), "main.st": []byte("PROGRAM main END_PROGRAM"), "io.xml": device} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	return dir
}

func TestValidProject(t *testing.T) {
	p, err := Load(folder(t, valid), profiles)
	require.NoError(t, err)
	assert.Equal(t, [2]time.Duration{10 * time.Millisecond, 500 * time.Millisecond}, [2]time.Duration{p.Cycle, p.MaxCycle})
	station := p.Stations[0]
	di, hand := station.Connections[0], station.Connections[1]
	assert.Equal(t, "estop", di.Layout.Inputs[0].Name)
	assert.True(t, di.Simulated["estop"].Bool())
	assert.Equal(t, layer.Layout{
		InputSize: 5, OutputSize: 1,
		Inputs: []layer.Signal{
			{Name: "a", Kind: fblocks.KindBool, Qualifier: layer.Qualifier{Form: layer.QualifierBit, Bit: 32}},
			{Name: "b", Kind: fblocks.KindBool, Bit: 1},
			{Name: "level", Kind: fblocks.KindInt, Bit: 8},
		},
		Outputs: []layer.Signal{{Name: "lamp", Kind: fblocks.KindBool}},
	}, hand.Layout)
	// Each PDU has a trailer of five octets, and the second follows the first.
	assert.Equal(t, channel.Span{Offset: 2 + 5, Size: 5 + 5}, station.Channel.Slots[1].Receive)
	assert.Equal(t, station.Channel.Slots[1].Receive, station.FarEnd().Slots[1].Send)
}

func TestProblemsNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"format: 1", "format: 2\nlater: true", "1:9: the project has format 2, and this fplc reads up to 1"},
		{"format: 1\n", "", "1:1: format is missing"},
		{"cycle: 10ms", "cycel: 10ms", "3:1: unknown key cycel; did you mean cycle?"},
		{"cycle: 10ms", "cycle: 10", `3:8: "10" is not a time with a unit`},
		{"cycle: 10ms", "cycle: 0s", "3:8: 0s is not from 100µs"},
		{"cycle: 10ms", "cycle: 10ms\nCycle: 5ms", "4:1: Cycle is given twice; it is also in line 3"},
		{"cycle: 10ms", "cycle: 10ms\nmax_cycle: 10ms", "4:12: max_cycle must be longer"},
		{"  cabinet:", "\tcabinet:", "6:1: this is not valid YAML"},
		{"[main.st]", "[gone.st]", "gone.st: cannot read the file"},
		{"udp://192.0.2.7:7400", "192.0.2.7:7400", "7:14: 192.0.2.7:7400 is not a channel address"},
		{"F-DI8", "F-DI9", "did you mean F-DI8?"},
		{"F-DI8", "DI8-DO8", "has the profile plain, not profisafe"},
		{"destination: 101", "destination: 100", "19:7: hand has the same codename"},
		{"destination: 100", "destination: 65535", "15:22: the device file allows a destination of"},
		{"        source: 1\n        destination: 101", "        destination: 101", "source is missing"},
		{"watchdog: 150ms", "watchdog: 20ms", "16:19: a watchdog of 20ms is too short for the cycle of 10ms; give at least 30ms"},
		{"watchdog: 150ms", "watchdog: 11s", "16:19: the device file allows a watchdog of"},
		{"watchdog: 150ms", "watchdog: 150ms\n        parameters: {F_SIL: SIL9}", `17:29: "SIL9" is not one of`},
		{"watchdog: 150ms", "watchdog: 150ms\n        parameters: {F_SILL: SIL2}", "17:22: di: F_SILL"},
		{"- b", "- {name: b, at: 0.0}", "26:27: b overlaps a at 0.0"},
		{"qualifier: 4.0", "qualifier: 2.7", "level overlaps the qualifier of a at 2.7"},
		{"type: INT", "type: INT, at: 1.3", "only a single bit can lie at 1.3"},
		{"- b", "- A", "already has a signal named A"},
		{"- b", "- OA_C", "every connection has a pin named OA_C"},
		{"{estop: DI0}", "{estop: DI0, stop: di0}", "stop overlaps estop: both name the signal DI0"},
		{"{estop: DI0}", "{estop: DI0, DI1: DI2}", "already has a signal named DI1"},
		{"{estop: true}", "{estopp: true}", "did you mean estop?"},
		{"{estop: true}", "{estop: 7}", `"7" is not true or false`},
		{"{estop: true}", "{estop: NOT valve}", `"valve" is not true or false, nor a BOOL output`},
		{"      hand:", "      DI:", "DI is given twice"},
		{"      hand:", "      cabinet:", "cabinet is already the name of a station"},
		{"      hand:", "      sim:", "the name sim is reserved"},
		{"      hand:", "      my-io:", `"my-io" cannot be a name`},
		{"destination: 101", "destination: 101\n        slot: 1", "the connection di is already in slot 1"},
	} {
		require.Contains(t, valid, c.from)
		_, err := Load(folder(t, strings.Replace(valid, c.from, c.to, 1)), profiles)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestOneRunReportsEveryProblem(t *testing.T) {
	_, err := Load(folder(t, strings.NewReplacer("name: test", "name:", "150ms", "15ms", "- b", "- a").Replace(valid)), profiles)
	require.Error(t, err)
	assert.Equal(t, 3, strings.Count(err.Error(), FileName))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean, err := Load(folder(t, valid), profiles)
	require.NoError(t, err)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(valid)
	require.NoError(t, err)
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + valid,
		"UTF-16":          utf16,
		"Latin-1":         "# T\xfcr\n" + valid,
		"CRLF":            strings.ReplaceAll(valid, "\n", "\r\n"),
		"letter case":     strings.NewReplacer("cycle", "Cycle", "profisafe", "PROFIsafe", "main.st", `.\MAIN.ST`, "F-DI8", "f-di8", "150ms", "T#150MS").Replace(valid),
		"merge key":       strings.Replace(valid, "profile: profisafe", "<<: {profile: profisafe, watchdog: 1s}", 2),
	} {
		p, err := Load(folder(t, text), profiles)
		require.NoError(t, err, name)
		for i, c := range p.Stations[0].Connections {
			assert.Equal(t, clean.Stations[0].Connections[i].Spec, c.Spec, name)
		}
	}
}

func TestModuleWithAWrongCRCIsRefusedByName(t *testing.T) {
	file := corpus.Path(t, "gsd", "GSDML-V2.0-Lenze-9400PN100-20070901.xml")
	file, err := filepath.Abs(file)
	require.NoError(t, err)
	_, err = Load(folder(t, strings.NewReplacer("io.xml", file, "F-DI8", "33safe").Replace(valid)), profiles)
	assert.ErrorContains(t, err, `12:17: "33safe"`)
	assert.ErrorContains(t, err, "47899")
}

func TestAliasesCannotMultiplyAFileWithoutBound(t *testing.T) {
	text := "a: &a [" + strings.Repeat("x, ", 3000) + "x]\nb: [" + strings.Repeat("*a, ", 3000) + "*a]"
	file, err := yamlfile.Parse(FileName, text)
	require.NoError(t, err)
	for _, list := range file.Root.Entries()[1].Value.List() {
		list.List()
	}
	assert.ErrorContains(t, file.Err(), "limit of 4 million values")
}

func FuzzProject(f *testing.F) {
	dir := folder(f, valid)
	f.Add(valid)
	f.Add("&a {<<: *a, stations: *a}")
	f.Fuzz(func(t *testing.T, text string) {
		// A project names files, and these must stay inside the test's folder.
		if strings.Contains(text, "..") || strings.Count(text, "/") > strings.Count(text, "udp://")*2 || strings.Contains(text, `\`) {
			t.Skip()
		}
		file, err := yamlfile.Parse(FileName, text)
		if err == nil {
			_, err = read(dir, file, profiles)
		}
		if err != nil {
			require.Regexp(t, `^[^\n]*:\d+:\d+: `, err.Error())
		}
	})
}
