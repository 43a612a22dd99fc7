// Package interior is the second-order engine: a proximal interior-point method, which
// finds the face of a level's solution whatever the degeneracy, and a polish that solves
// on that face to rounding. A warm start tries the last face first, which usually takes
// one factorization. The same engine solves the stages of the path, as sums of levels.
package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// unitEffort, about a millisecond, is the effort after which an iteration pauses.
const unitEffort = 1_000_000

// ErrPaused is no failure: the iteration is not over, and the next call goes on with it.
var ErrPaused = errors.New("paused")

// Settings trade speed against what the engine can resolve.
type Settings struct {
	// Primal and Dual weigh the proximal terms of the variables and the rows, in their own units.
	Primal, Dual float64
	// Bias, below 1, makes the pivots favour the rows (Björck's scaling), so that their
	// conditioning is not squared. Pivoted is as for [linalg.Matrix].
	Bias    float64
	Pivoted bool
	// Centered frees the units from the user's, at the price of heeding the smallest entries.
	Centered bool
	// Local is how far below that a node's weight may fall, to suit its own terms and size.
	Local float64
	// Reach multiplies the first slacks and multipliers.
	Reach float64
	// Horizon is the factor by which the barrier's point may grow, before it is taken to have diverged.
	Horizon float64
}

// Careful are the settings for rows that are nearly dependent.
var Careful = Settings{Primal: 1e-7, Dual: 1e-21, Bias: 1e-8, Local: 1, Reach: 1, Horizon: 1e30, Pivoted: true}

// Engine solves systems, one factorization an iteration.
type Engine struct {
	newton
	barrier    barrier
	polish     polish
	work       float64
	lengths    []float64
	tether     Tether
	fineness   float64 // the task's
	resolution float64 // the share of the terms that the complementarity is compared with

	// rest is what is left of the present iteration, or nil. If factoring, it has to wait for the factors.
	rest, afterKrylov part
	factoring         bool
	refinement
	// The factors on the proximal terms that the barrier's pivots, and a face's, have been found to need.
	barrierBoost, faceBoost float64
	stiffened               bool // either has had to grow

	guess, lastGuess        []int32
	polishes, lastChanges   int     // of the present guess; polishes < 0 when there is none
	steps, idle             int     // of the barrier; steps < 0 before it has started
	slow                    int     // how many in a row have not halved the complementarity
	proposed                bool    // in the last iteration
	retries                 int     // how often this guess has been tried again
	pivots                  int     // the ratio tests that it may still have
	restarts                int     // of the barrier, from further out
	ended                   bool    // the barrier has no more steps
	first, least, nextGuess float64 // the complementarity: the least so far, and at which to guess again
	firstSize, lastSize     float64 // of the first point and the last, in units
	sizeAtLeast             float64 // of the point that had the least complementarity
	remaining               float64 // the share of the first residuals that is left
	leastRemaining          float64 // that share when it last counted as progress
}

// A part is a bounded piece of an iteration. It names the next, unless it is the last.
type part func(*Engine) error

// New returns the engine for the levels from first on, or nil if a factorization
// would take more than maxWork multiply-adds. A reserve is seldom used, so its set-up counts for more than its speed.
func New(f *form.Form, first int, maxWork float64, reserve bool, store *arena.Arena) *Engine {
	e := &Engine{newton: newton{system: newSystem(f, first)}}
	if reserve && linalg.IsNearlyFull(e.nodes, e.entries()) {
		e.lu, e.work = e.matrix.PrepareFull(e.nodes, e.isRow, store)
	} else if e.lu, e.work = e.matrix.Prepare(e.nodes, e.list, e.isRow, e.weakNodes(), maxWork, store); e.lu == nil {
		return nil
	}
	e.allocate(store)
	e.barrier, e.polish = newBarrier(&e.newton, store), newPolish(&e.newton, store)
	e.guess, e.lastGuess = store.Ints(e.nodes), store.Ints(e.nodes)
	return e
}

// Work returns the multiply-adds of one factorization.
func (e *Engine) Work() float64 { return e.work }

// Task is a system to solve.
type Task struct {
	Settings
	// Level is to be solved. With Weights, it is their sum of the levels up to that one.
	Level   int
	Weights []float64
	// Fineness, if not zero, is the share of that sum's terms on which the face depends.
	Fineness float64
	// From is the first point. If Warm, it shows the face to try first.
	From *certify.Certificate
	Warm bool
	// Judge, unless nil, has just found that From solves the levels above, and confines the task to their solutions.
	Judge *certify.Judge
	// Digits, unless nil, are those that the engine of the first level gave for From.
	Digits []float64
	// Tikhonov, if positive, gives every variable so much curvature, in its units.
	// A level that has no solution then has one far out along a ray.
	Tikhonov float64
	// Lengths are the typical magnitudes of x. Only a level that is not affine needs them.
	Lengths []float64
	// Radius, if positive, is by how many lengths the barrier lets x drift.
	Radius float64
	Tether Tether
}

// Tether is, like a task's Radius, by how many times their first size the barrier lets the nodes drift. Zero is no limit.
type Tether struct{ Variables, Multipliers float64 }

// Start begins a task.
func (e *Engine) Start(t Task) error {
	clear(e.weights)
	e.weights[t.Level], e.top, e.affine = 1, t.Level, e.form.Levels[t.Level].Affine
	copy(e.weights, t.Weights)
	e.Settings, e.tikhonov, e.homogeneous, e.lengths = t.Settings, t.Tikhonov, false, t.Lengths
	e.tether, e.rest, e.factoring = t.Tether, nil, false
	if e.nodes > carefulSize {
		e.suitLargeSystem(&t)
	}
	e.symmetric = e.isAlwaysSymmetric(max(slices.IndexFunc(e.weights, func(w float64) bool { return w != 0 }), 0))
	e.barrierBoost, e.faceBoost, e.stiffened = 1, 1, false
	e.boost, e.polish.literal = 1, e.nodes <= carefulSize && e.affine && e.top <= 1 && e.form.Levels[0].SeemsExact()
	const spare = 1e3 // nearEnd is that much finer than an ordinary face needs
	e.fineness = positiveOr(t.Fineness, 1)
	e.resolution = min(spare*e.fineness, 1)
	e.barrier.pull = e.barrier.pull[:0]
	for k := 0; k < e.form.N && t.Radius > 0; k++ {
		radius := t.Radius * t.Lengths[k]
		e.barrier.pull = append(e.barrier.pull, 1/(radius*radius))
	}
	e.restrict(t.From, t.Judge, t.Digits)
	e.gather(e.polish.w, t.From)
	e.load()
	e.polishes, e.steps, e.ended, e.proposed, e.retries, e.pivots = -1, -1, false, false, 0, 0
	if !t.Warm {
		return nil
	}
	err := e.survey(e.polish.w)
	e.polish.readFace()
	e.polishes, e.lastChanges = 0, math.MaxInt
	return err
}

// suitLargeSystem adjusts a task's damping to a system whose sparse factors cannot afford a point that runs off.
func (e *Engine) suitLargeSystem(t *Task) {
	const (
		farthest  = 1e4   // the tether where the task has none
		slightest = 1e-14 // the proximal term of a least-squares problem, whose slopes are the squares of its rows'
	)
	switch {
	case e.top == 0 && e.form.Levels[0].RowsAlone && e.Bias == 1: // any pull would show as a miss
		e.Primal, e.tether.Variables = min(e.Primal, slightest), 0
	case e.tether == (Tether{}) && t.Tikhonov == 0 && t.Radius == 0:
		e.tether.Variables = farthest
	}
}

// survey chooses the units for a point, and evaluates there.
func (e *Engine) survey(w []float64) error {
	if err := e.linearize(w); err != nil {
		return err
	}
	e.chooseUnits(e.Centered, e.right)
	e.primal, e.dual = 0, 0
	e.evaluate(w)
	if e.primal == 0 { // the origin is feasible, so only the bounds have a scale
		for k, unit := range e.unit {
			if size := min(nonzero(e.lower[k]), nonzero(e.upper[k])); unit > 0 && linalg.Finite(size) {
				if !e.isRow[k] {
					unit = 1 / unit
				}
				e.primal = min(positiveOr(e.primal, math.Inf(1)), size*unit)
			}
		}
	}
	e.primal = positiveOr(e.primal, positiveOr(e.dual, 1))
	e.dual = positiveOr(e.dual, e.primal)
	for k, unit := range e.unit {
		if e.tikhonov > 0 && unit > 0 && !e.isRow[k] {
			e.matrix.Values[e.matrix.Diagonal[k]] += e.tikhonov * e.dual / e.primal / (unit * unit)
		}
	}
	return nil
}

func nonzero(bound float64) float64 { return positiveOr(math.Abs(bound), math.Inf(1)) }

// StartRay follows a proposal for a task with Tikhonov's term: it seeks the ray that the point lies near.
func (e *Engine) StartRay() {
	e.tikhonov, e.homogeneous = 0, true
	e.load()
	e.polishes, e.lastChanges, e.ended = 0, math.MaxInt, true
}

// Iterate factors once, unless it returns [ErrPaused]. After a proposal that will not do, the solve can go on.
func (e *Engine) Iterate() (certify.State, error) {
	if e.rest == nil {
		if e.rest = e.firstPart(); e.rest == nil {
			return certify.GaveUp, nil
		}
	}
	var err error
	for limit := e.lu.Effort() + unitEffort; e.rest != nil; {
		if e.factoring && !e.lu.Advance(limit) || e.lu.Effort() >= limit {
			return certify.Running, ErrPaused
		}
		next := e.rest
		e.rest, e.factoring = nil, false
		err = next(e)
	}
	if err == form.ErrNotFinite { // a wild point may overflow
		e.ended, e.polishes, err = e.ended || e.polishes < 0, -1, nil
	}
	if e.proposed {
		return certify.Proposed, err
	}
	return certify.Running, err
}

// firstPart returns that of the next iteration, or nil if there is none.
func (e *Engine) firstPart() part {
	if e.proposed && e.retries < 2 && e.affine && !e.homogeneous {
		e.retries++
		e.polish.shrink(e.retries == 2)
		e.polishes, e.lastChanges = 0, math.MaxInt
	} else if e.proposed && e.retries == 0 && !e.affine && e.polish.worst > exact { // fresh factors may finish it
		e.retries, e.polishes, e.lastChanges = 1, 0, math.MaxInt
	}
	switch e.proposed = false; {
	case e.polishes >= 0:
		return (*Engine).beginFace
	case e.ended:
		return nil
	case e.steps < 0:
		return (*Engine).beginBarrier
	}
	return (*Engine).beginStep
}

// factorThen begins a factorization at w, which a part is to follow.
func (e *Engine) factorThen(w []float64, next part) {
	e.beginFactor(w)
	e.rest, e.factoring = next, true
}

// Complementarity returns the barrier's, relative to the level's terms, or +Inf before it has begun.
func (e *Engine) Complementarity() float64 {
	if e.steps <= 0 {
		return math.Inf(1)
	}
	return e.barrier.mean / (e.primal * e.dual * e.resolution)
}

// Proposal sets a certificate's point, and the multipliers that the task has, to what was just proposed.
func (e *Engine) Proposal(c *certify.Certificate) {
	if e.top == 0 && !e.homogeneous {
		e.polish.refineMultipliers(c.Remainder)
	}
	e.scatter(c, e.polish.w)
	if e.homogeneous {
		return
	}
	e.polish.completeDirections(c)
	if e.top > 0 && e.polish.meetsSoftRows() { // what multipliers it has are noise
		c.ClearLevel(e.top)
	}
	for _, u := range e.uppers {
		for k := u.index + 1; k <= e.top && !e.form.Levels[u.index].Symmetric; k++ {
			e.polish.leanToOrigin(c, u, k)
		}
	}
}

// Doubles reports whether the levels after this one need a larger system, and so an engine of their own.
func Doubles(l *form.Level) bool { return len(l.Matrices) > 0 }

// Iterand returns views of the barrier's point, or of the first point until there is one.
func (e *Engine) Iterand() (z, y []float64) {
	w := e.barrier.w
	if e.steps < 0 {
		w = e.origin
	}
	return w[:e.form.Variables], w[e.form.Variables:len(e.form.Lower)]
}

// IsNear reports whether the barrier's point is closing in, not diverging.
func (e *Engine) IsNear() bool {
	return e.steps > 0 && e.idle == 0 && e.lastSize <= 1e3*e.firstSize
}

// Polishing reports whether a face is being tried.
func (e *Engine) Polishing() bool { return e.polishes >= 0 }

// Ended reports whether the barrier has nothing more to offer.
func (e *Engine) Ended() bool { return e.ended }

// Respond overwrites a force on x with the move that it causes, by the last factors, and reports whether that is finite.
func (e *Engine) Respond(x []float64) bool {
	clear(e.right[copy(e.right, x):])
	ok := e.solveRoughly(e.right)
	copy(x, e.right)
	return ok
}
