package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// nullTolerance is the share of its terms to which M must annihilate a vector of its null space.
	// Rounding the entries of a singular matrix leaves that much.
	nullTolerance = linalg.Rounding
	// unroundedTolerance is the same for a matrix that has no such error.
	unroundedTolerance = 0x1p-16 * nullTolerance
)

// probe reports whether each eigenvalue of M on a face is either zero to rounding
// or well above η. A small residual cannot show that: along an eigenvalue of 1e-12
// it leaves z open in the third digit. So K projects an arbitrary vector on what it
// takes for the null space, and M must then annihilate that vector.
// The face may be wider than the tableau's, if M has the same rank on both.
func (e *Engine) probe(sides []int32) bool {
	if !e.probeFrom(0, sides) {
		return false
	}
	if !e.unrounded { // about one vector in a hundred misses such an eigenvalue
		return e.probeFrom(e.n, sides)
	}
	// The vector is continued in twice the precision: unless it is too small
	// for rounding to matter, its image so far becomes an offset.
	v, offset := e.scratch[0], e.scratch[3]
	if clear(offset); asm.MaxAbs(v) > leastSize*unroundedTolerance/nullTolerance {
		e.multiplyCompensated(offset, v, offset, sides)
		clear(v)
	}
	return e.annihilate(offset, unroundedTolerance, sides)
}

func (e *Engine) probeFrom(seed int, sides []int32) bool {
	v, image, terms := e.scratch[0], e.scratch[1], e.scratch[2]
	clear(v)
	for j, side := range sides[:e.n] {
		if side == 0 {
			v[j] = 4 * irregular(seed+j)
		}
	}
	asm.DenseRows(image, e.m, v, nil)
	e.tableau.solve(image, image)
	asm.AddScaled(v, -1, image)
	for j, side := range sides {
		image[j] = math.Abs(v[j]) + leastSize*float64(1-side*side)
	}
	asm.DenseRows(terms, e.magnitudes, image, nil)
	return e.annihilate(e.zeros, nullTolerance, sides)
}

// annihilate refines the probe's vector v, and reports whether Mv + offset then vanishes.
func (e *Engine) annihilate(offset []float64, tolerance float64, sides []int32) bool {
	v, image, terms := e.scratch[0], e.scratch[1], e.scratch[2]
	last, gain := math.Inf(1), e.gain
	for step := range maxRefinements {
		if asm.DenseRows(image, e.m, v, offset); vanishes(image, terms, tolerance, sides) {
			e.gain = gain
			return true
		}
		e.tableau.solve(image, image)
		asm.AddScaled(v, -1, image)
		length := linalg.Norm(image)
		if !(length < last/2) {
			break
		}
		if last = length; step == 0 { // the projection left η/λ of each eigenvector
			gain = linalg.Max(gain, length/e.regularization())
		}
	}
	return false
}
