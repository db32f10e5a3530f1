// Embedder is a vendor's program, which is built against each release and against
// today's tree. It runs in virtual time, and uses only what the first release has.
//
//	embedder blocks
//	embedder sign|compute PROJECT
//	embedder write|read|abandon PROJECT STATE [real]
//	embedder operate|power-on PROJECTS STATES
//
// It prints what it finds as a JSON object of texts.
package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
	"github.com/fplc-runtime/fplc/supervise"
)

// witness notes what its store recalls.
type witness struct {
	runtime.Store
	recalled supervise.Retained
}

func (w *witness) Recall(model *supervise.Model) (_ supervise.Retained, err error) {
	w.recalled, err = w.Store.Recall(model)
	return w.recalled, err
}

type plant struct {
	*runtime.Runtime
	now time.Duration
}

var found = map[string]string{}

func main() {
	switch os.Args[1] {
	case "blocks":
		describeBlocks()
	case "operate", "power-on":
		startEach(os.Args[1] == "operate", os.Args[2], os.Args[3])
	default:
		runProject()
	}
	must(json.NewEncoder(os.Stdout).Encode(found))
}

func runProject() {
	config, store := runtime.Config{Dir: os.Args[2], Simulate: !slices.Contains(os.Args, "real"), Blocks: []*fblocks.Type{blinkType}, Channels: []channel.Driver{udp.Driver()}}, &witness{}
	if len(os.Args) > 3 {
		store.Store, config.State = state.In(os.Args[3]), store
	}
	rt, err := runtime.Load(config)
	// Some of the compiler's test programs are wrong on purpose.
	if err != nil && os.Args[1] == "compute" {
		return
	}
	must(err)
	var restored []string
	rt.Supervise().Subscribe(func(u *supervise.Update) {
		for _, event := range u.Events {
			if strings.Contains(event.Message, "iPar-Server: restored") {
				restored = append(restored, event.Source)
			}
		}
	})
	found["signature"] = rt.Supervise().Model().Signature
	switch p := (&plant{Runtime: rt}); os.Args[1] {
	case "compute":
		p.compute()
	case "write":
		p.write()
	case "read":
		p.read(store.recalled)
	case "abandon":
		return
	}
	must(rt.Close()) // which delivers the last events
	for _, connection := range restored {
		found["the device of "+connection] = "gets its iParameters back"
	}
}

func (p *plant) compute() {
	for range 5 {
		p.scan()
		for _, point := range p.Supervise().Model().Points {
			if !strings.HasPrefix(point.Path, "runtime.") {
				found[point.Path] += p.value(point.Path) + " "
			}
		}
	}
}

func (p *plant) write() {
	p.settle()
	p.reset()
	if p.simulated() && p.value("io.valve") != "1" {
		log.Fatal("the valve did not open")
	}
	p.do(supervise.Write, "main.count", supervise.Int(41))
	p.do(supervise.Write, "main.total", supervise.Float(2.5))
	p.do(supervise.Write, "main.armed", supervise.Bool(true))
	p.do(supervise.Write, "main.offset", supervise.Int(-3))
	p.do(supervise.Write, "main.mask", supervise.Int(0xa5))
	p.do(supervise.Write, "main.hours", supervise.Int(int64(90*time.Minute)))
	p.do(supervise.Write, "main.gains[2]", supervise.Float(0.25))
	p.do(supervise.Write, "main.batch.size", supervise.Int(7))
	p.do(supervise.Write, "main.released", supervise.Bool(false))
	p.do(supervise.Write, "main.left", supervise.Int(0))
	p.do(supervise.Write, "main.step", supervise.Int(2))
	p.do(supervise.Write, "main.marker", supervise.Int(9))
	p.do(supervise.Write, "main.inflow.litres", supervise.Int(120))
	p.do(supervise.Write, "locked_out", supervise.Bool(true))
	p.do(supervise.Write, "shifts[1][2]", supervise.Int(5))
	p.do(supervise.Unlock, "", 0)
	p.do(supervise.Write, "main.limit.HI_LIM", supervise.Float(7.5))
	p.do(supervise.Simulate, "sim.io.permit", 0)
	p.do(supervise.Simulate, "sim.io.permit", 1)
	p.do(supervise.Simulate, "sim.spare.failed", 1)
}

func (p *plant) read(recalled supervise.Retained) {
	found["held"] = fmt.Sprint(recalled.Hold != "")
	for path, value := range recalled.Values {
		found["recalled "+path] = fmt.Sprint(value)
	}
	for connection, data := range recalled.Blobs {
		found["recalled iParameters of "+connection] = hex.EncodeToString(data)
	}
	p.settle()
	for path := range recalled.Values {
		found[path] = p.value(path)
	}
	for _, path := range []string{"main.valve.STATE", "io.valve", "spare.closed"} {
		found[path] = p.value(path)
	}
	p.reset()
	found["io.valve after a reset"] = p.value("io.valve")
	for range 20 {
		p.settle()
	}
	found["blank.State in the end"] = p.value("blank.State")
}

func (p *plant) reset() {
	p.do(supervise.Simulate, "sim.panel.reset", 1)
	p.do(supervise.Simulate, "sim.panel.reset", 0)
}

func (p *plant) do(action supervise.Action, target string, value supervise.Value) {
	if action == supervise.Simulate && !p.simulated() {
		return
	}
	must(p.Apply(supervise.Command{Action: action, Target: target, Value: value, User: "alice"}))
	p.settle()
}

func (p *plant) simulated() bool { return p.Supervise().Model().Simulated }

func (p *plant) settle() {
	for range 50 {
		p.scan()
	}
}

func (p *plant) scan() {
	p.now += p.Cycle()
	p.Scan(p.now)
}

func (p *plant) value(path string) string {
	signal, err := p.Signal(path)
	must(err)
	return fmt.Sprint(signal.Read().Value)
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
