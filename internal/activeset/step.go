package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/exact"
)

const (
	// firstLevel stands for 1/η when multipliers are compared. It is so large that
	// y·firstLevel + λ rounds to its first term unless y is exactly zero, which
	// makes the ratio test lexicographic. It never enters x.
	firstLevel = 0x1p400

	// The slack starts near rounding. It grows whenever rounding shows itself to
	// be larger, by a constraint leaving in the very step after it entered.
	firstSlack, slackGrowth, maxSlack = 32 * roundoff, 4, 1e-11
	// trustedShare is the share of a step's length above which a violation cannot be the step's own error.
	trustedShare = 1e-8
	// maxRefinements is enough for any factors that gain four digits a step.
	maxRefinements = 4
)

// step solves on the working set, then changes the set or concludes.
func (e *Engine) step() {
	p := &e.progress
	e.solveConflict()
	length := e.solveObjective()
	if !(length <= math.MaxFloat64) {
		p.state = exact.GaveUp
		return
	}
	blocking := e.moveDual()
	violated, distance := none, 0.0
	if blocking == none {
		violated, distance = e.mostViolated()
	}
	entered, refinements := p.entered, p.refinements
	p.entered, p.refinements = none, 0
	switch {
	case blocking != none:
		e.release(blocking)
		if blocking == entered {
			if p.slack *= slackGrowth; p.slack > maxSlack {
				p.state = exact.GaveUp
			}
		}
	case distance <= trustedShare*length && !e.isConverged():
		if p.refinements = refinements + 1; p.refinements > maxRefinements {
			e.doubt()
		}
	case violated != none:
		if e.admit(violated) {
			p.entered = violated
		}
	case e.isCertain():
		p.state = exact.Optimal
		copy(e.best, e.value[:e.n])
		return
	default:
		e.doubt()
	}
	e.keepIfBest()
}

// doubt blames the updated factors once, and then gives up.
func (e *Engine) doubt() {
	p := &e.progress
	if p.rebuilt {
		p.state = exact.GaveUp
	}
	p.rebuilt, p.refinements = true, 0
	e.working.rebuild()
}

// moveDual moves the dual iterate towards the working set's multipliers until
// one would change its sign. It returns that constraint, or none.
func (e *Engine) moveDual() (blocking int) {
	blocking, share := none, 1.0
	sides := e.working.side
	conflict, multiplier, dual := e.conflict[:len(sides)], e.multiplier[:len(sides)], e.dual[:len(sides)]
	for k, side := range sides {
		if target := firstLevel*conflict[k] + multiplier[k]; float64(side)*target < 0 && !e.isEquality(k) {
			if ratio := dual[k] / (dual[k] - target); blocking == none || ratio < share {
				blocking, share = k, ratio
			}
		}
	}
	for k, side := range sides {
		dual[k] = (1-share)*dual[k] + share*(firstLevel*conflict[k]+multiplier[k])
		if float64(side)*dual[k] < 0 && !e.isEquality(k) {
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
		excess := e.excess(k)
		if excess > e.progress.slack*e.terms[k] && excess > distance*e.length[k] {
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
	w.add(violated, e.violatedSide(violated))
	for j, side := range w.side[:e.n] {
		if side == 0 && w.basis.size()+len(w.pending) < e.n && e.excess(j) > e.progress.slack*e.terms[j] {
			w.add(j, e.violatedSide(j))
		}
	}
	return len(w.pending) == 1
}

// excess returns how far constraint k is beyond its bounds; it is negative between them.
func (e *Engine) excess(k int) float64 { return larger(e.lower[k]-e.value[k], e.value[k]-e.upper[k]) }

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
