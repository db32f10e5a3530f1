package profile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

const (
	ms       = time.Millisecond
	cycle    = 10 * ms
	watchdog = 150 * ms
)

func TestPlainHasNoParameters(t *testing.T) {
	_, err := Plain.Plan(Spec{Parameters: []Parameter{{Name: "F_SIL"}}})
	require.EqualError(t, err, "F_SIL: plain I/O has no safety parameters")
}

func TestPlainEndsGetTheWatchdog(t *testing.T) {
	plan, err := Plain.Plan(Spec{Watchdog: time.Second, InputSize: 1, OutputSize: 1})
	require.NoError(t, err)
	require.Equal(t, layer.Plain{Watchdog: time.Second}, plan.Ends)
}
