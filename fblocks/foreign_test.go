package fblocks_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Signal has only its name in common with [fblocks.Signal].
type Signal[T any] struct{ Value T }

type namesake struct {
	In Signal[bool] `fb:"in"`
}

func (*namesake) Step(*fblocks.Cycle) {}

func TestAnotherPackagesSignalIsNoPin(t *testing.T) {
	_, err := fblocks.Declare(fblocks.Declaration{Name: "NAMESAKE"}, namesake{})
	assert.ErrorContains(t, err, "cannot be a pin")
}
