package foreign

import (
	"math"
	"time"
	"unsafe"
)

var (
	errNullArray   = &Error{Null, "an array is NULL although its count is not 0"}
	errNullPointer = &Error{Null, "a required output, matrix or path is NULL"}
	errCount       = &Error{Length, "a count is negative or too large"}
	errTimeLimit   = &Error{Invalid, "time_limit: must be a number of seconds, 0 or more"}
)

// Slice views a caller's array. It refuses a bad one by panicking: call it under [Guard].
func Slice[T any](data *T, count int64) []T {
	var entry T
	// Matrices are indexed by int32, and a 32-bit address space holds less than that.
	if count < 0 || count > math.MaxInt32 || count > int64(math.MaxInt/unsafe.Sizeof(entry)) {
		panic(errCount)
	}
	if data == nil && count > 0 {
		panic(errNullArray)
	}
	return unsafe.Slice(data, count)
}

// Require returns its argument. It refuses nil by panicking: call it under [Guard].
func Require[T any](pointer *T) *T {
	if pointer == nil {
		panic(errNullPointer)
	}
	return pointer
}

// Int converts to int, saturating where that has 32 bits.
func Int(n int64) int { return int(max(math.MinInt, min(n, math.MaxInt))) }

// TimeLimit converts from seconds. Only 0, or centuries, come out as no limit.
func TimeLimit(seconds float64) (time.Duration, error) {
	nanoseconds := math.Ceil(seconds * 1e9)
	switch {
	case math.IsNaN(seconds) || seconds < 0:
		return 0, errTimeLimit
	case nanoseconds >= math.MaxInt64:
		return 0, nil
	}
	return time.Duration(nanoseconds), nil
}
