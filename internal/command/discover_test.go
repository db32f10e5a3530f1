package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDiscoverRefusesUnusableArguments(t *testing.T) {
	for flags, want := range map[string]string{
		"":                          `there is no Ethernet interface "fplc-none"`,
		"--name press":              "need --device",
		"--device a --name no_name": "cannot be a station name",
		"--device a --ip 192.0.2.7": "with its subnet",
		"--from here":               "must be an IPv4 address",
		"--vlan 4095":               "at most 4094",
		"--wait 2m":                 "from 10ms to 1m",
	} {
		got := fplc(t, append([]string{"discover", "fplc-none"}, strings.Fields(flags)...)...)
		assert.Equal(t, 2, got.status, flags)
		assert.Contains(t, got.stderr, want)
	}
}
