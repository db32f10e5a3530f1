package profile

import (
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer/ipar"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafelayer"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

var parameterNames = []string{
	"F_SIL", "F_CRC_Length", "F_CRC_Seed", "F_Passivation", "F_Block_ID", "F_Par_Version",
	"F_Check_SeqNr", "F_Check_iPar", "F_iPar_CRC", "F_WD_Time_2", "Protocol", "iParameters",
}

// setElsewhere holds the F-Parameters that a project does not set by name, in lower case.
var setElsewhere = map[string]string{
	"f_source_add": "write it as the connection's source",
	"f_dest_add":   "write it as the connection's destination",
	"f_wd_time":    "write it as the connection's watchdog",
	"f_par_crc":    "it is computed from the others; leave it out",
}

// fReader reads a Spec's parameters, and keeps the first error.
type fReader struct {
	values map[string]string
	err    error
}

func (r *fReader) fail(name, format string, args ...any) {
	if r.err == nil {
		r.err = refuse(name, format, args...)
	}
}

func newFReader(parameters []Parameter) *fReader {
	r := &fReader{values: map[string]string{}}
	for _, p := range parameters {
		i := slices.IndexFunc(parameterNames, func(name string) bool { return strings.EqualFold(name, p.Name) })
		if i >= 0 {
			r.values[parameterNames[i]] = strings.TrimSpace(p.Value)
		} else if cure, known := setElsewhere[strings.ToLower(p.Name)]; known {
			r.fail(p.Name, "%s", cure)
		} else {
			r.fail(p.Name, "PROFIsafe has no such parameter%s", diag.Suggest(p.Name, slices.Values(parameterNames)))
		}
	}
	return r
}

func (r *fReader) has(name string) bool {
	_, given := r.values[name]
	return given
}

// choice returns the index of the choice that a parameter names. A choice lists
// its spellings between bars, the proper one first.
func (r *fReader) choice(name string, fallback int, choices ...string) int {
	if !r.has(name) {
		return fallback
	}
	fold := strings.NewReplacer(" ", "", "-", "", "_", "").Replace
	var proper []string
	for i, choice := range choices {
		spellings := strings.Split(choice, "|")
		if slices.ContainsFunc(spellings, func(s string) bool { return strings.EqualFold(fold(s), fold(r.values[name])) }) {
			return i
		}
		proper = append(proper, spellings[0])
	}
	r.fail(name, "%q is not allowed; write %s", r.values[name], strings.Join(proper, " or "))
	return fallback
}

func (r *fReader) number(name string, greatest uint32) uint32 {
	if !r.has(name) {
		return 0
	}
	n, err := literal.ParseInteger(r.values[name])
	if err != nil || !n.IsUint64() || n.Uint64() > uint64(greatest) {
		r.fail(name, "%q is not a number from 0 to %d; a hexadecimal one starts with 0x", r.values[name], greatest)
		return 0
	}
	return uint32(n.Uint64())
}

func (r *fReader) address(name string, value uint32) uint16 {
	if value < 1 || value > 0xFFFE {
		r.fail(name, "a PROFIsafe address is from 1 to 65534, not %d", value)
	}
	return uint16(value)
}

func (r *fReader) millis(name string, d time.Duration) uint16 {
	if d < time.Millisecond || d > math.MaxUint16*time.Millisecond || d%time.Millisecond != 0 {
		r.fail(name, "a PROFIsafe watchdog is a whole number of milliseconds from 1 to 65535, not %v", d)
	}
	return uint16(d / time.Millisecond)
}

func (r *fReader) secondWatchdog() uint16 {
	const name = "F_WD_Time_2"
	if !r.has(name) {
		return 0
	}
	text := r.values[name]
	if n, err := literal.ParseInteger(text); err == nil {
		text = n.String() + "ms"
	}
	d, err := literal.ParseDuration(text)
	if err != nil {
		r.fail(name, "%q is not a time such as 500ms", r.values[name])
	}
	return r.millis(name, d)
}

func readFParameters(spec Spec) (*profisafelayer.Config, error) {
	r := newFReader(spec.Parameters)
	c := &profisafelayer.Config{InputSize: spec.InputSize, OutputSize: spec.OutputSize}
	p := &c.Parameters
	p.Source, p.Destination = r.address("source", spec.Source), r.address("destination", spec.Destination)
	p.WatchdogMillis = r.millis("watchdog", spec.Watchdog)
	// No bare numbers: 2 could mean SIL2, or the record's code for SIL3.
	p.SIL = ps.SIL(r.choice("F_SIL", int(ps.SIL3), "NoSIL", "SIL1", "SIL2", "SIL3"))
	p.CheckSeqNr = r.choice("F_Check_SeqNr", 0, "NoCheck|0|false", "Check|1|true") == 1
	p.CheckIPar = r.choice("F_Check_iPar", 0, "NoCheck|0|false", "Check|1|true") == 1
	r.choice("F_Par_Version", 0, "1|V2-mode")
	r.readProtocol(c, spec.Qualified)
	r.readBlock(p)
	r.readIParameters(c)
	if r.err != nil {
		return nil, r.err
	}
	for _, size := range []int{spec.InputSize, spec.OutputSize} {
		if err := p.Seed.CheckDataSize(size); err != nil {
			return nil, err
		}
	}
	return c, p.Validate()
}

// NoLongCRCForSeed16 says why F_CRC_Seed 0 is refused with 4-Byte-CRC, which some older device files list.
const NoLongCRCForSeed16 = "IEC 61784-3-3:2016 defines a CRC2 of 4 octets only for CRC-Seed24/32 (7.1.7, 7.1.8), " +
	"and fplc does not guess how an earlier edition computed it; write 3-Byte-CRC"

// readProtocol lets any one of three parameters choose the seed, and makes the others agree.
func (r *fReader) readProtocol(c *profisafelayer.Config, qualified bool) {
	const bp, xp = 0, 2
	protocol := r.choice("Protocol", xp, "BP", "LP", "XP")
	long := r.choice("F_CRC_Length", protocol/xp, "3-Byte-CRC|3|0", "4-Byte-CRC|4|2")
	seed := ps.Seed(r.choice("F_CRC_Seed", long, "CRC-Seed16|0", "CRC-Seed24/32|1"))
	if r.has("F_CRC_Length") && seed == ps.Seed16 && long == 1 {
		r.fail("F_CRC_Length", "F_CRC_Seed %v goes with 3-Byte-CRC. %s", seed, NoLongCRCForSeed16)
	}
	if r.has("F_CRC_Length") && int(seed) != long {
		r.fail("F_CRC_Length", "F_CRC_Seed %v goes with %d-Byte-CRC", seed, seed.TrailerSize()-1)
	}
	if r.has("Protocol") && int(seed) != protocol/xp {
		r.fail("Protocol", "F_CRC_Seed is %v; BP and LP need CRC-Seed16, and XP needs CRC-Seed24/32", seed)
	}
	granular := 0
	if qualified && seed == ps.Seed32 {
		granular = 1
	}
	granular = r.choice("F_Passivation", granular, "Device/Module|Device|Module|0", "Channel|1")
	if protocol == bp && granular == 1 {
		r.fail("F_Passivation", "protocol BP has no channel-granular passivation")
	}
	c.Basic, c.Parameters.Seed, c.Parameters.ChannelPassivation = protocol == bp, seed, granular == 1
}

// readBlock reads the optional parameters. F_Block_ID, if it is given, must announce them.
func (r *fReader) readBlock(p *ps.Parameters) {
	p.SecondWatchdogMillis = r.secondWatchdog()
	p.IParCRC = r.number("F_iPar_CRC", math.MaxUint32)
	p.HasIParCRC = r.has("F_iPar_CRC") || r.has("iParameters")
	if !r.has("F_Block_ID") {
		return
	}
	block := r.number("F_Block_ID", 3)
	p.HasIParCRC = block&1 != 0
	switch {
	case !p.HasIParCRC && p.IParCRC != 0:
		r.fail("F_iPar_CRC", "F_Block_ID %d has no room for it; that must be 1 or 3", block)
	case block&2 == 0 && r.has("F_WD_Time_2"):
		r.fail("F_WD_Time_2", "F_Block_ID %d has no room for it; that must be 2 or 3", block)
	case block&2 != 0 && !r.has("F_WD_Time_2"):
		r.fail("F_Block_ID", "%d needs F_WD_Time_2 as well", block)
	}
}

func (r *fReader) readIParameters(c *profisafelayer.Config) {
	const name = "iParameters"
	if !r.has(name) {
		return
	}
	block, err := hex.DecodeString(strings.TrimPrefix(strings.Join(strings.Fields(r.values[name]), ""), "0x"))
	p, crc := &c.Parameters, ps.IParCRC(block)
	switch {
	case err != nil || len(block) < 4 || len(block) > ipar.MaxSize:
		r.fail(name, "write 4 to %d octets in hexadecimal, such as \"01 0a ff 00\"", ipar.MaxSize)
	case !p.HasIParCRC:
		r.fail(name, "a module with iParameters needs F_Block_ID 1 or 3")
	case !r.has("F_iPar_CRC"):
		p.IParCRC = crc
	case p.IParCRC != 0 && p.IParCRC != crc:
		r.fail("F_iPar_CRC", "it is 0x%08X, but the iPar_CRC of iParameters is 0x%08X", p.IParCRC, crc)
	}
	c.IParameters = block
}
