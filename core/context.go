package core

import "context"

// SolveContext is [Solve] until ctx is done. That ends it as [Cancelled] or, for a deadline, as [TimeLimit].
// The set-up is not interrupted.
func SolveContext(ctx context.Context, problem Problem, options Options) (*Result, error) {
	solver, err := setUpOnce(problem, options)
	if err != nil {
		return nil, err
	}
	result := *solver.SolveContext(ctx)
	return &result, nil
}

// SolveContext is [Solver.Solve] until ctx is done. That ends it as [Cancelled] or, for a deadline,
// as [TimeLimit], and Resume can go on. The context is polled, and has no effect on any later call.
func (s *Solver) SolveContext(ctx context.Context) *Result {
	s.context = ctx
	defer func() { s.context = nil }()
	return s.Solve()
}

// interruption returns the status with which a cancellation or the context ends a solve, or Unsolved.
func (s *Solver) interruption() Status {
	if s.cancelled.Load() {
		s.cancelled.Store(false)
		return Cancelled
	}
	if s.context != nil {
		if err := s.context.Err(); err == context.DeadlineExceeded {
			return TimeLimit
		} else if err != nil {
			return Cancelled
		}
	}
	return Unsolved
}
