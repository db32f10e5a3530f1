package opcua_test

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func subscribe(b *testing.B, client *plant.Client, first, count int) {
	created, err := client.Do(&ua.CreateSubscriptionRequest{RequestedPublishingInterval: 100, RequestedLifetimeCount: 600, PublishingEnabled: true})
	require.NoError(b, err)
	request := &ua.CreateMonitoredItemsRequest{
		SubscriptionID: created.(*ua.CreateSubscriptionResponse).SubscriptionID, TimestampsToReturn: ua.TimestampsToReturnBoth,
	}
	for i := range count {
		request.ItemsToCreate = append(request.ItemsToCreate, plant.Item(plant.Value(fmt.Sprintf("main.level[%d]", first+i)), uint32(i), 10))
	}
	_, err = client.Do(request)
	require.NoError(b, err)
}

// follow publishes until each item has counted up to last, and returns how many values it missed.
func follow(b *testing.B, client *plant.Client, items int, last int64) (lost int64) {
	next, request := make([]int64, items), new(ua.PublishRequest)
	for finished := 0; finished < items; {
		response, err := client.Do(request)
		if !assert.NoError(b, err) {
			break
		}
		published := response.(*ua.PublishResponse)
		request.SubscriptionAcknowledgements = []*ua.SubscriptionAcknowledgement{
			{SubscriptionID: published.SubscriptionID, SequenceNumber: published.NotificationMessage.SequenceNumber},
		}
		for _, data := range published.NotificationMessage.NotificationData {
			for _, n := range data.Value.(*ua.DataChangeNotification).MonitoredItems {
				value := n.Value.Value.Int()
				lost += value - next[n.ClientHandle]
				if next[n.ClientHandle] = value + 1; value == last {
					finished++
				}
			}
		}
	}
	return lost
}

// BenchmarkFiftyClients changes 20,000 monitored values every 100 ms, for five
// seconds, while one more client has stopped reading. Its memory is all that the
// process, clients included, has taken from the system.
func BenchmarkFiftyClients(b *testing.B) {
	const clients, items, rounds = 50, 400, 50
	var lost atomic.Int64
	var inUpdates time.Duration
	for b.Loop() {
		s := newSite(b, clients*items, opcua.Config{})
		stalled := s.dial(b)
		subscribe(b, stalled, 0, 10_000)
		for range 20 {
			require.NoError(b, stalled.Send(&ua.PublishRequest{}))
		}
		var following sync.WaitGroup
		for i := range clients {
			client := s.dial(b)
			subscribe(b, client, i*items, items)
			following.Go(func() { lost.Add(follow(b, client, items, rounds)) })
		}
		changes := make([]supervise.Change, clients*items)
		for i := range changes {
			changes[i] = s.Good(fmt.Sprintf("main.level[%d]", i), 0)
		}
		tick := time.Tick(100 * time.Millisecond)
		for range rounds {
			for i := range changes {
				changes[i].Sample.Value++
			}
			<-tick
			start := time.Now()
			s.Set(changes...)
			inUpdates += time.Since(start)
		}
		following.Wait()
		require.NoError(b, s.Close())
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
	b.ReportMetric(float64(lost.Load()), "lost")
	b.ReportMetric(inUpdates.Seconds()*1000/float64(rounds*b.N), "ms/update")
}
