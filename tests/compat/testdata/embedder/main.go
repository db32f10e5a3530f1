// Embedder is a vendor's program, which is built against each release and against
// today's tree. It runs in virtual time, and uses only what the first release has.
//
//	embedder sign PROJECT
//	embedder write|read PROJECT STATE
package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"time"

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

func main() {
	config, store := runtime.Config{Dir: os.Args[2], Simulate: true}, &witness{}
	if len(os.Args) > 3 {
		store.Store, config.State = state.In(os.Args[3]), store
	}
	rt, err := runtime.Load(config)
	must(err)
	switch p := (&plant{Runtime: rt}); os.Args[1] {
	case "sign":
		fmt.Println(rt.Supervise().Model().Signature)
	case "write":
		p.write()
	case "read":
		p.read(store.recalled)
	}
	must(rt.Close())
}

func (p *plant) write() {
	p.settle()
	p.reset()
	if p.value("io.valve") != "1" {
		log.Fatal("the valve did not open")
	}
	p.do(supervise.Write, "main.count", supervise.Int(41))
	p.do(supervise.Write, "main.total", supervise.Float(2.5))
	p.do(supervise.Unlock, "", 0)
	p.do(supervise.Write, "main.limit.HI_LIM", supervise.Float(7.5))
	p.do(supervise.Simulate, "sim.io.permit", 0)
	p.do(supervise.Simulate, "sim.io.permit", 1)
}

func (p *plant) read(recalled supervise.Retained) {
	found := map[string]string{"held": recalled.Hold}
	for path, value := range recalled.Values {
		found["recalled "+path] = fmt.Sprint(value)
	}
	for connection, data := range recalled.Blobs {
		found["recalled iParameters of "+connection] = hex.EncodeToString(data)
	}
	p.settle()
	for _, path := range []string{"main.count", "main.total", "main.limit.HI_LIM", "main.valve.STATE", "main.valve.FIRST_CAUSE", "io.valve"} {
		found[path] = p.value(path)
	}
	p.reset()
	found["io.valve after a reset"] = p.value("io.valve")
	must(json.NewEncoder(os.Stdout).Encode(found))
}

func (p *plant) reset() {
	p.do(supervise.Simulate, "sim.panel.reset", 1)
	p.do(supervise.Simulate, "sim.panel.reset", 0)
}

func (p *plant) do(action supervise.Action, target string, value supervise.Value) {
	must(p.Apply(supervise.Command{Action: action, Target: target, Value: value, User: "alice"}))
	p.settle()
}

func (p *plant) settle() {
	for range 50 {
		p.now += p.Cycle()
		p.Scan(p.now)
	}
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
