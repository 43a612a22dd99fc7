package core

import (
	"math"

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
	first   []float64           // where the solve began
	due     int                 // the iterations from which a limit is audited
	finding error
}

func newAudit(p Problem, store *arena.Arena) (a audit) {
	if a.checker = derivative.New[RowMapping](p.Blocks, p.Size(), p.Mapping, p.Priorities, p.Objective, store); a.checker != nil {
		a.first = store.Floats(p.Size())
	}
	return a
}

func (a *audit) restart(x []float64) {
	copy(a.first, x)
	a.due, a.finding = firstAudit, nil
}

// review names a wrong derivative in a result, and withdraws what may rest on it.
func (a *audit) review(r *Result) {
	switch r.Status {
	case Solved, NoEquilibrium, Unbounded, NotMonotone, NoProgress:
		a.check(r)
	case IterationLimit:
		if r.Iterations >= a.due {
			a.due = 2 * r.Iterations
			a.check(r)
		}
	default:
		return
	}
	if a.finding == nil {
		return
	}
	if r.Status != IterationLimit {
		r.Status = NoProgress
	}
	r.Err, r.Certified, r.LowerBound = a.finding, false, math.Inf(-1)
}

// check looks near the result and, as that may have run off to where nothing shows, near the first point.
func (a *audit) check(r *Result) {
	var err error
	if a.finding == nil {
		a.finding, err = a.checker.Check(r.X, 0)
	}
	if a.finding == nil && (err == nil || err == ErrNotFinite) && r.Status != Solved {
		a.finding, err = a.checker.Check(a.first, 0)
	}
	if err != nil && err != ErrNotFinite {
		r.Status, r.Err = Failed, err
	}
}
