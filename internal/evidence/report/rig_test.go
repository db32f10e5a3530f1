package report

import (
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const stationsText = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 60ms
        inputs: [estop, door]
        simulate: {estop: true, door: true}
      out: {profile: fsoe, source: 2, destination: 3, watchdog: 70ms, outputs: [motor]}
      panel: {profile: plain, inputs: [reset]}
`

const functionsText = `functions:
  stop:
    inputs: [io.estop]
    outputs: [out.motor]
    sil: 3
    process_safety_time: 500ms
    sensor_delay: 5ms
    actuator_delay: 40ms
`

const logicText = `PROGRAM main
  VAR estop : SF_EmergencyStop; END_VAR
  estop(Activate := TRUE, S_EStopIn := io.estop AND out.motor.Good, Reset := panel.reset);
  out.motor := estop.S_EStopOut;
END_PROGRAM
`

const startText = `steps:
  - run: 400ms
  - set: {panel.reset: true}
  - run: 100ms
  - set: {panel.reset: false}
  - run: 100ms
  - expect: {out.motor: true}
`

// machine returns a sound project, in whose files each pair of edits replaces a text.
func machine(t *testing.T, edits ...string) testproject.Files {
	t.Helper()
	files := testproject.Files{"fplc.yaml": testproject.Header + stationsText + functionsText, "main.st": logicText, "start.test.yaml": startText}
	for i := 0; i < len(edits); i += 2 {
		before := maps.Clone(files)
		for name, text := range files {
			files[name] = strings.ReplaceAll(text, edits[i], edits[i+1])
		}
		require.NotEqual(t, before, files, "no file has %q", edits[i])
	}
	return files
}

// configure loads a project, and asks for no campaign.
func configure(t *testing.T, files testproject.Files) Config {
	t.Helper()
	dir := testproject.Write(t, files)
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true, Coverage: true})
	require.NoError(t, err)
	config := Config{Build: build, Date: time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC)}
	paths, err := scenario.Find(dir)
	require.NoError(t, err)
	for _, path := range paths {
		s, err := scenario.Load(path, build)
		require.NoError(t, err)
		config.Scenarios = append(config.Scenarios, s)
	}
	return config
}

func gather(t *testing.T, config Config) *Report {
	t.Helper()
	r, err := New(t.Context(), config)
	require.NoError(t, err)
	return r
}

func withoutCampaign(t *testing.T, files testproject.Files) *Report {
	t.Helper()
	return gather(t, configure(t, files))
}

func withCampaign(t *testing.T, files testproject.Files) *Report {
	t.Helper()
	config := configure(t, files)
	config.Campaign = &campaign.Config{Seed: 1, Phases: 1}
	for _, s := range config.Scenarios {
		if s.Name == "start" {
			config.Campaign.Start = s
		}
	}
	return gather(t, config)
}

func written(t *testing.T, r *Report) (html, json string) {
	t.Helper()
	var page, data strings.Builder
	require.NoError(t, r.WriteHTML(&page))
	require.NoError(t, r.WriteJSON(&data))
	return page.String(), data.String()
}

func checkOf(r *Report, id string) Check { return page{Report: r}.Check(id) }
