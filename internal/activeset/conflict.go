package activeset

import "math"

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
	e.measureGaps(gap, noise)
	w.gram.solve(gap, noise)
	for i, k := range w.dependents {
		e.conflict[k], e.noise[k] = aboveNoise(gap[i], noise[i]), noise[i]
	}
	e.shareConflict()
}

func (e *Engine) measureGaps(gap, noise []float64) {
	w := &e.working
	residual, terms := e.scratch.slots, e.scratch.coordinates
	for slot, k := range w.basis.members {
		bound := e.bound(int(k))
		residual[slot], terms[slot] = e.value[k]-bound, e.terms[k]+math.Abs(bound)
	}
	for i, k := range w.dependents {
		bound := e.bound(int(k))
		sum, size := e.value[k]-bound, e.terms[k]+math.Abs(bound)
		for slot, c := range w.combination(i)[:w.basis.size()] {
			sum -= c * residual[slot]
			size += math.Abs(c) * terms[slot]
		}
		gap[i], noise[i] = sum, e.progress.slack*size
	}
}

// shareConflict passes the dependents' conflict on to the basis. A share that
// cancels to rounding is zero. One that is small because its coefficients are
// keeps its sign, but is noisy if they are small beside their whole combination.
func (e *Engine) shareConflict() {
	w, size := &e.working, e.working.basis.size()
	share, rounding, rivals := e.scratch.slots[:size], e.scratch.coordinates[:size], e.scratch.whitened[:size]
	clear(share)
	clear(rounding)
	clear(rivals)
	for i, k := range w.dependents {
		y := e.conflict[k]
		vague, total := e.noise[k]+vagueness*math.Abs(y), w.total[i]*math.Abs(y)
		for slot, c := range w.combination(i)[:size] {
			if c != 0 {
				share[slot] -= c * y
				rounding[slot] += math.Abs(c) * vague
				rivals[slot] += total
			}
		}
	}
	for slot, spread := range w.basis.spreads() {
		k := w.basis.members[slot]
		e.conflict[k], e.noise[k] = aboveNoise(share[slot], rounding[slot]), rounding[slot]+sumNoise*rivals[slot]*spread
	}
}
