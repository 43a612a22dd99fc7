// Package arena hands out a solver's storage at set-up, so that nothing is allocated later.
package arena

import "math"

// heapRoom, 4 GiB on a 64-bit machine, is the most floats that a reserve may ask of the heap. It does not
// depend on the memory that is free, so that a problem is solved in the same way everywhere.
const heapRoom = min(1<<29, math.MaxInt/32)

// Arena cuts zeroed slices from storage that the caller supplied. Where that
// storage is absent or used up it takes them from the heap, and keeps counting:
// one set-up therefore both measures the need and shows whether it was met.
// The zero value is ready to use. Copying an Arena and assigning the copy back
// returns everything taken in between.
type Arena struct {
	// Lazy says that this is for one solve, which may still allocate: reserves can wait until they are needed.
	Lazy bool

	confined             bool // the caller supplied the storage
	floats               []float64
	ints                 []int32
	usedFloats, usedInts int
	spareFloats          []float64 // what is left of the last chunk from the heap
	spareInts            []int32
}

// Over returns an arena that cuts from the given storage.
func Over(floats []float64, ints []int32) *Arena {
	return &Arena{confined: true, floats: floats, ints: ints}
}

// Floats returns n zeros.
func (a *Arena) Floats(n int) []float64 {
	return cut(a.floats, &a.spareFloats, &a.usedFloats, n, floatChunk)
}

// Scattered is Floats for an array that is read at random. A long one from the heap asks for
// huge pages, without which nearly every access would miss the cache of address translations too.
func (a *Arena) Scattered(n int) []float64 {
	values := a.Floats(n)
	if !a.confined {
		adviseHugePages(values)
	}
	return values
}

// Ints returns n zeros.
func (a *Arena) Ints(n int) []int32 { return cut(a.ints, &a.spareInts, &a.usedInts, n, intChunk) }

// Vectors sets each of the vectors to n zeros.
func (a *Arena) Vectors(n int, vectors ...*[]float64) {
	all := a.Floats(n * len(vectors))
	for _, v := range vectors {
		*v, all = all[:n:n], all[n:]
	}
}

// Keep takes over indices that were computed on the heap. It moves them into
// the caller's storage if they fit, and otherwise saves the copy.
func (a *Arena) Keep(indices []int32) []int32 {
	if a.usedInts+len(indices) > len(a.ints) {
		a.usedInts += len(indices)
		return indices
	}
	return append(a.Ints(len(indices))[:0], indices...)
}

// Room returns the most floats that may be taken for something that can be done without.
func (a *Arena) Room() int {
	if a.confined {
		return max(len(a.floats)-a.usedFloats, 0)
	}
	return heapRoom
}

// Used returns how many numbers of each kind have been handed out.
func (a *Arena) Used() (floats, ints int) { return a.usedFloats, a.usedInts }

// Overflowed reports whether any slice came from the heap.
func (a *Arena) Overflowed() bool { return a.usedFloats > len(a.floats) || a.usedInts > len(a.ints) }

// These are how many numbers one allocation provides for short slices, since a small
// problem's set-up would otherwise be spent in the allocator.
const floatChunk, intChunk = 192, 48

func cut[T any](storage []T, spare *[]T, used *int, n, chunk int) []T {
	start := *used
	*used += n
	if *used > len(storage) {
		if n > chunk/2 {
			return make([]T, n)
		}
		if n >= len(*spare) {
			*spare = make([]T, chunk)
		}
		storage, start, *spare = *spare, 0, (*spare)[n:]
	}
	part := storage[start : start+n : start+n]
	clear(part)
	return part
}
