// Command capi is libequisel, the library that equisel.h describes:
//
//	go build -buildmode=c-shared -o libequisel.so ./capi
//
// A public call starts in entry.c and continues in the Go function of the same
// name, which translates its arguments for package foreign.
package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo LDFLAGS: -pthread
// #include "bridge.h"
import "C"

import (
	"runtime"
	"time"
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

// static returns a C string that lasts for ever, for one of a few fixed texts.
func static(text string) *C.char { return C.equiselKeep(characters(text), C.size_t(len(text))) }

func characters(text string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(text))) }

//export equiselKernels
func equiselKernels() *C.char { return static(asm.Level()) }

//export equiselSleep
func equiselSleep(seconds C.double) C.equisel_error {
	return serve(func() error {
		const longest = 1e9 // some thirty years, well within a Duration
		if !(seconds < longest) {
			return errSleep
		}
		realtime.SleepUntil(time.Now().Add(time.Duration(max(seconds, 0) * C.double(time.Second))))
		return nil
	})
}

var errSleep = &foreign.Error{Code: foreign.Invalid, Text: "seconds: must be a number below 1e9"}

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
