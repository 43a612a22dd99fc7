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
	translator
}

var (
	errSolverBusy = &Error{Busy, "the solver is running: only equisel_cancel may be called on it"}
	errIterations = &Error{Invalid, "iterations: must not be negative"}
)

// NewSolver makes a solver, and fixes the problem's structure until it is freed.
func (h Problem) NewSolver(options Options) (handle Solver, err error) {
	err = h.read(func(p *problem) error {
		s := &solver{translator: translator{problem: p}}
		posed, settings, err := s.pose(options)
		if err != nil {
			return err
		}
		if s.Solver, err = core.NewSolver(posed, settings); err != nil {
			return s.explain(err)
		}
		p.solvers.Add(1)
		handle = Solver(handles.add(s))
		return nil
	})
	return handle, err
}

// WorkspaceSize is [core.WorkspaceSize].
func (h Problem) WorkspaceSize(options Options) (floats, ints int, err error) {
	err = h.read(func(p *problem) error {
		t := translator{problem: p}
		posed, settings, err := t.pose(options)
		if err == nil {
			floats, ints, err = core.WorkspaceSize(posed, settings)
		}
		return t.explain(err)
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
func (h Solver) Solve(x []float64, outputs Outputs) (Result, error) {
	return h.run(x, outputs, (*core.Solver).Solve)
}

// Resume is [core.Solver.Resume], with the point copied to x.
func (h Solver) Resume(x []float64, outputs Outputs) (Result, error) {
	return h.run(x, outputs, (*core.Solver).Resume)
}

// Step is [core.Solver.Step], with the point copied to x.
func (h Solver) Step(iterations int, x []float64, outputs Outputs) (Result, error) {
	if iterations < 0 {
		return Result{}, errIterations
	}
	return h.run(x, outputs, func(s *core.Solver) *core.Result { return s.Step(iterations) })
}

func (h Solver) run(x []float64, outputs Outputs, solve func(*core.Solver) *core.Result) (result Result, err error) {
	err = h.use(func(s *solver) error {
		return s.problem.read(func(p *problem) error {
			if len(x) != p.size {
				return errPointLength
			}
			if err := p.checkRoom(&outputs); err != nil {
				return err
			}
			s.outputs = outputs
			defer func() { s.outputs = Outputs{} }() // the caller may free them
			outcome := solve(s.Solver)
			copy(x, outcome.X)
			result = s.translate(outcome)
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
