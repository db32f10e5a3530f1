package wire_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

// seed adds one piece of each length that pick finds in the frames of a whole story.
func seed(f *testing.F, pick func(frame, payload []byte) []byte) {
	seen := map[int]bool{}
	for _, frame := range pntest.Frames(f, pntest.Story(f)) {
		_, payload, _ := wire.ParseEthernet(frame)
		if piece := pick(frame, payload); !seen[len(piece)] {
			seen[len(piece)] = true
			f.Add(piece)
			f.Add(piece[:len(piece)/2])
		}
	}
}

func payloads(is func(id uint16) bool) func(_, payload []byte) []byte {
	return func(_, payload []byte) []byte {
		if !is(wire.FrameID(payload)) {
			return nil
		}
		return payload
	}
}

func blocks(frame, _ []byte) []byte {
	p, _ := pntest.Packet(frame)
	arguments, _ := wire.ParseArguments(p)
	return arguments.Blocks
}

// stable shows that what parses is the same after it has been written and read again.
func stable[T any](t *testing.T, data []byte, parse func([]byte) (T, error), marshal func(T) []byte) (T, bool) {
	first, err := parse(data)
	if err != nil {
		return first, false
	}
	written := marshal(first)
	second, err := parse(written)
	require.NoError(t, err)
	require.Equal(t, written, marshal(second))
	return first, true
}

func FuzzFrame(f *testing.F) {
	seed(f, func(frame, _ []byte) []byte { return frame })
	f.Fuzz(func(t *testing.T, frame []byte) {
		_, payload, _ := wire.ParseEthernet(frame)
		if a, ok := wire.ParseARP(payload); ok {
			again, _ := wire.ParseARP(a.Marshal())
			require.Equal(t, a, again)
		}
		if c, err := wire.ParseCyclic(payload, wire.MinCyclicData); err == nil {
			require.Equal(t, payload[:wire.MinCyclicData+wire.CyclicOverhead], c.Append(nil))
		}
		d, _ := wire.ParseDatagram(payload)
		if p, ok := stable(t, d.Payload, wire.ParsePacket, wire.Packet.Marshal); ok {
			arguments, _ := wire.ParseArguments(p)
			require.LessOrEqual(t, len(arguments.Blocks), len(p.Body))
			require.Error(t, p.Rejection())
		}
	})
}

func FuzzDCP(f *testing.F) {
	seed(f, payloads(wire.IsDCP))
	f.Fuzz(func(t *testing.T, payload []byte) {
		if d, ok := stable(t, payload, wire.ParseDCP, wire.DCP.Marshal); ok {
			id := d.Identity(wire.MAC{})
			require.NotRegexp(t, `[\x00-\x1f]`, id.Name+id.Type)
			_ = d.SetError()
		}
	})
}

func FuzzAlarm(f *testing.F) {
	seed(f, payloads(wire.IsAlarm))
	f.Fuzz(func(t *testing.T, payload []byte) {
		p, _ := stable(t, payload, wire.ParseRTA, wire.RTA.Marshal)
		require.NotEmpty(t, p.Status().Error())
		alarm, _ := wire.ParseAlarm(p.Body)
		diagnoses, _ := alarm.Diagnoses()
		for _, d := range diagnoses {
			require.NotEmpty(t, d.Describe(""))
		}
		if requests, err := alarm.IParRequests(); err == nil {
			for _, request := range requests {
				require.Len(t, request, wire.IParRequestSize)
			}
		}
	})
}

func FuzzConnect(f *testing.F) {
	seed(f, blocks)
	small, err := pntest.NewEnd(f, 0, pntest.Options("cabinet", 7), pntest.SafeSlot(1)).Station.Request()
	require.NoError(f, err)
	f.Add(small.Marshal())
	f.Fuzz(func(t *testing.T, data []byte) {
		stable(t, data, wire.ParseConnectResponse, func(r *wire.ConnectResponse) []byte { return r.Marshal(small) })
		stable(t, data, wire.ParseControl, wire.Control.Marshal)
		request, _ := wire.ParseConnectRequest(data)
		places, _ := request.Places()
		for _, place := range places {
			require.True(t, !place.Input.Present || place.Input.Provider() < int(request.Input.Size))
			require.True(t, !place.Output.Present || place.Output.Provider() < int(request.Output.Size))
		}
	})
}

func FuzzRecord(f *testing.F) {
	seed(f, blocks)
	f.Fuzz(func(t *testing.T, data []byte) {
		r, _ := stable(t, data, wire.ParseRecord, wire.Record.Marshal)
		writes, _ := r.Writes()
		diagnoses, _ := wire.ParseDiagnosisRecord(r.Data)
		require.LessOrEqual(t, len(writes)+len(diagnoses), len(data)+1)
		nameplate, _ := wire.ParseIM0(r.Data)
		require.NotRegexp(t, `[\x00-\x1f]`, nameplate.String())
	})
}

func FuzzLLDP(f *testing.F) {
	f.Add(wire.LLDP{Chassis: "switch", Port: "port-002", TimeToLive: 20}.Marshal(pntest.ControllerMAC, pntest.ControllerIP))
	f.Add([]byte{2, 1, 7, 4})
	f.Fuzz(func(t *testing.T, payload []byte) {
		if l, err := wire.ParseLLDP(payload); err == nil && l.Chassis != "" && l.Port != "" && len(l.Chassis+l.Port) < 500 {
			again, err := wire.ParseLLDP(l.Marshal(pntest.ControllerMAC, pntest.ControllerIP))
			require.NoError(t, err)
			require.Equal(t, l, again)
		}
	})
}
