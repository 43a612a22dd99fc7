package proj

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// plane is the part of a hyperplane that lies within bounds. Its equation is
// kept divided by a power of two, which is exact, so that the normal's largest
// entry is near 1 and its squares stay in range.
type plane struct {
	bounds
	normal        []float64
	offset        float64
	squares       float64 // ‖normal‖²
	perTolerance  float64 // the reciprocal of the relative excess that counts as rounding
	unit, perUnit float64 // the power of two, and its reciprocal
	givenNormal   []float64
	givenOffset   float64
}

// newPlane returns the whole hyperplane through the origin.
func newPlane(normal []float64) plane {
	n := len(normal)
	both := make([]float64, 2*n)
	p := plane{bounds: unbounded(n), normal: both[:n:n], givenNormal: both[n:]}
	p.perTolerance = 1 / (2 * rounding(n, 1)) // twice what meets allows
	p.assignNormal(normal)
	return p
}

// unitOf returns the power of two by which a plane's equation is divided.
func unitOf(normal []float64) float64 {
	largest := asm.MaxAbs(normal)
	if largest == 0 {
		return 1
	}
	return math.Ldexp(1, math.Ilogb(max(largest, smallestNormal)))
}

// assignNormal changes the unit too, so the offset must be assigned after it.
func (p *plane) assignNormal(normal []float64) {
	copy(p.givenNormal, normal)
	p.unit = unitOf(p.givenNormal)
	p.perUnit = 1 / p.unit
	for i, coefficient := range p.givenNormal {
		p.normal[i] = coefficient * p.perUnit
	}
	p.squares = asm.Dot(p.normal, p.normal)
}

func (p *plane) assignOffset(offset float64) { p.givenOffset, p.offset = offset, offset*p.perUnit }

// normalFault returns what keeps a normal from replacing this one. A zero normal makes
// no row, and a solver lays its rows out at set-up, so none may appear or vanish.
func (p *plane) normalFault(normal []float64) error {
	if len(normal) != len(p.normal) {
		return errNormalLength
	}
	switch largest := asm.MaxAbs(normal); {
	case !usable(largest):
		return errNormal
	case p.squares == 0:
		return errNormalWasZero
	case largest == 0:
		return errNormalIsZero
	}
	return nil
}

// describe gives the set low ≤ normalᵀx ≤ offset within the bounds, in the caller's units.
func (p *plane) describe(low float64) Description {
	if p.squares == 0 {
		return Description{Lower: p.lower, Upper: p.upper}
	}
	return Description{Lower: p.lower, Upper: p.upper, Normal: p.givenNormal, Low: low, High: p.givenOffset}
}

// termRange returns the least and the greatest coefficient·x for lower ≤ x ≤ upper.
// The coefficient must not be zero.
func termRange(coefficient, lower, upper float64) (least, most float64) {
	if coefficient < 0 {
		lower, upper = upper, lower
	}
	return coefficient * lower, coefficient * upper
}

// meets reports whether perUnit·normalᵀx = offset somewhere in a box, up to rounding.
func meets(lower, upper, normal []float64, perUnit, offset float64) bool {
	var least, most, leastScale, mostScale float64
	for i, coefficient := range normal {
		if coefficient *= perUnit; coefficient == 0 {
			continue
		}
		low, high := interval(lower[i], upper[i])
		low, high = termRange(coefficient, low, high)
		least, leastScale = least+low, leastScale+math.Abs(low)
		most, mostScale = most+high, mostScale+math.Abs(high)
	}
	n := len(normal)
	return least-offset <= rounding(n, leastScale) && offset-most <= rounding(n, mostScale)
}

// projectNear is project for a shift that is likely on the root's piece already,
// as it is from one iteration to the next. One Newton step then suffices, and
// keeping a bracket would cost as much as the step.
func (p *plane) projectNear(dst, z []float64, shift float64) float64 {
	if unlessAliased(dst, z) != nil {
		next, level, magnitude := asm.PlaneNewton(dst, z, p.normal, p.lower, p.upper, shift, p.offset)
		if math.Abs(level-p.offset)*p.perTolerance-magnitude <= 0 && finite(next) {
			return next
		}
		shift = next
	}
	if !finite(shift) {
		shift = 0
	}
	return p.project(dst, z, shift)
}

// project sets dst to clamp(z − shift·normal) for a shift that puts it on the
// plane, which makes it the projection. It returns that shift.
func (p *plane) project(dst, z []float64, shift float64) float64 {
	trial := unlessAliased(dst, z)
	shift, found := p.search(trial, z, shift)
	if found && trial != nil {
		return shift
	}

	// When z is far away the root falls between two floating-point numbers.
	// Moving z along the normal leaves its projection alone, and each such
	// move gains 52 bits: maxMoves of them span the whole range.
	const maxMoves = 42
	moved := 0.0
	for moves := 0; !found && !math.IsNaN(shift) && moves < maxMoves; moves++ {
		asm.Combine(dst, z, -shift, p.normal)
		z, moved = dst, moved+shift
		shift, found = p.search(nil, z, 0)
	}
	if !found {
		fill(dst, math.NaN())
		return 0
	}
	asm.PlanePass(dst, z, p.normal, p.lower, p.upper, shift)
	return moved + shift
}

// search finds a root of the excess normalᵀclamp(z − shift·normal) − offset,
// which is piecewise linear and never rises. Newton's method is exact once it is
// on the root's piece; a bracket guards it until then. Without success, the
// result is a floating-point neighbour of the root, or NaN if z is not finite.
func (p *plane) search(trial, z []float64, shift float64) (root float64, found bool) {
	around := bracket{low: math.Inf(-1), high: math.Inf(1)}
	lastSlope := -1.0
	for pass := 0; ; pass++ {
		level, slope := asm.PlanePass(trial, z, p.normal, p.lower, p.upper, shift)
		excess := level - p.offset
		// The same slope twice suggests the same piece, so that only rounding is left.
		if excess == 0 || slope == lastSlope && p.negligible(excess, z, shift) {
			return shift, true
		}
		if math.IsNaN(excess) {
			if shift != 0 && pass == 0 { // perhaps only a wild start
				return p.search(trial, z, 0)
			}
			return excess, false
		}
		around.narrow(shift, excess)
		next := shift + excess/slope
		if !around.holds(next) || pass >= patience {
			if next = around.safeguard(next, shift, excess/p.squares, pass); !around.holds(next) {
				return shift, p.negligible(excess, z, shift)
			}
		}
		shift, lastSlope = next, slope
	}
}

// negligible reports whether rounding explains the excess at a shift.
// It seldom needs to look at more than the first few entries.
func (p *plane) negligible(excess float64, z []float64, shift float64) bool {
	// The entries must come from the kernel that gave the excess: where z is far
	// away, a fused multiply-add and a plain one have no digit in common.
	var buffer [8]float64
	needed := math.Abs(excess)*p.perTolerance - smallestNormal
	for start := 0; start < len(z) && needed > 0; start += len(buffer) {
		end := min(start+len(buffer), len(z))
		x, normal := buffer[:end-start], p.normal[start:end]
		asm.PlanePass(x, z[start:end], normal, p.lower[start:end], p.upper[start:end], shift)
		for i, coefficient := range normal {
			needed -= math.Abs(coefficient * x[i])
		}
	}
	return needed <= 0
}
