package core

import "github.com/equisel/equisel/core/internal/form"

// Status says why a solve stopped.
type Status int

// The statuses. Only Solved claims an answer. [Result.Certified] tells whether Solved,
// NoEquilibrium or Unbounded was proved, or rests on the tests of the regularization path.
const (
	Unsolved       Status = iota // not started, or still running
	Solved                       // an equilibrium and the best one, to the tolerance
	IterationLimit               // the iteration limit, or the count given to Step, was reached
	TimeLimit                    // the time limit was reached
	Cancelled                    // Cancel was called
	NoEquilibrium                // there is no equilibrium, whatever the objective
	Unbounded                    // there are equilibria, but f falls without end over them
	NotMonotone                  // two points showed that F is not monotone, or f not convex
	NoProgress                   // no verdict was reached: rounding or a kink is in the way
	Failed                       // a callback returned an error, or a value was not finite
)

var statusNames = []string{
	"unsolved", "solved", "iteration_limit", "time_limit", "cancelled",
	"no_equilibrium", "unbounded", "not_monotone", "no_progress", "failed",
}

// String returns the status as the command line prints it.
func (s Status) String() string { return nameOf(statusNames, int(s)) }

func nameOf(names []string, i int) string {
	if i < 0 || i >= len(names) {
		return "unknown"
	}
	return names[i]
}

// ErrNotFinite is the cause of [Failed] when F, f or a projection gave NaN or an infinity.
var ErrNotFinite = form.ErrNotFinite

// Result is where a solve stands. One returned by a [Solver] belongs to that
// solver, X included, and is overwritten by its next call.
type Result struct {
	Status Status
	// X is finite and in the set X, whatever the status.
	X []float64
	// Objective is f(X). It is NaN if f failed there.
	Objective float64
	// LowerBound is a proven lower bound on the best equilibrium's value, or −Inf.
	// Solved does not depend on there being one.
	LowerBound float64
	// Residual is the natural residual ‖x − Π(x − F(x))‖∞, in the problem's own
	// units. It is zero exactly at equilibria, and NaN if F failed at X.
	Residual float64
	// Violation is the most by which X misses a row or an inequality of a [RowMapping] or [ProgramMapping].
	Violation float64
	// Conflict reports that no point of X meets them all, so that the equilibria are the
	// points of least squared violation. It may be set with any status; with Solved, X is the
	// best of those points. Without a verdict, false only means that no conflict was found.
	Conflict bool
	// Certified reports that the status, and Conflict, were proved by multipliers or a
	// ray that were checked on the problem's own data. A limit, a failure and NoProgress are
	// never certified, nor is a problem with an opaque callback or set.
	Certified bool
	// Iterations counts from the start of this solve, across Resume and Step.
	Iterations int
	// Err is the cause of Failed.
	Err error
}
