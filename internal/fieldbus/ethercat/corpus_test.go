package ethercat_test

import (
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

func beckhoff(t *testing.T, family string) string {
	return corpus.Path(t, "ethercat", "esi", "Beckhoff_"+family+".xml")
}

// comparableWrite writes a register's data without what each master chooses for itself: the logical address.
func comparableWrite(register uint16, data []byte) string {
	if register >= wire.RegFMMU && register < wire.RegSM {
		data = data[4:]
	}
	return fmt.Sprintf("%04x=%x", register, data)
}

func twinCATWrites(t *testing.T, terminal string) (writes []string) {
	file, err := os.Open(corpus.Path(t, "ethercat", "twincat", "clara_init_commands.tsv"))
	require.NoError(t, err)
	defer file.Close()
	table := csv.NewReader(file)
	table.Comma = '\t'
	rows, err := table.ReadAll()
	require.NoError(t, err)
	for _, row := range rows {
		upwards := slices.ContainsFunc(strings.Split(row[1], "+"), func(s string) bool { return s == "IP" || s == "PS" || s == "SO" })
		if row[0] != terminal || !upwards || !strings.HasSuffix(row[2], "WR") {
			continue
		}
		octets, err := hex.DecodeString(row[4] + row[5])
		require.NoError(t, err)
		writes = append(writes, comparableWrite(uint16(octets[0])<<8|uint16(octets[1]), octets[2:]))
	}
	require.NotEmpty(t, writes)
	return writes
}

// The differences, by how a write starts. docs/protocols/ethercat.md explains them.
var (
	onlyTwinCAT = []string{
		"0010=",         // the address, which the line writes by position before
		"0800=00000000", // it clears sync managers one by one
		"0810=00000000",
		"0502=00010a", // our terminal reads eight octets at a time, so the product code comes with the vendor's
		"0620=0100",   // an FMMU for the mailbox's state, which we poll
		"0120=1200",   // we have acknowledged in INIT, and ask for PRE-OP without
	}
	onlyOurs = []string{
		"0500=02",     // taking the EEPROM by force
		"0120=1100",   // INIT
		"0120=0200",   // PRE-OP
		"0502=00010c", // the revision, which we report even where no rule compares it
		"0500=01",     // the EEPROM is handed over even to a terminal without a processor
		// The reset, which leaves nothing of an earlier set-up.
		"0120=0100", "0980=0000", "0300=0000000000000000",
		comparableWrite(wire.RegFMMU, make([]byte, wire.MaxFMMUs*wire.FMMUSize)),
		comparableWrite(wire.RegSM, make([]byte, 2*wire.MaxSMs*wire.SMSize)),
	}
)

func TestCorpusRegisterWritesAgreeWithTwinCAT(t *testing.T) {
	for terminal, s := range map[string]spec{
		"Term 28 (EK1100)": newSpec(t, beckhoff(t, "EK11xx"), configure.Options{Device: "EK1100"}),
		"Term 9 (EL1904)":  newSpec(t, beckhoff(t, "ELx9xx"), configure.Options{}, "profile: fsoe, module: EL1904"),
		"Term 15 (EL2904)": newSpec(t, beckhoff(t, "ELx9xx"), configure.Options{}, "profile: fsoe, module: EL2904"),
		"Term 5 (EL2809)":  newSpec(t, beckhoff(t, "EL2xxx"), configure.Options{}, "profile: plain, module: EL2809"),
	} {
		r := newRig(t, s)
		writes := r.recordWrites()
		r.awaitAll()
		var ours []string
		for _, d := range writes[1001] {
			if d.Register() < 0x1000 { // the table has no mail
				ours = append(ours, comparableWrite(d.Register(), d.Data()))
			}
		}
		theirs := twinCATWrites(t, terminal)
		unexplained := func(these, others, explained []string) []string {
			return slices.DeleteFunc(slices.Clone(these), func(write string) bool {
				return slices.Contains(others, write) || slices.ContainsFunc(explained, func(start string) bool { return strings.HasPrefix(write, start) })
			})
		}
		assert.Empty(t, unexplained(theirs, ours, onlyTwinCAT), "%s: only TwinCAT writes", terminal)
		assert.Empty(t, unexplained(ours, theirs, onlyOurs), "%s: only we write", terminal)
	}
}

func TestCorpusESIFilesGiveWhatRealEEPROMsHold(t *testing.T) {
	for _, device := range []string{"EL2004", "EL2828", "EL2889"} {
		image, err := os.ReadFile(corpus.Path(t, "ethercat", "sii", strings.ToLower(device)+".bin"))
		require.NoError(t, err)
		theirs, err := wire.ParseEEPROM(image)
		require.NoError(t, err)
		ours := newEnd(t, newSpec(t, beckhoff(t, "EL2xxx"), configure.Options{Device: device}), channel.Host).station.Device
		assert.Equal(t, [2]uint32{theirs.Vendor, theirs.Product}, [2]uint32{ours.Vendor, ours.Product})
		require.Len(t, ours.SyncManagers, len(theirs.SyncManagers))
		for number, sm := range theirs.SyncManagers {
			sm.Length = ours.SyncManagers[number].Length // an EEPROM may leave it to the PDOs
			assert.Equal(t, sm, ours.SyncManagers[number], device)
		}
	}
}

func TestCorpusVendorsDevicesStart(t *testing.T) {
	coupler := t.TempDir() + "/coupler.xml"
	require.NoError(t, os.Symlink(corpus.Path(t, "esi", "Weidmueller_UR20_FBC.xml"), coupler))
	require.NoError(t, os.Symlink(corpus.Path(t, "ethercat", "esi", "Weidmueller_UR20_IO.xml"), strings.Replace(coupler, "coupler", "Weidmueller_UR20_IO", 1)))
	r := newRig(t,
		newSpec(t, coupler, configure.Options{}, "profile: plain, module: UR20-4DI-P-3W, slot: 1", "profile: fsoe, module: UR20-4DI-4DO-PN-FSOE-V2, slot: 2"),
		newSpec(t, corpus.Path(t, "esi", "Synapticon_SOMANET_CiA_402.xml"), configure.Options{Sync: "DC"},
			"profile: fsoe, module: SOMANET Circulo SMM", "profile: plain, module: SOMANET Circulo SMM"),
		newSpec(t, beckhoff(t, "ELx9xx"), configure.Options{Device: "AX5805"}, `profile: fsoe, module: "Safety Process Data, 2 axis 0x00020317"`),
	)
	r.awaitAll().requireData(1)

	s := newSpec(t, beckhoff(t, "ELx9xx"), configure.Options{}, "profile: fsoe, module: EL1904, settings: {Operating Mode: 1}")
	_, err := configure.Station(s.config, s.options)
	assert.ErrorContains(t, err, "it is a safety parameter")
}
