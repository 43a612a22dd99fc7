package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// residualFactor is how many times the tolerance an optimality condition may be
	// off, relative to its terms. It spares most solves a refinement.
	residualFactor = 16
	// ownTolerance is the share of its own terms to which a row must hold to pass the judge,
	// with room for the rounding of a plain sum.
	ownTolerance = 96 * linalg.Roundoff
	// errorMargin is the factor by which a number must exceed its noise to be relied on.
	errorMargin = 16
	// maxError is the share of x that rounding may leave open.
	maxError = 1e-7
)

// isConverged reports whether the working constraints are at their targets and
// the Lagrangian is stationary, each entry to the rounding of its own terms.
func (e *Engine) isConverged() bool {
	w, n := &e.working, e.n
	tolerance := residualFactor * e.progress.tolerance
	for i, side := range w.side[n:] {
		if k := n + i; side != 0 {
			bound := e.held[k]
			if !(math.Abs(e.value[k]-bound-e.conflict[k]) <= tolerance*(e.terms[k]+math.Abs(bound))+residualFactor*e.noise[k]) {
				return false
			}
		}
	}
	if len(w.dependents) > 0 && !e.keptScale() {
		return false
	}
	e.measureDualTerms()
	for j, gradient := range e.gradient {
		if !(math.Abs(gradient) <= tolerance*e.dualTerms[j]) {
			return false
		}
	}
	return true
}

func (e *Engine) measureDualTerms() {
	absolute(e.scratch.rows, e.multiplier[e.n:])
	e.metric.magnitudeTimes(e.dualTerms, e.terms[:e.n])
	asm.AddRows(e.dualTerms, e.a.magnitudes, e.scratch.rows)
	for j, linear := range e.linear {
		e.dualTerms[j] += math.Abs(linear)
	}
}

// keptScale reports whether the conflict, which was told from noise before the
// last step, was judged by terms of the size that they have now.
func (e *Engine) keptScale() bool {
	for k, side := range e.working.side {
		if side != 0 {
			bound := math.Abs(e.held[k])
			before, now := e.lastTerms[k]+bound, e.terms[k]+bound
			if before > errorMargin*now || now > errorMargin*before {
				return false
			}
		}
	}
	return true
}

// holdsToOwnTerms reports whether the rows hold as the judge asks, with no entry of x counted as more than it is.
func (e *Engine) holdsToOwnTerms() bool {
	n, sizes, terms := e.n, e.scratch.variables, e.scratch.rows
	absolute(sizes, e.value[:n])
	asm.DenseRows(terms, e.a.magnitudes, sizes, nil)
	for i, side := range e.working.side[n:] {
		k := n + i
		miss := e.excess(k)
		if side != 0 {
			miss = math.Abs(e.value[k] - e.held[k] - e.conflict[k])
		}
		if miss > ownTolerance*(terms[i]+math.Abs(e.conflict[k])) {
			return false
		}
	}
	return true
}

// isWellConditioned checks what no residual shows, where rows are dependent only to rounding:
// that each y which pins an inequality has a clear sign, and that rounding cannot have moved x far.
func (e *Engine) isWellConditioned() bool {
	w, sum, farthest := &e.working, 0.0, 0.0
	for k, side := range w.side {
		if y := e.conflict[k]; y != 0 && !e.isEquality(k) && !(float64(side)*y > errorMargin*e.noise[k]) {
			return false
		}
	}
	for slot, spread := range w.basis.spreads() {
		if k := int(w.basis.members[slot]); k >= e.n {
			sum += square(spread * (linalg.Rounding*e.terms[k] + e.noise[k]))
		}
	}
	if w.basis.size() < e.n {
		e.measureDualTerms()
	}
	for j, reach := range e.metric.reach {
		if w.side[j] != 0 {
			continue
		}
		if farthest = linalg.Max(farthest, reach); w.basis.size() < e.n {
			sum += square(reach * (math.Abs(e.gradient[j]) + linalg.Rounding*e.dualTerms[j]))
		}
	}
	size := asm.MaxAbs(e.value[:e.n])
	return farthest*math.Sqrt(sum) <= maxError*size || size == 0 // no error is small beside x = 0
}

// measureMisses sets dst to how far each of some working constraints is above its bound.
func (e *Engine) measureMisses(dst []float64, constraints []int32) {
	dst = dst[:len(constraints)]
	value, held := e.value, e.held[:len(e.value)]
	for i, k := range constraints {
		dst[i] = value[k] - held[k]
	}
	for i := 0; e.progress.polishes > 0 && i < len(dst); i++ {
		if k := int(constraints[i]); k >= e.n {
			columns, values := e.form.A.Row(k - e.n)
			dst[i] = linalg.SumOf(-e.held[k]).PlusRow(columns, values, e.value).Value()
		}
	}
}
