package server

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
	"github.com/fplc-runtime/fplc/supervise"
)

func level(i int) string { return fmt.Sprintf("main.level[%d]", i) }

func readLevels(count int) *ua.ReadRequest {
	request := new(ua.ReadRequest)
	for i := range count {
		request.NodesToRead = append(request.NodesToRead, plant.Value(level(i)))
	}
	return request
}

func TestLargeMessagesAreChunked(t *testing.T) {
	withLevels(t, levels, func(t *testing.T, r *rig, _ client) {
		c := r.dial()
		c.Buffer = 8192
		require.NoError(t, c.Connect())
		r.Set(r.Good(level(9999), 7))
		c.Chunks = 0
		results := do[*ua.ReadResponse](c, readLevels(10_000)).Results
		assert.Equal(t, int32(7), results[9999].Value.Value())
		assert.Greater(t, c.Chunks, 10)
		c.fails(ua.StatusBadTooManyOperations, readLevels(10_001))
	})
}

func TestResponseLargerThanTheClientTakesIsAFault(t *testing.T) {
	withLevels(t, 2000, func(t *testing.T, r *rig, _ client) {
		c := r.dial()
		c.MaxMessage = 16384
		require.NoError(t, c.Connect())
		c.fails(ua.StatusBadResponseTooLarge, readLevels(2000))
		c.works()
	})
}

func TestAbortedRequestIsForgotten(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		require.NoError(t, c.SendChunk("MSGC", []byte("half a request")))
		require.NoError(t, c.SendChunk("MSGA", make([]byte, 8)))
		c.works()
	})
}

func TestBreachesEndTheConnectionWithAnError(t *testing.T) {
	read := func(c client) { _ = c.Send(readLevels(1)) }
	for name, test := range map[string]struct {
		want   ua.StatusCode
		breach func(client)
	}{
		"a skipped sequence number":  {ua.StatusBadSecurityChecksFailed, func(c client) { c.Sequence++; read(c) }},
		"a repeated sequence number": {ua.StatusBadSecurityChecksFailed, func(c client) { c.Sequence--; read(c) }},
		"another channel":            {ua.StatusBadTCPSecureChannelUnknown, func(c client) { c.Channel++; read(c) }},
		"another token":              {ua.StatusBadSecureChannelTokenUnknown, func(c client) { c.Token++; read(c) }},
		"a second Hello":             {ua.StatusBadTCPMessageTypeInvalid, func(c client) { _, _ = c.Write(plant.Chunk("HELF", nil)) }},
		"a huge chunk":               {ua.StatusBadTCPMessageTooLarge, func(c client) { _, _ = c.Write([]byte("MSGF\xff\xff\xff\x7f")) }},
		"a huge message": {ua.StatusBadRequestTooLarge, func(c client) {
			_ = c.SendMessage(make([]byte, transport.MaxMessageSize+1))
		}},
		"endless empty chunks": {ua.StatusBadRequestTooLarge, func(c client) {
			for range 513 {
				_ = c.SendChunk("MSGC", nil)
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			inVirtualTime(t, func(t *testing.T, r *rig, c client) {
				test.breach(c)
				c.receivesFault(test.want)
				c.receivesFault(io.EOF)
				r.connect().works()
			})
		})
	}
}

func TestReverseHelloIsRefused(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		c := r.dial()
		const url = "opc.tcp://127.0.0.1:1"
		go c.Write(plant.Chunk("RHEF", []byte(url), 0, uint32(len(url)))) //nolint:errcheck // The server reads only the header.
		c.receivesFault(ua.StatusBadTCPMessageTypeInvalid)
	})
}

func TestSequenceNumbersWrap(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		c := r.dial()
		c.Sequence = math.MaxUint32 - 1000
		require.NoError(t, c.Connect())
		c.Sequence = 0
		c.works()
	})
}

func TestTokenIsRenewedAndExpires(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		old := c.Token
		require.NoError(t, c.RequestToken(ua.SecurityTokenRequestTypeRenew, 60_000))
		renewed := c.Token
		require.NotEqual(t, old, renewed)
		c.Token = old
		c.works()
		c.Token = renewed
		c.works()

		start := time.Now()
		c.receivesFault(io.EOF)
		assert.Equal(t, 75*time.Second, time.Since(start))
	})
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		require.NoError(t, c.RequestToken(ua.SecurityTokenRequestTypeRenew, 0))
		c.works()
		c.Token--
		c.fails(ua.StatusBadSecureChannelTokenUnknown, readLevels(1))
	})
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		assert.ErrorIs(t, c.RequestToken(ua.SecurityTokenRequestTypeIssue, 0), ua.StatusBadRequestTypeInvalid)
	})
}

func TestIdleConnectionsKeepNobodyOut(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, first client) {
		start := time.Now()
		var idle []client
		for range 100 {
			idle = append(idle, r.dial())
		}
		r.connect().works()
		first.works()
		idle[0].receivesFault(io.EOF)
		assert.Zero(t, time.Since(start))
		synctest.Wait()
		r.server.mu.Lock()
		assert.Len(t, r.server.connections, r.server.MaxSessions+spareConnections)
		r.server.mu.Unlock()

		idle[99].receivesFault(io.EOF)
		assert.Equal(t, transport.HandshakeTime, time.Since(start))
	})
}

func TestStalledClientAffectsNoOther(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		stalled := r.connect().subscribe(plant.Item(plant.Value("main.word"), 1, 1))
		for range 10 {
			require.NoError(t, stalled.Send(&ua.PublishRequest{}))
		}
		c.subscribe(plant.Item(plant.Value("main.word"), 1, 1))
		c.nextValues()
		start := time.Now()
		for i := range uint16(200) {
			r.Set(r.Good("main.word", supervise.Value(i+1)))
			require.Equal(t, list(i+1), c.nextValues())
		}
		assert.Equal(t, 20*time.Second, time.Since(start))
		stalled.receivesFault(io.EOF)
	})
}

func TestMalformedRequestsAreFaults(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		sends := func(want ua.StatusCode, message []byte) {
			t.Helper()
			require.NoError(t, c.SendMessage(message))
			c.receivesFault(want)
		}
		read := c.Encode(&ua.ReadRequest{})
		sends(ua.StatusBadNothingToDo, read)
		sends(ua.StatusBadDecodingError, read[:len(read)-1])
		sends(ua.StatusBadDecodingError, nil)
		sends(ua.StatusBadEncodingLimitsExceeded, append(read[:len(read)-4], "\xff\xff\xff\x7f"...))
		sends(ua.StatusBadDecodingError, append(read[:len(read)-4], "\xff\xff\x00\x00"...))
		sends(ua.StatusBadServiceUnsupported, c.Encode(&ua.AddNodesRequest{}))

		write := c.Encode(&ua.WriteRequest{NodesToWrite: []*ua.WriteValue{plant.Written("main.bool", true)}})
		withValue := func(variant []byte) []byte { return slices.Concat(write[:len(write)-2], variant) }
		const variantInVariant, arrayOfOneVariant = "\x18", "\x98\x01\x00\x00\x00"
		sends(ua.StatusBadEncodingLimitsExceeded, withValue(bytes.Repeat([]byte(variantInVariant), 1_000_000)))
		sends(ua.StatusBadEncodingLimitsExceeded, withValue(bytes.Repeat([]byte(arrayOfOneVariant), 1000)))
		sends(ua.StatusBadEncodingLimitsExceeded, withValue(append([]byte{25}, bytes.Repeat([]byte{0x40}, 1000)...)))
		sends(ua.StatusBadEncodingLimitsExceeded, withValue([]byte("\xc1\x00\x00\x00\x00\xff\xff\xff\x7f")))
		c.works()
	})
}
