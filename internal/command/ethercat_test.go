package command

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestDecodeFailsAnEtherCATCaptureWithoutFSoE(t *testing.T) {
	path := corpus.Path(t, "ethercat", "captures", "ethercrab_ek1914_to_op.pcapng")
	got := fplc(t, "decode", path)
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "terminal 4096 is in PRE-OP")
	assert.Contains(t, got.stderr, "nothing was verified")
	assert.Equal(t, 2, fplc(t, "decode", "--crc-seed", "1", path).status)
}

func TestInspectNamesAnESIModulesDevices(t *testing.T) {
	path := corpus.InRepository("internal", "fieldbus", "ethercat", "testdata", "devices.xml")
	assert.Regexp(t, `(?s)Rack +0x00000011 .*DO3 \(in Rack\)`, fplc(t, "inspect", path).stdout)
	assert.Regexp(t, `(?s)module: "Safe"\n +devices +Rack.*module: "DO3".*Delay .* 0\.\.65535`, fplc(t, "inspect", path, "--module", "rack").stdout)
}

func TestCheckRefusesTwoStationsAtOneTerminal(t *testing.T) {
	station := `{channel: "ethercat://eth1?position=0&device=Coupler", esi: '` + corpus.InRepository("examples", "ethercat", "devices", "fplc-demo-terminals.xml") + "'}\n"
	got := fplc(t, "check", testproject.New(t, "stations:\n  a: "+station+"  b: "+station, "PROGRAM main END_PROGRAM"))
	assert.Contains(t, got.stdout+got.stderr, "the station a is already the terminal at position 0 on eth1")
}

func TestUnusedChannelsMakeOneWarningForEachStation(t *testing.T) {
	esi := corpus.InRepository("examples", "ethercat", "devices", "fplc-demo-terminals.xml")
	got := fplc(t, "check", testproject.New(t, `stations:
  a:
    channel: ethercat://eth1?position=0
    esi: '`+esi+`'
    connections:
      valves: {profile: fsoe, module: SDO2, source: 1, destination: 1, watchdog: 100ms}
      lamps: {profile: plain, module: SDO2}
  b:
    channel: ethercat://eth1?position=1
    esi: '`+esi+`'
    connections:
      panel: {profile: plain, module: DIO2, names: {red: Out1, green: Out2}}
`, "PROGRAM main lamps.Lamp1 := TRUE; END_PROGRAM"))
	said := got.stdout + got.stderr
	assert.Contains(t, said, "3 outputs of the station a are never written, so they stay off: valves.Out1, valves.Out2, lamps.Lamp2;")
	assert.Contains(t, said, "the output panel.green is never written", "the project has named it")
	assert.Equal(t, 3, strings.Count(said, "never written"))
}

func TestCheckWarnsOfTerminalsThatOnlyPositionsTellApart(t *testing.T) {
	esi := corpus.InRepository("examples", "ethercat", "devices", "fplc-demo-terminals.xml")
	yaml := "stations:\n"
	for _, s := range [][3]string{
		{"a", "eth1?position=0", "DIO2"}, {"b", "eth1?position=1&device=DIO2", "DIO2"}, {"c", "eth1?position=2", "DIO2"},
		{"aliased", "eth1?alias=7", "DIO2"}, {"elsewhere", "eth2?position=0", "DIO2"}, {"different", "eth1?position=3", "SDO2"},
	} {
		yaml += fmt.Sprintf("  %s: {channel: 'ethercat://%s', esi: '%s', connections: {%[1]s_io: {profile: plain, module: %[4]s}}}\n", s[0], s[1], esi, s[2])
	}
	got := fplc(t, "check", testproject.New(t, yaml, "PROGRAM main END_PROGRAM"))
	said := got.stdout + got.stderr
	assert.Zero(t, got.status, said)
	assert.Contains(t, said, "the stations a, b, c are terminals of one type")
	assert.Equal(t, 1, strings.Count(said, "only their positions"))
}
