package devicefile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

var terminalsSample = corpus.InRepository("internal", "fieldbus", "ethercat", "testdata", "devices.xml")

func TestCorpusDevicesAreKnownByTheirTypes(t *testing.T) {
	f, err := Load(corpus.Path(t, "ethercat", "esi", "Beckhoff_ELx9xx.xml"))
	require.NoError(t, err)
	for asked, want := range map[[2]string]string{
		{FSoE, "EL2904"}: "EL2904 FSoE Message", {Plain, "el2904"}: "DO", {FSoE, "EP1908"}: "Profile 190 (8 Channels)",
		{FSoE, "EK1914"}: "Profile 195 (2 Channels)", {Plain, "EK1914"}: "DIO", {FSoE, "AX5806"}: "Safety Process Data, 1 axis 0x00010317",
	} {
		m, err := f.ModuleWith(asked[0])(asked[1])
		require.NoError(t, err, asked)
		assert.Equal(t, want, m.ID)
	}
	_, err = f.ModuleWith(FSoE)("AX5805")
	assert.Regexp(t, `fits 2 modules.*1 axis 0x00010317.*2 axis 0x00020317`, err)
	assert.Len(t, f.HeldBy("AX5805"), 6)
	assert.Equal(t, []string{"AX5805", "AX5806"}, module(t, f, "Safety Process Data, 1 axis 0x00010317").Carried.Devices())
}

func TestReferredFilesAreFollowedWithinTheFolder(t *testing.T) {
	f, err := Load(terminalsSample)
	require.NoError(t, err)
	assert.Equal(t, []string{"Rack"}, module(t, f, "DO3").Carried.Devices())
	assert.Len(t, f.EtherCAT.Devices[0].Objects, 5)

	dir := t.TempDir()
	inner := filepath.Join(dir, "inner", "devices.xml")
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Dir(terminalsSample))))
	require.NoError(t, os.Mkdir(filepath.Dir(inner), 0o700))
	for _, reference := range []string{`..\modules\modules.xml`, filepath.Join(dir, "modules", "modules.xml"), "devices.xml"} {
		require.NoError(t, os.WriteFile(inner, []byte(sample(t, terminalsSample, `Modules\Modules.xml`, reference)), 0o600))
		f, err = Load(inner)
		require.NoError(t, err)
		_, err = f.Module("DO3")
		assert.ErrorContains(t, err, "it refers to files that cannot be read in its folder")
	}

	modules := filepath.Join(dir, "modules", "modules.xml")
	require.NoError(t, os.WriteFile(modules, []byte(sample(t, modules, "<BitLen>1<", "<BitLen>one<")), 0o600))
	f, err = Load(filepath.Join(dir, "devices.xml"))
	require.NoError(t, err)
	assert.Contains(t, f.EtherCAT.Missing[0], `<BitLen> is "one"`)
}

func TestWhatOnlyAMasterNeedsRefusesNoFile(t *testing.T) {
	f := parsed(t, sample(t, terminalsSample, `StartAddress="#x1200"`, `StartAddress="high"`))
	assert.Contains(t, f.EtherCAT.Devices[0].Problem, `<Sm> has "high"`)
	assert.Empty(t, module(t, f, "Drive").Problems)
}

func TestRevisionRules(t *testing.T) {
	for rule, want := range map[string][3]bool{
		"": {true, true, true}, "EQ": {}, "LW_EQ": {true, true, false}, "EQ_OR_G": {false, true, true},
		"LW_EQ_HW_EQ_OR_G": {false, true, false}, "HW_EQ": {false, false, true}, "unheard of": {},
	} {
		accepts := AcceptsRevision(rule, 0x00120000)
		assert.Equal(t, want, [3]bool{accepts(0x00110000), accepts(0x00130000), accepts(0x00120001)}, rule)
	}
}

func FuzzESITerminals(f *testing.F) { fuzzFrom(f, terminalsSample) }
