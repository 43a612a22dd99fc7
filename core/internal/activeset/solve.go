package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

func aboveNoise(value, noise float64) float64 {
	if math.Abs(value) <= noise {
		return 0
	}
	return value
}

// moveToOrigin makes the next step owe nothing to the rounding of earlier ones.
func (e *Engine) moveToOrigin() {
	clear(e.value)
	for j, c := range e.metric.linear {
		e.descent[j] = -c
	}
	for i := range e.tiers {
		e.tiers[i].settled = false
	}
}

// solve moves x to the solution for the working set, and finds each tier's multipliers there.
func (e *Engine) solve() {
	x, f := e.value[:e.n], e.objective()
	asm.Combine(e.combination, e.working.held, -1, e.value)
	e.move(x, e.combination, e.descent)
	e.evaluate()
	for i := 1; i < len(e.tiers)-1; i++ {
		t := &e.tiers[i]
		if t.pulls = t.members > t.rank && e.findMisses(t); t.pulls {
			e.balance(i, e.normal, e.combine(e.normal, t.multipliers, t.End), true)
		}
	}
	if f.pulls = len(e.working.members) > 0; f.pulls {
		clear(f.multipliers)
		for i := range len(e.tiers) - 1 {
			if t := &e.tiers[i]; t.rank > 0 {
				asm.AddRows(t.Of(f.multipliers), e.q(t), e.resolve(t, e.descent))
			}
		}
	}
}

// move adds to x the step that settles each tier, given the constraints' shortfalls and the descent of f.
func (e *Engine) move(x, shortfall, descent []float64) {
	for i := range e.tiers {
		t := &e.tiers[i]
		if !t.settled && t.rank > 0 {
			coordinates := t.coordinates[:t.rank]
			if t.width() > 0 {
				asm.DenseRows(coordinates, e.q(t), t.Of(shortfall), nil)
			} else {
				e.resolve(t, descent)
			}
			asm.AddRows(x, e.z(t), coordinates)
		}
		t.settled = true
	}
}

// evaluate puts x on its working bounds, and brings the values and the descent up to date with it.
func (e *Engine) evaluate() {
	x, w := e.value[:e.n], &e.working
	if e.tiers[0].members > 0 {
		for j, side := range w.side[:len(x)] {
			if side != 0 {
				x[j] = w.held[j]
			}
		}
	}
	copy(e.value[e.n:], e.form.Activities(x))
	if len(w.members) > 0 || e.progress.refining {
		e.metric.descent(e.descent, x)
	}
}

// findMisses sets a tier's multipliers to the misses of its working rows, and reports whether there are any.
func (e *Engine) findMisses(t *tier) (missed bool) {
	w, size := &e.working, e.metric.size(e.value)
	clear(t.multipliers)
	for k := t.Start; k < t.End; k++ {
		if miss := e.value[k] - w.held[k]; w.side[k] != 0 && math.Abs(miss) > noiseShare*size*e.length[k] {
			t.multipliers[k], missed = miss, true
			if terms := size * e.length[k]; terms > 0 && terms < exact*math.Abs(miss) { // all of x may be rounding
				e.progress.refining = true
			}
		}
	}
	return missed
}

// balance adds to the multipliers of tier i those that cancel a descent, whose terms have some length.
func (e *Engine) balance(i int, descent []float64, length float64, fills bool) {
	y := e.tiers[i].multipliers
	for u := range min(i+1, len(e.tiers)-1) {
		t := &e.tiers[u]
		if t.rank == 0 {
			continue
		}
		coordinates, change, own := e.resolve(t, descent), t.Of(e.combination), t.Of(y)
		if e.dropNoise(t, noiseShare, length); linalg.AllZero(coordinates) {
			continue
		}
		clear(change)
		asm.AddRows(change, e.q(t), coordinates)
		noise := noiseShare * asm.MaxAbs(coordinates)
		for k, c := range change {
			own[k] = corrected(own[k], aboveNoise(c, noise), fills)
		}
	}
}

// corrected returns a value plus its correction, or zero if that is all but the whole of it. Refinement
// would only approach a zero, and should it be wrong, the next correction mends it. A zero stays unless the correction fills such.
func corrected(value, correction float64, fills bool) float64 {
	const collapse = 1e-3
	if value == 0 && !fills {
		return 0
	}
	return aboveNoise(value+correction, collapse*math.Abs(value))
}
