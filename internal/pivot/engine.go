// Package pivot minimizes a strictly convex quadratic f = ½xᵀPx + cᵀx over the
// equilibria of a monotone F = Mx + q, on boxes that may each be cut by a plane.
//
// The solution of VI(X, F + η∇f) is x* + ηw + O(η²), and stays on one face of X
// once η is small. A round of the method guesses that its η is small enough:
//
//  1. Principal pivots on M + ηP lead to that solution and its face (homotopy.go).
//  2. With the tableau as an approximate inverse, refinement finds x* and w (limit.go).
//  3. The optimality conditions of both levels are checked on the data (certificate.go).
//
// If the check fails, the next round goes on from there with a smaller η.
package pivot

import (
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/exact"
)

// Problem holds views of the data, whose values may change before a Restart.
type Problem struct {
	Sets             []exact.Set
	M                *blocks.Matrix
	Offset           []float64      // q
	P                *blocks.Matrix // nil if P is Diagonal
	Diagonal, Linear []float64      // nil means zero
	// Tolerance is the error in x, relative to its largest entry, that Optimal allows.
	Tolerance float64
}

const (
	// Beyond this many variables and planes, pivots one at a time lose to an interior method.
	maxSize = 160
	// unitWork is about how many matrix entries one call of Advance may sweep: a few microseconds.
	unitWork = 16384
	// maxSoftness limits the trace of P⁻¹. Beyond it, rounding could have made a singular P look definite.
	maxSoftness = 1e10
	roundoff    = 0x1p-53
	// none marks an absent index.
	none = -1
)

// regularizations holds each round's η. Pivots on a skew matrix lose digits as
// 1/η², so the first round, which does nearly all of them, cannot go much lower.
var regularizations = [...]float64{0x1p-19, 0x1p-23, 0x1p-27}

// phase is what the next iteration works on.
type phase int

const (
	inverting phase = iota // P, to see how convex f is
	building               // the tableau of the round's first face
	following              // the homotopy
	widening               // the tableau, to the bounds on which F does not press
)

// Engine is an [exact.Engine].
type Engine struct {
	data
	tableau  tableau
	scaled   bool    // the units suit the matrices
	softness float64 // at least the norm of P⁻¹; zero until measured

	start []float64 // in the user's units
	side  []int32   // the face: +1 at the upper bound, −1 at the lower, 0 if free
	z     []float64
	homotopy
	limit

	state   exact.State
	phase   phase
	round   int
	resumed bool // this round began on the last solve's face
}

// Suits reports whether every set is a box, cut by at most a hyperplane or a halfspace, and they are small enough.
func Suits(sets []exact.Set) bool {
	size := 0
	for _, set := range sets {
		s := set.Describe()
		if size += len(s.Lower); s.Normal != nil {
			size++
		}
		if size > maxSize || s.Center != nil || s.Cone || s.Normal != nil && s.Low != s.High && !math.IsInf(s.Low, -1) {
			return false
		}
	}
	return true
}

// New takes an engine's storage from the arena. Restart must come before Advance.
func New(p *Problem, store *arena.Arena) *Engine {
	e := &Engine{data: newData(p, store)}
	e.tableau, e.side, e.wideSide = newTableau(e.size, store), store.Ints(e.size), store.Ints(e.size)
	carve(store, e.size, &e.start, &e.z, &e.value, &e.speed, &e.low, &e.high,
		&e.w, &e.first, &e.second, &e.sizes, &e.terms, &e.scratch[0], &e.scratch[1], &e.scratch[2])
	return e
}

// Restart rereads the data and begins a solve at a point of X.
// A warm one starts on the last answer's face, with its tableau if the matrices allow.
func (e *Engine) Restart(start []float64, warm bool) {
	e.resumed = warm && e.state == exact.Optimal
	e.state = exact.Running
	copy(e.start, start)
	changed := e.matricesChanged() || !e.scaled
	if changed {
		e.softness = 0
		if e.scaled = e.scaleMatrices(); !e.scaled {
			e.state = exact.GaveUp
			return
		}
	}
	e.scaleVectors()
	if !e.resumed {
		e.round = 0
	}
	e.placeStart()
	switch {
	case e.softness == 0 && e.p != nil:
		e.tableau.empty()
		e.addCurvature(&e.tableau, 1)
		e.phase, e.pivots = inverting, 0
	case e.resumed && !changed:
		e.tableau.plan(e.side)
		e.phase = building
	default:
		if e.p == nil {
			e.softness = 1
		}
		e.beginRound()
	}
}

// Advance does one bounded unit of work, of at most limit iterations.
// Each is a pivot, or a few dozen products of a matrix and a vector. Pivots on a new P count none.
func (e *Engine) Advance(limit int) (done int, state exact.State) {
	for work := 0; done < limit && work < unitWork && e.state == exact.Running; work += e.size * e.size {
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
		return e.probe(e.wideSide) && e.certify()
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
		return e.certify()
	}
	e.tableau.plan(e.wideSide)
	e.phase = widening
	return !e.tableau.isSettled() && e.probe(e.side)
}

// invertNext does one pivot of the inversion of a dense P. All are positive if P is definite.
func (e *Engine) invertNext() {
	t, k := &e.tableau, e.pivots
	if t.fetch(k); !(t.column[k]*maxSoftness > 1) {
		e.state = exact.GaveUp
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
	if !(trace <= maxSoftness) {
		e.state = exact.GaveUp
		return
	}
	e.softness = trace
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
	case e.round+1 < len(regularizations) && isFinite(e.z):
		e.round++
	default:
		e.state = exact.GaveUp
		return
	}
	e.beginRound()
}

// Point sets dst to the answer or, before there is one, to the point that the pivots have reached.
func (e *Engine) Point(dst []float64) {
	for j := range dst {
		dst[j] = e.unit[j] * e.z[j]
	}
	if e.state == exact.Optimal {
		return
	}
	if e.project(dst); !e.scaled || !isFinite(dst) {
		copy(dst, e.start)
	}
}

// Conflict is false: an affine F has no rows.
func (e *Engine) Conflict() bool { return false }
