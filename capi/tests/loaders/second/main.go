// Command second is another Go library, with its own runtime, for a host to load beside Equisel.
package main

import "C"

import (
	"runtime"
	"sync/atomic"
)

func main() {}

// secondWork collects garbage while a goroutine spins, which takes this runtime's SIGURG, and
// recovers from a nil pointer, which takes its SIGSEGV. It returns 1 if both worked.
//
//export secondWork
func secondWork() (recovered C.int) {
	var spinning atomic.Bool
	go func() {
		for spinning.Store(true); spinning.Load(); { //nolint:revive // it must make no call
		}
	}()
	for !spinning.Load() {
		runtime.Gosched()
	}
	runtime.GC()
	spinning.Store(false)
	defer func() {
		if recover() != nil {
			recovered = 1
		}
	}()
	return *nowhere
}

var nowhere *C.int
