// Command capi is libequisel, the library that equisel.h describes:
//
//	go build -buildmode=c-shared -o libequisel.so ./capi
//
// A public call starts in entry.c and continues in the Go function of the same
// name, which translates its arguments for package foreign.
package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo LDFLAGS: -pthread
// #cgo !amd64,!arm64 LDFLAGS: -lm
// #include "bridge.h"
import "C"

import (
	"runtime"
	"unsafe"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/capi/internal/foreign"
	"github.com/equisel/equisel/realtime"
)

func main() {}

// serve runs the body of a call, and turns its error or panic into a code and a text.
func serve(body func() error) C.equisel_error {
	err := foreign.Guard(body)
	if err != nil {
		explain(err)
	}
	return C.equisel_error(foreign.CodeOf(err))
}

func explain(err error) {
	text := err.Error()
	C.equiselSetError(characters(text), C.size_t(len(text)))
}

func slice[T any](array C.equiselArray) []T {
	return foreign.Slice((*T)(array.data), int64(array.count))
}

// optional is slice for an array that may be NULL whatever its count.
func optional[T any](array C.equiselArray) []T {
	if array.data == nil {
		return nil
	}
	return slice[T](array)
}

func floats(array C.equiselArray) []float64 { return slice[float64](array) }

func integer(n C.int64_t) int { return foreign.Int(int64(n)) }

// static returns the address of a C string that lasts for ever, for one of a few fixed texts.
func static(text string) C.equiselToken { return C.equiselKeep(characters(text), C.size_t(len(text))) }

func characters(text string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(text))) }

//export equiselKernels
func equiselKernels(name *C.equiselToken) C.equisel_error {
	*name = static(asm.Level())
	return C.EQUISEL_OK
}

// equiselWake only pays for entering Go, which is dear on a new thread and after a pause.
//
//export equiselWake
func equiselWake() C.equisel_error { return C.EQUISEL_OK }

//export equiselPrepareThread
func equiselPrepareThread(cpu, lockMemory C.int32_t) C.equisel_error {
	return serve(func() error {
		// A call from C is tied to its thread anyway, and must return with its locks balanced.
		defer runtime.UnlockOSThread()
		if err := realtime.Prepare(int(cpu), lockMemory != 0); err != nil {
			return &foreign.Error{Code: foreign.System, Text: err.Error()}
		}
		return nil
	})
}

//export equiselAllocationCount
func equiselAllocationCount(count *C.int64_t) C.equisel_error {
	return serve(func() error {
		var statistics runtime.MemStats
		runtime.ReadMemStats(&statistics)
		*foreign.Require(count) = C.int64_t(statistics.Mallocs)
		return nil
	})
}
