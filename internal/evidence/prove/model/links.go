package model

import (
	"slices"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// link is a connections.Connection whose safety layer may report anything at any time. An operator may
// acknowledge whenever that is asked for, which covers all that the logic can do with OA_C and ChF_Ack_C.
type link struct {
	*scan
	c        *plan.Connection
	isDevice bool

	latched, flowing, offers aig.Lit
	shown                    aig.Word
	channels                 []channelState
}

// channelState is what keeps one signal from flowing while its connection does, and the status that says so.
type channelState struct {
	signal plan.Signal
	held   aig.Lit
	why    aig.Word
}

func (s *scan) receive() (links []*link, signalBack aig.Lit) {
	for _, station := range s.plan.Stations {
		s.scramble(s.memory, station.Counters, connections.CountersType, "Connected", "Sent", "Received", "Errors", "Reconnects")
	}
	demanded := map[plan.Signal][]uint64{}
	for _, f := range s.build.Functions {
		for _, level := range slices.Concat(f.Demands...) {
			demanded[level.Signal] = append(demanded[level.Signal], scalar.Bits(level.Type().Kind, scalar.Value(level.Value)))
		}
	}
	for i := range s.build.Connections {
		c := &s.build.Connections[i]
		l := &link{scan: s, c: c, isDevice: c.Role == channel.Device}
		l.receiveState()
		for _, signal := range c.List() {
			signalBack = s.g.Or(signalBack, l.receiveSignal(signal, demanded[signal]))
		}
		links = append(links, l)
	}
	return links, signalBack
}

func (l *link) pin(name string) int { return l.c.Place.Pins + PinOf(connections.PinsType, name).Offset }

func (l *link) pull(kind LeverKind, signal int) aig.Lit {
	return l.lever(kind, plan.Signal{Connection: l.c, Index: signal}, 1)[0]
}

func (l *link) receiveState() {
	const whole = connections.Whole
	g, m, plain := l.g, l.memory, aig.Bool(l.c.Plain())
	wasLatched, wasFlowing, down := g.Latch(false), g.Latch(false), l.pull(Down, whole)
	failSafe, isDevice := m.bit(l.pin("activate_FV_C")), aig.Bool(l.isDevice)
	acknowledged := g.And(m.bit(l.pin("OA_Req_S")), l.pull(Acknowledge, whole))

	// A peer that goes to fail-safe values by itself trips a connection that is ready all along.
	l.latched = g.Any(down, g.And(plain.Not(), g.Or(l.pull(Rare, whole), g.And(wasLatched, acknowledged.Not()))))
	obeysHost := g.And(isDevice, l.pull(Rare, whole))
	waits := g.Or(obeysHost, g.And(l.pull(Slow, whole), g.Or(wasFlowing.Not(), isDevice)))
	l.flowing = g.All(l.latched.Not(), waits.Not(), g.Or(plain, failSafe.Not()))
	l.offers = g.All(isDevice, l.latched.Not(), failSafe.Not())
	g.SetNext(wasLatched, l.latched)
	g.SetNext(wasFlowing, l.flowing)

	awaitsAck, state := g.And(l.latched, down.Not()), aig.Const(uint64(connections.Starting), 8)
	l.shown = statusWord(fblocks.BadNoCommunication)
	show := func(when aig.Lit, as connections.State, why fblocks.Status) {
		state, l.shown = g.Choose(when, aig.Const(uint64(as), 8), state), g.Choose(when, statusWord(why), l.shown)
	}
	show(g.Or(failSafe, obeysHost), connections.FailSafe, fblocks.BadOutOfService)
	show(down, connections.Passivated, fblocks.BadCommunicationLost)
	show(g.And(down, l.pull(Failed, whole)), connections.Passivated, fblocks.BadDeviceFailure)
	show(g.And(down, l.pull(Rare, whole)), connections.Passivated, fblocks.BadConfiguration)
	show(g.And(down, l.pull(Rare, whole)), connections.Passivated, fblocks.BadBlackChannel)
	show(awaitsAck, connections.AwaitingAck, fblocks.BadUnacknowledged)
	show(l.flowing, connections.Running, fblocks.Good)

	m.store(l.pin("State"), state)
	m.setBit(l.pin("FV_activated_S"), l.flowing.Not())
	m.setBit(l.pin("OA_Req_S"), awaitsAck)
	l.scramble(m, l.c.Place.Pins, connections.PinsType, "ChF_Ack_Req_S", "StoredFault", "Fault", "iPar_OK_S", "Diagnosis", "Indicator", "CRCErrors", "Timeouts")
	m.setBit(l.pin("ChF_Ack_Req_S"), g.And(l.flowing, m.bit(l.pin("ChF_Ack_Req_S"))))
	m.setBit(l.pin("StoredFault"), g.And(plain.Not(), g.Or(l.latched, m.bit(l.pin("StoredFault")))))
	m.store(l.pin("Fault"), l.orZero(l.latched, m.load(l.pin("Fault"), 1)))
}

// receiveChannel returns a signal's status while the connection flows.
func (l *link) receiveChannel(signal plan.Signal) aig.Word {
	g, form := l.g, signal.Layout().Qualifier.Form
	if l.isDevice || form == layer.NoQualifier || form == layer.QualifierBit && !l.c.ChannelGranular {
		l.channels = append(l.channels, channelState{signal, aig.False, l.shown})
		return statusWord(fblocks.Good)
	}
	health := g.Choose(l.pull(Broken, signal.Index), statusWord(fblocks.BadSensorFailure), statusWord(fblocks.Good))
	if form == layer.StatusOctet {
		health = aig.Each(health, l.lever(Rare, signal, 8), g.Xor)
	}
	if l.c.Plain() {
		l.channels = append(l.channels, channelState{signal, aig.False, l.shown})
		return health
	}
	wasLatched, wasResuming, bad := g.Latch(false), g.Latch(true), IsGood(g, health).Not()
	resuming := g.All(aig.Bool(!signal.IsInput()), wasResuming, wasLatched.Not(), l.pull(Slow, signal.Index))
	latched := g.And(resuming.Not(), g.Or(bad, g.And(wasLatched, l.pull(Acknowledge, signal.Index).Not())))
	g.SetNext(wasLatched, g.If(l.flowing, latched, wasLatched))
	g.SetNext(wasResuming, g.Or(l.flowing.Not(), resuming))

	why := g.Choose(resuming, statusWord(fblocks.BadNoCommunication), g.Choose(bad, statusWord(fblocks.BadSensorFailure), statusWord(fblocks.BadUnacknowledged)))
	l.channels = append(l.channels, channelState{signal, g.Or(latched, resuming), why})
	return g.Choose(g.Or(resuming, g.And(latched, bad.Not())), why, health)
}

// receiveSignal returns whether an input has come back.
func (l *link) receiveSignal(signal plan.Signal, demanded []uint64) (back aig.Lit) {
	g, m, at, size := l.g, l.memory, signal.Cell().Offset, signal.Type().Kind.Size()
	status := l.receiveChannel(signal)
	good := g.And(l.flowing, IsGood(g, status))
	status = g.Choose(l.flowing, status, l.shown)
	var value aig.Word
	if signal.IsInput() {
		simulated := plan.Variable{Offset: signal.SimulatedCell().Offset}
		simulated.Path, simulated.Type = signal.Path(), signal.SimulatedCell().Type
		value, back = l.newValue(&Lever{Signal: signal, Variable: simulated}, demanded...), g.And(good, g.Previous(good).Not())
	} else {
		value, good, status = m.load(at, size), g.Or(good, l.offers), g.Choose(l.offers, statusWord(fblocks.Good), status)
	}
	m.store(at, l.orZero(good, value))
	m.store(at+size, status)
	return back
}

// send leaves in each output what is really sent.
func (l *link) send() {
	g, m := l.g, l.memory
	open := g.Or(l.flowing, l.offers)
	sends := g.And(open, m.bit(l.pin("activate_FV_C")).Not())
	blocked := g.Choose(open, statusWord(fblocks.BadOutOfService), l.shown)
	for _, c := range l.channels {
		if at, size := c.signal.Cell().Offset, c.signal.Type().Kind.Size(); !c.signal.IsInput() {
			written := m.load(at+size, 1)
			m.store(at, l.orZero(g.All(sends, c.held.Not(), IsGood(g, written)), m.load(at, size)))
			m.store(at+size, g.Choose(sends, g.Choose(c.held, c.why, written), blocked))
		}
	}
}
