// Package realtime readies a thread for a control loop. It is optional, and what
// it gives is soft real time: docs/embedding.md says what that promises.
package realtime

import (
	"errors"
	"fmt"
	"runtime"
	"time"
)

// AnyCPU leaves the thread free to move between CPUs.
const AnyCPU = -1

// Prepare ties the calling goroutine to its thread for good, pins that thread to
// a CPU, locks the process's memory if asked to, and pays the costs that the first
// pass of a loop would otherwise pay. Every step is tried: the error has a line for
// each that the system refused, and the others remain in force.
//
// Memory is locked as it is touched, so solve once before the loop begins. A stronger lock that the process has already is kept.
func Prepare(cpu int, lockMemory bool) error {
	runtime.LockOSThread()
	var refused []error
	if cpu != AnyCPU {
		if err := pin(cpu); err != nil {
			refused = append(refused, fmt.Errorf("thread not pinned to CPU %d: %w", cpu, err))
		}
	}
	if lockMemory {
		if err := lock(); err != nil {
			refused = append(refused, fmt.Errorf("memory not locked: %w", err))
		}
	}
	touchStack(int(time.Now().UnixNano())) // the first reading of the clock also maps its page
	return errors.Join(refused...)
}

// stackBytes is several times the depth of a solve.
const stackBytes = 64 << 10

// touchStack grows the goroutine's stack and faults it in. The index keeps the
// compiler from removing the array.
//
//go:noinline
func touchStack(index int) byte {
	var frame [stackBytes]byte
	return frame[uint(index)%stackBytes]
}

// SleepUntil blocks the calling thread until t. [time.Sleep] would have another
// thread wake it, and on Linux rounds a short wait up to a millisecond.
func SleepUntil(t time.Time) {
	for wait := time.Until(t); wait > 0; wait = time.Until(t) {
		sleep(wait)
	}
}
