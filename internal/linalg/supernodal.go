package linalg

import (
	"slices"

	"github.com/equisel/equisel/internal/arena"
)

// supernodal is a left-looking factorization L·D⁻¹·U on diagonal pivots, where L and U both have the
// diagonal D. They share one pattern, and for a symmetric matrix their entries too. Nodes go by their slots.
type supernodal struct {
	// Supernode s of those that keep a pivot has the pivots from firsts[s], the
	// nodes from slots[slotStarts[s]], and its entries from entryStarts[s].
	firsts, slotStarts, entryStarts, slots []int32

	// See singles.go. An entry of a single has its source in the matrix, or none if it is fill. Each
	// product of two has its destination in the factors, and used counts those that have been taken.
	planned, singles, used int
	sources, destinations  []int32

	symmetric    bool
	upper, lower []float64
	inverse      []float64 // D⁻¹
	terms        []float64 // the magnitudes summed into each pivot

	cleared     int       // how many entries have been set to zero
	count, done int       // how many supernodes are to be factored, and have been
	target      supernode // the one being factored
	stage       int       // how far that has got
	passed      int       // up to which of its nodes the tail has its share
	// A finished supernode s waits at the next node that it touches, which is
	// slots[cursor[s]], in a list that begins at waiting and goes on through next.
	waiting, next, cursor []int32
	place                 []int32 // where each of the target's nodes is in its list

	multipliers, product []float64 // scratch; product is kept zero
}

// The stages of the target.
const (
	closed   = iota
	updating // it takes the earlier supernodes' shares
	passing  // it is factored, and gives the tail its share
)

// A supernode is a view of some pivots' rows of U and columns of L. Each of those has an
// entry for every node in slots, which begins with the width pivots, and counts from the diagonal on.
type supernode struct {
	slots        []int32
	width        int
	upper, lower []float64
}

func newSupernodal(p *Plan, store *arena.Arena) supernodal {
	n, bounds := len(p.order), len(p.firsts)
	nodes, _, longest := p.measure(n)
	s := supernodal{
		firsts: store.Ints(bounds), slotStarts: store.Ints(bounds), entryStarts: store.Ints(bounds), slots: store.Ints(nodes),
		waiting: store.Ints(n), next: store.Ints(bounds), cursor: store.Ints(bounds), place: store.Ints(n),
	}
	singles, entries, products := p.countSingles()
	s.planned, s.sources, s.destinations = singles, store.Ints(entries), store.Ints(products)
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
	s.singles = 0
	for k, end := range p.firsts[1:] {
		if width := keep(p.order[p.firsts[k]:end]); width > 0 {
			if pivots += width; k < s.planned {
				s.singles++
			}
			entries += width * (width + keep(p.fill[p.fillStarts[k]:p.fillStarts[k+1]]))
			s.firsts, s.entryStarts = append(s.firsts, pivots), append(s.entryStarts, entries)
			s.slotStarts = append(s.slotStarts, int32(len(s.slots)))
		}
	}
}

// arrange prepares to factor the first pivots, and returns how many entries they take.
func (s *supernodal) arrange(pivots int, symmetric bool) int {
	s.cleared, s.used = 0, 0
	if s.count, s.done, s.stage, s.symmetric = 0, 0, closed, symmetric; pivots == 0 {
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
	if s.upper, s.lower = storage, storage; !s.symmetric {
		s.upper, s.lower = storage[:len(storage)/2], storage[len(storage)/2:]
	}
}

func (s *supernodal) view(k int32) supernode {
	start, end := s.entryStarts[k], s.entryStarts[k+1]
	return supernode{s.slots[s.slotStarts[k]:s.slotStarts[k+1]], int(s.firsts[k+1] - s.firsts[k]), s.upper[start:end], s.lower[start:end]}
}

// open makes the next supernode the target.
func (s *supernodal) open() {
	t, k, place := &s.target, s.done, s.place
	start, end := s.entryStarts[k], s.entryStarts[k+1]
	t.slots, t.width = s.slots[s.slotStarts[k]:s.slotStarts[k+1]], int(s.firsts[k+1]-s.firsts[k])
	t.upper, t.lower = s.upper[start:end], s.lower[start:end]
	for i, slot := range t.slots {
		place[slot] = int32(i)
	}
}

// clearEntries sets some more of them to zero, and returns the effort.
func (s *supernodal) clearEntries() int {
	start, end := s.cleared, min(s.cleared+stepEffort, len(s.upper))
	if clear(s.upper[start:end]); !s.symmetric {
		clear(s.lower[start:end])
	}
	s.cleared = end
	return (end - start) / 4
}

// isFinite need not read the entries: the product of each with its mirror image is in some pivot's terms.
func (s *supernodal) isFinite() bool {
	return s.count == 0 || AllFinite(s.inverse[:s.firsts[s.count]]) && AllFinite(s.terms)
}
