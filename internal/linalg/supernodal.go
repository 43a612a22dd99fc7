package linalg

import (
	"math"
	"slices"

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
)

// supernodal is a left-looking factorization L·D⁻¹·U on diagonal pivots, where L and U both have the
// diagonal D. They share one pattern, and for a symmetric matrix their entries too. Nodes go by their slots.
type supernodal struct {
	// Supernode s of those that keep a pivot has the pivots from firsts[s], the
	// nodes from slots[slotStarts[s]], and its entries from entryStarts[s].
	firsts, slotStarts, entryStarts, slots []int32

	symmetric    bool
	upper, lower []float64
	inverse      []float64 // D⁻¹
	terms        []float64 // the magnitudes summed into each pivot

	count, done int // how many supernodes are to be factored, and have been
	// A finished supernode s waits at the next node that it touches, which is the cursor[s]-th
	// of its own, in a list that begins at waiting and goes on through next.
	waiting, next, cursor []int32
	place                 []int32 // where each of the target's nodes is in its list

	multipliers, product []float64 // scratch; product is kept zero
}

// A supernode is a view of some pivots' rows of U and columns of L. Each of those takes
// stride entries, one for each node in slots, which begins with the width pivots.
type supernode struct {
	slots         []int32
	width int
	upper, lower  []float64
}

func newSupernodal(p *Plan, store *arena.Arena) supernodal {
	n, bounds := len(p.order), len(p.firsts)
	nodes, _, longest := p.measure(n)
	s := supernodal{
		firsts: store.Ints(bounds), slotStarts: store.Ints(bounds), entryStarts: store.Ints(bounds), slots: store.Ints(nodes),
		waiting: store.Ints(n), next: store.Ints(bounds), cursor: store.Ints(bounds), place: store.Ints(n),
	}
	store.Vectors(n, &s.inverse, &s.terms)
	store.Vectors(min(maxWidth, longest)*longest, &s.multipliers, &s.product)
	return s
}

// compact copies the plan's supernodes without the nodes that have no slot.
func (s *supernodal) compact(p *Plan, slot []int32) {
	s.firsts, s.slotStarts, s.entryStarts, s.slots = s.firsts[:1], s.slotStarts[:1], s.entryStarts[:1], s.slots[:0]
	keep := func(nodes []int32) int32 {
		before := len(s.slots)
		for _, node := range nodes {
			if slot[node] != none {
				s.slots = append(s.slots, slot[node])
			}
		}
		return int32(len(s.slots) - before)
	}
	var pivots, entries int32
	for k, end := range p.firsts[1:] {
		if width := keep(p.order[p.firsts[k]:end]); width > 0 {
			pivots += width
			entries += width * (width + keep(p.fill[p.fillStarts[k]:p.fillStarts[k+1]]))
			s.firsts, s.entryStarts = append(s.firsts, pivots), append(s.entryStarts, entries)
			s.slotStarts = append(s.slotStarts, int32(len(s.slots)))
		}
	}
}

// arrange prepares to factor the first pivots, and returns how many entries they take.
func (s *supernodal) arrange(pivots int, symmetric bool) int {
	if s.count, s.done, s.symmetric = 0, 0, symmetric; pivots == 0 {
		return 0
	}
	s.count, _ = slices.BinarySearch(s.firsts, int32(pivots))
	clear(s.terms)
	for k := range s.waiting {
		s.waiting[k] = none
	}
	if symmetric {
		return int(s.entryStarts[s.count])
	}
	return 2 * int(s.entryStarts[s.count])
}

// reset takes the storage that arrange asked for.
func (s *supernodal) reset(storage []float64) {
	clear(storage)
	if s.upper, s.lower = storage, storage; !s.symmetric {
		s.upper, s.lower = storage[:len(storage)/2], storage[len(storage)/2:]
	}
}

func (s *supernodal) view(k int32) supernode {
	start, end := s.entryStarts[k], s.entryStarts[k+1]
	return supernode{s.slots[s.slotStarts[k]:s.slotStarts[k+1]], int(s.firsts[k+1] - s.firsts[k]), s.upper[start:end], s.lower[start:end]}
}

// open makes the next supernode the target, with zero entries.
func (s *supernodal) open(t *supernode) {
	k, place := s.done, s.place
	start, end := s.entryStarts[k], s.entryStarts[k+1]
	t.slots, t.width = s.slots[s.slotStarts[k]:s.slotStarts[k+1]], int(s.firsts[k+1]-s.firsts[k])
	t.upper, t.lower = s.upper[start:end], s.lower[start:end]
	for i, slot := range t.slots {
		place[slot] = int32(i)
	}
}

// eliminate brings the target up to date with the earlier supernodes, and factors it. Its pivots have the given signs.
func (s *supernodal) eliminate(t *supernode, sign []float64) {
	last := t.slots[t.width-1]
	for _, pivot := range t.slots[:t.width] {
		for k := s.waiting[pivot]; k != none; {
			following, top := s.next[k], int(s.cursor[k])
			slots, bottom := s.slots[s.slotStarts[k]:s.slotStarts[k+1]], top+1
			for bottom < len(slots) && slots[bottom] <= last {
				bottom++
			}
			if width := int(s.firsts[k+1] - s.firsts[k]); width == 1 || width*(bottom-top)*(len(slots)-top) <= fewProducts {
				at := int(s.entryStarts[k]) + top
				for _, inverse := range s.inverse[slots[0]:][:width] {
					s.updateOne(t, slots[top:], bottom-top, at, inverse)
					at += len(slots)
				}
			} else {
				from := s.view(k)
				s.update(t, &from, interval{0, width}, interval{top, bottom})
			}
			s.wait(k, slots, bottom)
			k = following
		}
	}
	s.factorPivots(t, interval{0, t.width}, sign)
	s.addTerms(t)
	s.wait(int32(s.done), t.slots, t.width)
}

// updateOne subtracts one pivot's share from the target. Its entries begin at an index, and are for the given
// slots, of which the first few are the target's pivots.
func (s *supernodal) updateOne(t *supernode, slots []int32, few, at int, inverse float64) {
	place, row, column := s.place, s.upper[at:][:len(slots)], s.lower[at:][:len(slots)]
	for i, slot := range slots[:few] {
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

// wait queues supernode k for its node at the cursor, if it has so many.
func (s *supernodal) wait(k int32, slots []int32, cursor int) {
	if cursor < len(slots) {
		slot := slots[cursor]
		s.cursor[k], s.next[k], s.waiting[slot] = int32(cursor), s.waiting[slot], k
	}
}

// factorPivots factors some of the target's pivots, by halves, so that most of the work is in deep products.
func (s *supernodal) factorPivots(t *supernode, pivots interval, sign []float64) {
	m, terms := len(t.slots), s.terms
	if size := pivots.size(); size > 1 && size*size*(m-pivots.start) > fewProducts {
		middle := (pivots.start + pivots.end) / 2
		front, back := interval{pivots.start, middle}, interval{middle, pivots.end}
		s.factorPivots(t, front, sign)
		s.update(t, t, front, back)
		s.factorPivots(t, back, sign)
		return
	}
	for k := pivots.start; k < pivots.end; k++ {
		pivot, later, diagonal := t.slots[k], t.slots[k+1:], k*m+k
		inverse := sign[pivot] / safePivot(sign[pivot]*t.upper[diagonal], terms[pivot])
		s.inverse[pivot] = inverse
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

// updateTail leaves the Schur complement in a dense matrix of the nodes from slot split on.
func (s *supernodal) updateTail(tail *denseLU, split int) {
	for i := range tail.size {
		s.place[split+i] = int32(i)
	}
	for _, k := range s.waiting[split:][:tail.size] {
		for ; k != none; k = s.next[k] {
			from := s.view(k)
			first := int(s.cursor[k])
			if m := len(from.slots); from.width == 1 || from.width*(m-first)*(m-first) <= fewProducts {
				for p, inverse := range s.inverse[from.slots[0]:][:from.width] {
					for i := first; i < m; i++ {
						scatter(tail.row(int(from.slots[i])-split), s.place, from.slots[first:], -from.lower[p*m+i]*inverse, from.upper[p*m+first:])
					}
				}
				continue
			}
			for top := first; top < len(from.slots); top += maxWidth {
				s.subtract(tail.entries, tail.stride, &from, from.lower, from.upper,
					interval{0, from.width}, interval{top, min(top+maxWidth, len(from.slots))}, first, false)
			}
		}
	}
}

func (s *supernodal) isFinite() bool {
	return s.count == 0 || AllFinite(s.upper) && (s.symmetric || AllFinite(s.lower)) &&
		AllFinite(s.inverse[:s.firsts[s.count]]) && AllFinite(s.terms[:s.firsts[s.count]])
}
