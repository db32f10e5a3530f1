package profisafe_test

import (
	"encoding/hex"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

const kukaCRC = 0x22ff

type kukaRow struct {
	frame  int
	number uint32
	pdu    []byte
}

func kukaRows(t *testing.T) []kukaRow {
	text, err := os.ReadFile(corpus.Path(t, "vectors", "profisafe-kuka.tsv"))
	require.NoError(t, err)
	var rows []kukaRow
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[2:] {
		var row kukaRow
		var data, status, crc []byte
		_, err := fmt.Sscanf(line, "%d\t22ff\t%x\t%x\t%x\t%x", &row.frame, &row.number, &data, &status, &crc)
		require.NoError(t, err)
		row.pdu = append(append(data, status...), crc...)
		rows = append(rows, row)
	}
	require.Len(t, rows, 1809)
	return rows
}

// kukaParameters returns F-Parameters that have the robot's CRC_FP. The capture does not hold its real ones.
func kukaParameters(t *testing.T) ps.Parameters {
	p := parameters(ps.Seed16)
	for p.Destination = 1; p.CRC() != kukaCRC; p.Destination++ {
		require.NotZero(t, p.Destination)
	}
	return p
}

func TestKUKAPDUsAreReproduced(t *testing.T) {
	s := ps.NewSequence(kukaParameters(t))
	s.Reset()
	for _, row := range kukaRows(t) {
		if row.number != s.Number() {
			s.Advance()
		}
		require.Equal(t, row.number, s.Number())
		pdu := make([]byte, len(row.pdu))
		copy(pdu, row.pdu[:9])
		s.Sign(ps.ToHost, pdu)
		require.Equal(t, row.pdu, pdu, "frame %d", row.frame)
	}
}

func TestHostRunsOnTheKUKAPDUs(t *testing.T) {
	rows := kukaRows(t)
	p := newPair(t, kukaParameters(t), 8, 8).hostOn()
	p.expect("T1 T2 FVi", "FVi", "FVi", "FVi", "T10 T15 FVi") // the capture begins with the answer to a reset
	var changed []int
	for i, row := range rows {
		p.now, p.fired = p.now+time.Millisecond, nil
		status := p.host.Receive(p.now, row.pdu, fhost.Control{Acknowledge: i > 0}, p.inputs)
		require.Equal(t, i > 0, status.Valid, "frame %d: %+v", row.frame, status)
		if status.Valid {
			require.Equal(t, row.pdu[:8], p.inputs)
		}
		if p.fired[0] == "T7" {
			changed = append(changed, row.frame)
		}
		p.host.Send(p.now, p.outputs, fhost.Control{}, p.down)
	}
	require.Contains(t, changed, 149, "the robot changes its data under one toggle bit")
}

// The logs are model-generated, by a separate reading of the state tables.
func TestModelLogsAreReproduced(t *testing.T) {
	for name, record := range map[string]string{"lp": "08400001006400960022", "xp": "684100010064009654ed"} {
		log, err := pdulog.Read(corpus.Path(t, "vectors", "profisafe-model-"+name+".log"))
		require.NoError(t, err)
		require.Len(t, log.Entries, 38)
		octets, _ := hex.DecodeString(record)
		parameters, err := ps.ParseRecord(octets)
		require.NoError(t, err)
		p := newPair(t, parameters, 3, 2).hostOn().deviceOn()
		for i := range byte(19) {
			p.now += cycle
			control := fhost.Control{Acknowledge: i == 15}
			p.host.Receive(p.now, p.up, control, p.inputs)
			p.host.Send(p.now, []byte{0xa5, i}, control, p.down)
			require.Equal(t, log.Entries[2*i].PDU, p.down, "%s: the host's PDU %d", name, i+1)
			if i == 6 {
				p.down[0] ^= 1
			}
			p.device.Receive(p.now, p.down, fdevice.Control{}, p.outputs)
			p.device.Send([]byte{0x0f, 0xff, i}, fdevice.Control{}, p.up)
			require.Equal(t, log.Entries[2*i+1].PDU, p.up, "%s: the device's PDU %d", name, i+1)
		}
	}
}
