//go:build !linux

package scheduler

import (
	"errors"
	"time"
)

var errNotLinux = errors.New("that is supported only on Linux")

func sleepUntil(t time.Duration) { time.Sleep(t - time.Since(origin)) }

func quietThread() undo { return nil }

func setPriority(int) (undo, error) { return nil, errNotLinux }

func pinThread([]int) (undo, error) { return nil, errNotLinux }

func lockMemory() error { return errNotLinux }
