// Package asm holds the vector kernels on which the solver's time is spent.
//
// Every kernel has a twin in plain Go, which defines it, and assembly for
// AVX2 with FMA and for AVX-512; most also for NEON. The best level that the
// processor has is chosen once, at start-up. The environment variable
// EQUISEL_KERNELS (generic, avx2, avx512 or neon) caps that choice and never
// selects a level that the processor lacks. The build tag purego leaves the
// assembly out.
//
// At one level, the same input gives the same bits, wherever it lies in
// memory. Levels fuse and order operations differently, so they differ by
// rounding and in the sign of a zero.
//
// The destination comes first. It may be the very slice passed as an input
// where a kernel says so, and must not overlap an input otherwise. No kernel
// allocates or touches memory outside its arguments: lengths that disagree are
// a bug in the caller and panic, as an index out of range does.
package asm

//go:generate go run -C generate . -out ../kernels_amd64.s -stubs ../kernels_asm.go -pkg asm

const (
	badLength = "asm: lengths disagree"
	badIndex  = "asm: sparse index out of range"
)

// agree panics unless the lengths passed to a kernel fit together.
func agree(lengthsFit bool) {
	if !lengthsFit {
		panic(badLength)
	}
}
