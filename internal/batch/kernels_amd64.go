//go:build !purego

package batch

import "unsafe"

// Constants of the assembly.
var (
	overflow float64 = largestSquare
	signless uint64  = 1<<63 - 1
)

const spanBytes = unsafe.Sizeof(span{})

// Only the assembly names these. At the generic level it jumps to the twins.
var _ = [...]any{runDenseGo, runSparseGo, runAggregativeGo, &overflow, &signless, spanBytes, recordDistance, entryDistance}

//go:noescape
func runDense(a *Dense, from, to int) (reached int)

//go:noescape
func runSparse(a *Sparse, from, to int) (reached int)

//go:noescape
func runAggregative(a *Aggregative, from, to int) (reached, reason int)
