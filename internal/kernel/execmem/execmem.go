// Package execmem holds machine code in memory that is never writable and executable at once.
package execmem

import (
	"fmt"
	"runtime"
)

// Text is machine code that can run. It is unmapped at Close, or else once it is garbage.
type Text struct {
	octets  []byte
	cleanup runtime.Cleanup
}

// Map returns an executable copy of code.
func Map(code []byte) (*Text, error) {
	octets, err := mapExecutable(code)
	if err != nil {
		return nil, fmt.Errorf("the system gives this process no executable memory: %w", err)
	}
	t := &Text{octets: octets}
	t.cleanup = runtime.AddCleanup(t, unmap, octets)
	return t, nil
}

// Octets returns the code in place. It can only be read, and only while t is reachable and open.
func (t *Text) Octets() []byte { return t.octets }

// Close unmaps the code. It may be called again.
func (t *Text) Close() {
	if t.octets != nil {
		t.cleanup.Stop()
		unmap(t.octets)
		t.octets = nil
	}
}

// Flip inverts one bit, for a fault campaign. The code stays at its address.
func (t *Text) Flip(bit int) error {
	return rewrite(t.octets, func() { t.octets[bit/8] ^= 1 << (bit % 8) })
}
