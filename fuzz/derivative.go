package fuzz

import (
	"cmp"
	"fmt"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/derivative"
)

// CheckDerivatives compares each Jacobian and Hessian that is given through [core.Differentiable] with secants
// of F or of the gradient, and each gradient with secants of its function. It is the check that the solver makes
// before a verdict, here at many points, and what it finds wraps [core.ErrDerivative]. It allows for
// kinks and rounding by itself, and does not use the Tolerance.
func CheckDerivatives(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil {
		return err
	}
	checker := derivative.New[core.RowMapping](s.Blocks, s.layout.Size(), s.Mapping, s.Priorities, s.Objective, new(arena.Arena))
	if checker == nil {
		return nil
	}
	return s.repeat(func() error {
		var found derivative.Findings
		x := s.point()
		failure := checker.Check(&found, x, s.random.Uint64())
		if err := cmp.Or(failure, found.Err()); err != nil {
			return fmt.Errorf("%w near x = %v", err, x)
		}
		return nil
	})
}
