package profile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func ffsisSpec(inputs, outputs int, parameters ...Parameter) Spec {
	return Spec{Cycle: cycle, Watchdog: watchdog, Source: 1, Destination: 21, InputSize: inputs, OutputSize: outputs, Parameters: parameters}
}

func TestFFSISPlanRefuses(t *testing.T) {
	with := func(name, value string) func(*Spec) {
		return func(s *Spec) { s.Parameters = []Parameter{{Name: name, Value: value}} }
	}
	for want, change := range map[string]func(*Spec){
		"source: this is the high half":          func(s *Spec) { s.Source = 65536 },
		"destination: this is the low half":      func(s *Spec) { s.Destination = 0 },
		"at most 119; use two connections":       func(s *Spec) { s.OutputSize = 120 },
		"watchdog: 39ms leaves no time":          func(s *Spec) { s.Watchdog = 39 * ms },
		"of 150ms; 14 is the most":               with("stale_count_limit", "15"),
		"stale_count_limit: must be a number":    with("stale_count_limit", "two"),
		"macro_cycle: must be a time from 10ms":  with("macro_cycle", "5ms"),
		"sync_jitter: must be a time from 0s":    with("sync_jitter", "11ms"),
		"sync_drift: must be a time from 3.125m": with("sync_drift", "384"),
		"F_SIL: FF-SIS has no such parameter":    with("F_SIL", "SIL3"),
	} {
		s := ffsisSpec(4, 4)
		change(&s)
		_, err := FFSIS.Plan(s)
		require.ErrorContains(t, err, want)
	}
}

func TestFFSISSettingsPastTheirLimitsAreRefused(t *testing.T) {
	set := func(name, value string) func(*Spec) {
		return func(s *Spec) { s.Parameters = []Parameter{{Name: name, Value: value}} }
	}
	for want, change := range map[string]func(*Spec){
		"source:":         func(s *Spec) { s.Source = 0 },
		"destination:":    func(s *Spec) { s.Destination = 0x10000 },
		"must be above 0": func(s *Spec) { s.Cycle = 0 },
		"at most an hour": func(s *Spec) { s.Cycle, s.Watchdog = time.Minute, 24*time.Hour },
		`not "2"`:         set("stale_count_limit", "2"),
		`not "20000"`:     set("stale_count_limit", "20000"),
		`not "soon"`:      set("sync_jitter", "soon"),
	} {
		s := ffsisSpec(4, 4)
		change(&s)
		_, err := FFSIS.Plan(s)
		require.ErrorContains(t, err, want)
	}
	s, err := settleFFSIS(ffsisSpec(4, 4, Parameter{Name: "sync_jitter", Value: "0ms"}))
	require.NoError(t, err)
	require.Equal(t, time.Nanosecond, s.Time.Monitor.Jitter)
	require.NotEqual(t, s.Inputs.Index, s.Outputs.Index, "a reflected PDU would pass")
}
