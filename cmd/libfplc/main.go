//go:build linux && cgo

// Command libfplc is the C library, which make lib builds. Its interface is
// fplc.h; these files only carry arguments across to the public Go packages.
package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/fplc-runtime/fplc/internal/command/version"
)

func main() {}

var release = sync.OnceValue(func() *C.char { return C.CString(version.String()) })

//export fplc_version
func fplc_version() *C.const_char { return release() }
