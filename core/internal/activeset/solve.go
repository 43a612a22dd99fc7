package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// stepNoise is the share of a step below which what it leaves of a number is
	// taken for zero. Should that be wrong, the next, far smaller step mends it.
	stepNoise = 1e-13
	// leastSize is the share of the norm of x that an entry counts as, however small.
	// An entry that should be zero carries the rounding of the others.
	leastSize = 1.0 / 16
)

func aboveNoise(value, noise float64) float64 {
	if math.Abs(value) <= noise {
		return 0
	}
	return value
}

// solveObjective solves the second level on the working set: it minimizes f with
// the basis held at its bounds, shifted by the conflict. It is a Newton step from
// residuals of the original data, so that repeating it refines the solution.
// It returns the length of the step in whitened variables.
func (e *Engine) solveObjective() (length float64) {
	b, s, n := &e.working.basis, &e.scratch, e.n
	for _, k := range e.working.dependents {
		if e.multiplier[k] != 0 {
			e.multiplier[k], e.current = 0, false
		}
	}
	if !e.current {
		e.updateGradient()
	}
	// With g the whitened gradient and r the basis's shortfall from its targets,
	// h = −Tr − Qg gives Δλ = Tᵀh and −Δu = g + Qᵀh.
	shortfall, h, g, q, t := s.slots, s.coordinates[:b.size()], s.whitened, b.rows(b.q), b.rows(b.t)
	e.measureMisses(shortfall, b.members)
	for slot, k := range b.members {
		if shortfall[slot] = -shortfall[slot]; int(k) >= n {
			shortfall[slot] += e.conflict[k]
		}
	}
	clear(shortfall[len(h):])
	e.metric.whiten(g, e.gradient)
	asm.DenseRows(h, t, shortfall, nil)
	asm.DenseRows(h, q, g, h)
	linalg.Scale(h, -1)
	length = linalg.Norm(g) + linalg.Norm(h)
	change := s.slots
	clear(change)
	asm.AddRows(change, t, h)
	asm.AddRows(g, q, h)
	e.metric.unwhiten(s.variables, g)

	noise, x, reach := stepNoise*length, e.value[:n], e.metric.reach[:n]
	for j, back := range s.variables[:n] {
		x[j] = aboveNoise(x[j]-back, noise*reach[j])
	}
	for slot, k := range b.members {
		if int(k) < n {
			x[k] = e.held[k]
		} else {
			e.multiplier[k] = aboveNoise(e.multiplier[k]+change[slot], noise/b.length[slot])
		}
	}
	e.evaluate()
	e.updateGradient()
	return length
}

// evaluate brings the values and the curvature up to date with x.
func (e *Engine) evaluate() {
	x := e.value[:e.n]
	asm.DenseRows(e.value[e.n:], e.a.values, x, nil)
	e.metric.times(e.curvature, x)
	e.measured = false
}

// measureTerms does the same for the terms, which a step that violates nothing does without.
func (e *Engine) measureTerms() {
	if e.measured {
		return
	}
	n, x := e.n, e.value[:e.n]
	e.terms, e.lastTerms, e.measured = e.lastTerms, e.terms, true
	// The norm is taken both in the user's units and in P's, and the smaller counts.
	plain, whitened, terms := 0.0, 0.0, e.terms[:n]
	for j, root := range e.metric.root[:n] {
		size := math.Abs(x[j])
		plain, whitened = linalg.Max(plain, size), linalg.Max(whitened, size*root)
	}
	for j, reach := range e.metric.reach[:n] {
		terms[j] = math.Abs(x[j]) + leastSize*linalg.Min(plain, whitened*reach)
	}
	asm.DenseRows(e.terms[n:], e.a.magnitudes, terms, nil)
}

// updateGradient computes the gradient. A working bound's multiplier is whatever cancels it.
func (e *Engine) updateGradient() {
	asm.Combine(e.gradient, e.curvature, 1, e.linear)
	if rows := e.multiplier[e.n:]; !linalg.AllZero(rows) {
		asm.AddRows(e.gradient, e.a.values, rows)
	}
	multiplier, gradient := e.multiplier[:e.n], e.gradient[:e.n]
	for j, side := range e.working.side[:e.n] {
		if side != 0 {
			multiplier[j], gradient[j] = -gradient[j], 0
		}
	}
	e.current = true
}
