package fsoelayer

import "github.com/fplc-runtime/fplc/internal/kernel/layer"

const DeviceFailed = deviceFailed

var LocalFault = localFault

func HasStoredFault(e layer.End) bool { return e.(*host).stored }
