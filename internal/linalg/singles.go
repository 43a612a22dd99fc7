package linalg

import "math"

// singlesAtOnce is how many leading supernodes of one pivot make a step.
const singlesAtOnce = 1024

// eliminateSingles loads and factors some of the leading supernodes of one pivot. In a very sparse matrix they
// are nearly all, and have only a few entries each, so that the general bookkeeping would double their cost.
// Supernode k has the pivot in slot k, and an entry has the index of its slot.
func (lu *LU) eliminateSingles(values []float64) {
	s, p := &lu.sparse, &lu.plan.pattern
	starts, slots, place, upper, lower := s.slotStarts, s.slots, s.place, s.upper, s.lower
	for end := min(s.done+singlesAtOnce, s.singles, s.count); s.done < end; s.done++ {
		k := int32(s.done)
		diagonal, stop, node, sign := starts[k], starts[k+1], lu.nodes[k], lu.sign[k]
		for i := diagonal; i < stop; i++ {
			place[slots[i]] = i
		}
		for e, rowEnd := lu.plan.ahead[node], p.Starts[node+1]; e < rowEnd; e++ {
			if slot := lu.slot[p.Columns[e]]; slot >= k {
				if upper[place[slot]] = sign * values[e]; !s.symmetric {
					lower[place[slot]] = lu.sign[slot] * values[lu.mirror[e]]
				}
			}
		}
		s.terms[k] += math.Abs(upper[diagonal])
		for j := s.waiting[k]; j != none; {
			first, last, following := s.cursor[j], starts[j+1], s.next[j]
			subtractRun(upper, place, slots, lower[first]*s.inverse[j], first, last)
			if !s.symmetric {
				subtractRun(lower, place, slots, upper[first]*s.inverse[j], first, last)
			}
			s.wait(j, first+1, last)
			j = following
		}
		inverse := sign / safePivot(sign*upper[diagonal], s.terms[k])
		s.inverse[k] = inverse
		for i := diagonal + 1; i < stop; i++ {
			s.terms[slots[i]] += math.Abs(lower[i] * inverse * upper[i])
		}
		if s.wait(k, diagonal+1, stop); int(slots[stop-1]) >= lu.split {
			single := s.view(k)
			s.updateTail(&lu.tail, int32(lu.split), &single)
		}
	}
}

// subtractRun takes a multiple of the entries from first up to last from those at the places of their slots.
func subtractRun(entries []float64, place, slots []int32, factor float64, first, last int32) {
	for i := first; i < last; i++ {
		entries[place[slots[i]]] -= factor * entries[i]
	}
}
