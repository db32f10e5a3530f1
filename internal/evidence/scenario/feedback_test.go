package scenario

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestASimulatedInputFollowsTheChangesOfItsOutput(t *testing.T) {
	build, err := plan.Load(plan.Config{Simulate: true, Dir: testproject.New(t, `stations:
  cabinet:
    channel: image
    connections:
      io: {profile: plain, inputs: [pulled, dropped], outputs: [spare, coil], simulate: {pulled: coil, dropped: not Coil}}
`, "PROGRAM main VAR wanted : BOOL; END_VAR io.coil := wanted; END_PROGRAM")})
	require.NoError(t, err)
	assert.Nil(t, play(t, build, `- run: 50ms
- expect: {io.pulled: false, io.dropped: true}
- set: {main.wanted: true}
- {expect: {io.pulled: true, io.dropped: false}, within: 50ms}
- set: {io.pulled: false}
- run: 50ms
- expect: {io.pulled: false}
- fault: {io: power-off}
- {expect: {sim.io.dropped: true}, within: 50ms}
- repair: io
- {expect: {io.pulled: true, io.dropped: false}, within: 100ms}`).Failure)
}
