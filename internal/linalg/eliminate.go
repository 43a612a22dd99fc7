package linalg

import (
	"math"

	"github.com/equisel/equisel/asm"
)

const (
	// pivotNoise is the share of the terms summed into a pivot that rounding alone can leave.
	pivotNoise = 1e-15
	// pivotBump is the share that replaces such a pivot. It errs on the large
	// side: refinement survives an overestimated pivot, not an underestimated one.
	pivotBump = 1e-13
	// emptyPivot replaces a pivot that has no terms, and hence no scale, at all.
	emptyPivot = 1e-8
)

// updateTarget subtracts the shares of earlier supernodes, and returns the effort. Unless that is below stepEffort, some may be left.
func (s *supernodal) updateTarget() (effort int) {
	t := &s.target
	last := t.slots[t.width-1]
	for _, pivot := range t.slots[:t.width] {
		for k := s.waiting[pivot]; k != none; {
			start, end, following := s.slotStarts[k], s.slotStarts[k+1], s.next[k]
			slots, top := s.slots[start:end], int(s.cursor[k]-start)
			bottom := top + 1
			for bottom < len(slots) && slots[bottom] <= last {
				bottom++
			}
			width := int(s.firsts[k+1] - s.firsts[k])
			if isThin(width, bottom-top, len(slots)-top) {
				at := int(s.entryStarts[k]) + top
				for _, inverse := range s.inverse[slots[0]:][:width] {
					s.updateOne(t, slots[top:], bottom-top, at, inverse)
					at += len(slots)
				}
			} else {
				from := s.view(k)
				s.update(t, &from, interval{0, width}, interval{top, bottom})
			}
			s.wait(k, start+int32(bottom), end)
			if effort, k = effort+productEffort(width, bottom-top, len(slots)-top), following; effort >= stepEffort {
				s.waiting[pivot] = k
				return effort
			}
		}
		s.waiting[pivot] = none
	}
	return effort
}

// productEffort returns that of forming a product and scattering it.
func productEffort(pivots, rows, columns int) int { return rows * columns * (1 + pivots/kernelSpeed) }

// factorTarget factors the target, whose pivots have the signs of the given numbers, and returns the effort.
func (s *supernodal) factorTarget(signs []float64) int {
	t := &s.target
	s.factorPivots(t, interval{0, t.width}, signs)
	s.addTerms(t)
	s.wait(int32(s.done), s.slotStarts[s.done]+int32(t.width), s.slotStarts[s.done+1])
	return productEffort(t.width, t.width, len(t.slots))
}

// wait queues supernode k for the node in slots[cursor], unless its own end there.
func (s *supernodal) wait(k, cursor, end int32) {
	if cursor < end {
		slot := s.slots[cursor]
		s.cursor[k], s.next[k], s.waiting[slot] = cursor, s.waiting[slot], k
	}
}

// factorPivots factors some of the target's pivots, by halves, so that most of the work is in deep products.
func (s *supernodal) factorPivots(t *supernode, pivots interval, signs []float64) {
	m, terms := len(t.slots), s.terms
	if size := pivots.size(); !isThin(size, size, m-pivots.start) {
		middle := (pivots.start + pivots.end) / 2
		front, back := interval{pivots.start, middle}, interval{middle, pivots.end}
		s.factorPivots(t, front, signs)
		s.update(t, t, front, back)
		s.factorPivots(t, back, signs)
		return
	}
	for k := pivots.start; k < pivots.end; k++ {
		pivot, later, diagonal := t.slots[k], t.slots[k+1:], k*m+k
		inverse := s.invert(int(pivot), t.upper[diagonal], signs[pivot])
		for i := k + 1; i < t.width; i++ {
			terms[t.slots[i]] += math.Abs(t.lower[k*m+i] * inverse * t.upper[k*m+i])
		}
		if k+1 < pivots.end {
			s.updateOne(t, later, pivots.end-k-1, int(s.entryStarts[s.done])+diagonal+1, inverse)
		}
	}
}

// addTerms adds the magnitudes of the target's share in later pivots.
func (s *supernodal) addTerms(t *supernode) {
	m, later, inverse := len(t.slots), t.slots[t.width:], s.inverse[t.slots[0]:][:t.width]
	if s.symmetric && t.width > 2 && len(later) >= vectorLength {
		sums, zeros := s.gather(s.terms, later), s.product[:len(later)]
		for k, inverse := range inverse {
			row := t.upper[k*m:][t.width:m]
			asm.MultiplyCombined(sums, row, zeros, math.Abs(inverse), row, sums)
		}
		for i, slot := range later {
			s.terms[slot] = sums[i]
		}
		return
	}
	for k, inverse := range inverse {
		row, column := t.upper[k*m+t.width:][:len(later)], t.lower[k*m+t.width:][:len(later)]
		for i, slot := range later {
			s.terms[slot] += math.Abs(column[i] * inverse * row[i])
		}
	}
}

// invert sets and returns the inverse of a slot's pivot. An exact one has the given sign, and one that does not safely have it is bumped.
func (s *supernodal) invert(slot int, pivot, sign float64) float64 {
	if terms := s.terms[slot]; !(pivot > pivotNoise*terms && sign > 0 || pivot < -pivotNoise*terms && sign < 0) {
		pivot = bump(pivot, terms, sign)
	}
	s.inverse[slot] = 1 / pivot
	return 1 / pivot
}

func bump(pivot, terms, sign float64) float64 {
	if terms == 0 {
		return math.Copysign(emptyPivot, sign)
	}
	return math.Copysign(max(math.Abs(pivot), pivotBump*terms), sign)
}
