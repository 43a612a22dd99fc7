package activeset

import (
	"cmp"
	"math"
)

const (
	// conflictShare is the violation, relative to a row's terms, that is reported
	// as a conflict. Less is what rounding in the user's own data can cause.
	conflictShare = 1e-9
	// residue is what rounding leaves of numbers near 1 that should cancel.
	residue = 1e-14
)

// Conflict reports, after Optimal, whether no point of the box meets all the rows.
func (e *Engine) Conflict() bool {
	if !e.proof.conflicting {
		return false
	}
	largest := 0.0
	for k := e.n; k < len(e.terms); k++ {
		if terms := e.terms[k]; e.length[k] > 0 {
			if math.Abs(e.conflict[k]) > conflictShare*terms {
				return true
			}
			largest = larger(largest, terms)
		}
	}
	// A zero row has no units of its own, and is judged in those of the others, if any.
	allowed := cmp.Or(conflictShare*largest, residue)
	for k := e.n; k < len(e.terms); k++ {
		if e.length[k] == 0 && math.Abs(e.conflict[k]) > allowed {
			return true
		}
	}
	return false
}

// Gap returns, after Optimal, a proven bound on how far f at the answer, rounded
// as it may be, lies above the optimal value f*.
//
// The optimum violates the rows no more than x does. Weak duality, with
// multipliers λ + ty for any t > 0 that gives them their right signs, then yields
//
//	f* ≥ f(x) − (‖λ‖ + t‖d‖)²/2t − ½‖r + ts‖²,
//
// where λ is over the rows, d is their distance from their targets, and r and s
// are the whitened imbalances of the two levels. Rows that can all be met may be
// rescaled at will, which turns the middle term into 2Σ|λ||d|.
func (e *Engine) Gap() float64 {
	rounding := e.worstRounding()
	terms, imbalance := 0.0, 0.0
	for j, reach := range e.metric.reach {
		terms += e.terms[j] * e.dualTerms[j]
		imbalance += reach * (math.Abs(e.imbalance[j]) + rounding*e.dualTerms[j])
	}
	var multipliers, distances, products float64
	for k := e.n; k < len(e.value); k++ {
		var distance float64
		if e.working.side[k] != 0 {
			distance = e.rowError(k, rounding)
		} else {
			distance = larger(0, e.excess(k)+rounding*e.terms[k])
		}
		multipliers += square(e.multiplier[k])
		distances += square(distance)
		products += math.Abs(e.multiplier[k]) * distance
	}
	loss := 2 * products
	if e.proof.conflicting {
		t := e.bestWeight(multipliers, distances)
		loss = t * distances
		if multipliers > 0 {
			loss += multipliers / t
		}
		imbalance += t * e.proof.tilt
	}
	// Counting the imbalance in full, not by half, covers the error in P's factor.
	if gap := loss + square(imbalance) + 2*rounding*terms; gap >= 0 {
		return gap
	}
	return math.Inf(1)
}

// bestWeight returns a t that about minimizes multipliers/t + t·distances + (t·tilt)².
func (e *Engine) bestWeight(multipliers, distances float64) float64 {
	if multipliers == 0 {
		return e.proof.leastWeight
	}
	t := math.Sqrt(multipliers / distances)
	// A cube root to within a factor of two will do.
	if cube := multipliers / square(e.proof.tilt); cube < t*t*t {
		_, exponent := math.Frexp(cube)
		t = math.Ldexp(1, exponent/3)
	}
	return larger(t, e.proof.leastWeight)
}
