package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// followDrift is the simplex method's ratio test, for a face whose equations have no solution. The proximal steps
// then repeat: the multipliers drift if too much is held, and the variables if too little. The barrier may take
// hundreds of steps to show which constraint that is. This goes from a point along such a step until
// the first slack or multiplier is zero, changes its side, and reports whether there was one.
func (p *polish) followDrift(from, drift []float64) bool {
	const significant = 1e-6 // the share of the fastest rate below which one is noise
	var variables, multipliers float64
	for k, rate := range drift {
		if p.dropped[k] == 0 && p.isRow[k] {
			multipliers = linalg.Max(multipliers, math.Abs(rate)/p.typical(k))
		} else if p.dropped[k] == 0 {
			variables = linalg.Max(variables, math.Abs(rate)/p.typical(k))
		}
	}
	dual := multipliers > variables
	for k, isRow := range p.isRow {
		if isRow != dual {
			drift[k] = 0
		}
	}
	force, change := p.step, p.correction
	p.matrix.Multiply(force, from)
	p.matrix.Multiply(change, drift)
	size := variables * p.primal
	if dual {
		size = multipliers * p.dual
	}
	first, length, newSide := -1, math.Inf(1), int32(0)
	for k, side := range p.sides {
		if p.lower[k] == p.upper[k] || p.unit[k] == 0 || (side != 0) != dual {
			continue
		}
		value, rate, noise := from[k], drift[k], significant*size*p.unit[k]
		if p.isRow[k] != dual {
			value, rate, noise = force[k]+p.offset.High[k], change[k], significant*size/p.unit[k]
		}
		if p.isRow[k] {
			value, rate = -value, -rate
		}
		target, then := 0.0, int32(0)
		if !dual {
			then = -int32(math.Copysign(1, rate))
			target = p.bound(k, float64(then))
		}
		if at := (target - value) / rate; math.Abs(rate) > noise && float64(side)*rate <= 0 && at < length {
			first, length, newSide = k, at, then
		}
	}
	if first < 0 {
		return false
	}
	asm.Combine(p.w, from, max(length, 0), drift)
	p.sides[first] = newSide
	return true
}
