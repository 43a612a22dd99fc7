package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// method is what a Solver drives.
type method interface {
	// restart begins a solve at x, a point of X. When warm, x is where the last
	// solve ended, and what the method learned there may be reused.
	restart(x []float64, warm bool)
	// advance does one bounded unit of work, of at most limit ≥ 1 iterations.
	// The status is Unsolved until the method has reached a verdict.
	advance(limit int) (done int, status Status, err error)
	// report sets X, LowerBound, Conflict and Certified, without disturbing the iteration.
	// If it evaluates f at X, it also sets Objective, which is NaN before; likewise Residual, with Violation. It sets the Multipliers,
	// which are zero before, if it knows them, and to a Farkas ray if their rows conflict.
	report(result *Result)
	// defaultLimit is the iteration limit when the user gives none.
	defaultLimit() int
}

// Solver solves one problem, as often as its data is updated. After [NewSolver]
// no method allocates. Only Cancel may be called while another method runs.
type Solver struct {
	options Options
	method  method
	model   form.Model
	gauge   gauge
	audit   audit
	start   []float64
	result  Result

	revised  []Revised
	revision uint64 // the sum of their revisions when this solve began

	begun     bool // the method holds a solve that can be continued
	warm      bool // result.X is where the method last stopped
	concluded bool // that solve has reached a verdict
	observeAt int  // the iteration at which the observer is next due
	cancelled atomic.Bool
	context   context.Context // of the running call, or nil
}

// Solve sets a solver up and runs it once. The error reports bad input;
// how the solve went is in the result's status. The result is that of a [Solver],
// but comes sooner for a small problem, since a fallback is only set up if needed.
func Solve(problem Problem, options Options) (*Result, error) {
	solver, err := setUpOnce(problem, options)
	if err != nil {
		return nil, err
	}
	result := *solver.Solve()
	return &result, nil
}

func setUpOnce(problem Problem, options Options) (*Solver, error) {
	if options.Workspace != nil {
		return NewSolver(problem, options)
	}
	return setUp(problem, options, true, new(arena.Arena))
}

// NewSolver checks the problem and takes all the storage that solving it needs.
func NewSolver(problem Problem, options Options) (*Solver, error) {
	if options.Workspace == nil {
		return setUp(problem, options, false, new(arena.Arena))
	}
	store := arena.Over(options.Workspace.Floats, options.Workspace.Ints)
	solver, err := setUp(problem, options, false, store)
	if err == nil && store.Overflowed() {
		floats, ints := store.Used()
		megabytes := (8*float64(floats) + 4*float64(ints)) / 1e6
		return nil, fmt.Errorf("workspace: too small, at least %d floats and %d ints are needed (%.3f MB)", floats, ints, megabytes)
	}
	return solver, err
}

func setUp(problem Problem, options Options, lazy bool, store *arena.Arena) (*Solver, error) {
	if err := errors.Join(problem.check(), options.check()); err != nil {
		return nil, err
	}
	if options.Tolerance == 0 {
		options.Tolerance = defaultTolerance
	}
	n := problem.Size()
	model, err := problem.disclose()
	if err != nil {
		return nil, err
	}
	s := &Solver{options: options, model: model, start: store.Floats(n)}
	s.result.X, s.gauge = store.Floats(n), newGauge(problem, &s.model, &s.result, store)
	copy(s.start, problem.Start)
	s.revised = make([]Revised, 0, len(problem.Blocks)+len(problem.Priorities)+3)
	for _, set := range problem.Blocks {
		s.watch(set)
	}
	for _, priority := range problem.Priorities {
		s.watch(priority)
	}
	s.watch(problem.Shared)
	s.watch(problem.Mapping)
	s.watch(problem.Objective)

	if options.Method == Auto {
		s.audit = newAudit(problem, store)
		var a *automatic
		a, err = newAutomatic(problem, s.model, options, lazy, store)
		s.method, s.audit.method = a, a.Method
	} else {
		s.method, err = newScheduled(problem, s.model, options, store)
	}
	if err != nil {
		return nil, err
	}
	s.Reset()
	return s, nil
}

func (s *Solver) watch(part any) {
	if revised, ok := part.(Revised); ok {
		s.revised = append(s.revised, revised)
	}
}

// Solve begins a new solve from the current point: the start at first, and
// afterwards the last result, which makes a re-solve after an update warm.
func (s *Solver) Solve() *Result {
	s.begun = false
	return s.Resume()
}

// Resume continues the current solve with fresh limits, exactly as if it had
// never stopped. After an update or a failure it begins a new one, like Solve.
func (s *Solver) Resume() *Result {
	maxIterations, _ := s.Limits()
	return s.Step(maxIterations)
}

// Step is Resume with a limit of n iterations.
func (s *Solver) Step(n int) *Result {
	var began time.Duration
	if s.options.TimeLimit > 0 {
		began = now()
	}
	if revision := s.currentRevision(); !s.begun || revision != s.revision {
		s.revision = revision
		if !s.begin() {
			return &s.result
		}
	}
	if s.concluded {
		s.cancelled.Store(false)
		return &s.result
	}
	for again := true; again; {
		before := s.result.Iterations
		s.result.Status, s.result.Err = s.run(n, began)
		if err := s.report(); err != nil && s.result.Status != Failed {
			s.result.Status, s.result.Err = Failed, err
		}
		if again = s.audit.checker != nil && s.audit.review(&s.result); again {
			n, s.concluded = n-(s.result.Iterations-before), false
		}
	}
	switch s.result.Status {
	case Solved:
		s.result.LowerBound = min(s.result.LowerBound, s.result.Objective)
	case Failed:
		s.begun, s.warm, s.result.Certified = false, false, false
	}
	s.result.Reason = s.reason()
	return &s.result
}

var epoch = time.Now()

// now reads the monotonic clock alone, in half the time that [time.Now] takes.
func now() time.Duration { return time.Since(epoch) }

func (s *Solver) currentRevision() uint64 {
	var sum uint64
	for _, part := range s.revised {
		sum += part.Revision()
	}
	return sum
}

// begin starts a new solve, unless a user's projection fails on the first point.
func (s *Solver) begin() bool {
	if s.warm && (s.result.Status == NoEquilibrium || s.result.Status == Unbounded) {
		s.moveTo(s.start) // the last point is on its way to infinity
	}
	first := s.gauge.moved
	if s.model.Project(first, s.result.X); !linalg.AllFinite(first) {
		r, nan := &s.result, math.NaN()
		*r = Result{
			Status: Failed, Err: ErrNotFinite, Reason: notFinite, X: r.X, Objective: nan, Residual: nan, LowerBound: math.Inf(-1),
			Multipliers: r.Multipliers, Priorities: r.Priorities,
		}
		clear(r.Multipliers)
		linalg.Fill(r.Priorities, nan)
		s.begun, s.warm = false, false
		return false
	}
	copy(s.result.X, first)
	s.method.restart(s.result.X, s.warm)
	if s.result.WrongDerivative = nil; s.audit.checker != nil {
		s.audit.restart(s.result.X)
	}
	s.result.Status, s.result.Iterations, s.result.Conflict, s.result.Certified = Unsolved, 0, false, false
	s.begun, s.warm, s.concluded = true, true, false
	s.observeAt = max(1, s.options.ObserveEvery)
	return true
}

func (s *Solver) run(remaining int, began time.Duration) (Status, error) {
	for remaining > 0 {
		if status := s.interruption(); status != Unsolved {
			return status, nil
		}
		limit := remaining
		if s.options.Observer != nil {
			limit = min(limit, s.observeAt-s.result.Iterations)
		}
		done, status, err := s.method.advance(limit)
		s.result.Iterations += done
		remaining -= done
		if s.options.Observer != nil && s.result.Iterations >= s.observeAt {
			s.observe()
		}
		if status != Unsolved {
			s.concluded = true
			return status, err
		}
		if s.options.TimeLimit > 0 && now()-began >= s.options.TimeLimit {
			return TimeLimit, nil
		}
	}
	return IterationLimit, nil
}

func (s *Solver) observe() {
	const growth = 16 // a sixteenth more each time is 38 calls a decade
	interval := s.options.ObserveEvery
	if interval == 0 {
		interval = 1 + s.result.Iterations/growth
	}
	s.observeAt = s.result.Iterations + interval
	s.result.Status, s.result.Err, s.result.Reason = Unsolved, nil, reasons[Unsolved]
	if s.report() == nil {
		s.options.Observer(&s.result)
	}
}

func (s *Solver) report() error {
	s.result.Objective, s.result.Residual = math.NaN(), math.NaN()
	clear(s.result.Multipliers)
	s.method.report(&s.result)
	return s.gauge.measure(&s.result)
}

// Reset forgets every earlier solve and any pending Cancel, and returns to the problem's start.
func (s *Solver) Reset() {
	s.cancelled.Store(false)
	s.moveTo(s.start)
}

// WarmStart makes the next solve begin at the projection of x onto X.
func (s *Solver) WarmStart(x []float64) error {
	if err := checkPoint(x, len(s.start)); err != nil {
		return err
	}
	s.moveTo(x)
	return nil
}

func (s *Solver) moveTo(x []float64) {
	copy(s.result.X, x)
	s.begun, s.warm = false, false
}

// Limits returns the limits in force, with the method's default for a MaxIterations of zero.
func (s *Solver) Limits() (maxIterations int, timeLimit time.Duration) {
	if s.options.MaxIterations == 0 {
		return s.method.defaultLimit(), s.options.TimeLimit
	}
	return s.options.MaxIterations, s.options.TimeLimit
}

// SetLimits replaces [Options.MaxIterations] and [Options.TimeLimit].
func (s *Solver) SetLimits(maxIterations int, timeLimit time.Duration) error {
	if maxIterations < 0 || timeLimit < 0 {
		return errNegativeLimit
	}
	s.options.MaxIterations, s.options.TimeLimit = maxIterations, timeLimit
	return nil
}

// Cancel stops the running solve or, if there is none, the next one. It may be
// called from any goroutine. To tie one solve to a context, use [Solver.SolveContext].
func (s *Solver) Cancel() { s.cancelled.Store(true) }

var (
	errPointLength    = errors.New("the point must have one entry for each variable")
	errPointNotFinite = errors.New("the point has an entry that is NaN or infinite")
)

func checkPoint(x []float64, n int) error {
	if len(x) != n {
		return errPointLength
	}
	for _, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return errPointNotFinite
		}
	}
	return nil
}
