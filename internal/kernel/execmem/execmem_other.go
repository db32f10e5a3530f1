//go:build !linux

package execmem

import "errors"

func mapExecutable([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }
func rewrite([]byte, func()) error         { return errors.ErrUnsupported }
func unmap([]byte)                         {}
