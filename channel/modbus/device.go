package modbus

import (
	"context"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

// lingerTime is how long a closing device waits for its host to read the last image.
const lingerTime = 200 * time.Millisecond

// device is one unit of a server.
type device struct {
	*inbox
	settings
	outbox   *channel.Mailbox
	bell     exchange.Bell
	counters exchange.Counters
	stop     context.CancelFunc
	running  sync.WaitGroup
	release  func()

	// mu is shared by the server's goroutines and run, never by the scan.
	mu      sync.Mutex
	regions []*region // by table and address
	image   channel.Frame
	// scanned is when the scan last sent, and asked when a host was last served.
	scanned, asked time.Time
}

func openDevice(config channel.Config, s settings, areas []area, ports *portTable) (channel.Channel, error) {
	d := &device{
		inbox:    newInbox(config.Slots),
		settings: s,
		outbox:   channel.NewMailbox(config.SendSize, 0),
		bell:     exchange.NewBell(),
		image:    channel.Frame{Image: make([]byte, config.SendSize)},
		release:  sync.OnceFunc(func() { ports.leave(s) }),
	}
	for _, a := range areas {
		d.regions = append(d.regions, &region{
			area:  a,
			whole: a.long() || !config.Slots[a.slot].Plain,
			data:  make([]byte, a.table.octets(a.count)),
		})
	}
	d.counters.SetProblem(d.silence())
	if _, err := ports.join(s, d); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	d.stop = stop
	d.running.Go(func() { d.run(ctx) })
	return d, nil
}

func (d *device) silence() string { return "no host is polling " + d.String() }

func (d *device) Stats() channel.Stats { return d.counters.Stats() }

func (d *device) Send(image []byte) {
	d.outbox.Put(image, nil)
	d.bell.Ring()
}

func (d *device) Close() error {
	d.stop()
	d.running.Wait()
	d.refresh()
	for end := time.Now().Add(lingerTime); d.awaited() && time.Now().Before(end); {
		time.Sleep(time.Millisecond)
	}
	d.release()
	d.counters.Down("the channel is closed")
	return nil
}

// awaited reports whether a host has yet to read some of the latest image.
func (d *device) awaited() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, r := range d.regions {
		if r.unread {
			return d.counters.Stats().Connected
		}
	}
	return false
}

func (d *device) run(ctx context.Context) {
	ticker := time.NewTicker(d.timeout / 4)
	defer ticker.Stop()
	for {
		select {
		case <-d.bell:
			d.refresh()
		case <-ticker.C:
			d.watchHost()
		case <-ctx.Done():
			return
		}
	}
}

// refresh brings the scan's latest image into the regions.
func (d *device) refresh() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.outbox.Take(&d.image) {
		return
	}
	d.scanned = time.Now()
	for _, r := range d.regions {
		if !r.output {
			clear(r.data[copy(r.data, d.slots[r.slot].Send.Of(d.image.Image)):])
			r.swaps.apply(r.data)
			r.unread = true
		}
	}
}

func (d *device) watchHost() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if time.Since(d.asked) <= d.timeout || !d.counters.Stats().Connected {
		return
	}
	for slot := range d.slots {
		d.withdraw(slot)
	}
	for _, r := range d.regions {
		if r.output {
			clear(r.data) // so that writing one coil later does not revive its neighbours
		}
	}
	d.counters.Down(d.silence())
}

// serve appends the answer to a request, which is not empty.
func (d *device) serve(reply []byte, v *visitor, pdu []byte, now time.Time) []byte {
	d.mu.Lock()
	defer d.mu.Unlock()
	q, refusal := parseRequest(pdu)
	var regions []*region
	switch {
	case refusal != 0:
	case d.scanned.IsZero():
		refusal = deviceBusy
	case now.Sub(d.scanned) > d.timeout:
		refusal = deviceFailure // the registers are old, and nothing would act on a write
	default:
		regions, refusal = d.find(q)
	}
	if refusal != 0 {
		d.counters.Fail(refusalWords[refusal])
		return append(reply, pdu[0]|exceptionFlag, byte(refusal))
	}
	d.asked = now
	d.counters.SetProblem("")
	d.counters.Up()
	if q.data != nil {
		d.write(v, q, regions)
		return append(reply, pdu[:5]...)
	}
	return d.read(append(reply, pdu[0], byte(q.table.octets(q.count))), v, q, regions, now)
}

var refusalWords = map[Exception]string{
	illegalFunction: "a host asked for a function that this device does not have",
	illegalAddress:  "a host asked for addresses that no connection has; check that both projects give the same",
	illegalValue:    "a host sent a malformed request",
	deviceFailure:   "a host was refused because the scan has stopped",
	deviceBusy:      "a host was refused because no scan has run yet",
}
