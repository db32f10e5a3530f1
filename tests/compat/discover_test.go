//go:build linux

package compat

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// inNamespace has the release simulate a device at one end of a virtual cable, and asks at the other until it answers.
const inNamespace = `
ip link add eth1 type veth peer name eth2 && ip link set eth1 up && ip link set eth2 up || exit
"$1" simulate testdata/channels --station rack >&2 &
for try in 1 2 3 4 5 6 7 8 9 10; do
	found=$("$2" discover eth2 --json --wait 1s) && case $found in *'"mac"'*) break; esac
done
kill $!
echo "$found"`

// discovered has the JSON of the one command that needs a network.
func discovered(t *testing.T, subject, release tree) facts {
	found := facts{}
	args := []string{"--net", "sh", "-c", inNamespace, "sh", release.program("fplc"), subject.program("fplc")}
	if os.Geteuid() != 0 {
		args = append([]string{"--map-root-user"}, args...)
	}
	output := run(t, "", "unshare", args...)
	require.True(t, subject != release || strings.Contains(output, `"mac"`), "the release finds no device: %s", output)
	addPrinted(t, found, "discover ", output)
	return found
}
