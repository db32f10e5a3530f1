//go:build !linux || !(amd64 || arm64)

package vm

func enter(*NativeMachine, uintptr) { panic("vm: there is no native code for this system") }

var _ = serve
