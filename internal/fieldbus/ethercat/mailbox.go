package ethercat

import (
	"bytes"
	"errors"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// maxObject bounds what is read of one object.
const maxObject = 64 << 10

// mailbox is the master's end of CoE.
type mailbox struct {
	*Conversation
	terminal *terminal
	counter  uint8
	// last is the latest mail. After askAgain, mayRepeat says that it may come once more.
	last      []byte
	mayRepeat bool
}

func (m *mailbox) requests() wire.SM { return m.terminal.Device.SyncManagers[0].SM }
func (m *mailbox) replies() wire.SM  { return m.terminal.Device.SyncManagers[1].SM }

func (m *mailbox) hasMail() bool {
	return m.read(wire.SMRegister(1)+wire.SMStatus, 1)[0]&wire.SMFull != 0
}

// collect returns the CoE mail that waits, if any. It reports an emergency itself.
func (m *mailbox) collect() (wire.SDO, bool) {
	if !m.hasMail() {
		return nil, false
	}
	box, count := m.once(m.reading, m.replies().Start, int(m.replies().Length), nil)
	if count == lost {
		m.askAgain()
	}
	if count != 1 {
		return nil, false
	}
	repeated := m.mayRepeat && bytes.Equal(box, m.last)
	m.last, m.mayRepeat = append(m.last[:0], box...), m.mayRepeat && repeated
	mail, err := wire.ParseMail(box)
	switch {
	case repeated && mail.Counter != 0, errors.Is(err, wire.ErrNotCoE):
	case err != nil:
		m.fail(err)
	case mail.Service == wire.ServiceRequest, mail.Service == wire.ServiceResponse: // an abort is a request
		return mail.Body, true
	case mail.Service == wire.ServiceEmergency:
		m.terminal.handover.note(m.terminal.describe(errors.New(wire.Emergency(mail.Body).String())))
	}
	return nil, false
}

// askAgain has the terminal put back the mail that a lost frame took out. If the frame
// never reached it, that is the mail before.
func (m *mailbox) askAgain() {
	m.mayRepeat = true
	register := wire.SMRegister(1) + wire.SMActivate
	activate := m.read(register, 1)[0] ^ wire.SMRepeat
	m.write(register, activate)
	if !m.await(m.terminal.Timeouts.Mailbox, func() bool { return (m.read(register+1, 1)[0]^activate)&wire.SMRepeat == 0 }) {
		m.failf("a reply was lost, and the terminal does not repeat it")
	}
}

// drain takes what the terminal has to say unasked. Trouble with that does not stop its process data.
func (m *mailbox) drain() {
	if m.err != nil {
		return
	}
	if m.collect(); m.takeError() != nil {
		m.terminal.handover.Counters.Errors.Add(1)
	}
}

// call returns the reply that fits, which lasts until the next datagram. Replies have counters
// of their own, so one that is left from an earlier request is known only by its content.
func (m *mailbox) call(object wire.Object, request wire.SDO, fits func(wire.SDO) bool) (reply wire.SDO) {
	m.collect()
	m.counter = wire.NextCounter(m.counter)
	box := wire.Mail{Counter: m.counter, Service: wire.ServiceRequest, Body: request}.Marshal(int(m.requests().Length))
	var posted, perhapsPosted bool
	if !m.await(m.terminal.Timeouts.Mailbox, func() (ok bool) {
		// Sending it twice is harmless, since the terminal knows the counter.
		if !posted {
			_, count := m.once(m.writing(), m.requests().Start, len(box), box)
			posted, perhapsPosted = count == 1, perhapsPosted || count != 0
		}
		reply, ok = m.collect()
		if ok = ok && perhapsPosted; ok && reply.Specifier() == wire.Abort && (reply.Object().Index == object.Index || reply.Object().Index == 0) {
			m.fail(reply.AbortCode())
		}
		return ok && fits(reply)
	}) {
		m.failf("its mailbox gives no reply within %v", m.terminal.Timeouts.Mailbox)
	}
	if m.err != nil {
		return wire.NewSDO(wire.Abort, object, false)
	}
	return reply
}

func answers(specifier wire.Specifier, object wire.Object) func(wire.SDO) bool {
	return func(s wire.SDO) bool { return s.Specifier() == specifier && s.Object() == object }
}

func continues(specifier wire.Specifier, toggle bool) func(wire.SDO) bool {
	return func(s wire.SDO) bool { return s.Specifier() == specifier && s.Flag() == toggle }
}

func (m *mailbox) download(object wire.Object, complete bool, data []byte) {
	size := int(m.requests().Length)
	request, rest := wire.FirstSDO(wire.Download, object, complete, data, size)
	m.call(object, request, answers(wire.Downloaded, object))
	for toggle := false; len(rest) > 0 && m.err == nil; toggle = !toggle {
		request, rest = wire.SegmentSDO(toggle, rest, size)
		m.call(object, request, continues(wire.DownloadedSegment, toggle))
	}
}

// ensure is download, but content with an object that cannot be written if it has the value already.
func (m *mailbox) ensure(object wire.Object, complete bool, data []byte) {
	if m.download(object, complete, data); errors.Is(m.err, wire.AbortReadOnly) {
		refusal := m.takeError()
		if present := m.upload(object, complete); m.err != nil || !bytes.Equal(present, data) {
			m.err = refusal
		}
	}
}

func (m *mailbox) upload(object wire.Object, complete bool) (all []byte) {
	data, total := m.call(object, wire.NewSDO(wire.Upload, object, complete), answers(wire.Uploaded, object)).First()
	all = append(all, data...)
	if total > maxObject {
		m.failf("%v has %d octets, and the limit is %d", object, total, maxObject)
	}
	for toggle, last := false, len(all) == total; !last && m.err == nil; toggle = !toggle {
		data, last = m.call(object, wire.NewSDO(wire.UploadSegment, wire.Object{}, toggle), continues(wire.UploadedSegment, toggle)).Segment()
		if all = append(all, data...); len(data) == 0 || len(all) > total || last && len(all) < total {
			m.failf("the segments of %v do not add up to its %d octets", object, total)
		}
	}
	return all
}
