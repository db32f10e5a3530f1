package fsoelog

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

const (
	cycle    = 10 * time.Millisecond
	watchdog = 150 * time.Millisecond
	maxAge   = 2 * watchdog
)

func spec(inputs, outputs int, parameters ...profile.Parameter) profile.Spec {
	return profile.Spec{Cycle: cycle, Watchdog: watchdog, Source: 7, Destination: 3, InputSize: inputs, OutputSize: outputs, Parameters: parameters}
}

func inHex(value string) profile.Parameter {
	return profile.Parameter{Name: "Application_Parameters", Value: value}
}

// logOf returns a rig's PDUs, which alternate and start with the master's.
func logOf(r *layertest.Rig) (log [][]byte) {
	for i := range r.Host.Sent {
		log = append(log, r.Host.Sent[i], r.Device.Sent[i])
	}
	return log
}

// decode returns a letter for each verdict, and all the words.
func decode(log [][]byte) (verdicts, words string) {
	var entries []pdulog.Entry
	for i, pdu := range log {
		entries = append(entries, pdulog.Entry{FromHost: i%2 == 0, PDU: pdu})
	}
	d := NewDecoder(&pdulog.Log{Entries: entries})
	for i, pdu := range log {
		e := d.Explain(i%2 == 0, pdu)
		verdicts += string("vruW"[e.Verdict])
		words += e.Content + " (" + e.Check + ")\n"
	}
	return verdicts, words
}

func TestDecoderFollowsAConnection(t *testing.T) {
	for _, outputs := range []int{0, 4} {
		r := layertest.NewRig(t, profile.FSoE, spec(6, outputs, inHex("010203")), maxAge)
		r.Host.Delay, r.Device.Delay = 1, 2
		for range 4 {
			r.Settle()
			r.Run(cycle)
			r.Restart(channel.Host, false)
		}
		r.Host.Tamper = layertest.Cut
		r.Settle()
		verdicts, words := decode(logOf(r))
		require.Empty(t, strings.Trim(verdicts, "vr"), words)
		require.Contains(t, words, "connection id 7, slave address 3")
		require.Contains(t, words, "watchdog 150 ms, application parameters 01 02 03")
		require.Contains(t, words, "WD_EXPIRED")
	}
}

func TestDecoderFindsDamage(t *testing.T) {
	r := layertest.NewRig(t, profile.FSoE, spec(4, 0), maxAge)
	r.Run(40 * cycle)
	whole := logOf(r)
	verdicts, _ := decode(whole[70:])
	require.Equal(t, "uuuvvvvvvv", verdicts, "a log may start anywhere")

	for at := range whole[:70] {
		for octet := range whole[at] {
			log := slices.Clone(whole)
			log[at] = bytes.Clone(log[at])
			log[at][octet] ^= 0x10
			verdicts, words := decode(log)
			require.Equal(t, at, strings.Index(verdicts, "W"), words)
			require.Equal(t, 1, strings.Count(verdicts, "W"), words)
		}
	}
	verdicts, _ = decode(slices.Delete(slices.Clone(whole), 60, 62))
	require.Equal(t, "vWuuuv", verdicts[59:65], "two PDUs are missing")
	verdicts, _ = decode(append(slices.Clone(whole), []byte{0x36}))
	require.Equal(t, "vW", verdicts[79:])
}

func FuzzDecoder(f *testing.F) {
	f.Add(uint8(7), uint8(6), []byte("\x2a\x00\x00\xc4\x2d\x00\x00\x52\x02\x00\x01\x07\x00"))
	f.Fuzz(func(t *testing.T, master, slave uint8, stream []byte) {
		var log [][]byte
		for i := 0; len(stream) > 0; i++ {
			size := min(len(stream), max(1, int([]uint8{master, slave}[i%2])))
			log, stream = append(log, stream[:size]), stream[size:]
		}
		_, words := decode(log)
		require.NotContains(t, words, "()")
	})
}
