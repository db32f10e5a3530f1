package profinet

import (
	"bytes"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	delayUnit = 10 * time.Millisecond
	maxDelay  = 6400
	// maxDCPBlocks keeps the answer to any request within one frame.
	maxDCPBlocks = 32
)

func (d *Device) takeDCP(now time.Duration, header wire.Ethernet, payload []byte) {
	request, err := wire.ParseDCP(payload)
	if err != nil || request.Response || len(request.Blocks) > maxDCPBlocks {
		return
	}
	response := wire.DCP{Service: request.Service, Response: true, Xid: request.Xid}
	reply := wire.Ethernet{To: header.From, From: d.endpoint.MAC, Tag: d.replyTag(header), Type: wire.TypePROFINET}
	switch {
	case request.Service == wire.ServiceIdentify:
		if !d.matches(now, request.Blocks) {
			return
		}
		for _, option := range wire.IdentityOptions {
			response.Blocks = append(response.Blocks, d.get(option))
		}
		// Each device takes a turn of its own, so that they do not all answer at once.
		turn := (int(d.endpoint.MAC[4])<<8 | int(d.endpoint.MAC[5])) % min(max(int(request.Delay), 1), maxDelay)
		if turn > 0 {
			d.delayed, d.delayedAt = reply.Frame(response.Marshal()), now+time.Duration(turn)*delayUnit
			return
		}
	case header.To != d.endpoint.MAC:
		return
	case request.Service == wire.ServiceGet:
		for _, block := range request.Blocks {
			response.Blocks = append(response.Blocks, d.get(block.Option))
		}
	case request.Service == wire.ServiceSet:
		for _, block := range request.Blocks {
			response.Blocks = append(response.Blocks, d.set(block).Block(block.Option))
		}
	default:
		response.Unsupported = true
	}
	d.endpoint.send(reply.To, reply.Tag, wire.TypePROFINET, response.Marshal())
}

func (d *Device) takeLLDP(now time.Duration, payload []byte) {
	if l, err := wire.ParseLLDP(payload); err == nil {
		d.alias, d.aliasUntil = l.Alias(), now+time.Duration(l.TimeToLive)*time.Second
	}
}

func (d *Device) matches(now time.Duration, filter []wire.DCPBlock) bool {
	for _, wanted := range filter {
		if wanted.Option == wire.OptionAlias && now < d.aliasUntil && string(wanted.Value) == d.alias {
			continue
		}
		own, known := d.identity.Block(wanted.Option)
		if wanted.Option != wire.OptionAll && (!known || !bytes.Equal(own.Value[2:], wanted.Value)) {
			return false
		}
	}
	return len(filter) > 0
}

func (d *Device) get(option wire.Option) wire.DCPBlock {
	if block, known := d.identity.Block(option); known {
		return block
	}
	return wire.SetUnsupported.Block(option)
}

// set keeps a name or an address until the process ends, even if asked to keep it for good.
func (d *Device) set(block wire.DCPBlock) wire.SetResult {
	switch block.Option {
	case wire.OptionBegin, wire.OptionEnd, wire.OptionSignal:
		return wire.SetDone
	case wire.OptionName, wire.OptionIP:
	default:
		return wire.SetUnsupported
	}
	changed := d.identity
	switch {
	case !changed.Take(block), changed.Name != "" && wire.CheckName(changed.Name) != nil:
		return wire.SetRefused
	case d.relation != nil && changed != d.identity:
		return wire.SetInOperation
	}
	d.identity, d.endpoint.IP = changed, changed.Address.Addr()
	return wire.SetDone
}
