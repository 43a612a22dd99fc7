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
func runDense(a *Dense, from, to int) (reached int)

//go:noescape
func runSparse(a *Sparse, from, to int) (reached int)

//go:noescape
func runAggregative(a *Aggregative, from, to int) (reached, reason int)
