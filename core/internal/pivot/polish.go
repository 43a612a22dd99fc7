package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// ownTolerance is the share of its own terms to which an equation must hold to pass
	// the judge, with room for the rounding of a plain sum.
	ownTolerance = 96 * linalg.Roundoff
	// costTolerance is the same for an entry of ∇f + Mw, of which the judge asks less.
	costTolerance = 1e-11
	// maxOutside is the share of z by which an entry can be outside the box on the right face.
	maxOutside = 0x1p-26
	// stepError is the share of a refinement that it can leave in an entry that should be zero.
	stepError   = 1.0 / 16
	maxPolishes = 4
)

// polish makes z and w, which hold to the rounding of their largest entries, meet each equation
// to that of its own terms. It is mostly enough to set rounding errors to zero. Where that, or
// clamping z, upsets an equation, compensated residuals give the small entries their own digits.
// It reports false if z is outside the box.
func (e *Engine) polish() bool {
	size := asm.MaxAbs(e.z)
	inZ, inW := firstTolerance*size, secondTolerance*e.secondTerms()
	for step := 0; ; step++ {
		changed := step > 0
		for j, z := range e.z {
			if e.side[j] != 0 {
				continue
			}
			e.z[j] = linalg.Clamp(aboveError(z, inZ), e.lower[j], e.upper[j])
			if !(math.Abs(e.z[j]-z) <= inZ+maxOutside*e.sizes[j]) {
				return false
			}
			w := e.w[j]
			e.w[j] = aboveError(w, inW)
			changed = changed || e.z[j] != z || e.w[j] != w
		}
		if changed {
			e.evaluate()
		}
		if step == maxPolishes || e.holdsToOwnTerms() {
			return true
		}
		e.multiplyCompensated(e.first, e.z, e.q, e.side)
		e.curve(e.second, e.z, e.c)
		e.multiplyCompensated(e.second, e.w, e.second, e.side)
		inZ, inW = e.refine()
		inZ, inW = stepError*inZ, stepError*inW
	}
}

func aboveError(value, err float64) float64 {
	if math.Abs(value) <= err {
		return 0
	}
	return value
}

func (e *Engine) holdsToOwnTerms() bool {
	z, w, first, second := e.scratch[0], e.scratch[1], e.scratch[2], e.scratch[3]
	for j := range z {
		z[j], w[j] = math.Abs(e.z[j]), math.Abs(e.w[j])
		first[j], second[j] = math.Abs(e.q[j]), math.Abs(e.c[j])+e.diagonal[j]*z[j]
	}
	asm.DenseRows(first, e.magnitudes, z, first)
	asm.DenseRows(second, e.magnitudes, w, second)
	return vanishes(e.first, first, ownTolerance, e.side) && vanishes(e.second, second, costTolerance, e.side)
}
