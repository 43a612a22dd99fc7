//go:build !purego

package batch

import "unsafe"

// Constants of the assembly.
var (
	overflow float64 = largestSquare
	signless uint64  = 1<<63 - 1
)

const spanBytes = unsafe.Sizeof(span{})

//go:noescape
func runAffine(a *Affine, from, to int) (reached int)

//go:noescape
func runAggregative(a *Aggregative, from, to int) (reached, reason int)

//go:noescape
func prefetch(start unsafe.Pointer, bytes int)

//go:noescape
func prefetchAt(x []float64, indices []int32)
