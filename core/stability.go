package core

import "math"

// Stability compares the best equilibrium with the best that a planner could impose.
type Stability struct {
	// Equilibrium is the problem's own answer, with its priorities. Optimum minimizes f
	// over all the points of X that meet the shared rows.
	Equilibrium, Optimum *Result
	// Ratio is the price of stability, which is at least 1: the equilibrium's cost over the
	// optimal one or, when both are negative and so profits, the optimal profit over the
	// equilibrium's. It is NaN unless both are solved and have the same sign.
	Ratio float64
}

// PriceOfStability solves a problem with its mapping and priorities, and without.
// It is an error if the shared rows are found to conflict.
func PriceOfStability(problem Problem, options Options) (*Stability, error) {
	options.Workspace = nil // both results must outlive their solvers
	equilibrium, err := Solve(problem, options)
	if err != nil {
		return nil, err
	}
	if equilibrium.Status == Infeasible {
		return nil, errEmptyRegion
	}
	problem.Mapping, problem.Priorities = nil, nil
	optimum, err := Solve(problem, options)
	if err != nil {
		return nil, err
	}
	s := &Stability{Equilibrium: equilibrium, Optimum: optimum, Ratio: math.NaN()}
	switch selfish, planned := equilibrium.Objective, optimum.Objective; {
	case equilibrium.Status != Solved || optimum.Status != Solved:
	case selfish > 0 && planned > 0:
		s.Ratio = max(selfish/planned, 1)
	case selfish < 0 && planned < 0:
		s.Ratio = max(planned/selfish, 1)
	}
	return s, nil
}
