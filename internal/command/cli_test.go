package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// outcome is what one run of the command left.
type outcome struct {
	status         int
	stdout, stderr string
}

func fplc(t *testing.T, args ...string) outcome { return fplcWith(t, Config{}, args...) }

func fplcWith(t *testing.T, config Config, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Main(t.Context(), config, args, strings.NewReader(""), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestUnknownFlagIsUnusableInput(t *testing.T) {
	got := fplc(t, "--nonsense")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "fplc --help")
}
