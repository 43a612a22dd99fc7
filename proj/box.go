package proj

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Box is the set lower ≤ x ≤ upper. Bounds may be infinite or equal.
type Box struct {
	bounds
	revision uint64
}

// NewBox returns the box with the given bounds.
func NewBox(lower, upper []float64) (*Box, error) {
	if err := checkBounds(lower, upper); err != nil {
		return nil, err
	}
	box := &Box{bounds: unbounded(len(lower))}
	box.assign(lower, upper)
	return box, nil
}

// Free returns ℝⁿ. With an impossible n the set has size 0, and solvers refuse it.
func Free(n int) Set { return &Box{bounds: unbounded(sizeOrZero(n))} }

// Nonnegative returns the set x ≥ 0 in ℝⁿ. An impossible n is treated as in [Free].
func Nonnegative(n int) Set { return &Box{bounds: orthant(sizeOrZero(n))} }

// Size returns the number of variables.
func (b *Box) Size() int { return len(b.lower) }

// Project sets dst to the point of the box nearest to z.
func (b *Box) Project(dst, z []float64) { asm.Clamp(dst, z, b.lower, b.upper) }

// MinimizeLinear implements [LinearMinimizer].
func (b *Box) MinimizeLinear(dst, g []float64) float64 { return b.minimizeOverBounds(dst, g) }

// Describe implements [Described].
func (b *Box) Describe() Description { return Description{Lower: b.lower, Upper: b.upper} }

// SetBounds replaces the bounds.
func (b *Box) SetBounds(lower, upper []float64) error {
	if _, err := boundsFault(lower, upper, b.Size()); err != nil {
		return err
	}
	b.assign(lower, upper)
	b.revision++
	return nil
}

// Revision counts the accepted updates.
func (b *Box) Revision() uint64 { return b.revision }

// bounds are the limits on each variable that every built-in set has.
type bounds struct {
	lower, upper []float64
}

func unbounded(n int) bounds {
	both := make([]float64, 2*n)
	return bounds{fill(both[:n:n], math.Inf(-1)), fill(both[n:], math.Inf(1))}
}

func orthant(n int) bounds {
	b := unbounded(n)
	clear(b.lower)
	return b
}

func (b *bounds) assign(lower, upper []float64) {
	for i := range b.lower {
		b.lower[i], b.upper[i] = interval(lower[i], upper[i])
	}
}

func (b *bounds) clamp(i int, value float64) float64 {
	if value < b.lower[i] {
		return b.lower[i]
	}
	if value > b.upper[i] {
		return b.upper[i]
	}
	return value
}

// cheapest returns the value of variable i that minimizes slope times it.
// Where all do, it is the one nearest to zero, which is finite.
func (b *bounds) cheapest(i int, slope float64) float64 {
	switch {
	case slope > 0:
		return b.lower[i]
	case slope < 0:
		return b.upper[i]
	}
	return b.clamp(i, 0)
}

func (b *bounds) minimizeOverBounds(dst, g []float64) float64 {
	if !allFinite(g) {
		return math.NaN()
	}
	value := 0.0
	for i, slope := range g {
		dst[i] = b.cheapest(i, slope)
		value += slope * dst[i]
	}
	return value
}
