// Package activeset solves a small hierarchy: bounds, hard rows, any number of levels of
// soft rows, and last a strictly convex quadratic. Without one it takes the least norm.
//
// It is a dual active-set method for f + Σ‖level u's misses‖²/2ηᵤ, in the limit where each η
// is as nothing beside the next. A constraint's multiplier is then Σ yᵤ/ηᵤ + λ, and has the sign of its first
// part that is not zero. Each step holds a working set of constraints at their bounds, or as near
// as the hierarchy allows, and minimizes f there. It then releases a constraint whose multiplier has
// the wrong sign or, failing that, adds the most violated one.
//
// It cannot cycle, however degenerate the data: the dual objective never falls, it rises between two
// additions, and each working set has one best value of it. Should rounding bring one back even so, that is
// noticed, and more is put down to rounding, a few times at most.
//
// Bounds and rows are both called constraints: k < n is the bound on x[k], and n + i is row i.
package activeset

import (
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// Beyond these sizes dense updates, one constraint at a time, lose to an interior method.
	maxVariables, maxRows = 128, 256
	// That takes one solve a level, so for a long chain of dense rows they are these.
	maxChainVariables, maxChainRows = 320, 512
	// unitWork is about how many matrix entries one call of Advance may sweep: a few microseconds.
	unitWork = 8192
	// iterationsPerConstraint is many times what a solve needs.
	iterationsPerConstraint = 60
	// mostRemovals is after how many the factors are rebuilt before the next solve, since each can magnify their errors.
	mostRemovals = 256
	// none marks an absent index.
	none = -1
)

// Suits reports whether a form is of this kind, and small enough.
func Suits(f *form.Form) bool {
	if len(f.Levels) > 2 && f.A.IsDense() {
		return f.IsHierarchy() && f.N <= maxChainVariables && f.RowCount() <= maxChainRows
	}
	return f.IsHierarchy() && f.N <= maxVariables && f.RowCount() <= maxRows
}

// Engine solves one problem, as often as its data changes, without allocating.
type Engine struct {
	factors
	working workingSet

	// By constraint:
	value []float64 // x, then Ax
	dual  []float64 // the dual iterate, whose signs are always right
	// target is the multiplier at the solution for the working set, with a weight for each 1/η.
	target []float64

	start    []float64
	descent  []float64 // −∇f(x)
	sums     linalg.Sums
	progress progress
}

// progress is what one solve remembers of its own course.
type progress struct {
	state      certify.State
	iterations int
	feasible   bool // the dual iterate is that of some working set
	admitting  bool // x is that of the last step, whose most violated constraint is pending
	cycles     int
	cycle      cycleWatch
	refusals   int     // by the judge
	refining   bool    // steps are refined, after a refusal or a cycle
	wariness   float64 // the factor on what counts as rounding
}

// New takes an engine's storage from the arena. Restart must come before Advance.
func New(f *form.Form, store *arena.Arena) *Engine {
	e := new(Engine)
	e.factors.allocate(f, store)
	constraints := len(f.Lower)
	e.working = workingSet{side: store.Ints(constraints), members: store.Ints(constraints)[:0], pending: store.Ints(2 * constraints)[:0]}
	store.Vectors(constraints, &e.value, &e.dual, &e.target, &e.working.held)
	store.Vectors(e.n, &e.descent, &e.sums.High, &e.sums.Low, &e.sums.Terms)
	return e
}

// Restart rereads the data and begins a solve. A warm one starts from the last
// working set, unless the last solve gave up. A cold one owes nothing to the past.
// The start, which must stay as it is, does not steer the solve: it is the Point until there is a better one.
func (e *Engine) Restart(start []float64, warm bool) {
	w := &e.working
	if warm = warm && e.progress.state != certify.GaveUp; !warm {
		e.holdEqualities()
	}
	if changed, lost := e.reread(), e.adoptBounds(); changed || lost || !warm || len(w.pending) > 0 || e.removals > mostRemovals {
		e.rebuild()
	}
	e.start, e.progress = start, progress{wariness: 1}
	e.moveToOrigin()
}

// Advance does one bounded unit of work, of at most limit iterations, each of
// O(n(n + m)) operations. A unit that only factors P counts none. How the
// iterations are split among calls changes nothing. To go on from a tentative
// proposal is to say that it was refused.
func (e *Engine) Advance(limit int) (done int, state certify.State) {
	p := &e.progress
	if p.state == certify.Tentative {
		e.retry()
	}
	if p.state == certify.Running && !e.prepared {
		if !e.prepare() {
			p.state = certify.GaveUp
		}
		if !e.prepared {
			return 0, p.state
		}
	}
	constraints := len(e.value)
	for ; done < limit && done*e.n*constraints < unitWork && p.state == certify.Running && e.prepared; done++ {
		switch p.iterations++; {
		case p.iterations > iterationsPerConstraint*constraints:
			p.state = certify.GaveUp
		case len(e.working.pending) > 0:
			e.placeNext()
		default:
			e.step()
		}
	}
	return done, p.state
}

// Propose sets the certificate.
func (e *Engine) Propose(c *certify.Certificate) {
	e.clampToBox(c.Z)
	for i := range e.tiers {
		if t := &e.tiers[i]; t.level != none {
			if y := c.Multipliers[t.level]; t.pulls {
				copy(y, t.multipliers[e.n:])
			} else {
				clear(y)
			}
		}
	}
}
