package capture

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/profisafe"
)

// relation is what a Connect has set up.
type relation struct {
	pair
	request       *wire.ConnectRequest
	places        []wire.Place
	input, output *stream
	connections   map[wire.Address]*connection
}

type callKey struct {
	activity wire.UUID
	response bool
}

// call is the latest request, or response, of an activity.
type call struct {
	sequence uint32
	assembly rpc.Assembly
	complete bool
	// about names a request, for its response's refusal.
	about string
}

func (a *analysis) takeDCP(header wire.Ethernet, payload []byte) error {
	d, err := wire.ParseDCP(payload)
	switch id := d.Identity(header.From); {
	case err != nil:
	case d.Service == wire.ServiceIdentify && d.Response:
		if name, known := a.names[header.From]; !known || name != id.Name {
			a.say("%v is %q, a %q (vendor 0x%04X, device 0x%04X)", header.From, id.Name, id.Type, id.VendorID, id.DeviceID)
		}
		remember(a.names, header.From, id.Name)
	case d.Service != wire.ServiceSet:
	case d.Response && d.SetError() != nil:
		a.say("%s refuses the setting: %v", a.name(header.From), d.SetError())
	case id.Name != "":
		a.say("%s is given the name %q", a.name(header.To), id.Name)
	case id.Address.IsValid():
		a.say("%s is given the address %v", a.name(header.To), id.Address)
	}
	return err
}

func (a *analysis) takeDatagram(header wire.Ethernet, payload []byte) error {
	d, _ := wire.ParseDatagram(payload)
	p, err := wire.ParsePacket(d.Payload)
	switch {
	case p.Interface != wire.DeviceInterface && p.Interface != wire.ControllerInterface:
		return nil
	case err != nil:
		return err
	case p.Type == wire.PacketReject || p.Type == wire.PacketFault:
		a.say("%s rejects a call: %v", a.name(header.From), p.Rejection())
		return nil
	case p.Type != wire.PacketRequest && p.Type != wire.PacketResponse:
		return nil
	}
	key := callKey{p.Activity, p.Type == wire.PacketResponse}
	c := a.calls[key]
	if c == nil || c.sequence != p.Sequence {
		c = &call{sequence: p.Sequence, about: "a call"}
		remember(a.calls, key, c)
	}
	if c.complete {
		return nil
	}
	if p, c.complete = c.assembly.Add(p); !c.complete {
		return nil
	}
	c.assembly = rpc.Assembly{}
	arguments, err := wire.ParseArguments(p)
	switch {
	case err != nil:
		return err
	case key.response:
		return a.takeResponse(header, p, arguments)
	}
	return a.takeRequest(header, p.Operation, arguments.Blocks, c)
}

func (a *analysis) takeRequest(header wire.Ethernet, operation wire.Operation, blocks []byte, c *call) error {
	switch operation {
	case wire.OpConnect:
		c.about = "the connection"
		return a.takeConnect(header, blocks)
	case wire.OpControl, wire.OpRelease:
		return a.takeControl(header, blocks)
	}
	record, err := wire.ParseRecord(blocks)
	c.about = fmt.Sprintf("record 0x%04X of %v", record.Index, record.Address)
	if err != nil || !record.Write {
		return err
	}
	writes, err := record.Writes()
	for _, write := range writes {
		a.takeWrite(header, write)
	}
	return err
}

func (a *analysis) takeConnect(header wire.Ethernet, blocks []byte) error {
	request, err := wire.ParseConnectRequest(blocks)
	if err != nil {
		return err
	}
	r := &relation{pair: pair{header.From, header.To}, request: request, connections: map[wire.Address]*connection{}}
	r.places, err = request.Places()
	remember(a.relations, request.AR, r)
	remember(a.names, header.From, request.Name)
	a.say("%s connects to %s: a frame every %v, data hold time %v", a.name(header.From), a.name(header.To), request.Input.Interval(), request.Input.HoldTime())
	for _, e := range request.Expected {
		a.say("  %v: module 0x%08X, submodule 0x%08X, %d octets in, %d out", e.Address, e.Module, e.Submodule, e.Input, e.Output)
	}
	if err != nil {
		a.say("  %v", err) // the device decides whether that will do
	}
	return nil
}

func (a *analysis) takeResponse(header wire.Ethernet, p wire.Packet, arguments wire.Arguments) error {
	switch {
	case arguments.Status != 0:
		about := "a call"
		if request := a.calls[callKey{p.Activity, false}]; request != nil && request.sequence == p.Sequence {
			about = request.about
		}
		a.say("%s refuses %s: %v", a.name(header.From), about, arguments.Status)
	case p.Operation == wire.OpConnect:
		return a.takeAcceptance(arguments.Blocks)
	case p.Operation == wire.OpRead || p.Operation == wire.OpReadImplicit:
		record, err := wire.ParseRecord(arguments.Blocks)
		a.takeRead(header.From, record)
		return err
	}
	return nil
}

func (a *analysis) takeRead(from wire.MAC, record wire.Record) {
	if nameplate, err := wire.ParseIM0(record.Data); err == nil && record.Index == wire.IndexIM0 {
		a.say("%s %v: %v", a.name(from), record.Address, nameplate)
	}
	if record.Index == wire.IndexDiagnosis || record.Index == wire.IndexDeviceDiagnosis {
		diagnoses, _ := wire.ParseDiagnosisRecord(record.Data) // those before a damaged one still count
		a.sayDiagnoses(from, diagnoses)
	}
}

func (a *analysis) takeAcceptance(blocks []byte) error {
	response, err := wire.ParseConnectResponse(blocks)
	r := a.relations[response.AR]
	if err != nil || r == nil {
		return err
	}
	a.StartUps++
	a.say("%s accepts the connection", a.name(r.device))
	a.sayDifferences(r, response.Differences)
	a.latest[r.pair].end("the controller has connected anew")
	remember(a.latest, r.pair, r)
	r.input = &stream{streamKey: streamKey{r.device, r.controller, response.InputID}, size: int(r.request.Input.Size), known: true}
	r.output = &stream{streamKey: streamKey{r.controller, r.device, response.OutputID}, size: int(r.request.Output.Size), known: true}
	if !a.placed() {
		remember(a.streams, r.input.streamKey, r.input)
		remember(a.streams, r.output.streamKey, r.output)
	}
	return nil
}

func (a *analysis) sayDifferences(r *relation, differences []wire.Difference) {
	for _, e := range r.request.Expected {
		if i := slices.IndexFunc(differences, func(d wire.Difference) bool { return d.Covers(e.Address) }); i >= 0 {
			if words, _ := differences[i].Explain(e); words != "" {
				a.say("%s %v: %s", a.name(r.device), e.Address, words)
			}
		}
	}
}

// end passivates the connections of a relation, which may be nil.
func (r *relation) end(cause string) {
	if r == nil {
		return
	}
	for _, t := range r.input.taps {
		t.connection.passivate(cause)
	}
	r.input.taps, r.output.taps = nil, nil
}

func (a *analysis) takeControl(header wire.Ethernet, blocks []byte) error {
	m, err := wire.ParseControl(blocks)
	if err != nil {
		return err
	}
	switch m.Step {
	case wire.PrmEnd, wire.PlugPrmEnd:
		a.say("%s has been sent its parameters", a.name(header.To))
	case wire.ApplicationReady, wire.PlugApplicationReady:
		a.say("%s is ready", a.name(header.From))
	case wire.Release:
		a.say("%s releases %s", a.name(header.From), a.name(header.To))
		a.latest[pair{header.From, header.To}].end("the controller has released the device")
	}
	if r := a.relations[m.AR]; r != nil {
		a.sayDifferences(r, m.Differences)
	}
	return nil
}

// takeWrite knows F-Parameters by their own CRC, since only the device file says at which index they belong.
func (a *analysis) takeWrite(header wire.Ethernet, write wire.Record) {
	name := fmt.Sprintf("%s %v", a.name(header.To), write.Address)
	parameters, err := profisafe.ParseRecord(write.Data)
	r, at := a.relations[write.AR], -1
	if r != nil && r.input != nil {
		at = slices.IndexFunc(r.request.Expected, func(e wire.Expected) bool {
			return e.Address == write.Address && int(min(e.Input, e.Output)) >= parameters.Seed.TrailerSize()
		})
	}
	switch {
	case at >= 0 && errors.Is(err, profisafe.DiagParameterCRC) && looksLikeFParameters(write.Data):
		a.say("%s: record %d looks like F-Parameters, but has the wrong F_Par_CRC: %x", name, write.Index, write.Data)
	case errors.Is(err, profisafe.DiagCRCLength):
		a.say("%s: record %d has F-Parameters whose F_CRC_Length does not go with their F_CRC_Seed in IEC 61784-3-3:2016, so its PDUs cannot be verified: %x",
			name, write.Index, write.Data)
	case err != nil:
		a.say("%s: record %d, %d octets", name, write.Index, len(write.Data))
	default:
		a.say("%s: record %d, %s", name, write.Index, profisafelog.Describe(parameters))
		if at >= 0 && !a.placed() && r.places[at].Input.Present && r.places[at].Output.Present {
			a.follow(r, at, name, parameters)
		}
	}
}

// looksLikeFParameters goes by the length, and by F_Par_Version.
func looksLikeFParameters(data []byte) bool {
	return slices.Contains([]int{10, 12, 14, 16}, len(data)) && data[1]&0xC7 == 0x40
}

// follow starts on the PDUs of a submodule that has been given its F-Parameters.
func (a *analysis) follow(r *relation, at int, name string, parameters profisafe.Parameters) {
	address := r.request.Expected[at].Address
	c := r.connections[address]
	if c == nil {
		if c = a.addConnection(connectionKey{r.device, address}, name); c == nil {
			return
		}
		r.connections[address] = c
		r.input.taps = append(r.input.taps, tap{c, r.places[at].Input, profisafe.ToHost, true})
		r.output.taps = append(r.output.taps, tap{c, r.places[at].Output, profisafe.ToDevice, true})
	}
	c.start(profisafelog.Config{Parameters: &parameters, MidStream: true})
}
