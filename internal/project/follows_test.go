package project

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/supervise"
)

const chain = `format: 1
name: test
cycle: 10ms
logic: [main.st]
stations:
  field:
    channel: image
    connections:
      valve: {profile: ffsis, source: 1, destination: 1, watchdog: 1s, outputs: [open], follows: [PT2, pt1]}
      pt1: {profile: ffsis, source: 1, destination: 2, watchdog: 1s, inputs: [low]}
      pt2: {profile: ffsis, source: 1, destination: 3, watchdog: 1s, inputs: [low]}
      io: {profile: profisafe, source: 1, destination: 4, watchdog: 1s, inputs: [estop], outputs: [lamp]}
`

func TestFollows(t *testing.T) {
	both := []profile.Profile{profile.FFSIS, profile.PROFIsafe}
	p, err := Load(folder(t, chain), both)
	require.NoError(t, err)
	c := p.Stations[0].Connections
	require.Equal(t, []*Connection{c[2], c[1]}, c[0].Follows)
	require.Contains(t, c[0].Plan.Properties, supervise.Property{Name: "Follows", Value: "pt1, pt2"}, "the signature covers the properties")

	for _, bad := range []struct{ from, to, want string }{
		{"[PT2, pt1]", "pt3", "9:98: the project has no connection pt3"},
		{"[PT2, pt1]", "io", "io has the profile profisafe, which does not tell the age of data"},
		{"[PT2, pt1]", "valve", "valve receives no signals"},
		{"[low]}", "[low], follows: pt2}", "pt1 sends no signals"},
		{"[lamp]}", "[lamp], follows: pt2}", "the profile profisafe cannot pass on the age of data"},
	} {
		_, err := Load(folder(t, strings.Replace(chain, bad.from, bad.to, 1)), both)
		require.ErrorContains(t, err, bad.want)
	}
}
