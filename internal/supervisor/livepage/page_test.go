package livepage

import (
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// largePlant has 1,000 healthy connections but for io777, and 10,000 blocks, of which main.b9000 has tripped.
func largePlant() *fanout.Hub {
	model, update := &supervise.Model{}, &supervise.Update{Status: supervise.Status{Online: true, State: supervise.Run}}
	addPoint := func(p supervise.Point, value supervise.Value) {
		p.Object = len(model.Objects) - 1
		p.Path = model.Objects[p.Object].Path + "." + p.Name
		update.Changes = append(update.Changes, supervise.Change{Point: len(model.Points), Sample: supervise.Sample{Value: value, Status: fblocks.Good}})
		model.Points = append(model.Points, p)
	}
	for i := range 1000 {
		model.Objects = append(model.Objects, supervise.Object{Path: fmt.Sprint("io", i), Kind: supervise.Connection, Parent: -1})
		for j := range 16 {
			addPoint(supervise.Point{Name: fmt.Sprint("q", j), Role: supervise.OutputSignal, Type: fblocks.DataType{Kind: fblocks.KindBool}}, 1)
		}
		state := connections.Running
		if i == 777 {
			state = connections.Passivated
		}
		addPoint(supervise.Point{Name: "State", Type: fblocks.DataType{Kind: fblocks.KindUSInt, Enum: state.Enum()}}, supervise.Value(state))
	}
	pins := plcopen.Types()[0].Pins
	for i := range 10_000 {
		model.Objects = append(model.Objects, supervise.Object{Path: fmt.Sprint("main.b", i), Kind: supervise.Block, Parent: -1})
		for _, pin := range pins {
			addPoint(supervise.Point{Name: pin.Name, Type: pin.Type, Codes: pin.Codes, Role: supervise.Output}, 0x8000)
		}
	}
	update.Events = []supervise.Event{{Kind: supervise.Trip, Active: true, Source: "main.b9000", Message: "tripped"}}
	source := fanout.New(model, nil)
	source.Publish(update)
	return source
}

func TestALargePlantIsPagedWithItsTroubleFirst(t *testing.T) {
	r := serve(t, largePlant())
	page := r.get("")
	require.Less(t, len(page), 150_000)
	require.Regexp(t, `^Connections 1–12 of 1000 ‹ › io777 Passivated`, words(page, "section", "connections"))
	require.Regexp(t, `^Blocks 1–24 of 10000 ‹ › main.b9000 tripped`, words(page, "section", "blocks"))

	require.Regexp(t, `^Blocks 9985–10000 of 10000`, words(r.get("?blocks=99999"), "section", "blocks"))
	require.Regexp(t, `^Blocks 1–24 `, words(r.get("?blocks=-1&outputs=x"), "section", "blocks"))
	require.Regexp(t, `^Blocks main.b4242 `, words(r.get("?q=MAIN.B4242"), "section", "blocks"))
	require.Contains(t, r.get("?q=nothing+is+called+so"), "Nothing matches")
}

func TestTheJournalKeepsACauseAboveItsEffects(t *testing.T) {
	var order string
	for _, e := range newestScanFirst([]supervise.Event{{Scan: 1, Source: "a"}, {Scan: 2, Source: "b"}, {Scan: 2, Source: "c"}, {Scan: 3, Source: "d"}}) {
		order += e.Source
	}
	require.Equal(t, "dbca", order)
}

func TestAFullUpdateEndsTheAlarmsThatItLacks(t *testing.T) {
	first := supervise.Event{Sequence: 1, Kind: supervise.Trip, Active: true, Source: "a"}
	second := supervise.Event{Sequence: 2, Kind: supervise.Trip, Active: true, Source: "b"}
	active := alarms{}
	active.update(&supervise.Update{Events: []supervise.Event{first}})
	active.update(&supervise.Update{Full: true, Alarms: []supervise.Event{second}})
	require.Equal(t, []supervise.Event{second}, active.list())
}

func TestPairsAreFoundByName(t *testing.T) {
	var inputs []control
	for _, name := range []string{"estop_1", "estop_2", "left_hand", "right_hand", "Door_NC", "Door_NO", "DI0", "DI1", "DI2", "gate_a", "lamp_b"} {
		inputs = append(inputs, control{Name: name, Path: name, IsSwitch: true, On: true})
	}
	pairUp(inputs)
	pairs := map[string]partner{}
	for _, c := range inputs {
		if c.Partner != nil {
			pairs[c.Name] = *c.Partner
		}
	}
	require.Equal(t, map[string]partner{"estop_1": {"estop_2", false}, "left_hand": {"right_hand", false}, "Door_NC": {"Door_NO", true}}, pairs)
}

func BenchmarkLargePage(b *testing.B) {
	source := largePlant()
	p := newPlant(source.Model(), slog.Default())
	defer source.Subscribe(p.receive)()
	for name, values := range map[string]url.Values{"whole": nil, "search": {"q": {"b4242"}}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, templates.ExecuteTemplate(io.Discard, "view", p.page(parseQuery(values), nil)))
			}
		})
	}
}
