//go:build unix

package command

import (
	"os/signal"
	"syscall"
)

// allowBackgroundReads keeps a job that was started with & from being stopped when it reads its terminal.
func allowBackgroundReads() { signal.Ignore(syscall.SIGTTIN) }
