package proj

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Halfspace is the set normalᵀx ≤ offset.
type Halfspace struct {
	plane    // the boundary
	revision uint64
}

// NewHalfspace returns the halfspace. The offset is an upper bound: from 1e30
// on it is infinite, and the set is all of ℝⁿ.
func NewHalfspace(normal []float64, offset float64) (*Halfspace, error) {
	if err := checkVector("normal", normal); err != nil {
		return nil, err
	}
	h := &Halfspace{plane: newPlane(normal)}
	if err := h.update(offset); err != nil {
		return nil, withValue(err, offset)
	}
	return h, nil
}

// Size returns the number of variables.
func (h *Halfspace) Size() int { return len(h.normal) }

// Project sets dst to the point of the halfspace nearest to z.
func (h *Halfspace) Project(dst, z []float64) {
	if asm.Dot(h.normal, z) <= h.offset {
		copy(dst, z)
		return
	}
	h.project(dst, z, 0)
}

// MinimizeLinear implements [LinearMinimizer].
func (h *Halfspace) MinimizeLinear(dst, g []float64) float64 {
	switch largest := asm.MaxAbs(g); {
	case !finite(largest):
		return math.NaN()
	case largest == 0:
		h.Project(dst, g)
		return 0
	case asm.Dot(h.normal, g) >= 0 || math.IsInf(h.offset, 1):
		return math.Inf(-1)
	}
	return h.minimize(dst, g)
}

// Describe implements [Described].
func (h *Halfspace) Describe() Description { return h.describe(math.Inf(-1)) }

// SetOffset replaces the offset.
func (h *Halfspace) SetOffset(offset float64) error {
	if err := h.update(offset); err != nil {
		return err
	}
	h.revision++
	return nil
}

// SetNormal replaces the normal. Neither it nor the one that the set was made with may be all zero.
func (h *Halfspace) SetNormal(normal []float64) error { return h.SetPlane(normal, h.givenOffset) }

// SetPlane replaces the normal, as SetNormal does, and the offset at once.
func (h *Halfspace) SetPlane(normal []float64, offset float64) error {
	if err := h.normalFault(normal); err != nil {
		return err
	}
	if _, offset = interval(0, offset); !withinReach(offset, unitOf(normal)) {
		return errOffset
	}
	h.assignNormal(normal)
	h.assignOffset(offset)
	h.revision++
	return nil
}

// Revision counts the accepted updates.
func (h *Halfspace) Revision() uint64 { return h.revision }

func (h *Halfspace) update(offset float64) error {
	if _, offset = interval(0, offset); !withinReach(offset, h.unit) {
		return errOffset
	}
	if h.squares == 0 && offset < 0 {
		return errZeroNormal
	}
	h.assignOffset(offset)
	return nil
}

// withinReach reports whether a halfspace, whose normal has the given unit, has points of a usable size.
func withinReach(offset, unit float64) bool { return offset/unit >= -maxMagnitude }
