package pivot

import (
	"math"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// signTolerance is the share of its terms by which a multiplier may have the wrong sign.
	signTolerance = 16 * firstTolerance
	// leastMultiplier is the share of its terms from which an entry of F is relied on not to be zero.
	leastMultiplier = 1e-10
	// errorMargin is the factor by which a number must exceed its estimated error to be relied on.
	errorMargin = 16
)

// widen frees, in wideSide, the entries whose multipliers may be zero.
// Other equilibria may leave those bounds, so the probe must see them.
func (e *Engine) widen() {
	for j, side := range e.side {
		if e.wideSide[j] = side; !e.isFixed(j) && -float64(side)*e.first[j] <= leastMultiplier*e.terms[j] {
			e.wideSide[j] = 0
		}
	}
}

// conclude proposes z and w if F has the right signs, and so has ∇f(z) + Mw where F is zero.
func (e *Engine) conclude() bool {
	margin := errorMargin * e.forwardError()
	e.makeCritical(margin)
	allowed := signTolerance * e.secondTerms()
	for j, side := range e.side {
		wrong := wrongPart(e.first[j], side)
		pinned := e.isFixed(j) || e.wideSide[j] != 0 && -wrong > margin
		if !pinned && !(wrong <= signTolerance*e.terms[j] && wrongPart(e.second[j], side) <= allowed) {
			return false
		}
	}
	e.state = certify.Proposed
	return true
}

// forwardError estimates how far the first level's residual and rounding can have moved z.
func (e *Engine) forwardError() float64 {
	sum := 0.0
	for j, side := range e.side {
		if side == 0 {
			residual := math.Abs(e.first[j]) + 2*linalg.Roundoff*e.terms[j]
			sum += residual * residual
		}
	}
	return e.gain * math.Sqrt(sum)
}

// makeCritical drops the entries of w that point out of the box from within a margin of its edge.
func (e *Engine) makeCritical(margin float64) {
	changed := false
	for j, w := range e.w {
		near := margin + signTolerance*e.sizes[j]
		if w > 0 && e.upper[j]-e.z[j] <= near || w < 0 && e.z[j]-e.lower[j] <= near {
			e.w[j], changed = 0, true
		}
	}
	if changed {
		e.evaluate()
	}
}

// wrongPart returns how far an entry of a gradient is from what its side allows. It is negative if there is room.
func wrongPart(gradient float64, side int32) float64 {
	if side == 0 {
		return math.Abs(gradient)
	}
	return float64(side) * gradient
}

// Propose sets the certificate, in the user's units: w holds the direction and the second level's multipliers.
func (e *Engine) Propose(c *certify.Certificate) {
	e.Point(c.Z)
	direction := c.Directions[1][0]
	for j, unit := range e.unit[:e.n] {
		direction[j] = e.mappingUnit * unit * e.w[j]
	}
	for k, pl := range e.planes {
		c.Multipliers[0][k], c.Multipliers[1][k] = pl.unit/e.mappingUnit*e.z[e.n+k], pl.unit*e.w[e.n+k]
		if e.side[e.n+k] == 0 {
			keepOnPlane(direction[pl.first:], pl.normal)
		}
	}
}

// keepOnPlane makes aᵀd, which is a rounding error of all of w, one of its own terms, by changing the largest.
func keepOnPlane(d, normal []float64) {
	sum, largest := 0.0, 0
	for j, a := range normal {
		if sum += a * d[j]; math.Abs(a*d[j]) > math.Abs(normal[largest]*d[largest]) {
			largest = j
		}
	}
	if sum != 0 {
		d[largest] = aboveError(d[largest]-sum/normal[largest], linalg.Rounding*math.Abs(d[largest]))
	}
}
