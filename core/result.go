package core

import (
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/derivative"
)

// Status says why a solve stopped.
type Status int

// The statuses. Only Solved claims an answer. [Result.Certified] tells whether Solved,
// NoEquilibrium, Unbounded or Infeasible was proved, or rests on the tests of the regularization path.
const (
	Unsolved       Status = iota // not started, or still running
	Solved                       // an equilibrium and the best one, to the tolerance
	IterationLimit               // the iteration limit, or the count given to Step, was reached
	TimeLimit                    // the time limit was reached
	Cancelled                    // Cancel was called
	NoEquilibrium                // there is no equilibrium, whatever the objective
	Unbounded                    // there are equilibria, but f or a priority falls without end over them
	NotMonotone                  // two points showed that F is not monotone, or f not convex
	NoProgress                   // no verdict was reached: rounding, a kink or a wrong derivative is in the way
	Failed                       // a callback returned an error, or a value was not finite
	Infeasible                   // no point of X meets the shared rows
)

var statusNames = []string{
	"unsolved", "solved", "iteration_limit", "time_limit", "cancelled",
	"no_equilibrium", "unbounded", "not_monotone", "no_progress", "failed", "infeasible",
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

// ErrDerivative is wrapped by [Result.WrongDerivative].
var ErrDerivative = derivative.ErrMismatch

// Result is where a solve stands. One returned by a [Solver] belongs to that
// solver, its slices included, and is overwritten by its next call.
type Result struct {
	Status Status
	// X is finite and in the set X, whatever the status.
	X []float64
	// Objective is f(X). It is NaN if f failed there.
	Objective float64
	// LowerBound is a proven lower bound on the best equilibrium's value, or −Inf.
	// Solved does not depend on there being one.
	LowerBound float64
	// Residual is the natural residual ‖x − Π(x − F(x) − Aᵀλ)‖∞, in the problem's own units, with
	// the shared rows A and their multipliers λ. It is zero at equilibria and without a mapping, and NaN if F failed at X.
	Residual float64
	// Violation is the most by which X misses a shared row, or a row or an inequality of a [RowMapping] or [ProgramMapping].
	Violation float64
	// Conflict reports that no point meets all those of the mapping, so that the equilibria are the
	// points of least squared violation. It may be set with any status; with Solved, X is the
	// best of those points. Without a verdict, false only means that no conflict was found.
	Conflict bool
	// Certified reports that the status, and Conflict, were proved by multipliers or a
	// ray that were checked on the problem's own data. A limit, a failure and NoProgress are
	// never certified, nor is a result that rests on the tests of the regularization path.
	Certified bool
	// Iterations counts from the start of this solve, across Resume and Step.
	Iterations int
	// Err is the cause of Failed, and otherwise nil.
	Err error
	// Multipliers has the price λ of each shared row or, without those, of each row of a [RowMapping],
	// or each row and then each inequality of a [ProgramMapping].
	// With G the mapping or gradient of the first link after the rows, −(G(x) + Aᵀλ) is normal to X:
	// λ is positive only at a row's upper bound, and negative only at its lower. They are
	// estimates unless the status is Solved, and zero where the rows conflict or nothing is known yet.
	Multipliers []float64
	// FarkasRay is empty unless those same rows were found to conflict. It then weighs them, positively for
	// an upper bound and negatively for a lower, into one inequality that no point of X meets.
	// The rows with a weight are those that conflict.
	FarkasRay []float64
	// Priorities has the value of each priority at X.
	Priorities []float64
	// Reason says in plain words why the status is not Solved, and what to try. Its wording may change.
	Reason string
	// Engine is the one that was last at work. Where the factors do not fit, that is FirstOrder.
	Engine Engine
	// WrongDerivative, unless nil, names a Jacobian that [Auto] found to disagree with F, a Hessian with its gradient,
	// or a gradient with its function. Nothing is certified then. A wrong Jacobian or Hessian is no longer
	// relied on, and a gradient that is far off gives NoProgress.
	WrongDerivative error
}
