// Package pivot minimizes a strictly convex quadratic f = ½xᵀPx + cᵀx over the
// equilibria of a monotone F = Mx + q, on boxes that may each be cut by a plane.
//
// The solution of VI(X, F + η∇f) is x* + ηw + O(η²), and stays on one face of X
// once η is small. A round of the method guesses that its η is small enough:
//
//  1. Principal pivots on M + ηP lead to that solution and its face (homotopy.go).
//  2. With the tableau as an approximate inverse, refinement finds x* and w (limit.go).
//  3. A probe looks for eigenvalues of M that η hides (probe.go).
//  4. If the multipliers have the right signs, x* and w are proposed (proposal.go).
//
// If a step fails, the next round goes on from there with a smaller η.
package pivot

import (
	"math"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// Beyond this many variables and planes, pivots one at a time lose to an interior method.
	maxSize = 160
	// unitWork is about how many matrix entries one call of Advance may sweep: a few microseconds.
	unitWork = 16384
	// maxInverse limits the trace of P⁻¹. Beyond it, rounding could have made a singular P look definite.
	maxInverse = 1e10
	// none marks an absent index.
	none = -1
)

// regularizations holds each round's η. Pivots on a skew matrix lose digits as
// 1/η², so the first round, which does nearly all of them, cannot go much lower.
var regularizations = [...]float64{0x1p-19, 0x1p-23, 0x1p-27}

// phase is what the next iteration works on.
type phase int

const (
	inverting phase = iota // P, to see that f is strictly convex
	building               // the tableau of the round's first face
	following              // the homotopy
	widening               // the tableau, to the bounds whose multipliers may be zero
)

// Engine solves one problem, as often as its data changes, without allocating.
type Engine struct {
	data
	tableau  tableau
	scaled   bool // the units suit the matrices
	definite bool // P is known to be

	start []float64 // in the user's units
	side  []int32   // the face: +1 at the upper bound, −1 at the lower, 0 if free
	z     []float64
	homotopy
	limit

	state   certify.State
	phase   phase
	round   int
	resumed bool // this round began on the last solve's face
}

// Suits reports whether a form is of this kind, with no plane that has two sides, and small enough.
func Suits(f *form.Form) bool {
	for i := range f.Blocks {
		if b := &f.Blocks[i]; b.L1 || b.Normal != nil && b.Low != b.High && !math.IsInf(b.Low, -1) {
			return false
		}
	}
	return f.Affine && f.Mapping.Matrix != nil && f.Shared.Matrix == nil && len(f.Levels) == 2 && f.Variables == f.N &&
		(f.Gradient.Matrix != nil || f.Gradient.Diagonal != nil) && len(f.Lower) <= maxSize
}

// New takes an engine's storage from the arena. Restart must come before Advance.
func New(p *form.Form, store *arena.Arena) *Engine {
	e := &Engine{data: newData(p, store)}
	e.tableau, e.side, e.wideSide = newTableau(e.size, store), store.Ints(e.size), store.Ints(e.size)
	store.Vectors(e.size, &e.start, &e.z, &e.value, &e.speed, &e.low, &e.high,
		&e.w, &e.first, &e.second, &e.sizes, &e.terms, &e.scratch[0], &e.scratch[1], &e.scratch[2], &e.scratch[3])
	return e
}

// Restart rereads the data and begins a solve at a point of X.
// A warm one starts on the last answer's face, with its tableau if the matrices allow.
func (e *Engine) Restart(start []float64, warm bool) {
	e.resumed = warm && e.state == certify.Proposed
	e.state = certify.Running
	copy(e.start, start)
	changed := e.matricesChanged() || !e.scaled
	if changed {
		e.definite = e.p == nil
		if e.scaled = e.scaleMatrices(); !e.scaled {
			e.state = certify.GaveUp
			return
		}
	}
	e.scaleVectors()
	if !e.resumed {
		e.round = 0
	}
	e.placeStart()
	switch {
	case !e.definite:
		e.tableau.empty()
		e.addCurvature(&e.tableau, 1)
		e.phase, e.pivots = inverting, 0
	case e.resumed && !changed:
		e.tableau.plan(e.side)
		e.phase = building
	default:
		e.beginRound()
	}
}

// Advance does one bounded unit of work, of at most limit iterations.
// Each is a pivot, or a few dozen products of a matrix and a vector. Pivots on a new P count none.
func (e *Engine) Advance(limit int) (done int, state certify.State) {
	for work := 0; done < limit && work < unitWork && e.state == certify.Running; work += e.size * e.size {
		if e.phase == inverting {
			e.invertNext()
			continue
		}
		if done++; !e.iterate() {
			e.retry()
		}
	}
	return done, e.state
}

// iterate reports false if the round has failed.
func (e *Engine) iterate() bool {
	switch {
	case !e.tableau.isSettled():
		e.tableau.exchangeNext()
		return true
	case e.phase == widening:
		return e.probe(e.wideSide) && e.conclude()
	case e.phase == building:
		e.aim()
		e.phase = following
	}
	if k := e.move(); k != none {
		return e.cross(k)
	}
	if !e.takeLimit() {
		return false
	}
	if e.widen(); e.probe(e.wideSide) {
		return e.conclude()
	}
	e.tableau.plan(e.wideSide)
	e.phase = widening
	return !e.tableau.isSettled() && e.probe(e.side)
}

// invertNext does one pivot of the inversion of a dense P. All are positive if P is definite.
func (e *Engine) invertNext() {
	t, k := &e.tableau, e.pivots
	if t.fetch(k); !(t.column[k]*maxInverse > 1) {
		e.state = certify.GaveUp
		return
	}
	t.exchange(k)
	if e.pivots++; e.pivots < e.n {
		return
	}
	t.sweep()
	trace := 0.0
	for j := range e.n {
		trace += t.row(j)[j]
	}
	if !(trace <= maxInverse) {
		e.state = certify.GaveUp
		return
	}
	e.definite = true
	e.beginRound()
}

func (e *Engine) regularization() float64 { return regularizations[e.round] }

// beginRound makes the tableau M + ηP, and plans the pivots that bring it to the face.
func (e *Engine) beginRound() {
	t := &e.tableau
	t.empty()
	for i := range e.size {
		copy(t.row(i), e.m[i*e.size:][:e.size])
	}
	e.addCurvature(t, e.regularization())
	t.plan(e.side)
	e.phase = building
}

// retry follows a failed round. One that began on the last solve's face gives way to a cold solve.
func (e *Engine) retry() {
	switch {
	case e.resumed:
		e.resumed, e.round = false, 0
		e.placeStart()
	case e.round+1 < len(regularizations) && linalg.AllFinite(e.z):
		e.round++
	default:
		e.state = certify.GaveUp
		return
	}
	e.beginRound()
}

// Point sets dst to the answer or, before there is one, to the point that the pivots have reached.
func (e *Engine) Point(dst []float64) {
	for j := range dst {
		dst[j] = e.unit[j] * e.z[j]
	}
	if e.state == certify.Proposed {
		return
	}
	if e.form.Project(dst, dst); !e.scaled || !linalg.AllFinite(dst) {
		copy(dst, e.start)
	}
}
