//go:build linux

package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

// tshark returns the fields of each frame that passes the filter. A field that a frame has several times has commas.
func tshark(t *testing.T, capture, filter string, fields ...string) (frames [][]string) {
	t.Helper()
	args := []string{"-n", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-r", capture, "-Y", filter, "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var complaints strings.Builder
	cmd := exec.Command("tshark", args...)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	require.NoError(t, err, complaints.String())
	for line := range strings.Lines(string(output)) {
		frames = append(frames, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return frames
}

// requireWellFormed wants each frame known for what it is, without a warning. IPv6 is the kernel's own.
func requireWellFormed(t *testing.T, capture string) {
	t.Helper()
	const suspect = `!ipv6 && (_ws.malformed || _ws.expert.severity >= "Warning" || !(arp || lldp || pn_rt || dcerpc))`
	for _, frame := range tshark(t, capture, suspect, "frame.number", "pn_io.user_structure_identifier", "_ws.expert.message") {
		// Wireshark 4.0 has no dissector for the body of a request to the iPar-Server.
		require.Equal(t, []string{"0x8201", "Undecoded Data, 24 bytes"}, frame[1:], "frame %s", frame[0])
	}
}

func TestPeerTsharkDissectsEveryKindOfProfinetFrame(t *testing.T) {
	t.Parallel()
	corpus.NeedPeers(t)
	capture := filepath.Join(t.TempDir(), "story.pcap")
	require.NoError(t, os.WriteFile(capture, pntest.Story(t), 0o600))
	requireWellFormed(t, capture)

	var summaries strings.Builder
	for _, frame := range tshark(t, capture, "pn_dcp || dcerpc || pn_io.alarm_dst_endpoint", "_ws.col.Info") {
		summaries.WriteString(frame[0] + "\n")
	}
	for _, want := range []string{
		`Ident Ok.*NameOfStation:"cabinet"`, `Set Ok.*Response\(Ok\)`, "Fack", "Connect request.*AlarmCRBlockReq", "Connect response, OK.*ModuleDiffBlock",
		"Write response, OK", "Prm End.req", "Application Ready.rsp", "Read response, OK.*I&M0", "Read response, OK.*DiagnosisData", "Read response, Error",
		"Notification Low, Diagnosis, Slot: 0x1/0x1", "Alarm Ack, Diagnosis disappears", "Alarm Ack, Pull, Slot: 0x2/0x1", "Alarm Ack, Plug",
		"Plug Prm End.req", "Notification Low, Upload and retrieval", "ERR-RTA", "Release response, OK",
	} {
		assert.Regexp(t, want, summaries.String())
	}
}

// checkVendorsConnects compares Wireshark's reading of the Connects with vendorsProject, and with the numbers in the vendors' files.
func checkVendorsConnects(t *testing.T, capture string) {
	fields := []string{
		"ip.dst", "dcerpc.fragment.count", "pn_io.send_clock_factor", "pn_io.reduction_ratio", "pn_io.data_hold_factor", "pn_io.iocr_tag_header",
		"pn_io.module_ident_number", "pn_io.submodule_ident_number", "pn_io.submodule_data_length", "pn_io.slot_nr",
	}
	spares := func(each string) string { return strings.Repeat(each+",", 14) }
	want := map[string][]string{
		"192.0.2.7": {
			"2", "32,32", "4,4", "400,400", "0xc000,0xc000",
			"0x00008701,0x00008770,0x01008dc0,0x00008dc0," + spares("0x00008dc2") + "0x00008780",
			"0x00000000,0x00008002,0x0000c000,0x0000c000,0x00000000,0x00000306,0x00000008," + spares("0x00000010") + "0x00000000",
			"0,0,0,0,0,8,6,1,1," + spares("2,2") + "0",
		},
		"192.0.2.8": {
			"", "32,32", "8,8", "200,200", "0xc005,0xc005",
			"0x00000001,0x3b000200", "0x00000001,0x00008000,0x00008001,0x3b000201,0x00000001", "0,0,0,0,9,7",
		},
	}
	// The expected modules' slots come last, after those in the two frames.
	slots := map[string]string{"192.0.2.7": "0x0000,0x0001,0x0002,0x0003,0x0004,.*,0x0011,0x0012$", "192.0.2.8": "0x0000,0x000b$"}
	connects := tshark(t, capture, "pn_io.cminitiator_station_name", fields...)
	assert.GreaterOrEqual(t, len(connects), 4, "two for each station")
	for _, frame := range connects {
		assert.Equal(t, want[frame[0]], frame[1:len(frame)-1])
		assert.Regexp(t, slots[frame[0]], frame[len(frame)-1])
	}
}
