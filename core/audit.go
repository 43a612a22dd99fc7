package core

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/core/internal/auto"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/derivative"
)

// firstAudit is the fewest iterations after which a limit suggests a stall. Each audit
// doubles it, so that a solve taken in short steps spends little on them.
const firstAudit = 64

// audit checks the derivatives that [Auto] has relied on. A wrong one can stall a solve,
// and can make any equilibrium look like the best.
type audit struct {
	checker *derivative.Checker // nil if there is nothing to check
	method  *auto.Method
	first   []float64 // where the solve began
	due     int       // the iterations from which a limit is audited
	// found decides how the solve goes on. What only a limit has shown is kept apart, so that pauses change nothing.
	found, glimpsed derivative.Findings
}

func newAudit(p Problem, store *arena.Arena) (a audit) {
	if a.checker = derivative.New[RowMapping](p.Blocks, p.Size(), p.Mapping, p.Priorities, p.Objective, store); a.checker != nil {
		a.first = store.Floats(p.Size())
	}
	return a
}

// restart follows the method's own. A warm solve may go on distrusting a derivative.
func (a *audit) restart(x []float64) {
	copy(a.first, x)
	a.due, a.found.Gradient = firstAudit, derivative.Finding{}
	if !a.method.Distrusts() {
		a.found.Curvature = derivative.Finding{}
	}
	a.glimpsed = derivative.Findings{}
}

// review names a wrong derivative in a result, and withdraws what may rest on it.
// It reports whether the method has begun again, with less trust in its Jacobians and Hessians.
func (a *audit) review(r *Result) (again bool) {
	verdict := false
	switch r.Status {
	case Solved, NoEquilibrium, Unbounded, NotMonotone, NoProgress:
		verdict = a.check(&a.found, r)
	case IterationLimit:
		if r.Iterations >= a.due {
			a.due = 2 * r.Iterations
			a.check(&a.glimpsed, r)
		}
	}
	if r.WrongDerivative = cmp.Or(a.found.Err(), a.glimpsed.Err()); a.found.Err() == nil {
		return false
	}
	curvature := a.found.Curvature
	misled := curvature.Err != nil && !a.method.Distrusts()
	if r.Certified, r.LowerBound = false, math.Inf(-1); verdict && (misled || a.found.Gradient.Gross) {
		r.Status = NoProgress
		return !a.found.Gradient.Gross && a.method.Distrust(curvature.Gross)
	}
	return false
}

// check looks near the result and, as that may have run off to where nothing shows, near the
// first point. It reports whether it could, and otherwise fails the result.
func (a *audit) check(found *derivative.Findings, r *Result) bool {
	err := a.checker.Check(found, r.X, 0)
	if (err == nil || err == ErrNotFinite) && r.Status != Solved {
		err = a.checker.Check(found, a.first, 0)
	}
	if err != nil && err != ErrNotFinite {
		r.Status, r.Err = Failed, err
	}
	return r.Status != Failed
}
