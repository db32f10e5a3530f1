package capture

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
	"github.com/fplc-runtime/fplc/profisafe"
)

// plant is an F-Host and an F-Device over PROFINET, with a capture from the start.
type plant struct {
	pntest.Network
	file         *bytes.Buffer
	host, device *pntest.End
	asked        fhost.Control
	told         fdevice.Control
	valid        bool
}

// pduAt is where the PDU is in either frame's data: after the access point's statuses, and outputs after a consumer status.
var pduAt = map[profisafe.Direction]int{profisafe.ToHost: 3, profisafe.ToDevice: 4}

func newPlant(t testing.TB) *plant {
	p := &plant{}
	p.file = p.Capture()
	p.host, p.device = p.Pair(t, pntest.Options("cabinet", 7), pntest.SafeSlot(1))
	fHost, err := fhost.New(fhost.Config{Parameters: pntest.Parameters, InputSize: 1, OutputSize: 1})
	require.NoError(t, err)
	fDevice, err := fdevice.New(fdevice.Config{
		Address: 100, InputSize: 1, OutputSize: 1, Seed: profisafe.Seed32, ChannelPassivation: true, SIL: profisafe.SIL3,
	})
	require.NoError(t, err)
	inputs, outputs, started := []byte{0}, []byte{0}, false
	p.Logic = func() {
		for _, r := range p.device.Records {
			require.NoError(t, fDevice.Parameterize(r.Data))
		}
		p.device.Records = nil
		if started = started || p.host.Stats().Connected; started {
			status := fHost.Receive(p.Now, p.host.In.Image, p.asked, inputs)
			p.valid, p.asked.Acknowledge = status.Valid, status.AckRequest && p.Now/(20*time.Millisecond)%2 == 0
			fHost.Send(p.Now, []byte{5}, p.asked, p.host.Out)
		}
		fDevice.Receive(p.Now, p.device.In.Image, p.told, outputs)
		fDevice.Send([]byte{0x0F}, p.told, p.device.Out)
	}
	p.Run(300 * time.Millisecond)
	require.True(t, p.valid)
	return p
}

// editPDUs changes each PDU that goes one way.
func (p *plant) editPDUs(way profisafe.Direction, edit func(pdu []byte)) {
	p.Tamper = func(frame []byte) bool {
		header, payload, _ := wire.ParseEthernet(frame)
		if wire.IsCyclic(wire.FrameID(payload)) && (header.To == pntest.ControllerMAC) == (way == profisafe.ToHost) {
			edit(payload[2+pduAt[way]:][:6])
		}
		return true
	}
}

func (p *plant) freeze(way profisafe.Direction) {
	var first []byte
	p.editPDUs(way, func(pdu []byte) {
		if first == nil {
			first = bytes.Clone(pdu)
		}
		copy(pdu, first)
	})
}

func explain(t *testing.T, file []byte, options Options) (Summary, string) {
	t.Helper()
	var out strings.Builder
	summary, err := Decode(bytes.NewReader(file), options, &out)
	require.NoError(t, err)
	return summary, out.String()
}

func TestStartUpGivesTheFParametersAndThePlace(t *testing.T) {
	summary, text := explain(t, newPlant(t).file.Bytes(), Options{})
	assert.Contains(t, text, "cabinet slot 1 subslot 1: record 128, "+profisafelog.Describe(pntest.Parameters))
	assert.Greater(t, summary.PDUs[pdulog.Verified], 40)
	assert.Zero(t, summary.PDUs[pdulog.Wrong]+summary.PDUs[pdulog.Unverified]+summary.Passivations+summary.Malformed, text)
	assert.Empty(t, summary.Failure)
}

func TestEachPassivationIsExplainedOnce(t *testing.T) {
	for want, cause := range map[string]func(*plant){
		"the device's PDU is wrong":          func(p *plant) { p.editPDUs(profisafe.ToHost, func(pdu []byte) { pdu[0] ^= 1 }) },
		"the host's PDU is wrong":            func(p *plant) { p.editPDUs(profisafe.ToDevice, func(pdu []byte) { pdu[5] ^= 1 }) },
		"no new PDU from the device":         func(p *plant) { p.freeze(profisafe.ToHost) },
		"no new PDU from the host":           func(p *plant) { p.freeze(profisafe.ToDevice) },
		"the host asks for fail-safe":        func(p *plant) { p.asked.FailSafe = true },
		"the device has gone to fail-safe":   func(p *plant) { p.told.FailSafe = true },
		"marks the module's data as bad":     func(p *plant) { p.device.Machine.(*profinet.Device).SetPulled(wire.Address{Slot: 1, Subslot: 1}, true) },
		"the controller has released":        func(p *plant) { p.host.Machine.Stop(p.Now) },
		"the PROFINET connection has ended:": func(p *plant) { p.device.Machine.Stop(p.Now) },
	} {
		t.Run(want, func(t *testing.T) {
			p := newPlant(t)
			cause(p)
			p.Run(200 * time.Millisecond)
			require.False(t, p.valid)
			summary, text := explain(t, p.file.Bytes(), Options{})
			assert.Regexp(t, "PASSIVATED: .*"+want, text)
			assert.Equal(t, 1, summary.Passivations, text)
			assert.Equal(t, strings.HasSuffix(want, "wrong"), summary.Failure != "", summary.Failure)
		})
	}
}

func TestConnectionIsFollowedAcrossAReconnect(t *testing.T) {
	p := newPlant(t)
	p.Tamper = func([]byte) bool { return false }
	p.Run(200 * time.Millisecond)
	p.Tamper = nil
	p.Run(time.Second)
	require.True(t, p.valid)
	summary, text := explain(t, p.file.Bytes(), Options{})
	assert.Equal(t, []int{2, 1, 2}, []int{summary.StartUps, summary.Passivations, strings.Count(text, "process values flow")}, text)
	assert.Empty(t, summary.Failure, text)
}

func TestCaptureWithoutStartUpNeedsThePlace(t *testing.T) {
	p := newPlant(t)
	file := p.Capture()
	p.Run(100 * time.Millisecond)
	_, err := Decode(bytes.NewReader(file.Bytes()), Options{}, io.Discard)
	assert.ErrorContains(t, err, "give it with --input")

	options := Options{
		Input:  wire.Half{Present: true, At: pduAt[profisafe.ToHost], Size: 6},
		Safety: profisafelog.Config{Seed: profisafe.Seed32, MidStream: true},
	}
	_, err = Decode(bytes.NewReader(file.Bytes()), options, io.Discard)
	assert.ErrorContains(t, err, "say with --device")

	options.Device, options.Output = new(profinet.DeviceMAC("cabinet")), wire.Half{Present: true, At: pduAt[profisafe.ToDevice], Size: 6}
	summary, text := explain(t, file.Bytes(), options)
	assert.Greater(t, summary.PDUs[pdulog.Verified], 20, text)
	assert.Empty(t, summary.Failure)

	options.Input.At++
	summary, _ = explain(t, file.Bytes(), options)
	assert.NotEmpty(t, summary.Failure)
}

func TestAlarmsAndRefusalsAreInWords(t *testing.T) {
	summary, text := explain(t, pntest.Story(t), Options{})
	for _, want := range []string{
		"slot 70 subslot 1: module 0x00000007", profisafe.DiagTimeout.Meaning(), "slot 2 subslot 1: submodule pulled", "the subslot is empty",
		"request to save or restore parameters", "refuses record 0x0063 of slot 2 subslot 1: the module has no record at this index", "fplc releases cabinet",
	} {
		assert.Contains(t, text, want)
	}
	assert.Equal(t, []int{3, 0}, []int{summary.StartUps, summary.Malformed})
}

func asPcapng(t testing.TB, file []byte, link layers.LinkType) []byte {
	var out bytes.Buffer
	w, err := pcapgo.NewNgWriter(&out, link)
	require.NoError(t, err)
	for _, frame := range pntest.Frames(t, file) {
		require.NoError(t, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(frame), Length: len(frame)}, frame))
	}
	require.NoError(t, w.Flush())
	return out.Bytes()
}

func TestFileFormats(t *testing.T) {
	file := newPlant(t).file.Bytes()
	want, _ := explain(t, file, Options{})
	got, _ := explain(t, asPcapng(t, file, layers.LinkTypeEthernet), Options{})
	assert.Equal(t, want, got)

	for message, broken := range map[string][]byte{
		"header cannot be read":  file[:10],
		"cut short or damaged":   file[:len(file)-1],
		"has no Ethernet frames": asPcapng(t, file, layers.LinkTypeLinuxSLL),
	} {
		_, err := Decode(bytes.NewReader(broken), Options{}, io.Discard)
		assert.ErrorContains(t, err, message)
	}
}

func readCorpus(t *testing.T, name string) []byte {
	file, err := os.ReadFile(corpus.Path(t, "captures", name))
	require.NoError(t, err)
	return file
}

func TestWholeKUKACaptureVerifies(t *testing.T) {
	file := readCorpus(t, "kuka_krc4_profisafe_cyclic.pcap")
	options := Options{Input: wire.Half{Present: true, At: 3, Size: 12}, Safety: profisafelog.Config{ParameterCRC: 0x22FF, MidStream: true}}
	summary, _ := explain(t, file, options)
	assert.Equal(t, Summary{Frames: 5432, PDUs: pdulog.Tally{pdulog.Verified: 1809, pdulog.Repeated: 3614}}, summary)

	options.Safety.ParameterCRC++
	summary, _ = explain(t, file, options)
	assert.NotEmpty(t, summary.Failure)
}

func TestOtherStacksCapturesParse(t *testing.T) {
	for name, frames := range map[string]int{"plc4x_working_profinet.pcapng": 277, "pnet_startup.pcap": 162} {
		summary, _ := explain(t, readCorpus(t, name), Options{})
		assert.Equal(t, Summary{Frames: frames, StartUps: 1}, summary, name)
	}
}

func TestAConnectMayLeaveSubmodulesWithoutDataOut(t *testing.T) {
	summary, said := explain(t, readCorpus(t, "profinet_io_cm_connect_minimal.pcapng"), Options{})
	assert.Equal(t, 1, summary.StartUps, said)
	assert.Zero(t, summary.Malformed, said)
	assert.NotContains(t, said, "no place")
}

func FuzzDecode(f *testing.F) {
	file := newPlant(f).file.Bytes()[:6000]
	f.Add(file)
	f.Add(asPcapng(f, file, layers.LinkTypeEthernet))
	f.Fuzz(func(t *testing.T, file []byte) {
		var out strings.Builder
		_, _ = Decode(bytes.NewReader(file), Options{All: true}, &out)
		require.NotRegexp(t, `[\x00-\x09\x0b-\x1f]`, out.String(), "a device's text must not reach the terminal as control codes")
	})
}
