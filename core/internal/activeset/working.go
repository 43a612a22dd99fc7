package activeset

import (
	"math"
	"slices"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// rankNoise is the share of the terms of a linear combination of normals
	// that rounding, in the data or here, can leave where the exact sum is zero.
	rankNoise = 64 * linalg.Roundoff
	// entryTolerance is the relative change in A's entries within which a dependence must be exact.
	entryTolerance = 4 * rankNoise
	// leastPivot is the share of those terms that one must have to be exchanged for the sum.
	leastPivot = 1e-10
	// maxCoefficient limits how many times a row of the basis a dependent row may contain.
	maxCoefficient = 4
)

// workingSet is the constraints held at a bound. Each is in the basis, or is a
// dependent, whose normal is a combination of the basis's, or is pending, not
// yet known to be either. Bounds are never dependents, and among rows it is the
// weak ones that are, so that conflicts are well conditioned in any units.
type workingSet struct {
	side    []int32 // by constraint: +1 at its upper bound, −1 at its lower, 0 if not in the set
	basis   basis
	pending []int32

	dependents   []int32
	coefficients []float64       // C: for each dependent, its combination by slot
	total        []float64       // the sum of the whitened norms of its terms
	gram         inverseCholesky // of I + CCᵀ, over the slots of rows alone
}

func newWorkingSet(n, m int, store *arena.Arena) workingSet {
	return workingSet{
		side: store.Ints(n + m), basis: newBasis(n, store), pending: store.Ints(n + m)[:0],
		dependents: store.Ints(m)[:0], coefficients: store.Floats(m * n), total: store.Floats(m), gram: newInverseCholesky(m, store),
	}
}

func (w *workingSet) combination(dependent int) []float64 {
	return w.coefficients[dependent*w.basis.n:][:w.basis.n]
}

// hold adds constraint k to the working set, at one of its bounds.
func (e *Engine) hold(k int, side int32) {
	w := &e.working
	w.side[k], w.pending, e.held[k] = side, append(w.pending, int32(k)), e.lower[k]
	if side > 0 {
		e.held[k] = e.upper[k]
	}
}

// rebuild discards the factors, and makes the whole set pending with the bounds first in line.
func (w *workingSet) rebuild() {
	w.basis.empty()
	w.dependents, w.gram.size, w.pending = w.dependents[:0], 0, w.pending[:0]
	for k := len(w.side) - 1; k >= 0; k-- {
		if w.side[k] != 0 {
			w.pending = append(w.pending, int32(k))
		}
	}
}

func (w *workingSet) remove(k int) {
	w.side[k] = 0
	if slot := slices.Index(w.basis.members, int32(k)); slot != none {
		w.vacate(slot)
		return
	}
	if i := slices.Index(w.dependents, int32(k)); i != none {
		w.requeue(i)
	}
	i := slices.Index(w.pending, int32(k))
	w.pending = slices.Delete(w.pending, i, i+1)
}

// vacate takes a member out of the basis.
func (w *workingSet) vacate(slot int) {
	kept := 0
	for kept < len(w.dependents) && w.combination(kept)[slot] == 0 {
		kept++
	}
	w.requeue(kept)
	w.basis.remove(slot)
	moveColumn(w.coefficients[:kept*w.basis.n], w.basis.n, slot, w.basis.size())
}

// requeue makes the dependents from the given one on pending again.
func (w *workingSet) requeue(first int) {
	w.pending = append(w.pending, w.dependents[first:]...)
	w.dependents, w.gram.size = w.dependents[:first], first
}

// placeNext settles the last pending constraint in the basis or among the dependents.
func (e *Engine) placeNext() {
	w, b, s := &e.working, &e.working.basis, &e.scratch
	k := int(w.pending[len(w.pending)-1])
	w.pending = w.pending[:len(w.pending)-1]

	coefficients := s.slots
	e.normal(s.variables, k)
	e.metric.whiten(s.whitened, s.variables)
	length := linalg.Norm(s.whitened)
	rest := b.split(s.whitened, coefficients, length)
	total := length
	for slot, c := range coefficients[:b.size()] {
		total += math.Abs(c) * b.length[slot]
	}
	if b.size() < e.n && rest > rankNoise*total {
		b.add(k, s.whitened, coefficients, length, rest)
		return
	}

	weakest, largest := none, 0.0
	for slot, member := range b.members {
		size := math.Abs(coefficients[slot])
		if int(member) >= e.n && size > largest && size*b.length[slot] > leastPivot*total {
			weakest, largest = slot, size
		}
	}
	switch {
	case k >= e.n && largest <= maxCoefficient:
		e.addDependent(k, coefficients, total)
	case weakest == none:
		e.progress.state = certify.GaveUp // only rounding makes bounds depend on each other
	default:
		w.pending = append(w.pending, b.members[weakest])
		w.vacate(weakest)
		w.pending = append(w.pending, int32(k))
	}
}

// adoptBounds fits the working set to new bounds: equalities belong to it, and infinite bounds do not.
func (e *Engine) adoptBounds() {
	w := &e.working
	lower, upper, dual := e.lower[:len(w.side)], e.upper[:len(w.side)], e.dual[:len(w.side)]
	for k, side := range w.side {
		if side == 0 {
			if lower[k] == upper[k] {
				e.hold(k, 1)
			}
			continue
		}
		held, other := lower[k], upper[k]
		if side > 0 {
			held, other = other, held
		}
		pulled := float64(side)*dual[k] < 0 // it was an equality, and pulled the other way
		if !linalg.Finite(held) || pulled && !linalg.Finite(other) {
			e.release(k)
		} else if e.held[k] = held; pulled {
			w.side[k], e.held[k] = -side, other
		}
	}
}

func (e *Engine) release(k int) {
	e.working.remove(k)
	e.dual[k], e.multiplier[k] = 0, 0
	e.current = false
}

func (e *Engine) isEquality(k int) bool { return e.lower[k] == e.upper[k] }
