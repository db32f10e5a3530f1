package profisafelayer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// diagnosisTexts spares the scan from formatting the codes of Table 3.
var diagnosisTexts = func() (texts [ps.DiagTimeout + 1]string) {
	for d := ps.DiagDestinationMismatch; d <= ps.DiagTimeout; d++ {
		texts[d] = "device " + d.Error()
	}
	return texts
}()

func inTable3(d ps.Diagnosis) bool { return d >= ps.DiagDestinationMismatch && d <= ps.DiagTimeout }

func diagnosisText(d ps.Diagnosis) string {
	if inTable3(d) {
		return diagnosisTexts[d]
	}
	return "device " + d.Error()
}

func isTransmission(d ps.Diagnosis) bool { return d == ps.DiagCRC2 || d == ps.DiagTimeout }

// stops reports whether a device with this diagnosis cannot run, however good the channel.
func stops(d ps.Diagnosis) bool { return inTable3(d) && !isTransmission(d) && d != ps.DiagSaveTimeout }

// diagnoses is what a host knows to be standing in its device.
type diagnoses struct {
	standing [16]ps.Diagnosis
	count    int
	// refusal is the standing one that is about parameters, or 0.
	refusal ps.Diagnosis
}

// take returns the message for a record, or nothing if it brings no news.
func (d *diagnoses) take(r channel.Record) string {
	const longestDescription = 200
	code := ps.Diagnosis(r.Index)
	i := slices.Index(d.standing[:d.count], code)
	if r.Status != 0 {
		if i < 0 {
			return ""
		}
		d.count = len(slices.Delete(d.standing[:d.count], i, i+1))
		if code == d.refusal {
			d.refusal = 0
		}
		if isTransmission(code) {
			return "" // the connection's own state says so
		}
		return fmt.Sprintf("device diagnosis %d has gone", r.Index)
	}
	if stops(code) && code != ps.DiagDeviceSpecific {
		d.refusal = code
	}
	// A vendor's code stands for any of the module's channels, which only the description names.
	described := len(r.Data) > 0
	if i >= 0 && (inTable3(code) || !described) {
		return ""
	}
	if i < 0 && d.count < len(d.standing) {
		d.standing[d.count] = code
		d.count++
	}
	if !described {
		return diagnosisText(code)
	}
	description := layer.Printable(string(r.Data[:min(len(r.Data), longestDescription)]))
	if strings.Contains(description, code.Meaning()) {
		return fmt.Sprintf("device diagnosis %d: %s", r.Index, description)
	}
	return diagnosisText(code) + ": " + description
}

// latest returns the newest standing code, or 0.
func (d *diagnoses) latest() uint16 {
	if d.count == 0 {
		return 0
	}
	return uint16(d.standing[d.count-1])
}

// running forgets what a running connection disproves, in case its going was lost.
func (d *diagnoses) running() {
	d.refusal = 0
	d.count = len(slices.DeleteFunc(d.standing[:d.count], func(code ps.Diagnosis) bool {
		return stops(code) || isTransmission(code)
	}))
}

// journal passes one connection's messages on, without flooding.
type journal struct {
	notify func(message string)
	since  time.Duration
	count  int
}

const messagesAMinute = 20

// note passes on a message, unless it is empty.
func (j *journal) note(now time.Duration, message string) {
	if message == "" {
		return
	}
	if j.count == 0 || now-j.since >= time.Minute {
		j.since, j.count = now, 0
	}
	switch j.count++; {
	case j.count <= messagesAMinute:
		j.notify(message)
	case j.count == messagesAMinute+1:
		j.notify("too many PROFIsafe messages: the rest of this minute's are left out")
	}
}

// silMonitor helps the operator, who under variant B is the SIL monitor (7.2.6.1).
type silMonitor struct {
	last, warned       time.Duration
	counted, hasWarned bool
}

var silWarnings = func() map[time.Duration]string {
	warnings := map[time.Duration]string{}
	for _, hours := range []time.Duration{1, 10, 100} {
		warnings[hours*time.Hour] = fmt.Sprintf("SIL monitor: more than one CRC error within %d h; "+
			"have the cabling, interference and network load checked before acknowledging", int(hours))
	}
	return warnings
}()

// count notes a CRC error. It returns a warning if that is the second within
// period, but at most one an hour.
func (m *silMonitor) count(now, period time.Duration) string {
	second := m.counted && now-m.last <= period
	m.counted, m.last = true, now
	if !second || m.hasWarned && now-m.warned < time.Hour {
		return ""
	}
	m.hasWarned, m.warned = true, now
	return silWarnings[period]
}
