package activeset

import (
	"slices"

	"github.com/equisel/equisel/internal/linalg"
)

// workingSet is the constraints held at a bound.
type workingSet struct {
	members []int32
	side    []int32   // by constraint: +1 at its upper bound, −1 at its lower, 0 if not in the set
	held    []float64 // that bound; finite for the other constraints too
	// pending are the changes that the factors still lack, last first: k for a constraint to add, ^k for one to remove.
	// Removals come before additions, and a constraint keeps its side until it is removed.
	pending   []int32
	postponed int // how many of them, at the start, were put off once
}

// signature returns a hash of the set, whatever the order of its members.
func (w *workingSet) signature() (sum uint64) {
	for _, k := range w.members {
		term := uint64(4*k+2+w.side[k]) * 0x9e3779b97f4a7c15
		sum += (term ^ term>>32) * 0x9e3779b97f4a7c15
	}
	return sum
}

// hold adds constraint k to the working set, at one of its bounds.
func (e *Engine) hold(k int, side int32) {
	w := &e.working
	w.members, w.pending = append(w.members, int32(k)), append(w.pending, int32(k))
	if w.side[k], w.held[k], e.dual[k] = side, e.lower[k], 0; side > 0 {
		w.held[k] = e.upper[k]
	}
}

// release takes the member in a place out of the working set. No addition may be pending.
func (e *Engine) release(place int) {
	w, last := &e.working, len(e.working.members)-1
	w.pending = append(w.pending, ^w.members[place])
	w.members[place], w.members = w.members[last], w.members[:last]
}

// rebuild discards the factors, and makes the whole set pending, the first tier first.
func (e *Engine) rebuild() {
	w := &e.working
	for _, change := range w.pending {
		if change < 0 {
			w.side[^change] = 0
		}
	}
	e.prepared, w.pending, w.postponed = false, w.pending[:0], 0
	for k := len(w.side) - 1; k >= 0; k-- {
		if w.side[k] != 0 {
			w.pending = append(w.pending, int32(k))
		}
	}
}

// placeNext makes the next pending change, or puts it off.
func (e *Engine) placeNext() {
	w := &e.working
	last := len(w.pending) - 1
	change := w.pending[last]
	w.pending = w.pending[:last]
	switch forced := last < w.postponed; {
	case change < 0:
		w.side[^change] = 0
		e.remove(int(^change), w.side)
	case !e.add(int(change), forced):
		if e.progress.admitting { // the others may make it a dependent one
			e.admitAll()
		}
		w.pending, w.postponed = slices.Insert(w.pending, 0, change), w.postponed+1
	case e.tiers[0].members > e.tiers[0].rank: // only rounding makes bounds depend on each other
		e.refactor()
	}
	w.postponed, e.progress.admitting = min(w.postponed, len(w.pending)), false
}

// holdEqualities begins a working set.
func (e *Engine) holdEqualities() {
	clear(e.working.side)
	e.working.members, e.working.pending = e.working.members[:0], e.working.pending[:0]
	for k, bound := range e.lower {
		if bound == e.upper[k] {
			e.hold(k, 1)
		}
	}
}

// adoptBounds fits the working set to new bounds, and reports whether it has lost members whose bounds are now infinite.
func (e *Engine) adoptBounds() (lost bool) {
	w := &e.working
	for _, k := range w.members {
		bound := e.lower[k]
		if w.side[k] > 0 {
			bound = e.upper[k]
		}
		if linalg.Finite(bound) {
			w.held[k] = bound
		} else {
			w.side[k], lost = 0, true
		}
	}
	if lost {
		w.members = slices.DeleteFunc(w.members, func(k int32) bool { return w.side[k] == 0 })
	}
	return lost
}

func (e *Engine) isEquality(k int32) bool { return e.lower[k] == e.upper[k] }
