package devicefile

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

var loaded sync.Map

// vendorFile loads a file of the corpus, once.
func vendorFile(t *testing.T, folder, name string) *File {
	t.Helper()
	path := corpus.Path(t, folder, name)
	if f, ok := loaded.Load(path); ok {
		return f.(*File)
	}
	f, err := Load(path)
	require.NoError(t, err)
	loaded.Store(path, f)
	return f
}

func module(t *testing.T, f *File, name string) *Module {
	t.Helper()
	m, err := f.Module(name)
	require.NoError(t, err)
	return m
}

func TestCorpusCRCs(t *testing.T) {
	table, err := os.ReadFile(corpus.Path(t, "vectors", "gsd-crcs.tsv"))
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[2:]
	require.NotEmpty(t, rows)
	expected := map[string][]string{}
	for _, row := range rows {
		c := strings.Split(row, "\t")
		expected[c[0]] = append(expected[c[0]], c[1])
		m := module(t, vendorFile(t, "gsd", c[0]), c[1])
		if c[9] == "None" {
			// The table computes no CRC7 for PROFIBUS; the vendor's own is the answer.
			c[9] = c[8]
		}
		var got []string
		for _, n := range []uint32{m.CRCs.CRC0.Declared, m.CRCs.CRC0.Computed, m.CRCs.ParCRC.Declared, m.CRCs.ParCRC.Computed,
			uint32(m.CRCs.CRC7Version), m.CRCs.CRC7.Declared, m.CRCs.CRC7.Computed} {
			got = append(got, strconv.Itoa(int(n)))
		}
		assert.Equal(t, c[3:10], got, "%s: %s", c[0], c[1])
		assert.Equal(t, c[3] != c[4] || c[8] != c[9], len(m.Problems) > 0, "%s: %s: %v", c[0], c[1], m.Problems)
		assert.Equal(t, c[2] == "1", parameter(t, m, "F_CRC_Seed").Value == "CRC-Seed24/32")
	}
	for name, ids := range expected {
		var got []string
		for _, m := range vendorFile(t, "gsd", name).filter(func(m *Module) bool { return m.Profile == PROFIsafe }) {
			got = append(got, m.ID)
		}
		assert.ElementsMatch(t, ids, got, name)
	}
}

func parameter(t *testing.T, m *Module, name string) Parameter {
	t.Helper()
	for _, p := range m.Parameters {
		if p.Name == name {
			return p
		}
	}
	require.Failf(t, "no such parameter", "%s in %v", name, m.Parameters)
	return Parameter{}
}

func TestCorpusIsUsable(t *testing.T) {
	for _, folder := range []string{"gsd", "esi"} {
		paths, err := filepath.Glob(corpus.Path(t, folder, "*"))
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			f := vendorFile(t, folder, filepath.Base(path))
			assert.NotEmpty(t, f.Vendor, path)
			assert.NotEmpty(t, f.Device, path)
			for _, m := range f.Modules {
				checkLayout(t, m)
				if m.Profile != PROFIsafe {
					assert.Empty(t, m.Problems, path)
				}
				if m.Submodule != nil {
					for _, record := range m.Submodule.Records {
						assert.Empty(t, record.Problem, path)
					}
				}
			}
		}
	}
}

func TestCorpusESI(t *testing.T) {
	for _, c := range []struct {
		file, module, signal string
		kind                 fblocks.Kind
		in, out              int
	}{
		{"Beckhoff_ELx9xx_old.xml", "EL1904", "InputChannel4", fblocks.KindBool, 1, 1},
		{"Synapticon_SOMANET_CiA_402.xml", "FSoE Module", "Safe_position_actual_value", fblocks.KindDInt, 14, 4},
		{"Weidmueller_UR20_FBC.xml", "UR20-4DI-4DO-PN-FSOE-V2", "Ch_3_Output_State", fblocks.KindBool, 1, 1},
	} {
		m := module(t, vendorFile(t, "esi", c.file), c.module)
		assert.Equal(t, FSoE, m.Profile)
		assert.Equal(t, [2]int{c.in, c.out}, [2]int{m.Layout.InputSize, m.Layout.OutputSize}, c.module)
		assert.True(t, slices.ContainsFunc(m.Layout.Inputs, func(s layer.Signal) bool { return s.Name == c.signal && s.Kind == c.kind }), c.module)
	}
}
