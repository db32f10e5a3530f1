//go:build !unix

package command

func allowBackgroundReads() {}
