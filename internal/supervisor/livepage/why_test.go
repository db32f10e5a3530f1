package livepage

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

func TestATripIsFollowedToItsReset(t *testing.T) {
	r := runCell(t)
	r.await("div", "summary", "No trip or fault")
	r.set("io.estop_1", "false")
	r.set("io.estop_2", "false")
	r.awaitMotor(`OFF io.motor main.estop .* DiagCode 16#8004 .*[Rr]elease`)
	r.await("div", "summary", "First cause main.estop")

	r.set("io.estop_1", "true")
	r.set("io.estop_2", "true")
	r.awaitMotor(`OFF io.motor main.estop .*waiting for a reset DiagCode 16#8005 .*Reset`)
	r.reset()
	r.await("section", "journal", "cleared main.estop.*simulate TRUE by live page.*trip main.estop")
}

func TestALostConnectionIsBlamedAndNotTheBlocksBehindIt(t *testing.T) {
	r := runCell(t)
	r.set("io.link", "cut")
	r.awaitMotor(`OFF io.motor io Passivated. The watchdog time passed.* Check the cable.* Then acknowledge the connection. Then look at main.estop`)
	r.await("section", "alarms", "communication io .*trip main.estop")
	r.await("article", "connection:io", "estop_1 FALSE bad: communication lost")
	status, text := r.post(order{Action: supervise.Acknowledge, Target: "io"})
	require.Equal(t, http.StatusConflict, status)
	require.Contains(t, text, "the fault is still present")

	r.set("io.link", "ok")
	r.awaitMotor("OFF io.motor io The fault is gone; waiting for acknowledgement")
	r.do(supervise.Acknowledge, "io", "")
	r.awaitMotor("OFF io.motor main.estop .*waiting for a reset")
}

func TestABrokenChannelStaysTheFirstCauseOnceItIsRepaired(t *testing.T) {
	r := runCell(t)
	r.set("io.broken.estop_1", "true")
	r.awaitMotor("OFF io.motor io.estop_1 The device reports a fault on this channel Check its wiring")
	r.await("section", "alarms", "passivation io.estop_1 .* trip main.estop")
	r.set("io.broken.estop_1", "false")
	r.awaitMotor("OFF io.motor io.estop_1 .*waiting for acknowledgement")
	r.await("div", "summary", "^First cause io.estop_1 passivated.* Now: .*waiting for acknowledgement")
	r.do(supervise.Acknowledge, "io.estop_1", "")
	r.await("article", "connection:io", "estop_1 TRUE good")
}

func TestPlainIOAsksForNoAcknowledgement(t *testing.T) {
	r := runCell(t)
	r.set("desk.link", "cut")
	r.await("article", "connection:desk", "comes back by itself")
}

func TestAnOutputThatIsNotWantedBlamesNothing(t *testing.T) {
	r := runCell(t)
	r.set("io.run", "false")
	r.awaitMotor("OFF io.motor The logic does not ask for it.*FALSE:.* io.run")
}

func TestALampIsNotBlamedOnTheBlocksThatItShows(t *testing.T) {
	r := runCell(t)
	r.set("io.link", "cut")
	r.awaitMotor("OFF io.motor io Passivated")
	r.await("article", "output:desk.lamp", "^OFF desk.lamp [^.]*The logic does not ask for it")
}

func TestSparesStayOutOfSightUntilTheyAreSearchedFor(t *testing.T) {
	r := runCell(t)
	require.NotContains(t, words(r.get(""), "section", "outputs"), "DO1")
	require.Regexp(t, `Spares \(1\).* DO1 FALSE good`, words(r.get(""), "article", "connection:desk"))
	require.Regexp(t, `DO1 FALSE good Parameters`, words(r.get("?q=DO1"), "article", "connection:desk"))
}

func TestARuntimeFaultShowsItsLineAndFailsTheHealthCheck(t *testing.T) {
	r := runCell(t)
	require.Equal(t, "ok\n", r.get("healthz"))
	r.do(supervise.Write, "main.divisor", "0")
	r.awaitMotor(`OFF io.motor runtime Fault: .*main.st:11:.*zero.* restart`)
	status, text := r.request(http.MethodGet, "healthz", "")
	require.Equal(t, http.StatusServiceUnavailable, status)
	require.Contains(t, text, "fault: ")
	r.do(supervise.Restart, "", "")
	r.await("b", "state", "^run$")
}

func TestNoValueOutlivesTheController(t *testing.T) {
	r := runCell(t)
	require.Contains(t, r.get("metrics"), `fplc_connection_running{connection="io"} 1`)
	r.end()
	r.await("b", "state", "^offline$")
	require.NotRegexp(t, `io\.motor|class="value|<button[^>]*data-action`, r.get("ui/view"))
	metrics := r.get("metrics")
	require.Contains(t, metrics, `fplc_state{state="offline"} 1`)
	require.NotContains(t, metrics, "fplc_connection_running")
	status, _ := r.request(http.MethodGet, "healthz", "")
	require.Equal(t, http.StatusServiceUnavailable, status)
}

func TestTroubleBesideTheScanIsNeitherACauseNorHidden(t *testing.T) {
	r := runCell(t)
	require.NoError(t, r.server.source.Do(t.Context(), supervise.Command{Action: supervise.ReportTrouble, Text: "the disk is full"}))
	r.await("div", "summary", "^Nothing has tripped")
	r.await("section", "alarms", "system the disk is full")
}

func TestMetricsCountAFault(t *testing.T) {
	r := runCell(t)
	r.set("io.link", "cut")
	r.await("section", "alarms", "trip main.estop")
	metrics := r.get("metrics")
	for _, line := range []string{
		`fplc_state{state="run"} 1`, `fplc_cycle_seconds 0.01`, `fplc_alarms{kind="communication"} 1`, `fplc_events_total{kind="trip"} 1`,
		`fplc_connection_running{connection="io"} 0`, `fplc_connection_running{connection="desk"} 1`, `fplc_connection_bad_channels{connection="io"} 4`,
	} {
		require.Contains(t, metrics, line+"\n")
	}
	require.Regexp(t, `fplc_connection_timeouts_total\{connection="io"\} [1-9]`, metrics)
	require.Regexp(t, `fplc_station_sent_frames_total\{station="rack"\} [1-9]`, metrics)
}
