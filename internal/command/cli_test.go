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

func fplc(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := Main(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestUnknownFlagIsUnusableInput(t *testing.T) {
	got := fplc(t, "--nonsense")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "fplc --help")
}
