package activeset

import (
	"math"

	"github.com/equisel/equisel/internal/linalg"
)

// solveConflict solves the first level on the working set. For any x, the
// dependents' residuals r and the basis's s have the same gap r − Cs. The least
// residuals with that gap are r = (I + CCᵀ)⁻¹gap and s = −Cᵀr, bounds' s being 0;
// for a bound, −Cᵀr is its first-level multiplier.
func (e *Engine) solveConflict() {
	w := &e.working
	clear(e.conflict)
	clear(e.noise)
	if len(w.dependents) == 0 {
		return
	}
	gap, noise := e.scratch.rows, e.scratch.moreRows
	e.measureTerms()
	e.measureGaps(gap, noise)
	w.gram.solve(gap, noise)
	for i, k := range w.dependents {
		e.conflict[k], e.noise[k] = aboveNoise(gap[i], noise[i]), noise[i]
	}
	e.shareConflict()
}

func (e *Engine) measureGaps(gap, noise []float64) {
	w := &e.working
	residual, terms := e.scratch.slots[:w.basis.size()], e.scratch.coordinates[:w.basis.size()]
	e.measureMisses(residual, w.basis.members)
	e.measureMisses(gap, w.dependents)
	for slot, k := range w.basis.members {
		terms[slot] = e.terms[k] + math.Abs(e.held[k])
	}
	for i, k := range w.dependents {
		sum, size := gap[i], e.terms[k]+math.Abs(e.held[k])
		for slot, c := range w.combination(i)[:len(terms)] {
			sum -= c * residual[slot]
			size += math.Abs(c) * terms[slot]
		}
		gap[i], noise[i] = sum, e.progress.tolerance*size
	}
}

// shareConflict passes the dependents' conflict on to the basis. A share that
// cancels to rounding is zero. One that is small because its coefficients are
// keeps its sign, but is noisy if they are small beside their whole combination.
func (e *Engine) shareConflict() {
	w, n, conflict, noises := &e.working, e.n, e.conflict, e.noise[:len(e.conflict)]
	dependents, totals, coefficients := w.dependents, w.total[:len(w.dependents)], w.coefficients
	for slot, spread := range w.basis.spreads() {
		var share, noise, total float64
		for i, k := range dependents {
			if c, y := coefficients[i*n+slot], conflict[k]; c != 0 {
				share -= c * y
				noise += math.Abs(c) * (noises[k] + entryTolerance*math.Abs(y))
				total += totals[i] * math.Abs(y)
			}
		}
		k := w.basis.members[slot]
		conflict[k], noises[k] = aboveNoise(share, noise), noise+linalg.Rounding*total*spread
	}
}
