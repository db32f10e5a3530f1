//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
)

const (
	wakeTime     = 10 * time.Second
	wakePriority = "80"
	watchedItems = 5000

	wakeProject = `format: 1
name: wake
cycle: 1ms
max_cycle: 10s
logic: [main.st]
stations:
  cabinet:
    channel: udp://%s
    connections:
      io: {profile: profisafe, source: 1, destination: 9, watchdog: 2s, inputs: [estop], outputs: [valve], simulate: {estop: true}}
`
	// Each of the 5,000 values changes every 100 ms.
	wakeLogic = `PROGRAM main
VAR level : ARRAY[0..4999] OF DINT; i, first : DINT; END_VAR
io.valve := io.estop;
FOR i := 0 TO 49 DO level[first + i] := level[first + i] + 1; END_FOR;
first := (first + 50) MOD 5000;
END_PROGRAM
`
)

func (b *bench) wake() error {
	addresses, err := freeAddresses(1)
	if err != nil {
		return err
	}
	dir, err := b.writeProject("wake", fmt.Sprintf(wakeProject, addresses[0]), wakeLogic)
	if err != nil {
		return err
	}
	s, err := b.startSite(dir, "io.valve", "--priority", wakePriority, "--lock-memory", "--timing", wakeTime.String())
	defer s.stop()
	if err != nil {
		return err
	}
	notified, err := s.subscribe()
	if err != nil {
		return err
	}
	// cyclictest starts with an interval of fplc's, and lasts as long.
	s.controller.skip()
	if _, err := s.controller.timing(); err != nil {
		return err
	}
	notified.Store(0)
	kernel, errKernel := cyclictest()
	changes := notified.Load()
	timing, errTiming := s.controller.timing()
	if err := errors.Join(errKernel, errTiming, s.awaitTrue("io.valve")); err != nil {
		return err
	}
	b.figure("changes that the client got", float64(changes)/wakeTime.Seconds(), "/s")
	b.figure("cyclictest, p50", kernel.percentile(50), "µs")
	b.figure("cyclictest, p99", kernel.percentile(99), "µs")
	b.figure("fplc run, p50", float64(timing.WakeUs.P50), "µs")
	b.figure("fplc run, p99", float64(timing.WakeUs.P99), "µs")
	b.figure("fplc run, max", float64(timing.WakeUs.Max), "µs")
	b.figure("fplc run, scan p99", float64(timing.ScanNs.P99)/1e3, "µs")
	b.figure(fmt.Sprintf("overruns in %d scans", timing.Scans), float64(timing.Overruns), "")
	b.figure("allocations of the scanning process", float64(timing.Allocations), "")
	b.target("p99 against cyclictest's", float64(timing.WakeUs.P99)/kernel.percentile(99), "times", 1.5)
	return nil
}

// subscribe monitors every value, and counts the changes that come.
func (s *site) subscribe() (*atomic.Int64, error) {
	ctx, notifications := context.Background(), make(chan *opcua.PublishNotificationData, 16)
	subscription, err := s.client.Subscribe(ctx, &opcua.SubscriptionParameters{Interval: 100 * time.Millisecond}, notifications)
	if err != nil {
		return nil, err
	}
	var count atomic.Int64
	go func() {
		for n := range notifications {
			if changes, ok := n.Value.(*ua.DataChangeNotification); ok {
				count.Add(int64(len(changes.MonitoredItems)))
			}
		}
	}()
	items := make([]*ua.MonitoredItemCreateRequest, watchedItems)
	for i := range items {
		items[i] = opcua.NewMonitoredItemCreateRequestWithDefaults(node(fmt.Sprintf("main.level[%d]", i)), ua.AttributeIDValue, uint32(i))
	}
	created, err := subscription.Monitor(ctx, ua.TimestampsToReturnBoth, items...)
	if err != nil {
		return nil, err
	}
	for _, result := range created.Results {
		if result.StatusCode != ua.StatusOK {
			return nil, result.StatusCode
		}
	}
	return &count, nil
}

// latencies counts wake-ups by the microseconds that they were late. The last counts all that were later still.
type latencies []int

func cyclictest() (latencies, error) {
	const buckets = 20_000
	// --default-system leaves the processor's sleep states as they are for fplc.
	text, err := output("cyclictest", "--quiet", "--mlockall", "--default-system", "--interval=1000", "--priority="+wakePriority,
		fmt.Sprintf("--duration=%.0f", wakeTime.Seconds()), fmt.Sprintf("--histogram=%d", buckets))
	if err != nil {
		return nil, fmt.Errorf("it takes cyclictest (from rt-tests), and the right to real-time priority: %w", err)
	}
	counts := make(latencies, buckets+1)
	for line := range strings.Lines(text) {
		var late, count int
		if _, err := fmt.Sscanf(line, "%d %d", &late, &count); err == nil && late < buckets {
			counts[late] = count
		} else if _, err := fmt.Sscanf(line, "# Histogram Overflows: %d", &count); err == nil {
			counts[buckets] = count
		}
	}
	if counts.total() == 0 {
		return nil, errors.New("cyclictest printed no histogram")
	}
	return counts, nil
}

func (l latencies) total() (n int) {
	for _, count := range l {
		n += count
	}
	return n
}

func (l latencies) percentile(percent int) float64 {
	late := 0
	for rank := (l.total()*percent + 99) / 100; rank > l[late]; late++ {
		rank -= l[late]
	}
	return float64(late)
}
