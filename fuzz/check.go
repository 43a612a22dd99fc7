// Package fuzz checks that your own sets, mappings and objectives have the
// properties that the solver relies on. Call [Check] from a test, or from a fuzz
// target that varies the seed and the scale.
//
// The checks sample. An error is a counterexample, and shows its points; no error
// is evidence, not proof. Like the solver, they evaluate F and f only on X.
//
// The package's tests fuzz the built-in sets and models, and the solver.
package fuzz

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/core"
)

// Options control the sampling. The zero value suits variables near 1 in magnitude.
type Options struct {
	// Seed selects the points. The same options always give the same verdict.
	Seed uint64
	// Trials is the number of points or pairs of points. Zero means 200.
	Trials int
	// Scale is the typical distance of a point from the problem's Start, before it is
	// projected onto X. Actual distances spread a hundredfold around it. Zero means 1.
	Scale float64
	// Tolerance is the error allowed, relative to the numbers involved. Zero means 1e-10.
	Tolerance float64
}

const (
	defaultTrials = 200
	// defaultTolerance leaves six digits for rounding in long sums and for cancellation.
	defaultTolerance = 1e-10
)

func (o Options) withDefaults() (Options, error) {
	switch {
	case o.Trials < 0:
		return o, fmt.Errorf("trials: %d is negative", o.Trials)
	case !(o.Scale >= 0) || math.IsInf(o.Scale, 1):
		return o, fmt.Errorf("scale: %g is not a finite, nonnegative number", o.Scale)
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return o, fmt.Errorf("tolerance: %g is not in [0, 1)", o.Tolerance)
	}
	return Options{o.Seed, cmp.Or(o.Trials, defaultTrials), cmp.Or(o.Scale, 1), cmp.Or(o.Tolerance, defaultTolerance)}, nil
}

// Check runs every check on the problem and joins what they find.
// Because of [CheckAllocations], it must not run in a parallel test.
func Check(problem core.Problem, options Options) error {
	// The other checks draw their points with the projections.
	if err := CheckSets(problem, options); err != nil {
		return err
	}
	return errors.Join(
		CheckMonotone(problem, options),
		CheckGradient(problem, options),
		CheckDerivatives(problem, options),
		CheckBlockwise(problem, options),
		CheckAllocations(problem, options),
	)
}

// within labels an error, if there is one, with the part of the problem at fault.
func within(part string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", part, err)
}
