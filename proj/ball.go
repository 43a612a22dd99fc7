package proj

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
)

// Ball is the set ‖x − center‖ ≤ radius, in the Euclidean norm.
type Ball struct {
	bounds
	center   []float64
	radius   float64
	revision uint64
}

// NewBall returns the ball. A radius of 0 leaves only the center.
func NewBall(center []float64, radius float64) (*Ball, error) {
	if err := checkVector("center", center); err != nil {
		return nil, err
	}
	if radius < 0 || !usable(radius) {
		return nil, withValue(errRadius, radius)
	}
	return &Ball{bounds: unbounded(len(center)), center: slices.Clone(center), radius: radius}, nil
}

// Size returns the number of variables.
func (b *Ball) Size() int { return len(b.center) }

// Project sets dst to the point of the ball nearest to z.
func (b *Ball) Project(dst, z []float64) {
	switch length := distance(z, b.center); {
	case length <= b.radius:
		copy(dst, z)
	case finite(length):
		for i, center := range b.center {
			// Dividing first keeps a tiny radius/length from underflowing.
			dst[i] = center + (z[i]-center)/length*b.radius
		}
	default:
		fill(dst, math.NaN())
	}
}

// MinimizeLinear implements [LinearMinimizer].
func (b *Ball) MinimizeLinear(dst, g []float64) float64 {
	length := distance(g, nil)
	if !finite(length) {
		return math.NaN()
	}
	if length == 0 {
		copy(dst, b.center)
		return 0
	}
	value := asm.Dot(g, b.center) - b.radius*length
	for i, center := range b.center {
		dst[i] = center - g[i]/length*b.radius
	}
	return value
}

// Describe implements [Described].
func (b *Ball) Describe() Description {
	return Description{Lower: b.lower, Upper: b.upper, Center: b.center, Radius: b.radius}
}

// SetCenter replaces the center.
func (b *Ball) SetCenter(center []float64) error {
	if len(center) != b.Size() {
		return errCenterLength
	}
	if !usable(asm.MaxAbs(center)) {
		return errCenter
	}
	copy(b.center, center)
	b.revision++
	return nil
}

// SetRadius replaces the radius.
func (b *Ball) SetRadius(radius float64) error {
	if radius < 0 || !usable(radius) {
		return errRadius
	}
	b.radius = radius
	b.revision++
	return nil
}

// Revision counts the accepted updates.
func (b *Ball) Revision() uint64 { return b.revision }
