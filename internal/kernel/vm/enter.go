//go:build linux && (amd64 || arm64)

package vm

// enter runs native code from an address to its end or its first fault, and calls serve for each handover.
//
//go:noescape
func enter(n *NativeMachine, entry uintptr)

var _ = serve // only the assembly calls it
