package linalg

import (
	"slices"

	"github.com/equisel/equisel/asm"
)

const (
	// fewProducts is the number of multiply-adds up to which an update is not worth a kernel's set-up.
	fewProducts = 128
	// A product is formed so many columns at a time, which stay in cache until they are scattered.
	stripWidth = 192
	// Near the diagonal the strips are narrower, to spare the rows below it.
	diagonalStrip = 24
)

// An interval is a range of places in a supernode's list of nodes.
type interval struct{ start, end int }

func (s interval) size() int { return s.end - s.start }

// isThin reports whether a product is better taken one pivot at a time.
func isThin(pivots, rows, columns int) bool { return pivots == 1 || pivots*rows*columns <= fewProducts }

// updateOne subtracts one pivot's share from the target. Its entries begin at an index, and are for the given
// slots, of which the first few are the target's pivots.
func (s *supernodal) updateOne(t *supernode, slots []int32, few, at int, inverse float64) {
	place, row, column := s.place, s.upper[at:][:len(slots)], s.lower[at:][:len(slots)]
	for i, slot := range slots[:few] {
		if row[i] == 0 && column[i] == 0 { // common once nodes are dropped
			continue
		}
		start := int(place[slot]) * len(t.slots)
		dst, factor := t.upper[start:], column[i]*inverse
		for j := i; j < len(slots); j++ {
			dst[place[slots[j]]] -= factor * row[j]
		}
		if !s.symmetric {
			dst, factor := t.lower[start:], row[i]*inverse
			for j := i; j < len(slots); j++ {
				dst[place[slots[j]]] -= factor * column[j]
			}
		}
	}
}

// update subtracts the share of some pivots of a supernode from those rows and columns of the target that are its nodes in rows.
func (s *supernodal) update(t, from *supernode, pivots, rows interval) {
	s.subtract(t.upper, len(t.slots), from, from.lower, from.upper, pivots, rows, rows.start, true)
	if !s.symmetric {
		s.subtract(t.lower, len(t.slots), from, from.upper, from.lower, pivots, rows, rows.start, true)
	}
}

// updateTail subtracts a finished supernode's share from the dense matrix of the nodes from slot split on.
// It takes the rows from s.passed on, as far as one step goes, and returns the effort.
func (s *supernodal) updateTail(tail *denseLU, split int32, from *supernode) int {
	first, _ := slices.BinarySearch(from.slots, split)
	m, slots := len(from.slots), from.slots[first:]
	for _, slot := range slots {
		s.place[slot] = slot - split
	}
	top := max(first, s.passed)
	rows := interval{top, min(top+maxWidth, m)}
	if s.passed = rows.end; !isThin(from.width, len(slots), len(slots)) {
		s.subtract(tail.entries, tail.stride, from, from.lower, from.upper, interval{0, from.width}, rows, first, false)
		return productEffort(from.width, rows.size(), len(slots))
	}
	for k, inverse := range s.inverse[from.slots[0]:][:from.width] {
		for i := rows.start; i < rows.end; i++ {
			scatter(tail.row(int(from.slots[i]-split)), s.place, slots, -from.lower[k*m+i]*inverse, from.upper[k*m+first:])
		}
	}
	return from.width * rows.size() * len(slots)
}

// subtract takes leftᵀ·D⁻¹·right from dst, where left and right are the entries of a supernode: the sum over some of its
// pivots, for its nodes in rows against all from first on. If triangular, what lies below the diagonal is not needed.
func (s *supernodal) subtract(dst []float64, stride int, from *supernode, left, right []float64, pivots, rows interval, first int, triangular bool) {
	slots, place, m := from.slots, s.place, len(from.slots)
	if !s.formMultipliers(from, left, pivots, rows) {
		return
	}
	right = right[pivots.start*m:]
	if rows.start < from.width { // dst is in the same supernode
		asm.SubtractProduct(dst[rows.start*m+first:], s.multipliers, right[first:], rows.size(), m-first, pivots.size(), m)
		return
	}
	for j := first; j < m; {
		width, height := min(stripWidth, m-j), rows.size()
		if triangular && j+diagonalStrip < rows.end {
			width, height = diagonalStrip, j+diagonalStrip-rows.start
		}
		asm.SubtractProduct(s.product, s.multipliers, right[j:], height, width, pivots.size(), m)
		columns := slots[j:][:width]
		start := int(place[columns[0]])
		contiguous := int(place[columns[width-1]])-start == width-1
		for i, slot := range slots[rows.start:][:height] {
			row, product := dst[int(place[slot])*stride:], s.product[i*m:][:width]
			if contiguous {
				asm.AddScaled(row[start:][:width], 1, product)
				clear(product)
			} else {
				drain(row, place, columns, product)
			}
		}
		j += width
	}
}

// formMultipliers sets the multipliers to a part of leftᵀ·D⁻¹, and reports whether any is not zero.
func (s *supernodal) formMultipliers(from *supernode, left []float64, pivots, rows interval) (nonzero bool) {
	m, inverse := len(from.slots), s.inverse[from.slots[pivots.start]:][:pivots.size()]
	for i := range rows.size() {
		multipliers, at := s.multipliers[i*m:][:len(inverse)], pivots.start*m+rows.start+i
		for k, inverse := range inverse {
			multipliers[k] = left[at] * inverse
			at += m
		}
		nonzero = nonzero || !AllZero(multipliers)
	}
	return nonzero
}

// drain adds the values to the places of their slots, and leaves them zero.
//
//go:noinline
func drain(dst []float64, place, slots []int32, values []float64) {
	values = values[:len(slots)]
	for i, slot := range slots {
		dst[place[slot]] += values[i]
		values[i] = 0
	}
}

// scatter adds a multiple of the values to the places of their slots.
func scatter(dst []float64, place, slots []int32, factor float64, values []float64) {
	values = values[:len(slots)]
	for i, slot := range slots {
		dst[place[slot]] += factor * values[i]
	}
}
