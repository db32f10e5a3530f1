package ipar

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
	"github.com/fplc-runtime/fplc/profisafe"
)

const (
	// Index is the Transfer_Index of our devices.
	Index = 250
	// segmentSize fits every fieldbus of the family.
	segmentSize = 234
	// serviceTime is how long a device waits for a save or a restore (8.6.4.2).
	serviceTime = 1 << 18 * time.Millisecond
)

// ClientConfig describes a device with iParameters.
type ClientConfig struct {
	// Expected is F_iPar_CRC, which is 0 in test mode.
	Expected uint32
	// Commissioned is the block that the vendor's tool would give the device. If
	// it is nil, a stand-in with the expected CRC is made up.
	Commissioned []byte
	// Store is the device's own memory, which is empty in a new device. Without
	// one the device is commissioned at every start, and asks for nothing.
	Store layer.Store
	// Retry is the server's; a request is repeated more slowly than that.
	Retry time.Duration
	Note  Note
}

type clientState uint8

const (
	settled clientState = iota
	// starting lasts until the host has been heard (Table 28).
	starting
	restoring
	saving
)

// Client is a device's side of the iPar-Server, and its store of iParameters.
type Client struct {
	crc               uint32
	state             clientState
	enabled, assigned bool
	unsaved           bool
	overdue           profisafe.Diagnosis
	// exchanges counts the host's first PDUs, and restores the attempts at a restore.
	exchanges, restores uint8
	// count is N_Count.
	count byte
	// received is the number of segments in incoming.
	received                uint32
	block, incoming, buffer []byte
	due, deadline           time.Duration
	config                  ClientConfig
}

// NewClient returns a device at power-on.
func NewClient(config ClientConfig) *Client {
	if config.Commissioned == nil {
		config.Commissioned = standIn(max(config.Expected, 1))
	}
	config.Retry = 4 * max(config.Retry, shortestRetry)
	c := &Client{config: config, block: config.Commissioned}
	if config.Store != nil && config.Expected != 0 {
		c.state, c.block = starting, config.Store.Load()
	}
	c.crc = profisafe.IParCRC(c.block)
	return c
}

const standInMark = "fplc\x01"

// standIn returns a block whose iPar_CRC is crc: four octets that make it so, a
// mark with the format's version, and crc itself.
func standIn(crc uint32) []byte {
	rest := binary.BigEndian.AppendUint32([]byte(standInMark), crc)
	return append(binary.BigEndian.AppendUint32(nil, profisafecrc.CRC32.Head(1, rest, crc)), rest...)
}

// blank reports whether a block holds nothing that anybody chose.
func blank(block []byte) bool {
	return len(block) == 0 || bytes.Equal(block, standIn(profisafe.IParCRC(block)))
}

// CRC returns the iPar_CRC of the device's iParameters, or 0 if it has none.
func (c *Client) CRC() uint32 { return c.crc }

// Assigned is iPar_OK.
func (c *Client) Assigned() bool { return c.assigned }

// Unsaved reports whether the server has yet to read the iParameters.
func (c *Client) Unsaved() bool { return c.unsaved }

// Restoring reports whether the right iParameters may still come.
func (c *Client) Restoring() bool {
	return c.state == restoring && c.overdue == 0 || c.state == starting && !c.matches()
}

// Overdue returns diagnosis 73 or 74 after a service that took too long, or 0.
func (c *Client) Overdue() profisafe.Diagnosis { return c.overdue }

func (c *Client) matches() bool { return c.crc == c.config.Expected }

// Exchanged is called for each new PDU from the host, with its iPar_EN, and with
// whether the channel carries records.
func (c *Client) Exchanged(now time.Duration, enabled, records bool) {
	// By the second PDU a whole scan has passed, so records is known.
	if c.state == starting {
		if c.exchanges++; c.exchanges == 2 {
			c.start(now, records)
		}
	}
	if enabled && !c.enabled {
		c.adopt(now, c.config.Commissioned, records) // 7.4.2
	}
	c.enabled, c.assigned = enabled, enabled
}

func (c *Client) start(now time.Duration, records bool) {
	c.state = settled
	switch {
	case !records && blank(c.block):
		c.adopt(now, c.config.Commissioned, false)
	case !records:
	case c.matches():
		c.begin(now, saving)
	default:
		c.begin(now, restoring)
	}
}

func (c *Client) begin(now time.Duration, service clientState) {
	c.state, c.unsaved = service, service == saving
	c.count, c.received = c.count%15+1, 0
	c.due, c.deadline = now, now+serviceTime
}

// adopt makes block the device's iParameters. If they are the expected ones and
// save is set, it has the server keep them.
func (c *Client) adopt(now time.Duration, block []byte, save bool) {
	c.block, c.crc = block, profisafe.IParCRC(block)
	c.state, c.unsaved, c.overdue = settled, false, 0
	if c.config.Store == nil {
		return
	}
	if !c.config.Store.Save(block) {
		c.config.Note(now, "the device could not store its iParameters")
	}
	if save && c.matches() {
		c.begin(now, saving)
	}
}

// Next returns a request to send, whose Data stays valid until the next call of Next or Serve.
func (c *Client) Next(now time.Duration) (channel.Record, bool) {
	if c.state != saving && c.state != restoring || now < c.due {
		return channel.Record{}, false
	}
	if now >= c.deadline {
		if c.state == saving {
			c.state, c.overdue = settled, profisafe.DiagSaveTimeout
		} else {
			c.overdue = profisafe.DiagRestoreTimeout
			c.restoreFailed(now)
		}
		return channel.Record{}, false
	}
	c.due = now + c.config.Retry
	// A new device does not know the size of what it lacks, so it leaves that 0.
	r := request{version: requestVersion, count: c.count, kind: typeRestore | typeSegmented, segmentSize: segmentSize, index: Index}
	if c.state == saving {
		r.kind, r.total = typeSave, uint32(len(c.block))
		if len(c.block) > segmentSize {
			r.kind |= typeSegmented
		}
	}
	c.buffer = r.append(c.buffer[:0])
	return channel.Record{Kind: channel.RecordRequest, Data: c.buffer}, true
}

// restoreFailed makes the one repetition that 8.6.4.1 allows.
func (c *Client) restoreFailed(now time.Duration) {
	c.state = settled
	if c.restores++; c.restores == 1 {
		c.begin(now, restoring)
	}
}

// Serve answers a read or a write of [Index]. The answer's Data stays valid until the next Serve.
func (c *Client) Serve(now time.Duration, r channel.Record) channel.Record {
	serve := c.write
	if r.Kind == channel.RecordRead {
		serve = c.read
	}
	data, ok := serve(now, r.Data)
	if !ok {
		return Answer(r, StatusRefused, nil)
	}
	c.due = now + c.config.Retry
	return Answer(r, 0, data)
}

func (c *Client) read(_ time.Duration, header []byte) ([]byte, bool) {
	if !c.matches() {
		return nil, false // never let the server keep a block that is wrong
	}
	data, last := c.block, true
	if len(c.block) > segmentSize {
		// A channel that cannot carry the header gets the segments in turn.
		wanted, named := parseSegment(header, functionPull)
		if c.received++; named {
			c.received = wanted.number
		}
		part := cut(c.block, functionPull, c.received, segmentSize)
		data, last = part.append(nil), !part.more
	}
	if last && c.unsaved {
		c.state, c.unsaved, c.overdue = settled, false, 0
	}
	return data, true
}

func (c *Client) write(now time.Duration, data []byte) ([]byte, bool) {
	if len(data) == 0 {
		if c.state == restoring {
			c.take(now, nil)
		}
		return nil, true
	}
	part, ok := parseSegment(data, functionPush)
	echo := segment{function: functionPush, number: part.number}.append(nil)
	switch {
	case !ok || part.number == 0:
		return nil, false
	case c.state != restoring:
		return echo, part.number <= c.received // only a repeat is in order
	case part.number == 1:
		c.incoming, c.received = c.incoming[:0], 0
	case part.number <= c.received:
		return echo, true
	}
	if part.number != c.received+1 || len(c.incoming)+len(part.data) > MaxSize {
		return nil, false
	}
	c.incoming, c.received = append(c.incoming, part.data...), part.number
	if !part.more {
		block := c.incoming
		c.incoming = nil
		c.take(now, block)
	}
	return echo, true
}

// take judges what the server has restored.
func (c *Client) take(now time.Duration, block []byte) {
	switch {
	case profisafe.IParCRC(block) == c.config.Expected:
		c.adopt(now, block, false)
	case blank(block) && blank(c.block):
		c.adopt(now, c.config.Commissioned, true) // nobody has commissioned this device yet
	default:
		c.overdue = 0
		c.restoreFailed(now)
	}
}
