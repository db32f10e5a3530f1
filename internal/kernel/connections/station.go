package connections

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
)

// Counters are a channel's statistics as pins.
type Counters struct {
	Connected  bool   `fb:"out" doc:"The channel believes that its peer is there"`
	Sent       uint64 `fb:"out" doc:"Frames sent"`
	Received   uint64 `fb:"out" doc:"Frames received"`
	Errors     uint64 `fb:"out" doc:"Failed operations and discarded frames"`
	Reconnects uint64 `fb:"out" doc:"Times that the peer came back"`
}

// Step does nothing: the scan fills the counters in.
func (*Counters) Step(*fblocks.Cycle) {}

// CountersType declares [Counters].
var CountersType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "F_STATION"}, Counters{}))

// Station is the connections that share a channel.
type Station struct {
	Port        *Port
	Connections []Connection
	Counters    *Counters
	// Diagnose gets the devices' diagnoses, and Trouble the changes in the channel's problem that are news.
	Diagnose func(channel.Record)
	Trouble  func(problem string)
	// Untold gets the number of failures that Trouble did not.
	Untold func(count uint64)

	troubles troubles
	untold   untold
	// chatter has the station's own, and then each connection's.
	chatter []chatter
	// mayHold spares a scan the walk through them while none holds a diagnosis back.
	mayHold bool
}

// Attach connects the open connections to the port's records.
func (s *Station) Attach() {
	s.chatter = make([]chatter, 1+len(s.Connections))
	for i := range s.Connections {
		s.Port.Attach(i, s.Connections[i].end)
	}
}

// LogTo gives the station, whose connections are open, its part of the controller's diagnoses.
func (s *Station) LogTo(log *diagnosis.Log) {
	s.Port.log = log.AddStation(len(s.Connections))
	for i := range s.Connections {
		s.Connections[i].pins.diagID = s.Port.log.ID(i)
	}
}

// Fetch takes what the channel has brought. If the channel panics, Receive finds nothing new.
func (s *Station) Fetch(scan *Scan) {
	if s.mayHold {
		s.mayHold = false
		for i := range s.chatter {
			s.chatter[i].catchUp(scan.Now, s.Diagnose)
			s.mayHold = s.mayHold || s.chatter[i].held > 0
		}
	}
	s.Port.Receive(scan.Now, func(r channel.Record) {
		source := 0
		if r.Slot >= 0 && r.Slot < len(s.Connections) {
			source = 1 + r.Slot
		}
		s.mayHold = true
		s.chatter[source].take(scan.Now, r, s.Diagnose)
	})
	stats := s.Port.Channel.Stats()
	*s.Counters = Counters{stats.Connected, stats.Sent, stats.Received, stats.Errors, stats.Reconnects}
	if s.Port.log != nil {
		s.Port.log.Reachable = stats.Connected
	}
	news := s.troubles.isNews(scan.Now, stats.Problem)
	if news {
		s.Trouble(stats.Problem)
	}
	if count := s.untold.take(scan.Now, stats, news); count > 0 {
		s.Untold(count)
	}
}

// Receive is the connections' part of a scan before the logic.
func (s *Station) Receive(scan *Scan) {
	for i := range s.Connections {
		c := &s.Connections[i]
		stood := c.pins.Diagnosis != 0
		c.Receive(scan, s.Port.Incoming(i))
		if stood && c.pins.Diagnosis == 0 && s.Port.log != nil {
			s.Port.log.Disprove(i)
		}
	}
}

// Send is the station's part of a scan after the logic.
func (s *Station) Send(scan *Scan) {
	for i := range s.Connections {
		s.Connections[i].Send(scan, s.Port.Outgoing(i))
	}
	s.Port.Send(scan.Now)
}
