package profisafelayer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func TestOnlyNewsOfADiagnosisIsAMessage(t *testing.T) {
	var d diagnoses
	const gone = 1
	meaning := ps.DiagIParCRC.Meaning()
	for i, step := range []struct {
		code              uint16
		status            uint32
		description, want string
		refusal           ps.Diagnosis
	}{
		{300, 0, "", "device diagnosis 300", 0},
		{300, 0, "", "", 0},
		{300, 0, "channel 2", "device diagnosis 300: channel 2", 0},
		{75, 0, "slot 1: " + meaning, "device diagnosis 75: slot 1: " + meaning, 75},
		{75, 0, "again", "", 75},
		{300, gone, "", "device diagnosis 300 has gone", 75},
		{75, gone, "", "device diagnosis 75 has gone", 0},
		{77, 0, "slot 1", diagnosisText(77) + ": slot 1", 0},
		{77, gone, "", "", 0},
	} {
		record := channel.Record{Index: step.code, Status: step.status, Data: []byte(step.description)}
		assert.Equal(t, step.want, d.take(record), i)
		assert.Equal(t, step.refusal, d.refusal, i)
	}
	assert.Zero(t, d.latest())
}

func TestJournalsMinuteStartsWithItsFirstMessage(t *testing.T) {
	passed := 0
	j := journal{notify: func(string) { passed++ }}
	j.note(0, "")
	for range 2 * messagesAMinute {
		j.note(30*time.Second, "flood")
	}
	j.note(time.Minute, "left out")
	j.note(90*time.Second, "the next minute")
	assert.Equal(t, messagesAMinute+2, passed)
}

func TestSILMonitorWarnsOnceAnHour(t *testing.T) {
	var m silMonitor
	for minutes, warns := range []bool{false, true, false, false, true} {
		assert.Equal(t, warns, m.count(time.Duration(minutes)*20*time.Minute, time.Hour) != "")
	}
}

func TestSILMonitorCountsOnlyWithinItsPeriod(t *testing.T) {
	var m silMonitor
	const period = 10 * time.Hour
	assert.Empty(t, m.count(time.Hour, period))
	assert.Empty(t, m.count(11*time.Hour+1, period))
	assert.Contains(t, m.count(21*time.Hour, period), "within 10 h")
	assert.Empty(t, m.count(21*time.Hour+time.Minute, period), "one warning an hour")
}
