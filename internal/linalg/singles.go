package linalg

import (
	"math"
	"slices"
)

// The singles are the leading supernodes that have one pivot of small degree. In a very sparse matrix they are nearly all,
// and the general bookkeeping would cost several times their arithmetic. So they pass their shares on at once, to entries
// that were looked up beforehand. Single k has the pivot in slot k, and its entries have the indices of their slots.

// singleDegree is the most later nodes that a single touches. It is above thinDegree, which is compared with estimates.
const singleDegree = 2 * thinDegree

// countSingles returns how many the plan has, and their entries and products.
func (p *Plan) countSingles() (singles, entries, products int) {
	for ; singles+1 < len(p.firsts) && int(p.firsts[singles+1]) == singles+1; singles++ {
		degree := int(p.fillStarts[singles+1] - p.fillStarts[singles])
		if degree > singleDegree || products > math.MaxInt32/2 {
			break
		}
		entries, products = entries+degree+1, products+degree*(degree+1)/2
	}
	return singles, entries, products
}

// mapSingles finds the sources and the destinations, for the supernodes as they have been compacted.
func (s *supernodal) mapSingles(p *Plan, nodes, slot []int32) {
	const shortList = 32 // is scanned faster than it is bisected
	starts, slots, place, sources := s.slotStarts, s.slots, s.place, s.sources
	for k, node := range nodes[:s.singles] {
		for i := starts[k]; i < starts[k+1]; i++ {
			place[slots[i]], sources[i] = i, none
		}
		for e, end := p.ahead[node], p.pattern.Starts[node+1]; e < end; e++ {
			if later := slot[p.pattern.Columns[e]]; later > int32(k) {
				sources[place[later]] = e
			}
		}
	}
	owner := place
	for k, end := range s.firsts[1:] {
		for pivot := s.firsts[k]; pivot < end; pivot++ {
			owner[pivot] = int32(k)
		}
	}
	destinations := s.destinations[:0]
	for k := range s.singles {
		for later := slots[starts[k]+1 : starts[k+1]]; len(later) > 0; later = later[1:] {
			t := owner[later[0]]
			list, at := slots[starts[t]:starts[t+1]], int(later[0]-s.firsts[t])
			row := int(s.entryStarts[t]) + at*len(list)
			for _, slot := range later {
				if at+shortList < len(list) && list[at+shortList] < slot {
					skipped, _ := slices.BinarySearch(list[at:], slot)
					at += skipped
				}
				for list[at] < slot {
					at++
				}
				destinations = append(destinations, int32(row+at))
			}
		}
	}
}

// eliminateSingles loads and factors some of them, and returns the effort.
func (lu *LU) eliminateSingles() (effort int) {
	s, values, scales := &lu.sparse, lu.matrix.Values, lu.columnScale
	starts, upper, lower, terms, split := s.slotStarts, s.upper, s.lower, s.terms, int32(lu.split)
	k, used := s.done, s.used
	for end := min(s.singles, s.count); k < end && effort < stepEffort; k++ {
		first, stop, scale := starts[k]+1, starts[k+1], lu.rowScale[k]
		diagonal, sign := lu.diagonal(int32(k)), math.Copysign(1, scale)
		terms[k] += math.Abs(diagonal)
		inverse := sign / safePivot(sign*(upper[first-1]+diagonal), terms[k])
		s.inverse[k] = inverse
		later := s.slots[first:stop]
		row, column, sources := upper[first:][:len(later)], lower[first:][:len(later)], s.sources[first:][:len(later)]
		for i, e := range sources {
			if e == none {
				continue
			}
			if row[i] += scale * values[e] * scales[later[i]]; !s.symmetric {
				column[i] += lu.rowScale[later[i]] * values[lu.mirror[e]] * scales[k]
			}
		}
		for i, slot := range later {
			destinations, multiplier := s.destinations[used:][:len(later)-i], column[i]*inverse
			used += len(destinations)
			if terms[slot] += math.Abs(multiplier * row[i]); slot >= split {
				continue
			}
			if subtractAt(upper, destinations, multiplier, row[i:]); !s.symmetric {
				subtractAt(lower, destinations, row[i]*inverse, column[i:])
			}
		}
		if s.slots[stop-1] >= split {
			single := s.view(int32(k))
			s.passed = 0
			s.updateTail(&lu.tail, split, &single)
		}
		effort += (len(later) + 3) * (len(later) + 3) / 2
	}
	s.done, s.used = k, used
	return effort
}

// subtractAt takes a multiple of the values from some entries.
func subtractAt(entries []float64, places []int32, factor float64, values []float64) {
	values = values[:len(places)]
	for i, place := range places {
		entries[place] -= factor * values[i]
	}
}
