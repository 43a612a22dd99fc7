package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// leastViolation is the share of its terms by which a constraint must be violated to be added.
	leastViolation = 32 * linalg.Roundoff
	// Each time a working set recurs, what counts as rounding grows by a factor.
	warinessGrowth, maxCycles = 8, 5
	// mostShrinkage is the factor by which x may fall from its peak, before it and the factors that it came from are made anew.
	mostShrinkage = 1e4
	// maxRefusals is one of a plain step, one of a refined one, and one with new factors.
	maxRefusals = 2
)

// step solves on the working set, then changes the set or proposes. The judge is the test of convergence.
func (e *Engine) step() {
	p := &e.progress
	if e.solve(); p.refining {
		e.refine()
	}
	if !linalg.AllFinite(e.value) {
		p.state = certify.GaveUp
		return
	}
	size := e.metric.size(e.value)
	if e.peak = linalg.Max(e.peak, size); size < e.peak/mostShrinkage {
		e.refactor()
		return
	}
	if w := &e.working; !e.moveDual() {
		if len(w.pending) > max(len(w.members), 1) { // it is quicker to add those that stay
			e.refactor()
		}
		return
	}
	switch violated, hard := e.mostViolated(size), &e.tiers[1]; {
	case violated != none && p.cycle.recurs(e.working.signature()):
		e.leaveCycle()
	case violated != none:
		e.admit(violated, size)
	case hard.level == none && hard.pulls && p.refusals == maxRefusals: // they conflict, which another engine must prove
		p.state = certify.GaveUp
	case hard.level == none && hard.pulls:
		e.retry()
	case p.refusals < maxRefusals:
		p.state = certify.Tentative
	default:
		p.state = certify.Proposed
	}
}

// retry follows a refusal: first with refined steps, and then with new factors too.
func (e *Engine) retry() {
	p := &e.progress
	if p.state, p.refusals = certify.Running, p.refusals+1; p.refusals == maxRefusals {
		e.refactor()
	}
	p.refining, p.cycle = true, cycleWatch{}
}

// leaveCycle blames first the tolerance, then plain steps, then the factors, and at last lets the judge see.
func (e *Engine) leaveCycle() {
	p := &e.progress
	p.cycles, p.cycle = p.cycles+1, cycleWatch{}
	p.wariness, p.refining = p.wariness*warinessGrowth, p.refining || p.cycles > 1
	if p.cycles == maxCycles {
		p.state = certify.Proposed
	} else if p.cycles > 2 {
		e.refactor()
	}
}

// refactor makes the factors anew, with the strong rows of a tier before the weak ones, as is best for least squares.
func (e *Engine) refactor() {
	e.rebuild()
	slices.SortStableFunc(e.working.pending, func(a, b int32) int {
		return cmp.Or(e.tierOf(int(b))-e.tierOf(int(a)), cmp.Compare(e.length[a], e.length[b]))
	})
	e.moveToOrigin()
}

// cycleWatch is Brent's: it compares each term of a sequence with the last one whose place was a power of two.
type cycleWatch struct{ count, kept uint64 }

func (c *cycleWatch) recurs(term uint64) bool {
	if c.count++; c.count > 1 && term == c.kept {
		return true
	}
	if c.count&(c.count-1) == 0 {
		c.kept = term
	}
	return false
}

// moveDual moves the dual iterate towards the working set's multipliers and reports whether it got there.
// It stops where one would change its sign, and releases that. Until there is a dual iterate, all with wrong signs go at once.
func (e *Engine) moveDual() (arrived bool) {
	w, f := &e.working, e.objective()
	for _, k := range w.members {
		e.target[k] = f.multipliers[k]
	}
	for i := len(e.tiers) - 2; i > 0; i-- {
		if t := &e.tiers[i]; t.pulls {
			for _, k := range w.members {
				if y := t.multipliers[k]; y != 0 {
					e.target[k] = t.weight * y
				}
			}
		}
	}
	first, odds := none, 0.0 // odds is the part of the way gone over the part that is left
	for place := len(w.members) - 1; place >= 0; place-- {
		k := w.members[place]
		if target := e.target[k]; float64(w.side[k])*target >= 0 || e.isEquality(k) {
			continue
		} else if !e.progress.feasible {
			e.release(place)
		} else if own := -e.dual[k] / target; first == none || own < odds {
			first, odds = place, own
		}
	}
	if arrived = first == none && len(w.pending) == 0; arrived {
		e.dual, e.target, e.progress.feasible = e.target, e.dual, true
	} else if first != none {
		e.release(first)
		left := 1 / (1 + odds)
		gone := linalg.Min(1, odds*left)
		for _, k := range w.members {
			if e.dual[k] = left*e.dual[k] + gone*e.target[k]; float64(w.side[k])*e.dual[k] < 0 {
				e.dual[k] = 0
			}
		}
	}
	return arrived
}

// mostViolated returns the constraint outside the working set that x is farthest from, or none.
func (e *Engine) mostViolated(size float64) (violated int) {
	value := e.value
	lower, upper, length, sides := e.lower[:len(value)], e.upper[:len(value)], e.length[:len(value)], e.working.side[:len(value)]
	violated, distance := none, 0.0
	for k, v := range value {
		if (v < lower[k] || v > upper[k]) && sides[k] == 0 {
			if excess := linalg.Max(lower[k]-v, v-upper[k]); excess > distance*length[k] && e.isViolated(k, size) {
				violated, distance = k, linalg.Min(excess/length[k], math.MaxFloat64)
			}
		}
	}
	return violated
}

// isViolated reports whether constraint k is beyond a bound by more than rounding. When refining, only its own terms count.
func (e *Engine) isViolated(k int, size float64) bool {
	terms := size * e.length[k]
	if e.progress.refining {
		columns, values := e.sparseNormal(k)
		terms = linalg.Sum{}.PlusRow(columns, values, e.value).Terms
	}
	return linalg.Max(e.lower[k]-e.value[k], e.value[k]-e.upper[k]) > e.progress.wariness*leastViolation*terms
}

// admit adds the violated constraint to the working set and, while f has
// directions to give, every violated bound: actuators tend to saturate together.
func (e *Engine) admit(violated int, size float64) {
	w, room := &e.working, e.objective().rank
	e.hold(violated, e.violatedSide(violated))
	e.progress.admitting = true
	for j, x := range e.value[:e.n] {
		if (x < e.lower[j] || x > e.upper[j]) && w.side[j] == 0 && len(w.pending) < room && e.isViolated(j, size) {
			e.hold(j, e.violatedSide(j))
		}
	}
}

// admitAll adds every constraint that x violates.
func (e *Engine) admitAll() {
	size := e.metric.size(e.value)
	for k := len(e.value) - 1; k >= 0; k-- {
		if e.working.side[k] == 0 && e.isViolated(k, size) {
			e.hold(k, e.violatedSide(k))
		}
	}
}

func (e *Engine) violatedSide(k int) int32 {
	if e.value[k] < e.lower[k] {
		return -1
	}
	return 1
}
