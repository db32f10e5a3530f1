package devicefile

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

const rackSample = "testdata/rack.xml"

func placesOf(layout layer.Layout) map[string]int {
	places := map[string]int{}
	for _, s := range slices.Concat(layout.Inputs, layout.Outputs) {
		places[s.Name] = s.Bit
	}
	return places
}

func TestAChannelSettlesTheBitOrder(t *testing.T) {
	const bits = `<BitDataItem BitOffset="7" TextId="STO"/><BitDataItem BitOffset="15" TextId="SLS"/>`
	for offset, order := range map[string]BitOrder{"7": OctetOrder, "15": NumberOrder} {
		m := module(t, parsed(t, sample(t, rackSample, bits, `<BitDataItem BitOffset="7" TextId="STO"/>`,
			"</Output>", `<Channel Number="0"><Data BitOffset="`+offset+`" BitLength="1"/></Channel></Output>`)), "Drive")
		assert.Equal(t, order, m.BitOrder)
		assert.Nil(t, m.Reordered)
		assert.NotContains(t, m.Notes, BitOrderNote)
	}
}

func TestAGSDsWordHasBitZeroInItsFirstOctet(t *testing.T) {
	m := module(t, parsed(t, sample(t, gsdSample, "0x05, 0x03", "0x05, 0x06")), "Safe")
	assert.Subset(t, placesOf(m.Layout), map[string]int{"in8": 8, "in23": 23})
}

func TestSubordinateItemsThatNoChannelUsesAreLoose(t *testing.T) {
	m := module(t, parsed(t, sample(t, rackSample, `TextId="QO"/>`, `Subordinate="true"/>`)), "Mixed")
	assert.Equal(t, LooseQualifier{Name: "Value_status_DI_7", Channel: "in7"}, m.LooseQualifiers[7])
	assert.Equal(t, []LooseQualifier{{Bit: 16}}, m.LooseQualifiers[8:])
	for _, m := range parsed(t, sample(t, gsdmlSample)).Modules {
		assert.Empty(t, m.LooseQualifiers, m.ID)
	}
}

// The places are those of the vendors' manuals.
func TestCorpusBitOrder(t *testing.T) {
	for _, c := range []struct {
		file, module string
		want         map[string]int
	}{
		{"GSDML-V2.31-ABB-FENA-20140901.xml", "ID_SUBMOD_SAFETY_ABB_PS1", map[string]int{"STO_request": 7, "SLS3_request": 15}},
		{"gsdml-v2.0-siemens-sinamicsg120prof-20080514.xml", "IDS_PROFISAFE", map[string]int{"out0": 0}},
		{"GSDML-V2.2-Lenze-9400PN140-20110706.xml", "33safe", map[string]int{"out0": 0}},
	} {
		assert.Subset(t, placesOf(module(t, vendorFile(t, "gsd", c.file), c.module).Layout), c.want, c.file)
	}
}

func corpusModules(t *testing.T) (modules []*Module) {
	for _, folder := range []string{"gsd", "esi"} {
		paths, err := filepath.Glob(corpus.Path(t, folder, "*"))
		require.NoError(t, err)
		for _, path := range paths {
			modules = append(modules, vendorFile(t, folder, filepath.Base(path)).Modules...)
		}
	}
	return modules
}

func TestCorpusSafetyBitsAscendAndKeepTheirNames(t *testing.T) {
	wide := 0
	for _, m := range corpusModules(t) {
		if m.Profile != PROFIsafe {
			assert.NotEqual(t, OctetOrder, m.BitOrder, m.ID)
			continue
		}
		for _, signals := range [][]layer.Signal{m.Layout.Inputs, m.Layout.Outputs} {
			assert.True(t, slices.IsSortedFunc(signals, func(a, b layer.Signal) int { return a.Bit - b.Bit }), m.ID)
		}
		if m.Reordered != nil {
			wide++
			assert.True(t, slices.EqualFunc(slices.Concat(m.Layout.Inputs, m.Layout.Outputs), slices.Concat(m.Reordered.Inputs, m.Reordered.Outputs),
				func(a, b layer.Signal) bool { return a.Name == b.Name && a.Bit%8 == b.Bit%8 }), m.ID)
		}
	}
	assert.Equal(t, 10, wide)
}

func TestCorpusQualifiersAndIParCRCs(t *testing.T) {
	const siemens = "F-DI 4+F-DQ 2x24VDC/2A, 4xM12 PROFISAFE V2."
	lastLoose, computable := map[string]LooseQualifier{}, []string{}
	for _, m := range corpusModules(t) {
		if n := len(m.LooseQualifiers); n > 0 {
			lastLoose[m.ID] = m.LooseQualifiers[n-1]
		}
		if p, _ := m.IParameters(nil); p.CRC != 0 {
			computable = append(computable, m.ID)
		}
	}
	assert.Equal(t, map[string]LooseQualifier{
		siemens + "4": {Name: "Qualifier_DQ_7", Channel: "out7"},
		"36":          {Name: "Safe_Diag_Input_15", Channel: "Input_15"},
		"37":          {Name: "Safe_Diag_Output_7", Channel: "Output_7"},
	}, lastLoose)
	assert.Equal(t, []string{siemens + "4", siemens + "6"}, computable)
}
