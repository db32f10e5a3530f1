package engine

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/profinet"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const (
	rackFile     = "../project/devicefile/testdata/rack.xml"
	overPROFINET = "profinet://a?interface=eth1&ip=192.0.2.7/24&controller=192.0.2.1"
	noLogic      = "PROGRAM main END_PROGRAM"
	safeInSlot   = "profile: profisafe, source: 1, destination: 100, slot: 2, "
)

// loadModule loads a project whose one connection, io, has the keys.
func loadModule(t *testing.T, file, address, keys, logic string) (*plan.Build, error) {
	t.Helper()
	file, err := filepath.Abs(file)
	require.NoError(t, err)
	stations := fmt.Sprintf("stations:\n  s:\n    channel: %q\n    gsd: %q\n    connections:\n      io: {%s}\n", address, file, keys)
	return plan.Load(plan.Config{Dir: testproject.New(t, stations, logic), Simulate: true, Drivers: []channel.Driver{profinet.Driver()}})
}

func rackModule(t *testing.T, keys, logic string) *plan.Build {
	t.Helper()
	build, err := loadModule(t, rackFile, overPROFINET, safeInSlot+keys, logic)
	require.NoError(t, err)
	return build
}

// places writes each signal as NAME@OCTET.BIT, and its qualifier after a slash.
func places(build *plan.Build) (list []string) {
	for _, s := range build.Connections[0].AllSignals() {
		text := fmt.Sprintf("%s@%d.%d", s.Name, s.Bit/8, s.Bit%8)
		if s.Qualifier.Form != layer.NoQualifier {
			text += fmt.Sprintf("/%d.%d", s.Qualifier.Bit/8, s.Qualifier.Bit%8)
		}
		list = append(list, text)
	}
	return list
}

// warningsOf leaves out the excerpts of the project file.
func warningsOf(build *plan.Build) string {
	var text strings.Builder
	for _, warning := range build.Warnings {
		text.WriteString(warning.Message + "\n")
	}
	return text.String()
}

func TestAProjectOverridesAModulesPlaces(t *testing.T) {
	for _, c := range []struct{ keys, has, lacks string }{
		{"module: Drive", "STO@0.7 SLS@1.7 in0@0.0 in9@1.1 in31@3.7", ""},
		{"module: Drive, bit_order: octet", "STO@0.7 in0@0.0", ""},
		{"module: Drive, bit_order: Number", "STO@1.7 SLS@0.7 in0@3.0 in31@0.7", ""},
		{"module: Drive, outputs: [{name: sto, at: 0.0}]", "STO@0.0 SLS@1.7", ""},
		{"module: Drive, names: {stop: STO}, outputs: [{name: stop, at: 1.7}, {name: SLS, at: 0.7}]", "stop@1.7 SLS@0.7", ""},
		{"module: Drive, names: {stop: STO}, outputs: [{name: STO, at: 0.1}]", "stop@0.1", ""},
		{"module: Drive, inputs: [{name: speed, type: INT, at: 2, qualifier: in15}]", "speed@2.0/1.7 in14@1.6", "in15 in16 in31"},
		{"module: Drive, inputs: [{name: in8, type: BYTE, status: 2}]", "in8@1.0/2.0 in24@3.0", "in9 in16 in23"},
		{"module: Mixed, outputs: [{name: out0, qualifier: 2.0}]", "out0@0.0/2.0 Value_status_DO_1@2.1", "Value_status_DO_0"},
	} {
		build := rackModule(t, c.keys, noLogic)
		assert.Subset(t, places(build), strings.Fields(c.has), c.keys)
		for name := range strings.FieldsSeq(c.lacks) {
			_, err := build.Resolve("io." + name)
			assert.Error(t, err, "%s: %s", c.keys, name)
		}
	}
	for keys, want := range map[string]string{"": "out0@1.0", ", bit_order: octet": "out0@0.0"} {
		build, err := loadModule(t, rackFile, overPROFINET, "profile: plain, slot: 1, module: Lamps"+keys, noLogic)
		require.NoError(t, err)
		assert.Contains(t, places(build), want)
	}
}

func TestAWrongOverrideIsRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"module: Drive, outputs: [{name: STO, at: 1.7}]":                                    "STO overlaps SLS at 1.7",
		"module: Drive, outputs: [{name: STO, type: BOOL, at: 1.7}]":                        "STO overlaps SLS at 1.7",
		"module: Drive, outputs: [{name: STO, at: 2.0}]":                                    "beyond the module's output data",
		"module: Drive, outputs: [{name: STOP, at: 0.1}]":                                   "did you mean STO?",
		"module: Drive, outputs: [STO]":                                                     "list only what differs",
		"module: Drive, outputs: [{name: STO, at: 0.1}, {name: sto, at: 0.2}]":              "STO is listed twice",
		"module: Drive, outputs: [{name: STO, type: INT}]":                                  "does not start on a whole octet",
		"module: Drive, outputs: [{name: limit, type: NUMBER, at: 0}]":                      "is not one of BOOL",
		"module: Drive, outputs: [{name: in0, type: BOOL, at: 0}]":                          "already has a signal named in0",
		"module: Drive, outputs: [{name: STO, qualifier: SLS}]":                             "there is no signal SLS here",
		"module: Drive, outputs: [{name: STO, qualifier: 4.0}]":                             "beyond the module's input data",
		"module: Drive, outputs: [{name: STO, status: in0}]":                                "in0 is a BOOL",
		"module: Drive, inputs: [{name: in0, qualifier: in0}]":                              "both a signal and a qualifier",
		"module: Drive, inputs: [{name: in0, qualifier: 0.0}]":                              "the qualifier of in0 overlaps in0",
		"module: Drive, inputs: [{name: in0, qualifier: 1.0}, {name: in1, qualifier: 1.0}]": "overlaps the qualifier of in0",
		"module: Drive, names: {ok: in8}, inputs: [{name: in0, qualifier: ok}]":             "the qualifier of in0 overlaps ok",
		"module: Drive, names: {ok: in8}, inputs: [{name: n, type: INT, at: 0}]":            "n overlaps ok",
		"module: Drive, bit_order: big":                                                     "octet",
		"module: Mixed, bit_order: octet":                                                   "no order of bits to choose",
		"watchdog: 1s, inputs: [a], bit_order: octet":                                       "bit_order is for a module",
	} {
		_, err := loadModule(t, rackFile, "image", safeInSlot+keys, noLogic)
		assert.ErrorContains(t, err, want, keys)
	}
}

func TestModuleWarnings(t *testing.T) {
	const (
		logic    = "PROGRAM main io.out0 := io.in1; END_PROGRAM"
		input    = "inputs: [{name: in1, qualifier: Value_status_DI_1}]"
		output   = "outputs: [{name: out0, qualifier: Value_status_DO_0}]"
		attached = "module: Mixed, " + input + ", " + output
		changed  = ", settings: {Discrepancy: 500}"
	)
	for _, c := range []struct{ keys, logic, want, not string }{
		{"module: Drive", noLogic, "confirm them with bit_order: octet", "qualifier"},
		{"module: Drive, bit_order: octet", noLogic, "", "bit_order"},
		{"module: Mixed", logic, input + ", " + output, "F_iPar_CRC"},
		{"module: Mixed", noLogic, "leaves qualifiers unused (Value_status_DI_0, ", "F_iPar_CRC"},
		{"module: Mixed, " + input, logic, "as in " + output, "DI"},
		{"module: Mixed, names: {spare: in5}, " + input, noLogic, "{name: spare, qualifier: Value_status_DI_5}", "DO"},
		{attached, logic, "", "qualifier"},
		{"module: Mixed, inputs: [{name: in1, qualifier: Value_status_DI_0}], " + output, logic, "the qualifier of in1 is Value_status_DI_1", "unused"},
		{"module: Mixed, names: {door: in1}, inputs: [{name: door, qualifier: in2}]", noLogic, "the qualifier of door is Value_status_DI_1", "unused"},
		{"module: Mixed, inputs: [{name: in1, qualifier: 1.0}], " + output, logic, "", "qualifier"},
		// The value is that of 01 F4 01, by a bitwise CRC outside Go.
		{attached + changed, logic, "set F_iPar_CRC: 0xC68D5CE2", "qualifier"},
		{attached + changed + ", parameters: {F_iPar_CRC: 0xC68D5CE2}", logic, "", "F_iPar_CRC"},
		{attached + ", settings: {Discrepancy: 501}, parameters: {F_iPar_CRC: 0xC68D5CE2}", logic, "does not belong to its settings", "qualifier"},
		{attached + ", parameters: {F_iPar_CRC: 0xC68D5CE2}", logic, "set F_iPar_CRC: 0xEE22AB01", "qualifier"},
		{attached + ", settings: {Discrepancy: 5}", logic, "", "F_iPar_CRC"},
		{"module: Scanner" + changed, noLogic, "is still the file's default, 0x00001267", "formula"},
		{"module: Scanner, parameters: {F_iPar_CRC: 5}" + changed, noLogic, "", "F_iPar_CRC"},
		{"module: Scanner, settings: {Test: 1}", noLogic, "", "F_iPar_CRC"},
	} {
		got := warningsOf(rackModule(t, c.keys, c.logic))
		assert.Contains(t, got, c.want, c.keys)
		assert.NotContains(t, got, c.not, c.keys)
	}
	build, err := loadModule(t, rackFile, "image", safeInSlot+attached+", parameters: {F_iPar_CRC: 5}", logic)
	require.NoError(t, err)
	assert.NotContains(t, warningsOf(build), "F_iPar_CRC", "the vendor's tool may have set other values")
}

func TestAddressWarnings(t *testing.T) {
	const lp = ", parameters: {Protocol: LP}"
	for _, c := range []struct{ a, b, want string }{
		{"profisafe, destination: 100", "profisafe, source: 2, watchdog: 150ms, destination: 100", "the same destination"},
		{"fsoe, destination: 100", "fsoe, source: 2, watchdog: 150ms, destination: 100", "the same destination"},
		{"profisafe, destination: 100", "fsoe, source: 2, watchdog: 150ms, destination: 100", ""},
		{"profisafe, destination: 100" + lp, "profisafe, source: 1, watchdog: 200ms, destination: 53262" + lp, "the same F_Par_CRC"},
		{"profisafe, destination: 100" + lp, "profisafe, source: 1, watchdog: 201ms, destination: 53262" + lp, ""},
		{"profisafe, destination: 100", "profisafe, source: 1, watchdog: 200ms, destination: 53262", ""},
		{"fsoe, destination: 1", "profisafe, source: 1, watchdog: 1s, destination: 2, parameters: {F_Passivation: Channel}", "but no qualifiers"},
	} {
		build, err := load(t, fmt.Sprintf(`stations:
  one: {channel: image, connections: {a: {inputs: [x], source: 1, watchdog: 150ms, profile: %s}}}
  two: {channel: image, connections: {b: {inputs: [x], profile: %s}}}
`, c.a, c.b), noLogic)
		require.NoError(t, err)
		assert.Contains(t, warningsOf(build), c.want, c.b)
		assert.Equal(t, c.want == "", len(build.Warnings) == 0, "%s: %v", c.b, build.Warnings)
	}
}

// silentDevice reports a channel's fault by its qualifier alone, and takes it back by itself.
type silentDevice struct{ layer.End }

func (d silentDevice) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	c.DeviceFault = false
	return d.End.Receive(now, pdu, c, data)
}

func (d silentDevice) Send(now time.Duration, data []byte, c layer.Control, pdu []byte) {
	c.DeviceFault = false
	d.End.Send(now, data, c, pdu)
}

func TestAnAttachedQualifierLatchesAChannelFault(t *testing.T) {
	for keys, afterRepair := range map[string]string{"": "TRUE", ", inputs: [{name: in0, qualifier: Value_status_DI_0}]": "FALSE"} {
		build := rackModule(t, "module: Mixed, simulate: {in0: true}"+keys,
			"PROGRAM main VAR ack : BOOL; END_VAR io.OA_C := ack; io.out0 := io.in0; END_PROGRAM")
		plan := build.Connections[0].Plan
		openEnd := plan.Open
		plan.Ends = layertest.Ends(func(role channel.Role, options layer.Options) layer.End {
			if role == channel.Device {
				return silentDevice{openEnd(role, options)}
			}
			return openEnd(role, options)
		})
		r := open(t, build, Options{})
		r.run(settle)
		r.expect("sim.io.out0", "TRUE")
		r.set("sim.io.broken.in0", "true")
		r.set("sim.io.in0", "false")
		r.run(settle)
		r.expect("sim.io.out0", "FALSE")
		r.set("sim.io.broken.in0", "false")
		r.set("sim.io.in0", "true")
		r.run(settle)
		r.expect("sim.io.out0", afterRepair)
		r.press("main.ack")
		r.expect("sim.io.out0", "TRUE")
	}
}

// The signatures are those that fplc check of commit 3955f32 prints.
func TestTheReleasesSignatureIsRecognised(t *testing.T) {
	const drive, released = "module: Drive, names: {stop: STO}", "f54f7eda0e9a"
	for _, keys := range []string{drive, drive + ", bit_order: octet"} {
		model := rackModule(t, keys, noLogic).Model()
		assert.NotEqual(t, released, model.Signature[:12])
		require.Len(t, model.FormerSignatures, 1)
		for signature, why := range model.FormerSignatures {
			assert.Equal(t, released, signature[:12])
			assert.Contains(t, why, "16- and 32-bit items of io")
		}
	}
	for keys, signature := range map[string]string{drive + ", bit_order: number": released, "module: Mixed": "fca188a22baf"} {
		model := rackModule(t, keys, noLogic).Model()
		assert.Equal(t, signature, model.Signature[:12], keys)
		assert.Empty(t, model.FormerSignatures, keys)
	}
}

func TestAnAddressInTwoSpellingsIsACorrection(t *testing.T) {
	for logic, corrected := range map[string]bool{
		"VAR a AT %MX0.1 : BOOL; b AT %M0.1 : BOOL; END_VAR":      true,
		"VAR a AT %MX0.1 : BOOL; b : BOOL; END_VAR b := %MX0.01;": true,
		"VAR a AT %MX0.1 : BOOL; b AT %mx0.1 : BOOL; END_VAR":     false,
		"VAR a AT %MW1 : WORD; b AT %MW01 : INT; END_VAR":         false,
	} {
		model := rackModule(t, "module: Mixed", "PROGRAM main "+logic+" END_PROGRAM").Model()
		assert.Equal(t, corrected, strings.Contains(model.FormerSignatures[model.Signature], "all spellings of %MX0.1"), logic)
	}
}

func TestCorpusSiemensModules(t *testing.T) {
	file := corpus.Path(t, "gsd", "GSDML-V2.43-Siemens-ET200AL-20231115.xml")
	const module, logic = `module: "F-DI 4+F-DQ 2x24VDC/2A, 4xM12 PROFISAFE `, "PROGRAM main io.out0 := io.in0; END_PROGRAM"
	const cure = "inputs: [{name: in0, qualifier: Qualifier_DI_0}], outputs: [{name: out0, qualifier: Qualifier_DQ_0}]"
	for keys, want := range map[string]string{
		`V2.4"`:          cure,
		`V2.4", ` + cure: "",
		`V2.6", settings: {"Channel 0, 2 Discrepancy time [ms]": 500}`: "set F_iPar_CRC: 0x",
	} {
		build, err := loadModule(t, file, overPROFINET+"&accesspoint=DIM 1", safeInSlot+module+keys, logic)
		require.NoError(t, err)
		assert.Contains(t, warningsOf(build), want)
		assert.Equal(t, want == "", !strings.Contains(warningsOf(build), "qualifier") && !strings.Contains(warningsOf(build), "F_iPar_CRC"), keys)
	}
}
