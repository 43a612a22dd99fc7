package foreign

import (
	"time"

	"github.com/equisel/equisel/core"
)

// Solver is a handle to a solver.
type Solver uintptr

type solver struct {
	*core.Solver
	access
	problem *problem
}

var (
	errSolverBusy = &Error{Busy, "the solver is running: only equisel_cancel may be called on it"}
	errIterations = &Error{Invalid, "iterations: must not be negative"}
)

// NewSolver makes a solver, and fixes the problem's structure until it is freed.
func (h Problem) NewSolver(options core.Options) (handle Solver, err error) {
	err = h.read(func(p *problem) error {
		inner, err := core.NewSolver(p.Problem, options)
		if err != nil {
			return err
		}
		p.solvers.Add(1)
		handle = Solver(handles.add(&solver{Solver: inner, problem: p}))
		return nil
	})
	return handle, err
}

// WorkspaceSize is [core.WorkspaceSize].
func (h Problem) WorkspaceSize(options core.Options) (floats, ints int, err error) {
	err = h.read(func(p *problem) error {
		floats, ints, err = core.WorkspaceSize(p.Problem, options)
		return err
	})
	return floats, ints, err
}

// use calls f while nothing else uses the solver.
func (h Solver) use(f func(*solver) error) error {
	s, err := lookUp[solver](uintptr(h))
	if err != nil {
		return err
	}
	if !s.own() {
		return errSolverBusy
	}
	defer s.disown()
	return f(s)
}

// Free ends the handle. The zero handle is ignored.
func (h Solver) Free() error {
	if h == 0 {
		return nil
	}
	return h.use(func(s *solver) error {
		if err := handles.remove(uintptr(h)); err != nil {
			return err
		}
		s.problem.solvers.Add(-1)
		return nil
	})
}

// Solve is [core.Solver.Solve], with the point copied to x.
func (h Solver) Solve(x []float64) (core.Result, error) { return h.run(x, (*core.Solver).Solve) }

// Resume is [core.Solver.Resume], with the point copied to x.
func (h Solver) Resume(x []float64) (core.Result, error) { return h.run(x, (*core.Solver).Resume) }

// Step is [core.Solver.Step], with the point copied to x.
func (h Solver) Step(iterations int, x []float64) (core.Result, error) {
	if iterations < 0 {
		return core.Result{}, errIterations
	}
	return h.run(x, func(s *core.Solver) *core.Result { return s.Step(iterations) })
}

func (h Solver) run(x []float64, solve func(*core.Solver) *core.Result) (result core.Result, err error) {
	err = h.use(func(s *solver) error {
		return s.problem.read(func(p *problem) error {
			if len(x) != p.size {
				return errPointLength
			}
			result = *solve(s.Solver)
			copy(x, result.X)
			result.X = nil // it is the solver's, which another thread may use next
			return nil
		})
	})
	return result, err
}

// WarmStart is [core.Solver.WarmStart].
func (h Solver) WarmStart(x []float64) error {
	return h.use(func(s *solver) error {
		if len(x) != s.problem.size {
			return errPointLength
		}
		return s.WarmStart(x)
	})
}

// Reset is [core.Solver.Reset].
func (h Solver) Reset() error {
	return h.use(func(s *solver) error {
		s.Reset()
		return nil
	})
}

// UpdateLimits is [core.Solver.SetLimits].
func (h Solver) UpdateLimits(maxIterations int, seconds float64) error {
	timeLimit, err := TimeLimit(seconds)
	if err != nil {
		return err
	}
	return h.use(func(s *solver) error { return s.SetLimits(maxIterations, timeLimit) })
}

// Limits is [core.Solver.Limits].
func (h Solver) Limits() (maxIterations int, timeLimit time.Duration, err error) {
	err = h.use(func(s *solver) error {
		maxIterations, timeLimit = s.Limits()
		return nil
	})
	return maxIterations, timeLimit, err
}

// Cancel is [core.Solver.Cancel], and is allowed while the solver runs.
func (h Solver) Cancel() error {
	s, err := lookUp[solver](uintptr(h))
	if err == nil {
		s.Cancel()
	}
	return err
}
