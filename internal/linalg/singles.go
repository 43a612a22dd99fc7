package linalg

import "math"

// eliminateSingles loads and factors some of the leading supernodes of one pivot, and returns the effort. In a very sparse
// matrix they are nearly all, and have only a few entries each, so that the general bookkeeping would double their cost.
// Supernode k has the pivot in slot k, and an entry has the index of its slot.
func (lu *LU) eliminateSingles() (effort int) {
	s, p, values, scales := &lu.sparse, &lu.plan.pattern, lu.matrix.Values, lu.columnScale
	starts, slots, place, upper, lower, terms := s.slotStarts, s.slots, s.place, s.upper, s.lower, s.terms
	for end := min(s.singles, s.count); s.done < end && effort < stepEffort; s.done++ {
		k := int32(s.done)
		diagonal, stop, node, scale := starts[k], starts[k+1], lu.nodes[k], lu.rowScale[k]
		for i := diagonal; i < stop; i++ {
			place[slots[i]], upper[i], lower[i] = i, 0, 0
		}
		for e, rowEnd := lu.plan.ahead[node], p.Starts[node+1]; e < rowEnd; e++ {
			if slot := lu.slot[p.Columns[e]]; slot > k {
				if upper[place[slot]] = scale * values[e] * scales[slot]; !s.symmetric {
					lower[place[slot]] = lu.rowScale[slot] * values[lu.mirror[e]] * scales[k]
				}
			}
		}
		upper[diagonal] = lu.diagonal(k)
		terms[k] += math.Abs(upper[diagonal])
		for j := s.waiting[k]; j != none; {
			first, last, following := s.cursor[j], starts[j+1], s.next[j]
			subtractRun(upper, place, slots, lower[first]*s.inverse[j], first, last)
			if !s.symmetric {
				subtractRun(lower, place, slots, upper[first]*s.inverse[j], first, last)
			}
			s.wait(j, first+1, last)
			j = following
		}
		sign := math.Copysign(1, scale)
		inverse := sign / safePivot(sign*upper[diagonal], terms[k])
		s.inverse[k] = inverse
		for i := diagonal + 1; i < stop; i++ {
			terms[slots[i]] += math.Abs(lower[i] * inverse * upper[i])
		}
		if s.wait(k, diagonal+1, stop); int(slots[stop-1]) >= lu.split {
			single := s.view(k)
			for s.passed = 0; s.passed < len(single.slots); {
				s.updateTail(&lu.tail, int32(lu.split), &single)
			}
		}
		effort += int(stop-diagonal+2) * int(stop-diagonal+2)
	}
	return effort
}

// subtractRun takes a multiple of the entries from first up to last from those at the places of their slots.
func subtractRun(entries []float64, place, slots []int32, factor float64, first, last int32) {
	for i := first; i < last; i++ {
		entries[place[slots[i]]] -= factor * entries[i]
	}
}
