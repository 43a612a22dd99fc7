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
	const batch = 256 // its entries stay in cache between the two passes
	s := &lu.sparse
	singles, before := interval{s.done, min(s.done+batch, s.singles, s.count)}, s.used
	if lu.loadSingles(singles); s.symmetric && lu.split == len(lu.nodes) {
		s.eliminateSymmetric(singles, lu.rowScale)
	} else {
		lu.eliminateGeneral(singles)
	}
	s.done = singles.end
	return s.used - before + 2*int(s.slotStarts[singles.end]-s.slotStarts[singles.start]) + 2*singles.size()
}

// loadSingles adds the matrix's entries to theirs.
func (lu *LU) loadSingles(singles interval) {
	s, values, scales := &lu.sparse, lu.matrix.Values, lu.columnScale
	starts, slots := s.slotStarts, s.slots[:s.slotStarts[singles.end]]
	sources, upper := s.sources[:len(slots)], s.upper[:len(slots)]
	for k := singles.start; k < singles.end; k++ {
		first, scale, diagonal := int(starts[k]), lu.rowScale[k], lu.diagonal(int32(k))
		upper[first] += diagonal
		s.terms[k] += math.Abs(diagonal)
		for i, end := first+1, int(starts[k+1]); i < end; i++ {
			if e := sources[i]; e != none {
				upper[i] += scale * values[e] * scales[slots[i]]
			}
		}
	}
	for k := singles.start; k < singles.end && !s.symmetric; k++ {
		for i := starts[k] + 1; i < starts[k+1]; i++ {
			if e := sources[i]; e != none {
				s.lower[i] += lu.rowScale[slots[i]] * values[lu.mirror[e]] * scales[k]
			}
		}
	}
}

// eliminateSymmetric is eliminateGeneral with one factor and no tail. The pivots have the signs of the given numbers.
func (s *supernodal) eliminateSymmetric(singles interval, signs []float64) {
	upper, destinations, used := s.upper, s.destinations, s.used
	for k := singles.start; k < singles.end; k++ {
		i, end := int(s.slotStarts[k]), int(s.slotStarts[k+1])
		inverse := s.invert(k, upper[i], signs[k])
		for i++; i < end; i++ {
			multiplier := upper[i] * inverse
			square := multiplier * upper[i]
			s.terms[s.slots[i]] += math.Abs(square)
			upper[destinations[used]] -= square
			used++
			for j := i + 1; j < end; j++ {
				upper[destinations[used]] -= multiplier * upper[j]
				used++
			}
		}
	}
	s.used = used
}

// eliminateGeneral passes their shares on.
func (lu *LU) eliminateGeneral(singles interval) {
	s, split := &lu.sparse, int32(lu.split)
	for k := singles.start; k < singles.end; k++ {
		first, end := s.slotStarts[k]+1, s.slotStarts[k+1]
		inverse := s.invert(k, s.upper[first-1], lu.rowScale[k])
		later, row, column := s.slots[first:end], s.upper[first:end], s.lower[first:end]
		for i, slot := range later {
			destinations, multiplier := s.destinations[s.used:][:len(later)-i], column[i]*inverse
			s.used += len(destinations)
			if s.terms[slot] += math.Abs(multiplier * row[i]); slot >= split {
				continue
			}
			if subtractAt(s.upper, destinations, multiplier, row[i:]); !s.symmetric {
				subtractAt(s.lower, destinations, row[i]*inverse, column[i:])
			}
		}
		if s.slots[end-1] >= split {
			single := s.view(int32(k))
			s.passed = 0
			s.updateTail(&lu.tail, split, &single)
		}
	}
}

// subtractAt takes a multiple of the values from some entries.
func subtractAt(entries []float64, places []int32, factor float64, values []float64) {
	values = values[:len(places)]
	for i, place := range places {
		entries[place] -= factor * values[i]
	}
}
