package profisafelayer

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func TestNoTwoEndsShareTheirParameters(t *testing.T) {
	config := &Config{Parameters: ps.Parameters{Source: 1, Destination: 2, WatchdogMillis: 100, SIL: ps.SIL3}, InputSize: 1, OutputSize: 1}
	open := func() *Config { return config.Open(channel.Host, layer.Options{}).(*host).connection }
	assert.NotSame(t, open(), open())
}
