//go:build !amd64 || purego

package batch

import "unsafe"

func runAffine(a *Affine, from, to int) (reached int) { return runAffineGo(a, from, to) }

func runAggregative(a *Aggregative, from, to int) (reached, reason int) {
	return runAggregativeGo(a, from, to)
}

func prefetch(start unsafe.Pointer, bytes int) { prefetchGo(start, bytes) }

func prefetchAt(x []float64, indices []int32) { prefetchAtGo(x, indices) }
