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
func (h Solver) Solve(x []float64, result *Result) error {
	return h.run(nil, (*core.Solver).Solve, x, result)
}

// UpdateAndSolve is Solve after an update of the solver's problem. What is wrong with the other arguments is found first.
func (h Solver) UpdateAndSolve(update func(Updater) error, x []float64, result *Result) error {
	return h.run(update, (*core.Solver).Solve, x, result)
}

// Resume is [core.Solver.Resume], with the point copied to x.
func (h Solver) Resume(x []float64, result *Result) error {
	return h.run(nil, (*core.Solver).Resume, x, result)
}

// Step is [core.Solver.Step], with the point copied to x.
func (h Solver) Step(iterations int, x []float64, result *Result) error {
	if iterations < 0 {
		return errIterations
	}
	return h.run(nil, func(s *core.Solver) *core.Result { return s.Step(iterations) }, x, result)
}

// run has one defer and few returns: with more, Go falls back on a slower way to run it.
func (h Solver) run(update func(Updater) error, solve func(*core.Solver) *core.Result, x []float64, result *Result) error {
	s, err := lookUp[solver](uintptr(h))
	if err != nil {
		return err
	}
	if !s.own() {
		return errSolverBusy
	}
	if p := s.problem; update != nil && !p.own() || update == nil && !p.share() {
		s.disown()
		return errProblemBusy
	}
	defer s.release()
	return s.run(update, solve, x, result)
}

func (s *solver) release() {
	if s.observed {
		s.outputs = Outputs{} // the caller may free them
	}
	s.problem.leave()
	s.disown()
}

func (s *solver) run(update func(Updater) error, solve func(*core.Solver) *core.Result, x []float64, result *Result) error {
	p := s.problem
	if err := p.checkRoom(x, &result.Outputs); err != nil {
		return err
	}
	if update != nil {
		if err := update(Updater{p}); err != nil {
			return err
		}
		p.downgrade()
	}
	if s.observed {
		s.outputs = result.Outputs
	}
	outcome := solve(s.Solver)
	copy(x, outcome.X)
	s.translate(result, outcome)
	return nil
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
