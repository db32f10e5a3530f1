package profisafelog

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// story is a connection, and the log of all that its two ends sent.
type story struct {
	testing.TB
	parameters ps.Parameters
	host       *fhost.Host
	device     *fdevice.Device
	now        time.Duration
	down, up   []byte
	log        []pdulog.Entry
}

func newStory(t testing.TB, seed ps.Seed) *story {
	s := &story{TB: t, parameters: ps.Parameters{Source: 1, Destination: 100, WatchdogMillis: 35, SIL: ps.SIL3, Seed: seed}}
	s.restartHost()
	s.restartDevice()
	return s
}

func (s *story) restartHost() {
	var err error
	s.host, err = fhost.New(fhost.Config{Parameters: s.parameters, InputSize: 2, OutputSize: 2})
	require.NoError(s, err)
	s.down = make([]byte, s.host.OutputPDUSize())
}

func (s *story) restartDevice() {
	var err error
	s.device, err = fdevice.New(fdevice.Config{Address: 100, InputSize: 2, OutputSize: 2, SIL: ps.SIL3, Seed: s.parameters.Seed})
	require.NoError(s, err)
	require.NoError(s, s.device.Parameterize(s.parameters.Record()))
	s.up = make([]byte, s.device.InputPDUSize())
}

// run logs each PDU as it was sent; tamper may then change both on their way.
func (s *story) run(cycles int, tamper func()) *story {
	for range cycles {
		s.now += 10 * time.Millisecond
		data := []byte{0xa5, byte(len(s.log))}
		control := fhost.Control{Acknowledge: len(s.log)%8 == 0}
		s.host.Receive(s.now, s.up, control, make([]byte, 2))
		s.host.Send(s.now, data, control, s.down)
		s.log = append(s.log, pdulog.Entry{FromHost: true, PDU: bytes.Clone(s.down)})
		if tamper != nil {
			tamper()
		}
		s.device.Receive(s.now, s.down, fdevice.Control{}, make([]byte, 2))
		s.device.Send(data, fdevice.Control{}, s.up)
		s.log = append(s.log, pdulog.Entry{PDU: bytes.Clone(s.up)})
		if tamper != nil {
			tamper()
		}
	}
	return s
}

// judge returns the tally, and the index and the words of the first wrong PDU.
func judge(c Config, log []pdulog.Entry) (tally pdulog.Tally, first int, check string) {
	d, first := New(c), -1
	for i, entry := range log {
		e := d.Explain(entry.FromHost, entry.PDU)
		if tally[e.Verdict]++; e.Verdict == pdulog.Wrong && first < 0 {
			first, check = i, e.Check
		}
	}
	return tally, first, check
}

func (s *story) config() Config { return Config{Parameters: &s.parameters} }

func eachSeed(t *testing.T, test func(*story)) {
	for _, seed := range []ps.Seed{ps.Seed16, ps.Seed32} {
		t.Run(fmt.Sprint("seed ", uint8(seed)), func(t *testing.T) { test(newStory(t, seed)) })
	}
}

func TestHonestLogsVerifyThroughResetsAndRestarts(t *testing.T) {
	for name, event := range map[string]func(*story){
		"nothing":              func(*story) {},
		"damage to the host":   func(s *story) { s.up[0] ^= 1 },
		"damage to the device": func(s *story) { s.run(1, func() { s.down[0] ^= 1 }) },
		"a cut":                func(s *story) { s.run(20, func() { clear(s.down) }) },
		"a cut on the way up":  func(s *story) { s.run(20, func() { clear(s.up) }) },
		"the host restarts":    (*story).restartHost,
		"the device restarts":  (*story).restartDevice,
	} {
		for _, cycles := range []int{20, 21} { // both values of the toggle bit
			t.Run(name, func(t *testing.T) {
				eachSeed(t, func(s *story) {
					event(s.run(cycles, nil))
					tally, first, check := judge(s.config(), s.run(30, nil).log)
					assert.Equal(s, -1, first, check)
					assert.Zero(s, tally[pdulog.Unverified])
					assert.Greater(s, tally[pdulog.Verified], 80)
				})
			})
		}
	}
}

func TestEveryFlippedBitBlamesItsOwnPDU(t *testing.T) {
	eachSeed(t, func(s *story) {
		s.run(20, nil).up[0] ^= 1
		for i, entry := range s.run(10, nil).log {
			for bit := range 8 * len(entry.PDU) {
				entry.PDU[bit/8] ^= 1 << (bit % 8)
				tally, first, _ := judge(s.config(), s.log)
				require.Equal(s, i, first, "bit %d", bit)
				require.Equal(s, 1, tally[pdulog.Wrong], "PDU %d, bit %d", i, bit)
				entry.PDU[bit/8] ^= 1 << (bit % 8)
			}
		}
	})
}

func TestErrorsOfSequenceAreExplained(t *testing.T) {
	for want, edit := range map[string]func([]pdulog.Entry) []pdulog.Entry{
		"missing":  func(log []pdulog.Entry) []pdulog.Entry { return slices.Delete(log, 20, 24) },
		"the old":  func(log []pdulog.Entry) []pdulog.Entry { return slices.Insert(log, 20, log[12]) },
		"octets":   func(log []pdulog.Entry) []pdulog.Entry { log[20].PDU = log[20].PDU[1:]; return log },
		"host is ": func(log []pdulog.Entry) []pdulog.Entry { return slices.Delete(log, 20, 21) },
	} {
		eachSeed(t, func(s *story) {
			_, first, check := judge(s.config(), edit(s.run(20, nil).log))
			assert.Equal(s, 20, first)
			assert.Contains(s, check, want)
		})
	}
}

func TestWrongFParametersFailAtTheFirstPDU(t *testing.T) {
	eachSeed(t, func(s *story) {
		s.run(5, nil).parameters.WatchdogMillis++
		_, first, check := judge(s.config(), s.log)
		assert.Zero(s, first)
		assert.Contains(s, check, "F-Parameters may be wrong")
	})
}

func TestMidStreamFindsTheNumberAndStillSeesDamage(t *testing.T) {
	eachSeed(t, func(s *story) {
		log, c := s.run(200, nil).log[200:], Config{Parameters: &s.parameters, MidStream: true}
		tally, _, _ := judge(c, log)
		assert.Zero(s, tally[pdulog.Wrong])
		assert.GreaterOrEqual(s, tally[pdulog.Verified], 196)
		log[50].PDU[0] ^= 1
		_, first, _ := judge(c, log)
		assert.Equal(s, 50, first)
	})
}

func TestKUKAPDUsVerify(t *testing.T) {
	text, err := os.ReadFile(corpus.Path(t, "vectors", "profisafe-kuka.tsv"))
	require.NoError(t, err)
	var log []pdulog.Entry
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[2:] {
		pdu, err := pdulog.ParseHex(strings.Join(strings.Fields(line)[3:], ""))
		require.NoError(t, err)
		log = append(log, pdulog.Entry{PDU: pdu})
	}
	tally, _, _ := judge(Config{ParameterCRC: 0x22ff}, log)
	assert.Equal(t, 1809, tally[pdulog.Verified]+tally[pdulog.Repeated], "%v", tally)
	tally, _, _ = judge(Config{ParameterCRC: 0x22fe}, log)
	assert.Less(t, tally[pdulog.Verified], tally[pdulog.Wrong], "%v", tally)
}

// A PDU that was never sent must not verify, wherever it is put.
func FuzzExplain(f *testing.F) {
	f.Add([]byte("\x00\x00\x20\x01\x02\x03"), uint8(4), false, false)
	f.Add([]byte("\x00\x00\x74\x01\x02\x03\x04"), uint8(9), true, true)
	f.Fuzz(func(t *testing.T, pdu []byte, at uint8, long, midStream bool) {
		s := newStory(t, map[bool]ps.Seed{true: ps.Seed32}[long]).run(10, nil)
		d := New(Config{Parameters: &s.parameters, MidStream: midStream})
		for i, entry := range s.log {
			if i >= int(at)%20 && i <= int(at)%20+lostAfter {
				e := d.Explain(entry.FromHost, pdu)
				require.NotEmpty(t, e.Check)
				sent := slices.ContainsFunc(s.log, func(e pdulog.Entry) bool { return bytes.Equal(e.PDU, pdu) })
				require.False(t, long && !midStream && !sent && e.Verdict == pdulog.Verified)
			}
			d.Explain(entry.FromHost, entry.PDU)
		}
	})
}
