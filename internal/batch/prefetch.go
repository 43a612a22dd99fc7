package batch

import "unsafe"

// mostPrefetched is the length in bytes after which the processor's own prefetcher has taken over.
const mostPrefetched = 4096

// Prefetch asks for the start of a slice to be brought into the cache, and does not wait for it.
func Prefetch[T any](s []T) {
	prefetch(unsafe.Pointer(unsafe.SliceData(s)), min(len(s)*int(unsafe.Sizeof(s[0])), mostPrefetched))
}

// PrefetchAt does so for the entries of x with the given indices.
func PrefetchAt(x []float64, indices []int32) { prefetchAt(x, indices) }

// A prefetch changes no value, so its twins do nothing.

func prefetchGo(unsafe.Pointer, int) {}

func prefetchAtGo([]float64, []int32) {}
