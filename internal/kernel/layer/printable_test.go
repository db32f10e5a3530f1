package layer

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPeersTextNeitherSteersNorTurnsTheLine(t *testing.T) {
	assert.Equal(t, "a\ufffd[2J\ufffdé", Printable("a\x1b[2J\u202eé"))
}
