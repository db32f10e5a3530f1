package fsoe

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// synapticon returns the recorded PDUs, which alternate and start with the master's.
func synapticon(t *testing.T) (pdus [][]byte) {
	text, err := os.ReadFile("testdata/synapticon.tsv")
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); fields[0] == "M" || fields[0] == "S" {
			pdu, err := hex.DecodeString(fields[1])
			require.NoError(t, err)
			pdus = append(pdus, pdu)
		}
	}
	require.Len(t, pdus, 15)
	return pdus
}

func likeSynapticon(m *MasterConfig, s *SlaveConfig) {
	m.Watchdog = 100 * time.Millisecond
	m.SessionID = func() uint16 { return 0x2211 }
	s.SessionID = func() uint16 { return 0x9ABD }
}

func synapticonPair(t *testing.T) *pair {
	p := newPair(t, 8, 12, 0, likeSynapticon)
	p.outputs = []byte{1, 0, 0, 0, 0, 0, 0, 0}
	p.inputs = []byte{0x01, 0x1F, 0x10, 0x20, 0x30, 0x40, 0x50, 0x60, 0x70, 0x80, 0x11, 0x22}
	return p
}

func TestMasterReproducesSynapticonFrames(t *testing.T) {
	p, pdus := synapticonPair(t), synapticon(t)
	for i := 0; i < len(pdus); i += 2 {
		p.stepMaster()
		require.Equal(t, pdus[i], p.down, "PDU %d", i)
		p.up = pdus[min(i+1, len(pdus)-1)]
	}
	require.Equal(t, p.inputs, p.master.Inputs())
}

func TestSlaveReproducesSynapticonFrames(t *testing.T) {
	p, pdus := synapticonPair(t), synapticon(t)
	for i := 0; i+1 < len(pdus); i += 2 {
		p.down = pdus[i]
		p.stepSlave()
		require.Equal(t, pdus[i+1], p.up, "PDU %d", i+1)
	}
	require.Equal(t, p.outputs, p.slave.Outputs())
}

func TestAnySizesAndParameters(t *testing.T) {
	for _, outputs := range []int{1, 2, 4, 6, 126} {
		for _, inputs := range []int{1, 2, 8, MaxDataSize} {
			for _, parameters := range []int{0, 1, 2, 7, 300} {
				p := newPair(t, outputs, inputs, parameters)
				p.connect(t)
				gotWatchdog, got := p.slave.Parameters()
				require.Equal(t, watchdog, gotWatchdog)
				require.Equal(t, pattern(parameters, 0x41), got)
				require.NotContains(t, strings.Join(append(p.masterTrace, p.slaveTrace...), " "), "FAIL")
			}
		}
	}
	newPair(t, 126, 126, maxParameterSize).connect(t)
}

func TestLongRunSkipsAndWraps(t *testing.T) {
	p := newPair(t, 2, 2, 0, untraced)
	p.connect(t)
	skips, wraps := 0, 0
	for i := range 400_000 {
		le.PutUint16(p.outputs, uint16(i*i>>3))
		sequence, crc := p.master.tx.Sequence, fsoepdu.CRC0(p.down)
		p.run(1)
		if !p.masterStatus.Valid || !bytes.Equal(p.outputs, p.slave.Outputs()) || crc == fsoepdu.CRC0(p.down) {
			t.Fatalf("cycle %d: %+v", i, p.masterStatus)
		}
		if p.master.tx.Sequence != fsoepdu.Next(sequence) {
			skips++
		}
		if p.master.tx.Sequence < sequence {
			wraps++
		}
	}
	require.Positive(t, skips)
	require.Equal(t, 6, wraps)
}

func TestFailSafeData(t *testing.T) {
	p := newPair(t, 2, 4, 0)
	p.connect(t)
	p.master.Receive(p.now, p.up)
	p.master.SetDataCommand(FailSafeData)
	p.down = p.master.Send(p.now, p.outputs)
	require.Equal(t, []byte{byte(FailSafeData), 0, 0}, p.down[:3])
	p.stepSlave()
	require.True(t, p.slaveStatus.Connected)
	require.False(t, p.slaveStatus.Valid)
	requireZeros(t, p.slave.Outputs())
	require.Equal(t, ProcessData, Command(p.up[0]), "each end chooses its command alone")

	p.inputs = p.inputs[:3]
	p.run(2)
	require.True(t, p.masterStatus.Connected && !p.masterStatus.Valid, "data of the wrong length are not sent")
}

func TestReconnectsWithFailSafeData(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.connect(t)
	p.now += watchdog
	for range 20 {
		p.masterStatus = p.master.Receive(p.now, p.up)
		p.down = p.master.Send(p.now, p.outputs)
		p.stepSlave()
		require.False(t, p.slaveStatus.Valid)
	}
	require.True(t, p.masterStatus.Connected && p.slaveStatus.Connected)
	require.Zero(t, p.masterStatus.Fault)
}

func TestWatchdog(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.connect(t)
	require.True(t, p.slave.Receive(p.now+watchdog-1, p.down).Valid, "a repeated PDU changes nothing")
	require.Equal(t, Fault{Code: WatchdogExpired}, p.slave.Receive(p.now+watchdog, p.down).Fault)
	require.Equal(t, Fault{Code: WatchdogExpired}, p.master.Receive(p.now+watchdog, p.up).Fault, "a late PDU is not used")

	p = newPair(t, 2, 2, 0)
	p.connect(t)
	require.True(t, p.master.Receive(p.now, p.up).Valid)
	require.False(t, p.master.Receive(p.now+watchdog, p.up).Valid, "it runs even if Send is never called")
	require.False(t, p.slave.Receive(p.now-1, nil).Valid, "the clock ran backwards")
}

func TestWatchdogWaitsForTheFirstPDU(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	for p.now = time.Hour; p.now < 2*time.Hour; p.now += time.Minute {
		require.Equal(t, Status{}, p.master.Receive(p.now, nil))
		require.Equal(t, Status{}, p.slave.Receive(p.now, make([]byte, 7)))
	}
	require.Equal(t, []string{"RESET_START"}, p.masterTrace)
	require.Equal(t, []string{"RESET_START"}, p.slaveTrace)

	// The slave is still booting while the master calls.
	for range 1000 {
		p.stepMaster()
		require.Zero(t, p.masterStatus.Fault)
	}
	require.Contains(t, p.masterTrace, "SESSION_WD")
	p.connect(t)
}

// TestStaleRepliesAfterARestart replaces the master at every point of a
// connection's life, while the channel still holds the slave's old replies.
func TestStaleRepliesAfterARestart(t *testing.T) {
	for _, size := range []int{1, 2, 8} {
		for delay := 1; delay <= 8; delay++ {
			for restart := range 20 * delay {
				p := newPair(t, size, size, 1)
				replies := make([][]byte, delay)
				for i := range restart + 30*delay + 60 {
					if i == restart {
						p.master = newPair(t, size, size, 1, func(m *MasterConfig, _ *SlaveConfig) { m.SessionID = counter(0x5555) }).master
					}
					p.up = replies[0]
					p.run(1)
					replies = append(replies[1:], bytes.Clone(p.up))
					if p.masterStatus.Fault != (Fault{}) || p.slaveStatus.Fault.Code != NoError {
						t.Fatalf("size %d, delay %d, restart %d: %v; %v", size, delay, restart, p.masterStatus.Fault, p.slaveStatus.Fault)
					}
				}
				require.True(t, p.masterStatus.Valid)
			}
		}
	}
}

func TestShutdownLeavesNoFrozenProcessData(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.connect(t)
	p.master.Reset() // the slave's answer is still outstanding
	p.down = p.master.Send(p.now, p.outputs)
	p.stepSlave()
	require.Equal(t, Fault{Remote: true}, p.slaveStatus.Fault)
	requireZeros(t, p.slave.Outputs())

	p.connect(t)
	p.slave.Reset(NoError)
	require.Equal(t, Fault{Remote: true}, p.master.Receive(p.now, p.slave.Send(p.inputs)).Fault)
	requireZeros(t, p.master.Inputs())
}

func TestFrozenPDUOfADeadMasterIsNeverUsed(t *testing.T) {
	old := newPair(t, 2, 2, 0)
	old.connect(t)
	p := newPair(t, 2, 2, 0)
	for p.down = old.down; p.now < time.Second; p.now += cycle {
		p.stepSlave()
		require.Equal(t, Status{}, p.slaveStatus)
	}
	p.connect(t)
}

func TestMisconfigurationIsNamedAtBothEnds(t *testing.T) {
	refuse := func(code ErrorCode) change {
		return func(_ *MasterConfig, s *SlaveConfig) {
			s.CheckParameters = func(time.Duration, []byte) ErrorCode { return code }
		}
	}
	for code, c := range map[ErrorCode]struct {
		change change
		shows  Indicator
	}{
		InvalidAddress:            {func(_ *MasterConfig, s *SlaveConfig) { s.Address = 4 }, IndicatorAddressError},
		InvalidConnectionID:       {func(_ *MasterConfig, s *SlaveConfig) { s.ConnectionID = 8 }, IndicatorError},
		InvalidAppParameterLength: {func(_ *MasterConfig, s *SlaveConfig) { s.ParameterSize = 1 }, IndicatorAppParameterError},
		InvalidCommand:            {func(_ *MasterConfig, s *SlaveConfig) { s.ParameterSize = 20 }, IndicatorCommandError},
		InvalidCommParameter:      {refuse(InvalidCommParameter), IndicatorCommParameterError},
		0x93:                      {refuse(0x93), IndicatorAppParameterError},
	} {
		p := newPair(t, 4, 4, 2, c.change)
		p.run(10)
		for range 30 {
			p.run(1)
			require.Equal(t, Fault{Code: code, Remote: true}, p.masterStatus.Fault)
			require.Equal(t, Fault{Code: code}, p.slaveStatus.Fault)
			require.False(t, p.masterStatus.Connected || p.slaveStatus.Connected)
		}
		shows, _ := p.slave.Indicator(p.now + time.Minute)
		require.Equal(t, c.shows, shows)
	}
}

func TestLastingGarbageAtStartUpIsAFault(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	for i := range 1000 {
		p.up = pattern(7, byte(i))
		p.up[0] = 0x99
		p.stepMaster()
	}
	require.Equal(t, Fault{Code: UnknownCommand}, p.masterStatus.Fault)
}

func TestErrorCodesInWords(t *testing.T) {
	texts := map[string]bool{}
	for code := range 256 {
		texts[ErrorCode(code).String()] = true
	}
	require.Len(t, texts, 256)
	require.Contains(t, ErrorCode(4).String(), "INVALID_CRC")
	require.Contains(t, ErrorCode(11).String(), "INVALID_USERPARA)")
	require.Contains(t, ErrorCode(12).String(), "reserved")
	require.Contains(t, Fault{Code: 0x80, Remote: true}.String(), "the other end reports: device-specific error 0x80")
}

func TestConfigErrors(t *testing.T) {
	for want, damage := range map[string]func(*MasterConfig){
		"ConnectionID":    func(c *MasterConfig) { c.ConnectionID = 0 },
		"SlaveAddress":    func(c *MasterConfig) { c.SlaveAddress = 0 },
		"Watchdog is 0s":  func(c *MasterConfig) { c.Watchdog = 0 },
		"Watchdog is 1.5": func(c *MasterConfig) { c.Watchdog = 1500 * time.Microsecond },
		"Watchdog is 2m":  func(c *MasterConfig) { c.Watchdog = 2 * time.Minute },
		"OutputSize is 3": func(c *MasterConfig) { c.OutputSize = 3 },
		"InputSize is 0":  func(c *MasterConfig) { c.InputSize = 0 },
		"65536 octets":    func(c *MasterConfig) { c.Parameters = make([]byte, 65536) },
	} {
		c := MasterConfig{ConnectionID: 1, SlaveAddress: 1, Watchdog: watchdog, OutputSize: 1, InputSize: 2}
		damage(&c)
		_, err := NewMaster(c)
		require.ErrorContains(t, err, want)
	}
	_, err := NewSlave(SlaveConfig{OutputSize: 1, InputSize: 1})
	require.ErrorContains(t, err, "Address")
	_, err = NewSlave(SlaveConfig{Address: 1, OutputSize: 1, InputSize: 1, ParameterSize: -1})
	require.ErrorContains(t, err, "-1 octets")
}

// TestRecoversFromAnyDisturbance also shows that no delay makes the two ends
// reset each other for ever.
func TestRecoversFromAnyDisturbance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SampledFrom([]int{1, 2, 4})
		p := newPair(t, sizes.Draw(t, "outputs"), sizes.Draw(t, "inputs"), 3)
		down := make([][]byte, rapid.IntRange(1, 8).Draw(t, "delay down"))
		up := make([][]byte, rapid.IntRange(1, 8).Draw(t, "delay up"))
		step := func() {
			p.up = up[0]
			p.stepMaster()
			down = append(down[1:], bytes.Clone(p.down))
			p.down = down[0]
			p.stepSlave()
			up = append(up[1:], bytes.Clone(p.up))
			if p.masterStatus.Valid && !bytes.Equal(p.inputs, p.master.Inputs()) ||
				p.slaveStatus.Valid && !bytes.Equal(p.outputs, p.slave.Outputs()) {
				t.Fatal("wrong data are valid")
			}
		}
		for _, event := range rapid.SliceOfN(rapid.IntRange(0, 5), 1, 12).Draw(t, "events") {
			for range rapid.IntRange(1, 200).Draw(t, "cycles") {
				step()
			}
			switch lastUp, lastDown := up[len(up)-1], down[len(down)-1]; event {
			case 0:
				lastUp[rapid.IntRange(0, len(lastUp)-1).Draw(t, "octet")] ^= 4
			case 1:
				lastDown[rapid.IntRange(0, len(lastDown)-1).Draw(t, "octet")] ^= 4
			case 2:
				p.now += watchdog
			case 3:
				p.master.Reset()
			case 4:
				p.slave.Reset(NoError)
			case 5:
				up[0] = lastDown
			}
		}
		for range 700 {
			step()
		}
		require.True(t, p.masterStatus.Valid && p.slaveStatus.Valid, "%+v %+v", p.masterStatus, p.slaveStatus)
	})
}

func FuzzReceive(f *testing.F) {
	f.Add(uint8(16), []byte{0x36, 1, 2, 3, 7, 0})
	f.Add(uint8(2), []byte{0x2A, 0, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, after uint8, pdu []byte) {
		p := newPair(t, 1, 1, 1)
		p.run(int(after % 20))
		if !p.master.Receive(p.now, pdu).Valid {
			requireZeros(t, p.master.Inputs())
		}
		if !p.slave.Receive(p.now, pdu).Valid {
			requireZeros(t, p.slave.Outputs())
		}
		p.run(200)
		p.connect(t)
	})
}

func TestNoAllocation(t *testing.T) {
	p := newPair(t, 4, 126, 9, untraced)
	require.Zero(t, testing.AllocsPerRun(5, func() {
		p.run(40)
		p.now += watchdog
	}))
	require.NotZero(t, p.masterStatus.Cycles)
}

// BenchmarkCycle is one FSoE cycle: the master's and the slave's Receive and Send.
func BenchmarkCycle(b *testing.B) {
	for _, size := range []int{2, 16, 126} {
		b.Run(fmt.Sprint(size, "-octets"), func(b *testing.B) {
			p := newPair(b, size, size, 0, untraced)
			p.connect(b)
			b.ReportAllocs()
			for b.Loop() {
				p.outputs[0]++
				p.run(1)
			}
			require.Equal(b, p.outputs, p.slave.Outputs())
		})
	}
}
