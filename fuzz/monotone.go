package fuzz

import (
	"fmt"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// CheckMonotone checks that the mapping is finite on X, and that
// (F(y) − F(x))ᵀ(y − x) ≥ 0 for pairs of points both near and far apart.
func CheckMonotone(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil || problem.Mapping == nil {
		return err
	}
	return within("mapping", s.repeat(func() error {
		x := s.point()
		here, err := evaluate(s.Mapping.Evaluate, x)
		if err != nil {
			return err
		}
		// F may be small at x only because large terms cancel. Elsewhere they show.
		elsewhere, err := evaluate(s.Mapping.Evaluate, s.point())
		if err != nil {
			return err
		}
		for _, y := range s.approach(x) {
			there, err := evaluate(s.Mapping.Evaluate, y)
			if err != nil {
				return err
			}
			move := difference(y, x)
			product := asm.Dot(difference(there, here), move)
			scale := magnitude(here, move) + magnitude(there, move) + magnitude(elsewhere, move)
			if product < -s.Tolerance*scale && !near(x, y, s.Tolerance*asm.MaxAbs(x)) {
				return fmt.Errorf("not monotone: (F(y) − F(x))ᵀ(y − x) = %g for x = %v, y = %v", product, x, y)
			}
		}
		return nil
	}))
}

// approach returns points of X that close in on x along a line.
func (s *sampler) approach(x []float64) [][]float64 {
	y := s.partner(x)
	return [][]float64{y, s.between(x, y, 1e-2), s.between(x, y, 1e-4)}
}
