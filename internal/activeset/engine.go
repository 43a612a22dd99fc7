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
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/exact"
)

// Problem holds views of the data, whose values may change before a Restart.
// The objective is ½xᵀPx + Linearᵀx. An absent bound is infinite.
type Problem struct {
	Lower, Upper       []float64
	A                  *blocks.Matrix // may be nil
	RowLower, RowUpper []float64
	P                  *blocks.Matrix // nil if P is Diagonal
	Diagonal, Linear   []float64      // nil means zero
	// Tolerance is the error in x, relative to its largest entry, that Optimal
	// allows. Zero means 1e-7.
	Tolerance float64
}

const (
	defaultTolerance = 1e-7
	// Beyond these sizes dense updates, one constraint at a time, lose to an interior method.
	maxVariables, maxRows = 128, 256
	// unitWork is about how many matrix entries one call of Advance may sweep: a few microseconds.
	unitWork = 1024
	// iterationsPerConstraint is many times what a solve needs unless it cycles.
	iterationsPerConstraint = 60
	// none marks an absent index.
	none = -1
)

// Suits reports whether n variables and m rows are few enough for this method.
func Suits(n, m int) bool { return n <= maxVariables && m <= maxRows }

// Engine solves one problem, as often as its data changes, without allocating.
type Engine struct {
	data
	working workingSet

	// By constraint:
	value      []float64 // x, then Ax
	terms      []float64 // the magnitudes summed into value, to which its rounding is proportional
	lastTerms  []float64 // the same before the last step
	conflict   []float64 // y at the solution for the working set
	noise      []float64 // what rounding may have left in conflict
	multiplier []float64 // λ there
	dual       []float64 // the dual iterate y/η + λ, whose signs are always right

	// By variable:
	curvature  []float64 // Px
	imbalance  []float64 // the gradient of the Lagrangian, Px + c + Aᵀλ + the bounds' λ
	balanced   bool      // it is up to date
	dualTerms  []float64 // the magnitudes summed into it
	best       []float64 // the point of the box with the least violation so far
	leastSoFar float64   // its squared violation; negative until measured

	scratch  scratch
	progress progress
	proof    proof
}

// scratch is storage whose contents mean nothing between functions.
type scratch struct {
	variables, whitened, slots, coordinates []float64 // of length n
	rows, moreRows                          []float64 // of length m
}

// progress is what one solve remembers of its own course.
type progress struct {
	state       exact.State
	iterations  int
	entered     int     // the one constraint that the last step added, or none
	refinements int     // steps since the working set last changed
	rebuilt     bool    // the factors have been rebuilt to resolve a doubt
	slack       float64 // the violation, relative to terms, that counts as none
}

// New takes an engine's storage from the arena. Restart must come before Advance.
func New(p *Problem, store *arena.Arena) *Engine {
	e := &Engine{data: newData(p, store)}
	n, m := e.n, e.m
	e.working = newWorkingSet(n, m, store)
	for _, v := range [...]*[]float64{&e.value, &e.terms, &e.lastTerms, &e.conflict, &e.noise, &e.multiplier, &e.dual} {
		*v = store.Floats(n + m)
	}
	s := &e.scratch
	for _, v := range [...]*[]float64{&e.curvature, &e.imbalance, &e.dualTerms, &e.best, &s.variables, &s.whitened, &s.slots, &s.coordinates} {
		*v = store.Floats(n)
	}
	s.rows, s.moreRows = store.Floats(m), store.Floats(m)
	return e
}

// Restart rereads the data and begins a solve. A warm one starts from the last
// working set, unless the last solve gave up. A cold one owes nothing to the past.
// The start does not steer the solve: it is the Point until a better one is met.
func (e *Engine) Restart(start []float64, warm bool) {
	newMatrices, newLinear := e.reread()
	e.balanced = e.balanced && !newLinear
	switch {
	case !warm || e.progress.state == exact.GaveUp:
		e.forget()
	case newMatrices:
		e.working.rebuild()
		e.forgetPoint()
	case e.working.basis.isWorn():
		e.working.rebuild()
	}
	e.adoptBounds()
	copy(e.best, start)
	e.leastSoFar = -1
	e.progress = progress{entered: none, slack: firstSlack}
}

func (e *Engine) forget() {
	clear(e.working.side)
	e.working.rebuild()
	clear(e.dual)
	e.forgetPoint()
}

func (e *Engine) forgetPoint() {
	clear(e.value)
	clear(e.terms)
	clear(e.curvature)
	clear(e.multiplier)
	e.balanced = false
}

// Advance does one bounded unit of work, of at most limit iterations, each of
// O((n + m)²) operations. A unit that factors new data counts none. How the
// iterations are split among calls changes nothing.
func (e *Engine) Advance(limit int) (done int, state exact.State) {
	p := &e.progress
	if p.state == exact.Running && !e.prepared {
		if !e.prepare() {
			p.state = exact.GaveUp
		}
		return 0, p.state
	}
	constraints := e.n + e.m
	for ; done < limit && done*constraints*constraints < unitWork && p.state == exact.Running; done++ {
		switch p.iterations++; {
		case p.iterations > iterationsPerConstraint*constraints:
			p.state = exact.GaveUp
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
