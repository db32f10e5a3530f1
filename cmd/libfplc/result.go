//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/fplc-runtime/fplc/cmd/libfplc/internal/handle"
	"github.com/fplc-runtime/fplc/supervise"
)

// errNone is FPLC_NONE, which leaves the last error alone.
var errNone = errors.New("nothing is there")

// failure is an error whose result code is given, and not found from its cause.
type failure struct {
	result C.fplc_result
	error
}

// as gives an error, if there is one, its result code.
func as(result C.fplc_result, err error) error {
	if err == nil {
		return nil
	}
	return failure{result, err}
}

func badArgument(format string, args ...any) error {
	return failure{C.FPLC_ERR_ARGUMENT, fmt.Errorf(format, args...)}
}

func isNull(name string) error { return badArgument("%s is NULL", name) }

var results = map[error]C.fplc_result{
	handle.ErrInvalid:        C.FPLC_ERR_HANDLE,
	handle.ErrBusy:           C.FPLC_ERR_BUSY,
	handle.ErrBroken:         C.FPLC_ERR_INTERNAL,
	supervise.ErrBusy:        C.FPLC_ERR_BUSY,
	supervise.ErrUnknown:     C.FPLC_ERR_UNKNOWN,
	supervise.ErrNotWritable: C.FPLC_ERR_NOT_WRITABLE,
	supervise.ErrOutOfRange:  C.FPLC_ERR_RANGE,
	supervise.ErrLocked:      C.FPLC_ERR_LOCKED,
	supervise.ErrRefused:     C.FPLC_ERR_REFUSED,
	supervise.ErrOffline:     C.FPLC_ERR_OFFLINE,
}

// call is the boundary: every exported function that can fail runs inside it.
func call(body func() error) (result C.fplc_result) {
	defer func() {
		if cause := recover(); cause != nil {
			result = report(as(C.FPLC_ERR_INTERNAL, fmt.Errorf("a defect in libfplc: %v\n%s", cause, debug.Stack())))
		}
	}()
	switch err := body(); {
	case err == nil:
		return C.FPLC_OK
	case errors.Is(err, errNone):
		return C.FPLC_NONE
	default:
		return report(err)
	}
}

// report relies on a call from C staying on its caller's thread.
func report(err error) C.fplc_result {
	C.bridge_set_error(C.CString(err.Error()))
	if known, ok := errors.AsType[failure](err); ok {
		return known.result
	}
	for cause, result := range results {
		if errors.Is(err, cause) {
			return result
		}
	}
	return C.FPLC_ERR_SYSTEM
}

var handles handle.Table

// with calls body with the object that a handle stands for.
func with[T any](id C.uint64_t, body func(T) error) C.fplc_result {
	return call(func() error {
		object, err := handle.Get[T](&handles, uint64(id))
		if err != nil {
			return err
		}
		return body(object)
	})
}

// turnTaker is an object that one thread at a time may use.
type turnTaker interface{ turn() *handle.Turn }

// exclusive makes a turnTaker of what embeds it.
type exclusive struct{ own handle.Turn }

func (e *exclusive) turn() *handle.Turn { return &e.own }

// inTurn is like with, but fails if the object is in use.
func inTurn[T turnTaker](id C.uint64_t, body func(T) error) C.fplc_result {
	return with(id, func(object T) error {
		return object.turn().Take(func() error { return body(object) })
	})
}

// closing ends a handle, unless its object is in use, and then calls release if there is one.
func closing[T turnTaker](id C.uint64_t, release func(T) error) C.fplc_result {
	return with(id, func(object T) error {
		if err := object.turn().End(); err != nil {
			return err
		}
		if handles.Remove(uint64(id)); release == nil {
			return nil
		}
		return release(object)
	})
}

// opening stores the handle of what open makes. After an error the handle is zero.
func opening[H ~struct{ id C.uint64_t }, T any](out *H, open func() (T, error)) C.fplc_result {
	return call(func() error {
		if out == nil {
			return isNull("the place for the handle")
		}
		*out = H{}
		object, err := open()
		if err == nil {
			*out = H{id: C.uint64_t(handles.Add(object))}
		}
		return err
	})
}
