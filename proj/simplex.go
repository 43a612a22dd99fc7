package proj

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
)

// Simplex is the set x ≥ 0, Σx = total.
type Simplex struct {
	bounds
	ones     []float64
	total    float64
	revision uint64
}

// NewSimplex returns the simplex of n variables. A total of 0 leaves only the origin.
func NewSimplex(n int, total float64) (*Simplex, error) {
	if err := checkSize("size", n); err != nil {
		return nil, err
	}
	if total < 0 || !usable(total) {
		return nil, withValue(errTotal, total)
	}
	return &Simplex{bounds: orthant(n), ones: repeated(1, n), total: total}, nil
}

// Size returns the number of variables.
func (s *Simplex) Size() int { return len(s.ones) }

// Project sets dst to the point of the simplex nearest to z.
func (s *Simplex) Project(dst, z []float64) { s.ProjectFrom(dst, z, 0) }

// ProjectFrom implements [WarmProjector]. The projection is max(z − shift, 0).
func (s *Simplex) ProjectFrom(dst, z []float64, shift float64) float64 {
	trial := unlessAliased(dst, z)
	if shift, found := s.search(trial, z, shift); found {
		if trial == nil {
			asm.SimplexPass(dst, z, shift)
		}
		return shift
	}

	// Either the start was above all of z, or z is so far away that no
	// representable shift gives the total. Measured from the largest entry,
	// the shift lies in [−total, 0], where nothing cancels.
	top := slices.Max(z)
	if !finite(top) {
		fill(dst, math.NaN())
		return 0
	}
	asm.Combine(dst, z, -top, s.ones)
	shift, _ = s.search(nil, dst, -s.total)
	asm.SimplexPass(dst, dst, shift)
	return top + shift
}

// search is Newton's method on Σ max(z − shift, 0) = total. The sum is convex in
// the shift, so after the first step each one drops an entry or hits the root.
func (s *Simplex) search(trial, z []float64, shift float64) (root float64, found bool) {
	// Steps that drop no entry: the first, the one that hits, and two against rounding.
	const maxIdleSteps = 4
	tolerance := rounding(len(z), s.total)
	sum, count := asm.SimplexPass(trial, z, shift)
	for idle := 0; count > 0 && idle < maxIdleSteps; {
		next, before := shift+(sum-s.total)/count, count
		if next == shift {
			break
		}
		shift = next
		sum, count = asm.SimplexPass(trial, z, shift)
		if math.Abs(sum-s.total) <= tolerance {
			break
		}
		if count >= before {
			idle++
		}
	}
	return shift, math.Abs(sum-s.total) <= tolerance
}

// MinimizeLinear implements [LinearMinimizer].
func (s *Simplex) MinimizeLinear(dst, g []float64) float64 {
	if !allFinite(g) {
		return math.NaN()
	}
	least := slices.Min(g)
	vertex := slices.Index(g, least)
	clear(dst)
	dst[vertex] = s.total
	return least * s.total
}

// Describe implements [Described].
func (s *Simplex) Describe() Description {
	return Description{Lower: s.lower, Upper: s.upper, Normal: s.ones, Low: s.total, High: s.total}
}

// SetTotal replaces the total.
func (s *Simplex) SetTotal(total float64) error {
	if total < 0 || !usable(total) {
		return errTotal
	}
	s.total = total
	s.revision++
	return nil
}

// Revision counts the accepted updates.
func (s *Simplex) Revision() uint64 { return s.revision }
