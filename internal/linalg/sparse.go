package linalg

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// pivotNoise is the share of the terms summed into a pivot that rounding alone can leave.
	pivotNoise = 1e-15
	// pivotBump is the share that replaces such a pivot. It errs on the large
	// side: refinement survives an overestimated pivot, not an underestimated one.
	pivotBump = 1e-13
	// emptyPivot replaces a pivot that has no terms, and hence no scale, at all.
	emptyPivot = 1e-8
	// vectorRatio is about how many contiguous multiply-adds cost as much as an indexed one.
	vectorRatio = 4
)

// sparseHead holds the columns of L and the rows of U that belong to the head.
// The two share one pattern; L has a unit diagonal.
type sparseHead struct {
	size         int
	starts, fill []int32 // as in Plan
	lower, upper []float64
	inverse      []float64 // the reciprocal pivots; 0 where dropped

	mirror []int32 // for entry (i, j) of the matrix, the index of entry (j, i)
	// A finished pivot k waits at the next position that it touches, which is
	// fill[cursor[k]], in a list that begins at waiting and goes on through next.
	waiting, next, cursor []int32
	column, row           []float64 // the current pivot's, scattered by position
	tailSlots             []int32
	tailLower, tailUpper  []float64
}

func newSparseHead(p *Plan, store *arena.Arena) sparseHead {
	n, size := len(p.order), len(p.fillStarts)-1
	if size == 0 {
		return sparseHead{}
	}
	h := sparseHead{
		size: size, starts: store.Keep(p.fillStarts), fill: store.Keep(p.fill),
		lower: store.Floats(len(p.fill)), upper: store.Floats(len(p.fill)), inverse: store.Floats(size),
		mirror: store.Ints(len(p.columns)), waiting: store.Ints(n), next: store.Ints(size), cursor: store.Ints(size),
		column: store.Floats(n), row: store.Floats(n),
		tailSlots: store.Ints(n - size), tailLower: store.Floats(n - size), tailUpper: store.Floats(n - size),
	}
	// Reading by rows meets the entries of column j in the order of row j.
	met := h.waiting
	for i, j := range p.columns {
		h.mirror[i] = p.starts[j] + met[j]
		met[j]++
	}
	return h
}

// eliminateHead factors the head, left-looking, and leaves its Schur complement
// in the tail. It reports whether the head's factors are finite.
func (lu *LU) eliminateHead(values []float64) bool {
	h := &lu.head
	for k := range h.waiting {
		h.waiting[k] = none
	}
	for k := range int32(h.size) {
		kept := lu.slot[k] != none
		if kept {
			lu.scatter(k, values)
		}
		terms := h.applyEarlier(k, kept)
		if !(terms <= math.MaxFloat64) {
			clear(h.column)
			clear(h.row)
			return false
		}
		h.gather(k, terms, kept)
		if kept {
			h.wait(k, h.starts[k])
			lu.updateTail(k)
		}
	}
	return AllFinite(h.lower) && AllFinite(h.upper) && AllFinite(h.inverse)
}

// scatter loads the matrix's row and column at position k, from the diagonal on.
func (lu *LU) scatter(k int32, values []float64) {
	h, node := &lu.head, lu.order[k]
	for i := lu.starts[node]; i < lu.starts[node+1]; i++ {
		if at := lu.position[lu.columns[i]]; at >= k && lu.slot[at] != none {
			h.row[at], h.column[at] = values[i], values[h.mirror[i]]
		}
	}
}

// applyEarlier subtracts the earlier pivots' share from the scattered row and
// column k, and returns the sum of the magnitudes that went into the diagonal.
func (h *sparseHead) applyEarlier(k int32, kept bool) (terms float64) {
	row, column := h.row, h.column[:len(h.row)]
	terms = math.Abs(row[k])
	for j := h.waiting[k]; j != none; {
		at, end, following := h.cursor[j], h.starts[j+1], h.next[j]
		if kept {
			fill, lower, upper := h.fill[at:end], h.lower[at:end], h.upper[at:end]
			l, u := lower[0], upper[0]
			terms += math.Abs(l * u)
			for i, position := range fill {
				row[position] -= l * upper[i]
				column[position] -= lower[i] * u
			}
		}
		h.wait(j, at+1)
		j = following
	}
	return terms
}

// wait queues pivot k for the position fill[at], if that is one of its own.
func (h *sparseHead) wait(k, at int32) {
	if at < h.starts[k+1] {
		position := h.fill[at]
		h.cursor[k], h.next[k], h.waiting[position] = at, h.waiting[position], k
	}
}

// gather stores the scattered row and column k, and clears them.
func (h *sparseHead) gather(k int32, terms float64, kept bool) {
	inverse := 0.0
	if kept {
		inverse = 1 / safePivot(h.row[k], terms)
	}
	h.inverse[k], h.row[k], h.column[k] = inverse, 0, 0
	start, end := h.starts[k], h.starts[k+1]
	lower, upper := h.lower[start:end], h.upper[start:end]
	for i, position := range h.fill[start:end] {
		lower[i], upper[i] = h.column[position]*inverse, h.row[position]
		h.column[position], h.row[position] = 0, 0
	}
}

// safePivot bumps a pivot that is not safely positive, as exact ones are.
func safePivot(pivot, terms float64) float64 {
	switch {
	case pivot > pivotNoise*terms:
		return pivot
	case terms == 0:
		return emptyPivot
	default:
		return max(-pivot, pivotBump*terms)
	}
}

// updateTail subtracts pivot k's outer product from the tail.
func (lu *LU) updateTail(k int32) {
	h, count := &lu.head, 0
	for i := h.starts[k+1] - 1; i >= h.starts[k] && int(h.fill[i]) >= h.size; i-- {
		if slot := lu.slot[h.fill[i]]; slot != none {
			h.tailSlots[count], h.tailLower[count], h.tailUpper[count] = slot, h.lower[i], h.upper[i]
			count++
		}
	}
	slots, lower, upper := h.tailSlots[:count], h.tailLower[:count], h.tailUpper[:count]
	if count*vectorRatio > lu.tail.size {
		spread := lu.compact[:lu.tail.size]
		clear(spread)
		for i, slot := range slots {
			spread[slot] = upper[i]
		}
		for i, slot := range slots {
			asm.AddScaled(lu.tail.row(int(slot)), -lower[i], spread)
		}
		return
	}
	for i, slot := range slots {
		row, l := lu.tail.row(int(slot)), lower[i]
		for j, column := range slots {
			row[column] -= l * upper[j]
		}
	}
}

// forward applies the inverse of the head's columns of L to y.
func (h *sparseHead) forward(y []float64, size int) {
	starts, fill, lower := h.starts, h.fill, h.lower[:len(h.fill)]
	for k, value := range y[:size] {
		for i, end := starts[k], starts[k+1]; i < end; i++ {
			y[fill[i]] -= lower[i] * value
		}
	}
}

// backward solves the head's rows of U, given the tail of the solution.
func (h *sparseHead) backward(y []float64, size int) {
	starts, fill, upper := h.starts, h.fill, h.upper[:len(h.fill)]
	for k := size - 1; k >= 0; k-- {
		sum := y[k]
		for i, end := starts[k], starts[k+1]; i < end; i++ {
			sum -= upper[i] * y[fill[i]]
		}
		y[k] = sum * h.inverse[k]
	}
}
