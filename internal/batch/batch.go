// Package batch runs many iterations of aRB-IRG behind one call, for the structures in which
// the calls of a single iteration would cost more than its arithmetic: [Dense], [Sparse] and [Aggregative].
//
// As in package asm, a kernel has a twin in plain Go, which defines it. The assembly is for AVX2
// and AVX-512. It reads this package's structs and constants by name, and checks no index.
package batch

//go:generate go run -C ../../asm/generate . -batch -out ../../internal/batch/kernels_amd64.s

import (
	"slices"
	"unsafe"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/dispatch"
	"github.com/equisel/equisel/proj"
)

const (
	// Length is the number of iterations in a batch.
	Length = 128
	// Lookahead is how many blocks of the next batch are known, so that their data can be prefetched.
	Lookahead = 8
)

// How many iterations ahead a kernel prefetches a block's record, and the entries of x that the record names.
const (
	recordDistance = 4
	entryDistance  = 2
)

// Draws are the blocks iₖ, step sizes γₖ, regularizations ηₖ and weights of the current batch.
// Their owner refills them between batches.
type Draws struct {
	Blocks                              *[Length + Lookahead]int32
	StepSizes, Regularizations, Weights *[Length]float64
}

// The levels of package asm for which there is assembly here.
const (
	generic = iota
	avx2
	avx512
)

// level picks the kernels. The assembly reads it.
var level uint8

func init() {
	dispatch.Follow(func(string) { level = uint8(1 + slices.Index([]string{"avx2", "avx512"}, asm.Level())) })
}

// Vectorized reports whether the kernels in use are assembly rather than the twins.
func Vectorized() bool { return level != generic }

// IsBox reports whether a set has no constraints but its bounds.
func IsBox(d proj.Description) bool { return d.Normal == nil && IsCutBox(d) }

// IsCutBox reports whether a set has at most one linear equation besides its bounds.
func IsCutBox(d proj.Description) bool {
	return d.Center == nil && !d.Cone && (d.Normal == nil || d.Low == d.High)
}

// largestSquare is the square at which a step counts as having overflowed, as in the general loop.
// A kernel may compare a sum of several squares with it.
const largestSquare = 1e300

// The lanes of a vector in AVX2 and in AVX-512. Only an [Aggregative] has use for wide records.
const narrow, wide = 4, 8

// lineEntries is the number of float64 in a cache line.
const lineEntries = 8

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// aligned returns n zeros that start a cache line.
func aligned(store *arena.Arena, n int) []float64 {
	spare := store.Scattered(n + lineEntries - 1)
	skip := -uintptr(unsafe.Pointer(&spare[0])) / unsafe.Sizeof(spare[0]) % lineEntries
	return spare[skip:][:n:n]
}

// clamped lets NaN through, since it fails both comparisons.
func clamped(value, lower, upper float64) float64 {
	if value < lower {
		value = lower
	}
	if value > upper {
		value = upper
	}
	return value
}
