package server

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func (r *rig) connectSmall() client {
	c := r.dial()
	c.Buffer, c.MaxMessage = 8192, 8192
	require.NoError(r.t, c.Connect())
	return c
}

func TestClientOfSmallMessagesGetsAllThatCanBeSplit(t *testing.T) {
	withLevels(t, 2000, func(t *testing.T, r *rig, _ client) {
		c := r.connectSmall()
		url := "opc.tcp://plc.example:4840/" + strings.Repeat("path/", 10)
		offered := do[*ua.GetEndpointsResponse](c, &ua.GetEndpointsRequest{EndpointURL: url}).Endpoints
		session := do[*ua.CreateSessionResponse](c, &ua.CreateSessionRequest{
			ClientDescription: &ua.ApplicationDescription{ApplicationName: new(ua.LocalizedText)}, EndpointURL: url,
		})
		require.Len(t, session.ServerEndpoints, len(offered))
		modes := map[ua.MessageSecurityMode]int{}
		for i, e := range offered {
			modes[e.SecurityMode]++
			assert.Equal(t, own().Certificate.Raw, e.ServerCertificate)
			assert.Equal(t, e.SecurityLevel, session.ServerEndpoints[i].SecurityLevel)
		}
		assert.Equal(t, []int{1, 3}, []int{modes[ua.MessageSecurityModeNone], modes[ua.MessageSecurityModeSignAndEncrypt]})

		result := c.browse(browseRequest(plant.Node("main.level"), id.HasComponent, true, 0))
		names := namesIn(result)
		for result.ContinuationPoint != nil {
			result = c.browseNext(result.ContinuationPoint, false)
			names = append(names, namesIn(result)...)
		}
		assert.Len(t, names, 2000)

		c.subscribe(plant.Item(levelRange(""), 1, 1), word(), eventFields("Message", "SourceName"))
		r.Raise(supervise.Event{Kind: supervise.Notice, Source: "io", Message: strings.Repeat("x", 9000)})
		message := c.publish().NotificationMessage
		assert.Equal(t, list(ua.StatusBadEncodingLimitsExceeded, uint16(0)), valuesIn(message))
		fields := notification[ua.EventNotificationList](message).Events[0].EventFields
		assert.Equal(t, list(ua.StatusBadEncodingLimitsExceeded, "io"), list(fields[0].Value(), fields[1].Value()))
	})
}

func readTimes(count int, attribute *ua.ReadValueID) *ua.ReadRequest {
	return &ua.ReadRequest{NodesToRead: slices.Repeat([]*ua.ReadValueID{attribute}, count)}
}

// withLongCodes returns a list of codes that takes 100 kB.
func (r *rig) withLongCodes() *ua.ReadValueID {
	points := r.Model().Points
	i := slices.IndexFunc(points, func(p supervise.Point) bool { return p.Path == "main.valve.DiagCode" })
	points[i].Codes = slices.Repeat([]fblocks.Code{{Meaning: strings.Repeat("x", 10_000)}}, 10)
	return plant.Value("main.valve.DiagCode/EnumValues")
}

func TestResponseIsGivenUpAsSoonAsItIsTooLarge(t *testing.T) {
	withLevels(t, 2000, func(t *testing.T, r *rig, c client) {
		for _, large := range []*ua.ReadValueID{r.withLongCodes(), levelRange("")} {
			before := allocated()
			c.fails(ua.StatusBadResponseTooLarge, readTimes(10_000, large))
			assert.Less(t, allocated()-before, uint64(300<<20), "all of the codes would take 1 GB at the least")
		}
		c.works()
	})
}

func TestUnreadResponsesShareOneBound(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		megabyte, stalled := readTimes(10, r.withLongCodes()), r.connect()
		const ofOthers = maxUnsentSize - 1_500_000
		r.server.unsentSize.Add(ofOthers)
		require.NoError(t, stalled.Send(megabyte))
		synctest.Wait()
		c.fails(ua.StatusBadResourceUnavailable, megabyte)
		c.works()

		stalled.Close()
		synctest.Wait()
		do[*ua.ReadResponse](c, megabyte)
		synctest.Wait()
		assert.EqualValues(t, ofOthers, r.server.unsentSize.Load())
	})
}

func TestLargeRequestsTakeTurnsAndSmallOnesPass(t *testing.T) {
	withLevels(t, 200, func(t *testing.T, r *rig, c client) {
		for range maxWorking {
			r.server.largeLane <- struct{}{}
		}
		answered, large := make(chan error, 1), r.connect()
		go func() {
			_, err := large.Do(readLevels(200))
			answered <- err
		}()
		c.works()
		synctest.Wait()
		assert.Empty(t, answered)
		<-r.server.largeLane
		assert.NoError(t, <-answered)
	})
}
