package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
)

const (
	// residualSlacks is how many times the slack an optimality condition may be
	// off, relative to its terms. It spares most solves a refinement.
	residualSlacks = 16
	// sumNoise is the typical rounding in a sum, relative to its terms.
	sumNoise = 4 * roundoff
)

// proof is what verification learns and the lower bound needs.
type proof struct {
	conflicting bool    // some y is not zero
	tilt        float64 // a bound on the whitened norm of the first level's imbalance
	leastWeight float64 // the least t that gives every λ + ty its right sign
}

// isConverged reports whether the working constraints are at their targets and
// the Lagrangian is stationary, each entry to the rounding of its own terms.
func (e *Engine) isConverged() bool {
	w, n := &e.working, e.n
	tolerance := residualSlacks * e.progress.slack
	for i, side := range w.side[n:] {
		if k := n + i; side != 0 {
			bound := e.bound(k)
			if !(math.Abs(e.value[k]-bound-e.conflict[k]) <= tolerance*(e.terms[k]+math.Abs(bound))+residualSlacks*e.noise[k]) {
				return false
			}
		}
	}
	if len(w.dependents) > 0 && !e.keptScale() {
		return false
	}
	absolute(e.scratch.rows, e.multiplier[n:])
	e.metric.magnitudeTimes(e.dualTerms, e.terms[:n])
	asm.AddRows(e.dualTerms, e.a.magnitudes, e.scratch.rows)
	for j, imbalance := range e.imbalance {
		e.dualTerms[j] += math.Abs(e.linear[j])
		if !(math.Abs(imbalance) <= tolerance*e.dualTerms[j]) {
			return false
		}
	}
	return true
}

// keptScale reports whether the conflict, which was told from noise before the
// last step, was judged by terms of the size that they have now.
func (e *Engine) keptScale() bool {
	for k, side := range e.working.side {
		if side != 0 {
			bound := math.Abs(e.bound(k))
			before, now := e.lastTerms[k]+bound, e.terms[k]+bound
			if before > clearly*now || now > clearly*before {
				return false
			}
		}
	}
	return true
}

// isCertain decides whether a converged x, with right signs and nothing violated, is the answer.
func (e *Engine) isCertain() bool {
	e.proof = proof{}
	w := &e.working
	for i, k := range w.dependents {
		if e.conflict[k] != 0 {
			e.proof.conflicting = true
			if w.doubtful[i] != 0 {
				return false
			}
		}
	}
	return (!e.proof.conflicting || e.isLeastViolation()) && e.isAccurate()
}

// isLeastViolation checks that the first level is stationary, and that y has
// a clear sign wherever it holds an inequality to its bound.
func (e *Engine) isLeastViolation() bool {
	n, s := e.n, &e.scratch
	for k, side := range e.working.side {
		if e.conflict[k] == 0 || e.isEquality(k) {
			continue
		}
		if !(float64(side)*e.conflict[k] > clearly*e.noise[k]) {
			return false
		}
		if float64(side)*e.multiplier[k] < 0 {
			e.proof.leastWeight = larger(e.proof.leastWeight, -e.multiplier[k]/e.conflict[k])
		}
	}
	imbalance, noise := s.variables, s.whitened
	copy(imbalance, e.conflict[:n])
	copy(noise, e.noise[:n])
	asm.AddRows(imbalance, e.a.values, e.conflict[n:])
	asm.AddRows(noise, e.a.magnitudes, e.noise[n:])
	terms := s.slots
	absolute(s.rows, e.conflict[n:])
	clear(terms)
	asm.AddRows(terms, e.a.magnitudes, s.rows)
	for j, reach := range e.metric.reach {
		left := math.Abs(imbalance[j])
		if !(left <= residualSlacks*noise[j]) {
			return false
		}
		e.proof.tilt += reach * (left + e.worstRounding()*terms[j])
	}
	return true
}

// isAccurate estimates how far the residuals and their rounding can have moved x.
func (e *Engine) isAccurate() bool {
	b, sum := &e.working.basis, 0.0
	for slot, spread := range b.spreads() {
		if k := int(b.members[slot]); k >= e.n {
			sum += square(spread * (e.rowError(k, sumNoise) + e.noise[k]))
		}
	}
	largest, farthest := 0.0, 0.0
	for j, reach := range e.metric.reach {
		largest = larger(largest, math.Abs(e.value[j]))
		if e.working.side[j] == 0 {
			farthest = larger(farthest, reach)
			if b.size() < e.n {
				sum += square(reach * (math.Abs(e.imbalance[j]) + sumNoise*e.dualTerms[j]))
			}
		}
	}
	// No error is small beside x = 0: there the verified conditions must do.
	accurate := farthest*math.Sqrt(sum) <= e.problem.Tolerance*largest || largest == 0
	return accurate && sum <= math.MaxFloat64 && asm.MaxAbs(e.value) <= math.MaxFloat64
}

// rowError bounds how far the working row k is from its target, given the relative rounding of a sum.
func (e *Engine) rowError(k int, rounding float64) float64 {
	bound := e.bound(k)
	return math.Abs(e.value[k]-bound-e.conflict[k]) + rounding*(e.terms[k]+math.Abs(bound))
}

// worstRounding bounds the rounding in any sum formed here, relative to its terms.
func (e *Engine) worstRounding() float64 { return float64(e.n+e.m+4) * roundoff }
