//go:build linux

package compat

import (
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// wire joins one end of each profile to the release's other end, as when only one of two controllers is upgraded.
func wire(t *testing.T, subject, release tree) facts {
	found := facts{}
	found.add("as the host, ", exchange(t, subject, release))
	found.add("as the device, ", exchange(t, release, subject))
	if subject == release {
		for question, answer := range found {
			require.Equal(t, "echoed", answer, question)
		}
	}
	return found
}

// exchange has the host set an output, and each device copy it to an input.
func exchange(t *testing.T, host, device tree) facts {
	profiles := []string{"profisafe", "fsoe", "ffsis", "plain"}
	stations, logic := "max_cycle: 20s\nstations:\n", ""
	for i, profile := range profiles {
		safety := fmt.Sprintf("source: %d, destination: %d, watchdog: 5s,", i+1, i+11)
		if profile == "plain" {
			safety = ""
		}
		stations += fmt.Sprintf("  s%d:\n    channel: udp://%s?timeout=5s\n    connections:\n", i, freeUDPPort(t)) +
			fmt.Sprintf("      %s: {profile: %[1]s, %s inputs: [a, back], outputs: [b, c, sent], simulate: {back: sent}}\n", profile, safety)
		logic += profile + ".sent := TRUE;\n"
	}
	project := testproject.New(t, stations, "PROGRAM main\n"+logic+"END_PROGRAM")
	device.background(t, "simulate", project, "--station", "s0,s1,s2", "--station", "s3")
	c := host.serve(t, project, t.TempDir())
	client := c.connect(t)
	found, giveUp := facts{}, time.Now().Add(patience)
	for _, profile := range profiles {
		for found[profile] = "silent"; found[profile] == "silent" && time.Now().Before(giveUp); time.Sleep(10 * time.Millisecond) {
			if value, err := client.Node(ua.NewStringNodeID(2, profile+".back")).Value(t.Context()); err == nil && value.Bool() {
				found[profile] = "echoed"
			}
		}
	}
	require.NoError(t, c.stop())
	return found
}

func freeUDPPort(t *testing.T) string {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer socket.Close()
	return socket.LocalAddr().String()
}
