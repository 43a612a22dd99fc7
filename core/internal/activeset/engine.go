// Package activeset minimizes a strictly convex quadratic over the points of a
// box that least violate lower ≤ Ax ≤ upper, in the squared sense.
//
// It is a dual active-set method for f + ‖violation‖²/2η in the limit η → 0. A
// constraint's multiplier is then y/η + λ, where y belongs to the first level
// (for a row it is the violation) and λ to the second. Each step holds a working
// set of constraints at their bounds, or as near as they allow, and minimizes f
// there. It then releases a constraint whose multiplier has the wrong sign or,
// failing that, adds the most violated one.
//
// Bounds and rows are both called constraints: k < n is the bound on x[k], and
// n + i is row i.
package activeset

import (
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// Beyond these sizes dense updates, one constraint at a time, lose to an interior method.
	maxVariables, maxRows = 128, 256
	// unitWork is about how many matrix entries one call of Advance may sweep: a few microseconds.
	unitWork = 1024
	// iterationsPerConstraint is many times what a solve needs unless it cycles.
	iterationsPerConstraint = 60
	// none marks an absent index.
	none = -1
)

// Suits reports whether a form is of this kind, and small enough.
func Suits(f *form.Form) bool {
	return f.Affine && f.Mapping.Matrix == nil && f.Mapping.General == nil && f.RowCount() == len(f.RowLower) && len(f.Earlier) == 0 &&
		(f.Gradient.Matrix != nil || f.Gradient.Diagonal != nil) && f.N <= maxVariables && f.RowCount() <= maxRows
}

// Engine solves one problem, as often as its data changes, without allocating.
type Engine struct {
	data
	working workingSet

	// By constraint:
	value      []float64 // x, then Ax
	held       []float64 // the bound at which it is held, if it is in the working set
	terms      []float64 // the magnitudes summed into value, to which its rounding is proportional
	lastTerms  []float64 // the same when they were measured before
	measured   bool      // they are up to date
	conflict   []float64 // y at the solution for the working set
	noise      []float64 // what rounding may have left in conflict
	multiplier []float64 // λ there
	dual       []float64 // the dual iterate y/η + λ, whose signs are always right
	target     []float64 // y/η + λ at the solution for the working set

	// By variable:
	curvature  []float64 // Px
	gradient   []float64 // of the Lagrangian, Px + c + Aᵀλ + the bounds' λ
	current    bool      // it is up to date
	dualTerms  []float64 // the magnitudes summed into the gradient
	best       []float64 // the point of the box with the least violation so far
	leastSoFar float64   // its squared violation; negative until measured

	scratch  scratch
	progress progress
}

// scratch is storage whose contents mean nothing between functions.
type scratch struct {
	variables, whitened, slots, coordinates []float64 // of length n
	rows, moreRows                          []float64 // of length m
}

// progress is what one solve remembers of its own course.
type progress struct {
	state       certify.State
	iterations  int
	entered     int     // the one constraint that the last step added, or none
	refinements int     // steps since the working set last changed
	polishes    int     // steps that only the judge asks for; from the first on, misses are compensated sums
	refused     bool    // the judge has refused a tentative proposal
	rebuilt     bool    // the factors have been rebuilt once already
	tolerance   float64 // the violation, relative to terms, that counts as none
}

// New takes an engine's storage from the arena. Restart must come before Advance.
func New(f *form.Form, store *arena.Arena) *Engine {
	e := &Engine{data: newData(f, store)}
	n, m := e.n, e.m
	e.working = newWorkingSet(n, m, store)
	s := &e.scratch
	store.Vectors(n+m, &e.value, &e.held, &e.terms, &e.lastTerms, &e.conflict, &e.noise, &e.multiplier, &e.dual, &e.target)
	store.Vectors(n, &e.curvature, &e.gradient, &e.dualTerms, &e.best, &s.variables, &s.whitened, &s.slots, &s.coordinates)
	store.Vectors(m, &s.rows, &s.moreRows)
	return e
}

// Restart rereads the data and begins a solve. A warm one starts from the last
// working set, unless the last solve gave up. A cold one owes nothing to the past.
// The start does not steer the solve: it is the Point until a better one is met.
func (e *Engine) Restart(start []float64, warm bool) {
	newMatrices, newLinear := e.reread()
	e.current = e.current && !newLinear
	switch {
	case !warm || e.progress.state == certify.GaveUp:
		e.forget()
	case newMatrices:
		e.working.rebuild()
		e.forgetPoint()
	case e.working.basis.isStale():
		e.working.rebuild()
	}
	e.adoptBounds()
	copy(e.best, start)
	e.leastSoFar = -1
	e.progress = progress{entered: none, tolerance: firstTolerance}
}

func (e *Engine) forget() {
	clear(e.working.side)
	e.working.rebuild()
	clear(e.dual)
	e.forgetPoint()
}

func (e *Engine) forgetPoint() {
	clear(e.value)
	clear(e.curvature)
	clear(e.multiplier)
	e.current, e.measured = false, false
}

// Advance does one bounded unit of work, of at most limit iterations, each of
// O((n + m)²) operations. A unit that factors new data counts none. How the
// iterations are split among calls changes nothing. To go on from a tentative
// proposal is to say that it was refused.
func (e *Engine) Advance(limit int) (done int, state certify.State) {
	p := &e.progress
	if p.state == certify.Tentative {
		p.state, p.refused = certify.Running, true
	}
	if p.state == certify.Running && !e.prepared {
		if !e.prepare() {
			p.state = certify.GaveUp
		}
		return 0, p.state
	}
	constraints := e.n + e.m
	for ; done < limit && done*constraints*constraints < unitWork && p.state == certify.Running; done++ {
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

// Point sets dst to the answer or, before there is one, to the point of least
// violation met so far. It is finite and in the box.
func (e *Engine) Point(dst []float64) { e.clampToBox(dst, e.best) }

// Propose sets the certificate: the conflict is the first level's multipliers, and λ the second's.
func (e *Engine) Propose(c *certify.Certificate) {
	e.Point(c.Z)
	copy(c.Multipliers[0], e.conflict[e.n:])
	copy(c.Multipliers[len(c.Multipliers)-1], e.multiplier[e.n:])
}
