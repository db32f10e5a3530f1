package command

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheVersionCommandAndFlagAgree(t *testing.T) {
	got := fplc(t, "version")
	assert.Zero(t, got.status)
	assert.Regexp(t, `^fplc version \S+ \(go.+ \w+/\w+\)\n$`, got.stdout)
	assert.Equal(t, got, fplc(t, "--version"))
}
