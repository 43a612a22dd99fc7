package fuzz

import (
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// CheckGradient checks the gradient g of the objective, and of each priority, against finite differences:
//
//	g(x)ᵀ(y − x) ≤ f(y) − f(x) ≤ g(y)ᵀ(y − x).
//
// For a convex f this holds at any distance, kinks included, so no step has to be
// tuned. Near points expose a wrong gradient, and far ones an f that is not convex.
// A convexity declared through [core.StronglyConvex] is checked too.
func CheckGradient(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil {
		return err
	}
	return s.eachObjective(func(f core.Objective) error {
		return s.repeat(func() error { return s.tangentsSupport(f, s.point()) })
	})
}

// tangentsSupport checks both inequalities between x and points that approach it.
func (s *sampler) tangentsSupport(f core.Objective, x []float64) error {
	for _, y := range s.approach(x) {
		for _, pair := range [][2][]float64{{x, y}, {y, x}} {
			g, err := evaluate(f.Gradient, pair[0])
			if err != nil {
				return err
			}
			if err := s.supports(f, g, pair[0], pair[1]); err != nil {
				return err
			}
		}
	}
	return nil
}

// supports checks that the tangent with slope g at x passes below f at y.
func (s *sampler) supports(f core.Objective, g, x, y []float64) error {
	here, errHere := valueOf(f, x)
	there, errThere := valueOf(f, y)
	// f may be small here only because large terms cancel. Elsewhere they show.
	elsewhere, errElsewhere := valueOf(f, s.between(x, s.point(), 0.5))
	if err := errors.Join(errHere, errThere, errElsewhere); err != nil {
		return err
	}
	move := difference(y, x)
	least, fault := asm.Dot(g, move), "the gradient is wrong or f is not convex"
	slack := s.Tolerance * (max(math.Abs(here), math.Abs(there), math.Abs(elsewhere)) + magnitude(g, x) + magnitude(g, y))
	if strong, ok := f.(core.StronglyConvex); ok && there-here >= least-slack {
		least, fault = least+strong.StrongConvexity()/2*asm.Dot(move, move), "f is less convex than StrongConvexity says"
	}
	if there-here < least-slack {
		return fmt.Errorf("%s: f(y) − f(x) = %g, below %g, for x = %v, y = %v, gradient %v", fault, there-here, least, x, y, g)
	}
	return nil
}

func valueOf(f core.Objective, x []float64) (float64, error) {
	value, err := f.Value(x)
	if err == nil && !finite(value) {
		err = fmt.Errorf("the value is %g", value)
	}
	if err != nil {
		return 0, fmt.Errorf("at x = %v: %w", x, err)
	}
	return value, nil
}
