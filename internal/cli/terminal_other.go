//go:build !unix

package cli

func allowBackgroundReads() {}
