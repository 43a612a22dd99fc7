package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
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
	w, b, s := &e.working, &e.working.basis, &e.scratch
	for _, k := range w.dependents {
		if e.multiplier[k] != 0 {
			e.multiplier[k], e.balanced = 0, false
		}
	}
	if !e.balanced {
		e.balance()
	}
	// With g the whitened imbalance and r the basis's shortfall from its targets,
	// h = −Tr − Qg gives Δλ = Tᵀh and −Δu = g + Qᵀh.
	shortfall, h, g := s.slots, s.coordinates[:b.size()], s.whitened
	clear(shortfall)
	for slot, k := range b.members {
		shortfall[slot] = e.bound(int(k)) - e.value[k]
		if int(k) >= e.n {
			shortfall[slot] += e.conflict[k]
		}
	}
	e.metric.whiten(g, e.imbalance)
	asm.DenseRows(h, b.rows(b.t), shortfall, nil)
	asm.DenseRows(h, b.rows(b.q), g, h)
	scale(h, -1)
	length = norm(g) + norm(h)
	change := s.slots
	clear(change)
	asm.AddRows(change, b.rows(b.t), h)
	asm.AddRows(g, b.rows(b.q), h)
	e.metric.unwhiten(s.variables, g)

	noise, x, reach := stepNoise*length, e.value[:e.n], e.metric.reach
	for j, back := range s.variables {
		x[j] = aboveNoise(x[j]-back, noise*reach[j])
	}
	for slot, k := range b.members {
		if int(k) < e.n {
			x[k] = e.bound(int(k))
		} else {
			e.multiplier[k] = aboveNoise(e.multiplier[k]+change[slot], noise/b.length[slot])
		}
	}
	e.evaluate()
	e.balance()
	return length
}

// evaluate brings the values, their terms and the curvature up to date with x.
func (e *Engine) evaluate() {
	n, x := e.n, e.value[:e.n]
	e.terms, e.lastTerms = e.lastTerms, e.terms
	// The norm is taken both in the user's units and in P's, and the smaller counts.
	plain, whitened := 0.0, 0.0
	for j, root := range e.metric.root {
		size := math.Abs(x[j])
		plain, whitened = larger(plain, size), larger(whitened, size*root)
	}
	for j, reach := range e.metric.reach {
		e.terms[j] = math.Abs(x[j]) + leastSize*smaller(plain, whitened*reach)
	}
	asm.DenseRows(e.value[n:], e.a.values, x, nil)
	asm.DenseRows(e.terms[n:], e.a.magnitudes, e.terms[:n], nil)
	e.metric.times(e.curvature, x)
}

// balance computes the imbalance. A working bound's multiplier is whatever cancels it.
func (e *Engine) balance() {
	asm.Combine(e.imbalance, e.curvature, 1, e.linear)
	asm.AddRows(e.imbalance, e.a.values, e.multiplier[e.n:])
	for j, side := range e.working.side[:e.n] {
		if side != 0 {
			e.multiplier[j], e.imbalance[j] = -e.imbalance[j], 0
		}
	}
	e.balanced = true
}

// larger and smaller are max and min without their costly care for NaN.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
