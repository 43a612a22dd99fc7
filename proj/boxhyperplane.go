package proj

import "fmt"

// BoxHyperplane is the set lower ≤ x ≤ upper, normalᵀx = offset. A Cournot
// firm's set is one: capacities, and generation equal to sales.
type BoxHyperplane struct {
	plane
	revision uint64
}

// NewBoxHyperplane returns the intersection, or an error if it is empty by more
// than rounding. Bounds may be infinite or equal, and the normal may have zeros.
func NewBoxHyperplane(lower, upper, normal []float64, offset float64) (*BoxHyperplane, error) {
	if err := checkBounds(lower, upper); err != nil {
		return nil, err
	}
	if len(normal) != len(lower) {
		return nil, fmt.Errorf("normal: %d entries, but lower has %d", len(normal), len(lower))
	}
	if err := checkVector("normal", normal); err != nil {
		return nil, err
	}
	b := &BoxHyperplane{plane: newPlane(normal)}
	if err := b.update(lower, upper, offset); err != nil {
		return nil, withValue(err, offset)
	}
	return b, nil
}

// Size returns the number of variables.
func (b *BoxHyperplane) Size() int { return len(b.normal) }

// Project sets dst to the point of the set nearest to z.
func (b *BoxHyperplane) Project(dst, z []float64) { b.project(dst, z, 0) }

// ProjectFrom implements [WarmProjector]. It is fastest when dst is not z.
// The projection is clamp(z − shift·normal).
func (b *BoxHyperplane) ProjectFrom(dst, z []float64, shift float64) float64 {
	return b.projectNear(dst, z, shift*b.unit) * b.perUnit
}

// MinimizeLinear implements [LinearMinimizer].
func (b *BoxHyperplane) MinimizeLinear(dst, g []float64) float64 { return b.minimize(dst, g) }

// Describe implements [Described].
func (b *BoxHyperplane) Describe() Description { return b.describe(b.givenOffset) }

// SetBounds replaces the bounds, unless that would leave the set empty.
func (b *BoxHyperplane) SetBounds(lower, upper []float64) error {
	return b.SetBoundsAndOffset(lower, upper, b.givenOffset)
}

// SetOffset replaces the offset, unless that would leave the set empty.
func (b *BoxHyperplane) SetOffset(offset float64) error {
	return b.SetBoundsAndOffset(b.lower, b.upper, offset)
}

// SetBoundsAndOffset replaces both at once, for when either change alone would
// leave the set empty.
func (b *BoxHyperplane) SetBoundsAndOffset(lower, upper []float64, offset float64) error {
	if _, err := boundsFault(lower, upper, b.Size()); err != nil {
		return err
	}
	if err := b.update(lower, upper, offset); err != nil {
		return err
	}
	b.revision++
	return nil
}

// SetNormal replaces the normal, unless that would leave the set empty.
// Neither it nor the one that the set was made with may be all zero.
func (b *BoxHyperplane) SetNormal(normal []float64) error {
	return b.SetAll(b.lower, b.upper, normal, b.givenOffset)
}

// SetAll replaces the bounds, the offset and, as SetNormal does, the normal at once.
func (b *BoxHyperplane) SetAll(lower, upper, normal []float64, offset float64) error {
	if _, err := boundsFault(lower, upper, b.Size()); err != nil {
		return err
	}
	if err := b.normalFault(normal); err != nil {
		return err
	}
	if err := intersectionFault(lower, upper, normal, 1/unitOf(normal), offset); err != nil {
		return err
	}
	b.assignNormal(normal)
	b.assignOffset(offset)
	b.assign(lower, upper)
	b.revision++
	return nil
}

// Revision counts the accepted updates.
func (b *BoxHyperplane) Revision() uint64 { return b.revision }

func (b *BoxHyperplane) update(lower, upper []float64, offset float64) error {
	if err := intersectionFault(lower, upper, b.givenNormal, b.perUnit, offset); err != nil {
		return err
	}
	b.assignOffset(offset)
	b.assign(lower, upper)
	return nil
}

// intersectionFault returns what keeps normalᵀx = offset from meeting a box.
func intersectionFault(lower, upper, normal []float64, perUnit, offset float64) error {
	switch scaled := offset * perUnit; {
	case !usable(scaled):
		return errOffset
	case !meets(lower, upper, normal, perUnit, scaled):
		return errMissesBox
	}
	return nil
}
