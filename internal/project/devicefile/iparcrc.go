package devicefile

import (
	"bytes"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
)

// IParameters is what a project's settings make of a PROFIsafe module's individual parameters.
type IParameters struct {
	// DefaultCRC is the file's F_iPar_CRC.
	DefaultCRC uint32
	// Changed says that the settings differ from the defaults, or may.
	Changed bool
	// CRC is the F_iPar_CRC of the settings. It is 0 unless the formula reproduces DefaultCRC.
	CRC uint32
}

// IParameters applies settings to the module's records. It reports false if the module has no F_iPar_CRC.
func (m *Module) IParameters(settings map[string]string) (IParameters, bool) {
	at := slices.IndexFunc(m.Parameters, func(p Parameter) bool { return p.Name == "F_iPar_CRC" })
	if at < 0 {
		return IParameters{}, false
	}
	p := IParameters{DefaultCRC: uint32(m.Parameters[at].Range.Default)}
	var records []RecordData
	if m.Submodule != nil {
		for _, record := range m.Submodule.Records {
			records = append(records, RecordData{record, slices.Clone(record.Default)})
		}
	}
	for name, value := range settings {
		// One that is not in these records is for a neighbouring submodule, or for the channel to judge.
		if Set(records, name, value) != nil {
			p.Changed = true
		}
	}
	for _, record := range records {
		changed := !bytes.Equal(record.Data, record.Default)
		if recordCRC(record.Default) == p.DefaultCRC {
			return IParameters{DefaultCRC: p.DefaultCRC, Changed: changed, CRC: recordCRC(record.Data)}, true
		}
		p.Changed = p.Changed || changed
	}
	return p, true
}

// recordCRC is Siemens' formula. The standard leaves the choice to the vendor.
func recordCRC(record []byte) uint32 {
	return profisafecrc.NonZero(profisafecrc.CRC32.Forward(1, record))
}
