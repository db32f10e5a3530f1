package wire

import (
	"fmt"
	"slices"
	"time"
)

const (
	blockAR         = 0x0101
	blockIOCR       = 0x0102
	blockAlarmCR    = 0x0103
	blockExpected   = 0x0104
	blockModuleDiff = 0x8104
	blockARServer   = 0x8106
	// blockResponse turns a request's block type into its response's.
	blockResponse = 0x8000
)

// The bits of ConnectRequest.Properties.
const (
	// ARDefault is an active relation that the controller parameterises.
	ARDefault = 0x11
	// ARAdvancedStartup selects the start-up of PROFINET 2.3 and later.
	ARAdvancedStartup = 1 << 30
)

// ARController is the type of an application relation with a controller.
const ARController = 1

// The types of communication relation, as the controller sees them.
const (
	inputCR  = 1
	outputCR = 2
)

// Address is a submodule's place in a device.
type Address struct {
	API           uint32
	Slot, Subslot uint16
}

func (a Address) String() string {
	if a.Subslot >= 0x8000 {
		return fmt.Sprintf("slot %d subslot 0x%X", a.Slot, a.Subslot)
	}
	return fmt.Sprintf("slot %d subslot %d", a.Slot, a.Subslot)
}

func (c *cursor) address() Address { return Address{c.u32(), c.u16(), c.u16()} }

func (b *builder) address(a Address) {
	b.u32(a.API)
	b.u16(a.Slot, a.Subslot)
}

// ConnectRequest opens an application relation.
type ConnectRequest struct {
	Type       uint16
	AR         UUID
	Session    uint16
	MAC        MAC
	Object     UUID
	Properties uint32
	// ActivityTimeout is how long, in 100 ms, the device waits for the next step of start-up.
	ActivityTimeout uint16
	Name            string
	// Input carries data to the controller, and Output from it.
	Input, Output CR
	Alarm         AlarmCR
	Expected      []Expected
}

// CR is a communication relation: one direction's cyclic frame.
type CR struct {
	Reference uint16
	// Class is 1 for frame ids from FrameCyclicLegacy, and 2 for those from FrameCyclic.
	Class                       uint32
	Size, FrameID               uint16
	SendClock, Reduction, Phase uint16
	// Watchdog and Hold count frames.
	Watchdog, Hold uint16
	Tag            Tag
	// Data places each submodule's data, which its provider status follows.
	// Consumer places the consumer statuses for the opposite direction.
	Data, Consumer []Offset
}

// Interval is the time between two frames.
func (cr CR) Interval() time.Duration {
	return ClockUnit * time.Duration(cr.SendClock) * time.Duration(cr.Reduction)
}

// HoldTime is how long a consumer goes without a frame before it gives up.
func (cr CR) HoldTime() time.Duration { return cr.Interval() * time.Duration(cr.Hold) }

// Offset is a submodule's place in a cyclic frame's data.
type Offset struct {
	Address
	At uint16
}

// AlarmCR is the relation that carries alarms.
type AlarmCR struct {
	// Timeout is in 100 ms.
	Timeout, Retries     uint16
	Reference, MaxLength uint16
	High, Low            Tag
}

// Expected is a submodule that the controller wants to find.
type Expected struct {
	Address
	Module, Submodule uint32
	// Input and Output are the octets of data to and from the controller.
	Input, Output uint16
}

// HasInput says whether the submodule is in the input frame. One without any data is, for its status.
func (e Expected) HasInput() bool { return e.Input > 0 || e.Output == 0 }

// Marshal returns the request's blocks.
func (r *ConnectRequest) Marshal() []byte {
	var b builder
	b.block(blockAR, func() {
		b.u16(r.Type)
		b.octets(r.AR[:]...)
		b.u16(r.Session)
		b.octets(r.MAC[:]...)
		b.octets(r.Object[:]...)
		b.u32(r.Properties)
		b.u16(r.ActivityTimeout, TypePROFINET)
		b.sized(func() { b.octets([]byte(r.Name)...) })
	})
	b.cr(inputCR, r.Input)
	b.cr(outputCR, r.Output)
	for _, module := range runs(r.Expected, func(e Expected) Address { return Address{API: e.API, Slot: e.Slot} }) {
		b.expected(module)
	}
	b.block(blockAlarmCR, func() {
		a := r.Alarm
		b.u16(1, TypePROFINET, 0, 0, a.Timeout, a.Retries, a.Reference, a.MaxLength, uint16(a.High), uint16(a.Low))
	})
	return b.out
}

// runs groups items by key, in the order in which the keys first appear.
func runs[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		i, seen := index[key(item)]
		if !seen {
			i, index[key(item)] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

func (b *builder) cr(kind uint16, cr CR) {
	const asSoonAsPossible = 0xFFFFFFFF
	b.block(blockIOCR, func() {
		b.u16(kind, cr.Reference, TypePROFINET)
		b.u32(cr.Class)
		b.u16(cr.Size, cr.FrameID, cr.SendClock, cr.Reduction, cr.Phase, 0)
		b.u32(asSoonAsPossible)
		b.u16(cr.Watchdog, cr.Hold, uint16(cr.Tag))
		b.zeros(len(MAC{}))
		apis := runs(slices.Concat(cr.Data, cr.Consumer), func(o Offset) uint32 { return o.API })
		b.count(len(apis))
		for _, group := range apis {
			b.u32(group[0].API)
			b.offsets(group[0].API, cr.Data)
			b.offsets(group[0].API, cr.Consumer)
		}
	})
}

func (b *builder) offsets(api uint32, all []Offset) {
	own := slices.DeleteFunc(slices.Clone(all), func(o Offset) bool { return o.API != api })
	b.count(len(own))
	for _, o := range own {
		b.u16(o.Slot, o.Subslot, o.At)
	}
}

func (b *builder) expected(module []Expected) {
	const oneOctetStatuses = 0x0101
	b.block(blockExpected, func() {
		b.count(1)
		b.u32(module[0].API)
		b.u16(module[0].Slot)
		b.u32(module[0].Module)
		b.u16(0, uint16(len(module)))
		for _, e := range module {
			b.u16(e.Subslot)
			b.u32(e.Submodule)
			b.u16(min(e.Input, 1) | min(e.Output, 1)<<1)
			if e.HasInput() {
				b.u16(inputCR, e.Input, oneOctetStatuses)
			}
			if e.Output > 0 {
				b.u16(outputCR, e.Output, oneOctetStatuses)
			}
		}
	})
}

// ParseConnectRequest reads a request's blocks, and passes over those that RT class 1 does not need.
func ParseConnectRequest(blocks []byte) (*ConnectRequest, error) {
	r := &ConnectRequest{}
	return r, eachBlock(blocks, func(kind, _ uint16, c *cursor) {
		switch kind {
		case blockAR:
			r.Type, r.AR, r.Session, r.MAC, r.Object = c.u16(), c.uuid(), c.u16(), c.mac(), c.uuid()
			r.Properties, r.ActivityTimeout = c.u32(), c.u16()
			c.take(2)
			r.Name = text(c.take(int(c.u16())))
		case blockIOCR:
			switch c.u16() {
			case inputCR:
				r.Input = c.cr()
			case outputCR:
				r.Output = c.cr()
			}
		case blockAlarmCR:
			c.take(8)
			r.Alarm = AlarmCR{c.u16(), c.u16(), c.u16(), c.u16(), Tag(c.u16()), Tag(c.u16())}
		case blockExpected:
			c.each(func() { r.Expected = c.expected(r.Expected) })
		}
	})
}

func (c *cursor) cr() CR {
	cr := CR{Reference: c.u16()}
	c.take(2)
	cr.Class = c.u32() & 0x0F
	cr.Size, cr.FrameID, cr.SendClock, cr.Reduction, cr.Phase = c.u16(), c.u16(), c.u16(), c.u16(), c.u16()
	c.take(6)
	cr.Watchdog, cr.Hold, cr.Tag = c.u16(), c.u16(), Tag(c.u16())
	c.mac()
	c.each(func() {
		api := c.u32()
		for _, list := range []*[]Offset{&cr.Data, &cr.Consumer} {
			c.each(func() { *list = append(*list, Offset{Address{api, c.u16(), c.u16()}, c.u16()}) })
		}
	})
	return cr
}

func (c *cursor) expected(list []Expected) []Expected {
	api, slot, module := c.u32(), c.u16(), c.u32()
	c.take(2)
	c.each(func() {
		e := Expected{Address: Address{api, slot, c.u16()}, Module: module, Submodule: c.u32()}
		descriptions := 1
		if c.u16()&3 == 3 {
			descriptions = 2
		}
		for range descriptions {
			if c.u16()&3 == outputCR {
				e.Output = c.u16()
			} else {
				e.Input = c.u16()
			}
			c.take(2)
		}
		list = append(list, e)
	})
	return list
}

// ConnectResponse accepts an application relation.
type ConnectResponse struct {
	AR                        UUID
	Session                   uint16
	MAC                       MAC
	InputID, OutputID         uint16
	AlarmReference, MaxLength uint16
	Differences               []Difference
	// Name is the device's, and belongs to advanced start-up only.
	Name string
}

// Marshal returns the blocks that answer request.
func (r *ConnectResponse) Marshal(request *ConnectRequest) []byte {
	var b builder
	b.block(blockAR|blockResponse, func() {
		b.u16(request.Type)
		b.octets(r.AR[:]...)
		b.u16(r.Session)
		b.octets(r.MAC[:]...)
		b.u16(TypePROFINET)
	})
	b.block(blockIOCR|blockResponse, func() { b.u16(inputCR, request.Input.Reference, r.InputID) })
	b.block(blockIOCR|blockResponse, func() { b.u16(outputCR, request.Output.Reference, r.OutputID) })
	b.block(blockAlarmCR|blockResponse, func() { b.u16(1, r.AlarmReference, r.MaxLength) })
	b.differences(r.Differences)
	if r.Name != "" {
		b.block(blockARServer, func() {
			b.sized(func() { b.octets([]byte(r.Name)...) })
			b.zeros(-len(r.Name) & 3)
		})
	}
	return b.out
}

// ParseConnectResponse reads a response's blocks.
func ParseConnectResponse(blocks []byte) (*ConnectResponse, error) {
	r := &ConnectResponse{}
	return r, eachBlock(blocks, func(kind, _ uint16, c *cursor) {
		switch kind {
		case blockAR | blockResponse:
			c.take(2)
			r.AR, r.Session, r.MAC = c.uuid(), c.u16(), c.mac()
		case blockIOCR | blockResponse:
			direction, _, id := c.u16(), c.u16(), c.u16()
			switch direction {
			case inputCR:
				r.InputID = id
			case outputCR:
				r.OutputID = id
			}
		case blockAlarmCR | blockResponse:
			c.take(2)
			r.AlarmReference, r.MaxLength = c.u16(), c.u16()
		case blockModuleDiff:
			r.Differences = c.differences()
		case blockARServer:
			r.Name = text(c.take(int(c.u16())))
		}
	})
}
