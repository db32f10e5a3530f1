//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"unsafe"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/cmd/libfplc/internal/handle"
)

// station is what an fplc_image stands for.
type station struct {
	*image.Image
	slots   []image.Slot
	in, out handle.Turn
}

//export fplc_image_find
func fplc_image_find(rt C.fplc_runtime, name *C.const_char, out *C.fplc_image) C.fplc_result {
	return findPart(rt, "station", name, out, func(p *plc, name string) (*station, error) {
		found, err := p.Image(name)
		if err != nil {
			return nil, err
		}
		return &station{Image: found, slots: found.Slots()}, nil
	})
}

//export fplc_image_get_info
func fplc_image_get_info(img C.fplc_image, out *C.fplc_image_info) C.fplc_result {
	return with(img.id, func(s *station) error {
		if err := blank(out, "info"); err != nil {
			return err
		}
		out.slots, out.input_size, out.output_size = C.uint32_t(len(s.slots)), C.uint32_t(s.InputSize()), C.uint32_t(s.OutputSize())
		return nil
	})
}

func (s *station) has(slot C.uint32_t) error {
	if slot >= C.uint32_t(len(s.slots)) {
		return as(C.FPLC_ERR_UNKNOWN, fmt.Errorf("there is no slot %d; the station has %d, counted from 0", uint32(slot), len(s.slots)))
	}
	return nil
}

//export fplc_image_get_slot
func fplc_image_get_slot(img C.fplc_image, index C.uint32_t, out *C.fplc_slot_info) C.fplc_result {
	return with(img.id, func(s *station) error {
		if err := cmp.Or(blank(out, "info"), s.has(index)); err != nil {
			return err
		}
		slot := &s.slots[index]
		out.plain, out.slot, out.subslot = flag(slot.Plain, 1), C.uint32_t(slot.Slot), C.uint32_t(slot.Subslot)
		out.input_offset, out.input_size = C.uint32_t(slot.Input.Offset), C.uint32_t(slot.Input.Size)
		out.output_offset, out.output_size = C.uint32_t(slot.Output.Offset), C.uint32_t(slot.Output.Size)
		putText(out.name[:], slot.Name)
		putText(out.module[:], slot.Module)
		return nil
	})
}

//export fplc_image_set_inputs
func fplc_image_set_inputs(img C.fplc_image, data *C.const_uint8_t, size C.size_t) C.fplc_result {
	return with(img.id, func(s *station) error {
		inputs, err := octets(data, size, "inputs")
		if err != nil {
			return err
		}
		return s.in.Take(func() error { return sized(s.SetInputs(inputs), size, s.InputSize()) })
	})
}

//export fplc_image_set_valid
func fplc_image_set_valid(img C.fplc_image, slot C.uint32_t, valid C.bool) C.fplc_result {
	return with(img.id, func(s *station) error {
		s.SetValid(int(slot), bool(valid))
		return s.has(slot)
	})
}

//export fplc_image_get_outputs
func fplc_image_get_outputs(img C.fplc_image, data *C.uint8_t, size C.size_t) C.fplc_result {
	return with(img.id, func(s *station) error {
		outputs, err := octets(data, size, "outputs")
		if err != nil {
			return err
		}
		return s.out.Take(func() error {
			fresh, err := s.Outputs(outputs)
			if err == nil && !fresh {
				return errNone
			}
			return sized(err, size, s.OutputSize())
		})
	})
}

func sized(err error, size C.size_t, least int) error {
	if err != nil {
		return badArgument("%w: it has %d octets, and needs %d", err, size, least)
	}
	return nil
}

//export fplc_image_get_startup_record
func fplc_image_get_startup_record(img C.fplc_image, slot, n C.uint32_t, out *C.fplc_record) C.fplc_result {
	return with(img.id, func(s *station) error {
		if err := cmp.Or(blank(out, "record"), s.has(slot)); err != nil {
			return err
		}
		records := s.slots[slot].Records
		if n >= C.uint32_t(len(records)) {
			return errNone
		}
		putRecord(out, records[n])
		return nil
	})
}

//export fplc_image_next_record
func fplc_image_next_record(img C.fplc_image, out *C.fplc_record) C.fplc_result {
	return with(img.id, func(s *station) error {
		if err := blank(out, "record"); err != nil {
			return err
		}
		return s.out.Take(func() error {
			record, ok := s.NextRecord()
			if !ok {
				return errNone
			}
			putRecord(out, record)
			return nil
		})
	})
}

var errRecordsWait = as(C.FPLC_ERR_BUSY, errors.New("too many records wait for a scan"))

//export fplc_image_put_record
func fplc_image_put_record(img C.fplc_image, in *C.const_record) C.fplc_result {
	return with(img.id, func(s *station) error {
		if err := readable(in, "record"); err != nil {
			return err
		}
		if in.kind < C.FPLC_RECORD_WRITE || in.kind > C.FPLC_RECORD_DIAGNOSIS {
			return badArgument("record->kind is %d, which is no FPLC_RECORD_ constant", uint32(in.kind))
		}
		var n narrower
		record := channel.Record{Kind: channel.RecordKind(in.kind), Slot: int(in.slot), Index: n.uint16(in.index, "record->index"), Status: uint32(in.status)}
		length := n.upTo(C.uint32_t(len(in.data)), in.length, "record->length")
		if err := cmp.Or(n.err, s.has(in.slot)); err != nil {
			return err
		}
		record.Data = recordData(in)[:length]
		return s.in.Take(func() error {
			if !s.PutRecord(record) {
				return errRecordsWait
			}
			return nil
		})
	})
}

func recordData(r *C.fplc_record) []byte {
	return (*[channel.MaxRecordSize]byte)(unsafe.Pointer(&r.data))[:len(r.data)]
}

func putRecord(out *C.fplc_record, r channel.Record) {
	out.kind, out.slot, out.index, out.status = C.uint32_t(r.Kind), C.uint32_t(r.Slot), C.uint32_t(r.Index), C.uint32_t(r.Status)
	out.length = C.uint32_t(copy(recordData(out), r.Data))
}
