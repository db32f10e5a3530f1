package devicefile

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	gsdmlSample = "../../../examples/press/devices/fplc-demo-io.xml"
	gsdSample   = "testdata/curtain.gsd"
	esiSample   = "testdata/drive.xml"
)

// sample returns a file's text, with each of some pairs of texts replaced once.
func sample(t testing.TB, path string, changes ...string) string {
	t.Helper()
	raw, err := os.ReadFile(path)
	require.NoError(t, err)
	text := textfile.Decode(raw)
	for i := 0; i < len(changes); i += 2 {
		require.Contains(t, text, changes[i])
		text = strings.Replace(text, changes[i], changes[i+1], 1)
	}
	return text
}

func parsed(t *testing.T, text string) *File {
	t.Helper()
	f, err := parse("f", textfile.Decode([]byte(text)))
	require.NoError(t, err)
	return f
}

func TestGSD(t *testing.T) {
	f := parsed(t, sample(t, gsdSample))
	assert.Equal(t, "Curtain; type 2", f.Device)
	safe := module(t, f, "safe")
	assert.Empty(t, safe.Problems)
	assert.Equal(t, [2]int{3, 1}, [2]int{safe.Layout.InputSize, safe.Layout.OutputSize})
	assert.Equal(t, layer.Signal{Name: "in8", Kind: fblocks.KindInt, Bit: 8}, safe.Layout.Inputs[8])
	assert.Equal(t, between(150, 10, 2000), safe.Watchdog)
	assert.Equal(t, []string{"SIL2", "SIL3"}, parameter(t, safe, "F_SIL").Choices)
	assert.Equal(t, 4, module(t, f, "2 words in").Layout.InputSize)
}

func TestESI(t *testing.T) {
	f := parsed(t, sample(t, esiSample))
	assert.Equal(t, "Müller (invented)", f.Vendor)
	m := module(t, f, "Safe drive")
	assert.Equal(t, layer.Layout{
		InputSize: 6, OutputSize: 1,
		Inputs: []layer.Signal{
			{Name: "Tuer_zu", Label: "Tür zu", Kind: fblocks.KindBool},
			{Name: "in_Diagnosis", Label: "Diagnosis", Kind: fblocks.KindBool, Bit: 1},
			{Name: "Position", Label: "Position", Kind: fblocks.KindDInt, Bit: 16},
		},
		Outputs: []layer.Signal{{Name: "STO", Label: "STO", Kind: fblocks.KindBool}},
	}, m.Layout)
	assert.EqualValues(t, 100, m.Watchdog.Default)
	assert.Equal(t, between(0x123, 0, 3000), parameter(t, m, "Speed_limit").Range)
}

func TestAChangedModuleIsRefused(t *testing.T) {
	for _, c := range []struct{ path, from, to, want string }{
		{gsdmlSample, `AllowedValues="2..10000"`, `AllowedValues="2..20000"`, "CRC0 (F_ParamDescCRC) is wrong"},
		{gsdmlSample, `F_IO_StructureDescCRC=`, `Gone=`, "CRC7 (F_IO_StructureDescCRC) is missing"},
		{gsdSample, "150 10-2000", "150 10-3000", "CRC0 (F_ParamDescCRC) is wrong"},
		{gsdSample, `"SIL 3"`, `"SIL 4"`, "CRC0 (F_ParamDescCRC) is wrong"},
		{gsdSample, "0x05, 0x03", "0x05, 0x06", "CRC7 (F_IO_StructureDescCRC) is wrong"},
		{esiSample, "<BitLen>14<", "<BitLen>13<", "do not hold an FSoE PDU"},
		{esiSample, "<BitLen>16</BitLen><Name>Watchdog", "<BitLen>8</BitLen><Name>Watchdog", "does not start with a length"},
	} {
		assert.Contains(t, strings.Join(parsed(t, sample(t, c.path, c.from, c.to)).Modules[0].Problems, "\n"), c.want, c.to)
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	for want, text := range map[string]string{
		"f:1:1: the file is empty":                   " \n",
		"f:1:1: this is a ZIP archive":               "PK\x03\x04",
		"f:1:1: this is not a device file":           "format: 1",
		"f:2:3: this is not a device file: its root": "\n  <html/>",
		"the <Vendor> of line 1 is never closed":     "<EtherCATInfo><Vendor>",
		"no <Device> and no <Module>":                "<EtherCATInfo/>",
		"invalid character entity &x;":               `<!DOCTYPE a [<!ENTITY x "y">]><EtherCATInfo>&x;</EtherCATInfo>`,
		"nested deeper than the limit of 64":         strings.Repeat("<a>", 100),
		"the attribute a is given twice":             `<EtherCATInfo a="1" a="2"/>`,
		"f:31:1: this Module has no EndModule":       sample(t, gsdSample, "EndModule", ""),
		"f:31:1: expected a whole number":            sample(t, gsdSample, "0x84", "0x184"),
		"are incomplete":                             sample(t, gsdSample, "0xC5", "0xC9"),
		"f:39:1: the file has no ExtUserPrmData 9":   sample(t, gsdSample, "(10) = 5", "(10) = 9"),
		"puts F_WD_Time at offset 11":                sample(t, gsdSample, "(10) = 5", "(11) = 5"),
		"f:12:1: F_SIL does not have the type":       sample(t, gsdSample, "BitArea(2-3)", "BitArea(3-4)"),
		"longer than the limit of 1500 octets":       sample(t, gsdSample, "0x51", strings.Repeat("0x5F,", 50)),
		`<BitLen> is "eight"`:                        sample(t, esiSample, "<BitLen>8<", "<BitLen>eight<"),
	} {
		_, err := parse("f", text)
		assert.ErrorContains(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.xml")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, maxFileSize+1))
	_, err := Load(path)
	assert.ErrorContains(t, err, "limit of 64 MiB")

	entry := "<Entry><Index>1</Index><BitLen>65535</BitLen></Entry>"
	_, err = parse("f", sample(t, esiSample, "</RxPdo>", strings.Repeat(entry, 70)+"</RxPdo>"))
	assert.ErrorContains(t, err, "limit of 4000000 signals")
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		return encoded
	}
	for _, path := range []string{gsdmlSample, gsdSample, esiSample} {
		text := sample(t, path)
		for name, saved := range map[string]string{
			"byte-order mark":   "\ufeff" + text,
			"UTF-16":            encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
			"Latin-1":           encode(charmap.ISO8859_1, text),
			"stale declaration": strings.Replace(text, "UTF-8", "ISO-8859-1", 1),
			"DOS":               strings.ReplaceAll(text, "\n", "\r\n") + "\x1a",
		} {
			assert.Equal(t, parsed(t, text), parsed(t, saved), "%s: %s", path, name)
		}
	}
	chinese := encode(simplifiedchinese.GBK, sample(t, esiSample, "UTF-8", "GB2312", "Safe drive", "驱动"))
	assert.Equal(t, "驱动", parsed(t, chinese).Device)
	assert.Equal(t, parsed(t, sample(t, esiSample)), parsed(t, sample(t, esiSample, "for tests", "for tests\xff")), "a stray octet")
	assert.Empty(t, parsed(t, sample(t, gsdSample, "EndModule", "ENDMODULE", "BitArea", "bitarea")).Modules[0].Problems)
}

var (
	place     = regexp.MustCompile(`^f:\d+:\d+: `)
	validName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
)

// checkLayout asserts what the runtime relies on: names that the logic can use, and signals inside the data.
func checkLayout(t *testing.T, m *Module) {
	seen := map[string]bool{}
	for side, signals := range [][]layer.Signal{m.Layout.Inputs, m.Layout.Outputs} {
		size := [2]int{m.Layout.InputSize, m.Layout.OutputSize}[side]
		for _, s := range signals {
			name, end := strings.ToLower(s.Name), s.Bit/8+s.Kind.Size()
			if !validName.MatchString(name) || seen[name] || isReserved(name) || s.Bit < 0 || end > size || s.Qualifier.Bit/8 > m.Layout.InputSize {
				t.Fatalf("module %q of %d octets has the signal %+v", m.ID, size, s)
			}
			seen[name] = true
		}
	}
}

func fuzzFrom(f *testing.F, path string) {
	f.Add([]byte(sample(f, path)))
	f.Fuzz(func(t *testing.T, raw []byte) {
		file, err := parse("f", textfile.Decode(raw))
		if err != nil {
			require.Regexp(t, place, err.Error())
			return
		}
		for _, m := range file.Modules {
			require.Same(t, m, module(t, file, m.ID))
			if len(m.Problems) == 0 {
				checkLayout(t, m)
			}
		}
	})
}

func FuzzGSDML(f *testing.F) { fuzzFrom(f, gsdmlSample) }
func FuzzGSD(f *testing.F)   { fuzzFrom(f, gsdSample) }
func FuzzESI(f *testing.F)   { fuzzFrom(f, esiSample) }

// Fuzzing octets seldom leaves XML well formed, so this changes one value at a time.
func TestEveryValueCanBeWrong(t *testing.T) {
	if testing.Short() {
		t.Skip("reads each sample hundreds of times")
	}
	value := regexp.MustCompile(`="([^"]*)"|>([^<\s][^<]*)<|[ (-](\d\w*)`)
	wrong := []string{"", "0", "-1", "7", "65535", "99999999999999999999", "x"}
	for _, path := range []string{gsdmlSample, gsdSample, esiSample} {
		text := sample(t, path)
		for i, at := range value.FindAllStringSubmatchIndex(text, -1) {
			from, to := max(at[2], at[4], at[6]), max(at[3], at[5], at[7])
			file, err := parse("f", text[:from]+wrong[i%len(wrong)]+text[to:])
			if err != nil {
				require.Regexp(t, place, err.Error())
				continue
			}
			for _, m := range file.filter(func(m *Module) bool { return len(m.Problems) == 0 }) {
				checkLayout(t, m)
			}
		}
	}
}

func TestOnlyAFileThatSaysSoForbidsTheCheckOfTheDeviceID(t *testing.T) {
	for attribute, want := range map[string]bool{"": true, "true": true, "odd": true, "false": false, "0": false} {
		text := regexp.MustCompile(`\sCheckDeviceID_Allowed="\w+"`).ReplaceAllString(sample(t, gsdmlSample), "")
		if attribute != "" {
			text = strings.Replace(text, "<DeviceAccessPointItem ", `<DeviceAccessPointItem CheckDeviceID_Allowed="`+attribute+`" `, 1)
		}
		assert.Equal(t, want, parsed(t, text).Profinet.AccessPoints[0].CheckDeviceID, attribute)
	}
}
