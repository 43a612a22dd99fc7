package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/exact"
)

const (
	// signSlack is the share of its terms by which an entry of z or F may be on the wrong side.
	signSlack = 16 * firstSlack
	// leastPressure is the share of its terms from which an entry of F is relied on not to be zero.
	leastPressure = 1e-10
	// sumNoise is the typical rounding in a sum, relative to its terms.
	sumNoise = 2 * roundoff
	// nearZero is the share of the data's scale, or of 1 if that is less, that x = 0 counts as.
	nearZero = 1e-4
	// clearly is the factor by which a number must exceed its error before the
	// answer may depend on its not being zero.
	clearly = 16
)

// drift estimates how far the first level's residual and rounding can have moved z.
func (e *Engine) drift() float64 {
	sum := 0.0
	for j, side := range e.side {
		if side == 0 {
			noise := math.Abs(e.first[j]) + sumNoise*e.terms[j]
			sum += noise * noise
		}
	}
	return e.gain * math.Sqrt(sum)
}

// widen frees, in wideSide, the entries that F does not clearly press on their
// bounds. Other equilibria may leave those, so the probe must see them.
func (e *Engine) widen() {
	for j, side := range e.side {
		if e.wideSide[j] = side; !e.isPinned(j) && -float64(side)*e.first[j] <= leastPressure*e.terms[j] {
			e.wideSide[j] = 0
		}
	}
}

// certify concludes the solve if z and w satisfy, at a lower bound and mirrored at an upper one,
//
//	free:  F(z) = 0 and s = 0, with w ≥ 0 if z is on the bound,
//	held:  F(z) ≥ 0 and w = 0, with s ≥ 0 if F(z) = 0,
//
// where s = ∇f(z) + Mw. The conditions on F make z an equilibrium. For another one,
// z + d, monotonicity squeezes both F(z)ᵀd and dᵀMd to zero. The first keeps d zero
// where F(z) is not, so sᵀd ≥ 0. The second gives Mᵀd = −Md. As z + tw is in the box
// for a small t > 0, 0 ≤ F(z + d)ᵀ(tw − d) = t·wᵀMd. Together,
//
//	∇f(z)ᵀd = sᵀd − wᵀMᵀd = sᵀd + wᵀMd ≥ 0,
//
// and f is convex: z is the best. An error in s is one in c, and moves z by P⁻¹ times as much.
func (e *Engine) certify() bool {
	drift := e.drift()
	if !e.enterBox(clearly * drift) {
		return false
	}
	imbalance := e.scratch[0]
	for j, side := range e.side {
		switch wrong := wrongPart(e.first[j], side); {
		case e.isPinned(j) || e.wideSide[j] != 0 && -wrong > clearly*drift:
			imbalance[j] = 0
		case wrong <= signSlack*e.terms[j]:
			imbalance[j] = larger(0, wrongPart(e.second[j], side))
		default:
			return false
		}
	}
	terms := e.secondTerms()
	if !e.isAccurate(drift+e.softness*(norm(imbalance)+sumNoise*terms), terms) {
		return false
	}
	e.state = exact.Optimal
	return true
}

// enterBox clamps z, and drops the entries of w that point out of the box from within
// a margin of its edge. It reports false if z was outside by more than rounding.
func (e *Engine) enterBox(margin float64) bool {
	changed := false
	for j, z := range e.z {
		if outside := larger(e.lower[j]-z, z-e.upper[j]); outside > 0 {
			if outside > margin+signSlack*e.sizes[j] {
				return false
			}
			e.z[j], changed = min(max(z, e.lower[j]), e.upper[j]), true
		}
		if e.w[j] != 0 && e.room(j) <= margin+signSlack*e.sizes[j] {
			e.w[j], changed = 0, true
		}
	}
	if changed {
		e.evaluate()
	}
	return true
}

// wrongPart returns how far an entry of a gradient is from what its side allows. It is negative if there is room.
func wrongPart(gradient float64, side int32) float64 {
	if side == 0 {
		return math.Abs(gradient)
	}
	return float64(side) * gradient
}

// room returns the distance from entry j to the bound that w points at.
func (e *Engine) room(j int) float64 {
	if e.w[j] > 0 {
		return e.upper[j] - e.z[j]
	}
	return e.z[j] - e.lower[j]
}

// isAccurate reports whether an error in z is within the tolerance, in the user's units and in P's.
// terms is the scale of the second level, against which an x of zero is judged.
func (e *Engine) isAccurate(err, terms float64) bool {
	scaled, plain, coarsest := asm.MaxAbs(e.z[:e.n]), 0.0, 0.0
	for j, unit := range e.unit[:e.n] {
		if plain = larger(plain, unit*math.Abs(e.z[j])); e.wideSide[j] == 0 {
			coarsest = larger(coarsest, unit)
		}
	}
	if scaled != 0 && !isModerate(scaled) || !isFinite(e.first) || !isFinite(e.second) {
		return false
	}
	if scaled <= err {
		scaled, plain = nearZero*terms, nearZero*min(1, coarsest*terms)
	}
	return err <= e.problem.Tolerance*scaled && coarsest*err <= e.problem.Tolerance*plain
}
