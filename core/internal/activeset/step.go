package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// firstLevel stands for 1/η when multipliers are compared. It is so large that
	// y·firstLevel + λ rounds to its first term unless y is exactly zero, which
	// makes the ratio test lexicographic. It never enters x.
	firstLevel = 0x1p400

	// The tolerance starts near rounding. It grows whenever rounding shows itself to
	// be larger, by a constraint leaving in the very step after it entered.
	firstTolerance, toleranceGrowth, maxTolerance = 32 * linalg.Roundoff, 4, 1e-11
	// trustedShare is the share of a step's length above which a violation cannot be the step's own error.
	trustedShare = 1e-8
	// maxRefinements is enough for any factors that gain four digits a step.
	maxRefinements = 4
)

// step solves on the working set, then changes the set or concludes. The judge is the first
// test of convergence, except that it cannot tell how well dependent rows determine x.
func (e *Engine) step() {
	p := &e.progress
	e.solveConflict()
	length := e.solveObjective()
	if !(length <= math.MaxFloat64) {
		p.state = certify.GaveUp
		return
	}
	blocking := e.moveDual()
	violated, distance := none, 0.0
	if blocking == none {
		violated, distance = e.mostViolated()
	}
	if p.refused || len(e.working.dependents) > 0 {
		e.measureTerms()
	}
	entered, refinements := p.entered, p.refinements
	p.entered, p.refinements = none, 0
	switch {
	case blocking != none:
		e.release(blocking)
		if blocking == entered {
			if p.tolerance *= toleranceGrowth; p.tolerance > maxTolerance {
				p.state = certify.GaveUp
			}
		}
	case violated == none && !p.refused && (len(e.working.dependents) == 0 || e.keptScale() && e.isWellConditioned()):
		e.propose(certify.Tentative)
		return
	case distance <= trustedShare*length && !e.isConverged():
		if p.refinements = refinements + 1; p.refinements > maxRefinements {
			e.refactor()
		}
	case violated != none:
		if e.admit(violated) {
			p.entered = violated
		}
	case p.polishes < maxRefinements && !e.holdsToOwnTerms():
		p.polishes++
		p.tolerance /= toleranceGrowth
	case len(e.working.dependents) > 0 && !e.isWellConditioned():
		e.refactor()
	default:
		e.propose(certify.Proposed)
		return
	}
	e.keepIfBest()
}

func (e *Engine) propose(state certify.State) {
	e.progress.state = state
	copy(e.best, e.value[:e.n])
}

// refactor blames the updated factors once, and then gives up.
func (e *Engine) refactor() {
	p := &e.progress
	if p.rebuilt {
		p.state = certify.GaveUp
	}
	p.rebuilt, p.refinements = true, 0
	e.working.rebuild()
}

// moveDual moves the dual iterate towards the working set's multipliers until
// one would change its sign. It returns that constraint, or none.
func (e *Engine) moveDual() (blocking int) {
	blocking, share := none, 1.0
	sides, target := e.working.side, e.target[:len(e.working.side)]
	asm.Combine(target, e.multiplier, firstLevel, e.conflict)
	dual := e.dual[:len(sides)]
	for k, side := range sides {
		if side != 0 && float64(side)*target[k] < 0 && !e.isEquality(k) {
			if ratio := dual[k] / (dual[k] - target[k]); blocking == none || ratio < share {
				blocking, share = k, ratio
			}
		}
	}
	if blocking == none {
		e.dual, e.target = target, dual
		return none
	}
	for k, side := range sides {
		if dual[k] = (1-share)*dual[k] + share*target[k]; float64(side)*dual[k] < 0 && !e.isEquality(k) {
			dual[k] = 0
		}
	}
	return blocking
}

// mostViolated returns the constraint outside the working set that x is farthest from, or none.
func (e *Engine) mostViolated() (violated int, distance float64) {
	violated = none
	sides := e.working.side
	value, lower, upper := e.value[:len(sides)], e.lower[:len(sides)], e.upper[:len(sides)]
	for k, side := range sides {
		if side != 0 || lower[k] <= value[k] && value[k] <= upper[k] {
			continue
		}
		e.measureTerms()
		excess := e.excess(k)
		if excess > e.progress.tolerance*e.terms[k] && excess > distance*e.length[k] {
			violated, distance = k, excess/e.length[k]
		}
	}
	return violated, distance
}

// admit adds the violated constraint to the working set and, while the basis has
// room, every violated bound: actuators tend to saturate together. It reports
// whether the constraint came alone.
func (e *Engine) admit(violated int) (alone bool) {
	w := &e.working
	e.hold(violated, e.violatedSide(violated))
	for j, side := range w.side[:e.n] {
		if side == 0 && w.basis.size()+len(w.pending) < e.n && e.excess(j) > e.progress.tolerance*e.terms[j] {
			e.hold(j, e.violatedSide(j))
		}
	}
	return len(w.pending) == 1
}

// excess returns how far constraint k is beyond its bounds; it is negative between them.
func (e *Engine) excess(k int) float64 {
	return linalg.Max(e.lower[k]-e.value[k], e.value[k]-e.upper[k])
}

func (e *Engine) violatedSide(k int) int32 {
	if e.value[k] < e.lower[k] {
		return -1
	}
	return 1
}

// keepIfBest remembers x, moved into the box, unless an earlier point violated the rows less.
func (e *Engine) keepIfBest() {
	x := e.scratch.variables
	if e.leastSoFar < 0 {
		e.Point(x)
		e.leastSoFar = e.squaredViolation(x)
	}
	e.clampToBox(x, e.value[:e.n])
	if violation := e.squaredViolation(x); violation <= e.leastSoFar && asm.MaxAbs(x) <= math.MaxFloat64 {
		copy(e.best, x)
		e.leastSoFar = violation
	}
}

func (e *Engine) squaredViolation(x []float64) float64 {
	value, inside := e.scratch.rows, e.scratch.moreRows
	asm.DenseRows(value, e.a.values, x, nil)
	asm.Clamp(inside, value, e.lower[e.n:], e.upper[e.n:])
	asm.AddScaled(value, -1, inside)
	return asm.Dot(value, value)
}
