// Package blocks divides a vector into blocks, and multiplies dense and sparse
// matrices a block of rows at a time.
package blocks

// Layout says where each block lies in a vector of blocks laid end to end.
// The zero value has no blocks.
type Layout struct {
	starts []int // block i is starts[i]:starts[i+1]
}

// NewLayout returns the layout of blocks with the given sizes, none negative.
func NewLayout(sizes []int) Layout {
	starts := make([]int, len(sizes)+1)
	for i, size := range sizes {
		starts[i+1] = starts[i] + size
	}
	return Layout{starts}
}

// Count returns the number of blocks.
func (l Layout) Count() int { return max(len(l.starts)-1, 0) }

// Size returns the length of the whole vector.
func (l Layout) Size() int {
	if l.starts == nil {
		return 0
	}
	return l.starts[len(l.starts)-1]
}

// Span returns the position of block i, which is x[start:end].
func (l Layout) Span(i int) (start, end int) { return l.starts[i], l.starts[i+1] }
