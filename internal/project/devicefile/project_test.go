package devicefile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// connect loads a project that has a connection for each of the given sets of keys.
func connect(t *testing.T, file string, connections ...string) ([]*project.Connection, error) {
	t.Helper()
	file, err := filepath.Abs(file)
	require.NoError(t, err)
	text := fmt.Sprintf("format: 1\nname: t\ncycle: 1ms\nlogic: [m.st]\nstations:\n  s:\n    channel: image\n    gsd: %q\n    connections:\n", file)
	for i, keys := range connections {
		text += fmt.Sprintf("      c%d: {%s}\n", i, keys)
	}
	dir := t.TempDir()
	for name, content := range map[string]string{project.FileName: text, "m.st": "PROGRAM main END_PROGRAM"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	p, err := project.Load(dir, []profile.Profile{profile.PROFIsafe, profile.FSoE})
	if err != nil {
		return nil, err
	}
	return p.Stations[0].Connections, nil
}

func TestProjectWithAGSDModule(t *testing.T) {
	const keys = "profile: profisafe, module: Safe, source: 1, destination: "
	c, err := connect(t, "testdata/curtain.gsd", keys+"1")
	require.NoError(t, err)
	assert.Equal(t, [2]int{7, 5}, [2]int{c[0].Plan.InputPDU, c[0].Plan.OutputPDU})
	// Siemens' si01814E.GSD declares this F_Par_CRC, 48021, for the same values.
	assert.Equal(t, []byte{0x08, 0x40, 0, 1, 0, 1, 0, 150, 0xBB, 0x95}, c[0].Plan.Records[0].Data)
	_, err = connect(t, "testdata/curtain.gsd", keys+"1023")
	assert.ErrorContains(t, err, "allows a destination of 1..1022")
}

func TestProjectWithAnESIModule(t *testing.T) {
	const keys = "profile: fsoe, module: Drive, source: 1, destination: 2, parameters: {speed_limit: %d}"
	c, err := connect(t, "testdata/drive.xml", fmt.Sprintf(keys, 0xABC))
	require.NoError(t, err)
	assert.Equal(t, [2]int{15, 6}, [2]int{c[0].Plan.InputPDU, c[0].Plan.OutputPDU})
	assert.Regexp(t, `(?i)bc ?0a`, fmt.Sprint(c[0].Plan.Properties))
	_, err = connect(t, "testdata/drive.xml", fmt.Sprintf(keys, 3001))
	assert.ErrorContains(t, err, "allows 0..3000 for Speed_limit")
}

func TestNoSignalTakesAPinsName(t *testing.T) {
	text, err := os.ReadFile("testdata/drive.xml")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "drive.xml")
	for _, pin := range project.ReservedSignalNames {
		require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), "STO", pin, 1)), 0o600))
		f, err := devicefile.Load(path)
		require.NoError(t, err)
		assert.Contains(t, f.Modules[0].Layout.Outputs[0].Name, "out_"+pin)
	}
}

func TestCorpusModulesWorkInProjects(t *testing.T) {
	gsd, _ := filepath.Glob(corpus.Path(t, "gsd", "*"))
	esi, _ := filepath.Glob(corpus.Path(t, "esi", "*"))
	require.NotEmpty(t, gsd)
	require.NotEmpty(t, esi)
	for _, path := range slices.Concat(gsd, esi) {
		f, err := devicefile.Load(path)
		require.NoError(t, err)
		var connections []string
		for _, m := range f.Modules {
			notes := strings.Join(m.Notes, "\n")
			if m.Profile == devicefile.Plain || len(m.Problems) > 0 || strings.Contains(notes, "no project can use it") {
				continue
			}
			n := len(connections) + 1
			keys := fmt.Sprintf("profile: %s, module: %q, source: %d, destination: %[3]d, watchdog: 300ms", m.Profile, m.ID, n)
			if strings.Contains(notes, "V1 mode") {
				keys += ", parameters: {F_Par_Version: 1, F_CRC_Length: 3-Byte-CRC}"
			}
			connections = append(connections, keys)
		}
		if len(connections) > 0 {
			_, err = connect(t, path, connections...)
			assert.NoError(t, err, path)
		}
	}
}

func TestSeed0WithALongCRCIsRefusedWithTheReason(t *testing.T) {
	file := corpus.Path(t, "gsd", "GSDML-V2.3-ABB-S500-CI502-PNIO-20140812.xml")
	const keys = `profile: profisafe, module: "36", source: 1, destination: 2, parameters: {F_CRC_Length: %s}`
	_, err := connect(t, file, fmt.Sprintf(keys, "4-byte-crc"))
	assert.ErrorContains(t, err, "the device file lists 4-Byte-CRC, but the module has F_CRC_Seed CRC-Seed16. IEC 61784-3-3:2016 defines")
	_, err = connect(t, file, fmt.Sprintf(keys, "3-Byte-CRC"))
	assert.NoError(t, err)
}
