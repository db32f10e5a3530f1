package pdulog

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseTakesOctetsAsToolsPrintThem(t *testing.T) {
	log, err := Parse("x.log", "# start\n\n>0a1B\n  < 0a 1b # back\n\x1b[1;32m>\t0A:1B\x1b[0m\n\uFEFF< 0x0a, 0x1b")
	require.NoError(t, err)
	pdu := []byte{0x0a, 0x1b}
	assert.Equal(t, []Entry{{3, true, pdu}, {4, false, pdu}, {5, true, pdu}, {6, false, pdu}}, log.Entries)
}

func TestParseNamesThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"> 00\n  0011":                    `x.log:2:3: a line starts with ">"`,
		"> 0g":                            `x.log:1:1: 'g' is not a hexadecimal digit`,
		"> 0 1":                           "x.log:1:1: each octet needs two",
		"<":                               "x.log:1:1: there are no octets",
		"# nothing":                       "holds no PDU",
		"> " + strings.Repeat("00", 8193): "more than 8192 octets",
	} {
		_, err := Parse("x.log", text)
		assert.ErrorContains(t, err, want)
	}
}

// firstOctet takes a PDU's verdict from its first octet.
type firstOctet struct{}

func (firstOctet) Explain(_ bool, pdu []byte) Explanation {
	return Explanation{Verdict(pdu[0]), "content", "check"}
}

func TestReportNamesTheFirstWrongPDU(t *testing.T) {
	report := func(text string) (string, string) {
		log, err := Parse("x.log", text)
		require.NoError(t, err)
		var out strings.Builder
		if problem := log.Report(&out, firstOctet{}); problem != nil {
			return out.String(), problem.Error()
		}
		return out.String(), ""
	}
	out, problem := report("#\n> 00\n< 03\n> 03\n< 01")
	assert.Equal(t, "x.log:3:1: PDU 2 does not verify: check", problem)
	assert.Contains(t, out, "    3 < WRONG content; check\n")
	assert.Contains(t, out, "4 PDUs: 1 verified, 1 repeated or empty, 0 unverified, 2 wrong")
	_, problem = report("> 01\n> 02")
	assert.Contains(t, problem, "no PDU could be verified")
	_, problem = report("> 02\n> 00")
	assert.Empty(t, problem)
}

func FuzzParse(f *testing.F) {
	f.Add("# c\n> 0a:1b\n< 0x00 é")
	f.Fuzz(func(t *testing.T, text string) {
		log, err := Parse("x", text)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "x:"))
			return
		}
		for _, entry := range log.Entries {
			require.NotEmpty(t, entry.PDU)
		}
	})
}
