// Package interior is the second-order engine for the stages of the regularization path.
//
// A stage first tries the face of X on which the last one ended, which usually takes one
// factorization. Failing that, an interior-point method finds the new face, whatever
// the degeneracy, and the same active-set step then finishes on it exactly.
package interior

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/factor"
	"github.com/equisel/equisel/internal/lifted"
)

const (
	maxFaceSteps    = 6   // an active-set guess that needs more is not a good one
	maxBarrierSteps = 150 // several times what a solvable stage takes
	patience        = 12  // barrier steps without a better residual, once it is being watched
	// nearEnd is the complementarity, in units of f, below which faces are worth guessing.
	nearEnd = 1e-5
	// surplus is how far complementarity must beat the goal, when no face is found:
	// at a degenerate bound the error in x is its square root.
	surplus = 1e6
	// leeway is how many times the data's scale the barrier method lets x wander at first.
	leeway, mostLeeway = 10, 1e7
	// taut is how far beyond its leeway only a real force pulls x.
	taut = 10
)

// Engine solves stages, one factorization an iteration.
type Engine struct {
	*newton
	barrier barrier
	face    face

	work     float64
	goal     float64
	best     []float64 // the lifted point of least residual in this stage
	residual float64
	trial    []float64

	faceSteps, lastChanges int     // of the present guess; faceSteps < 0 when there is none
	barrierSteps, idle     int     // barrierSteps < 0 before the barrier has started
	nextGuess              float64 // the complementarity at which to guess again
	faceEta                float64 // the η at which the face last solved a stage, or 0
}

// New returns the engine, or nil if the problem does not disclose its derivatives
// and sets, or a factorization would take more than maxWork multiply-adds.
func New(p *lifted.Problem, maxWork float64, store *arena.Arena) *Engine {
	if p.Opaque() {
		return nil
	}
	for i := range p.Blocks {
		if p.Blocks[i].Described == nil {
			return nil
		}
	}
	s := newSystem(p, store)
	starts, columns := s.matrix.pattern(s.nodes, s.assemble)
	late := make([]bool, s.nodes)
	for y := s.Primal; y < s.slacks; y++ {
		late[y] = true
	}
	plan, ok := factor.Analyze(s.nodes, starts, columns, late, maxWork)
	if !ok {
		return nil
	}
	lu := plan.NewLU(store)
	starts, columns = lu.Pattern()
	s.matrix.settle(starts, columns, s.assemble, store)
	n := newNewton(s, lu, store)
	return &Engine{
		work: plan.Work(), newton: &n, barrier: newBarrier(&n, store), face: newFace(&n, store),
		best: store.Floats(p.Size), trial: store.Floats(p.Size),
	}
}

// Work returns the multiply-adds of one factorization.
func (e *Engine) Work() float64 { return e.work }

// Forget discards the face, so that the next stage does not depend on earlier ones.
func (e *Engine) Forget() {
	e.faceEta, e.residual, e.barrier.leeway = 0, 0, min(leeway*e.Headroom(), mostLeeway)
}

// Start begins a stage near w, to be solved to a residual of goal.
func (e *Engine) Start(w []float64, goal float64) error {
	e.prepare()
	e.MeasureNoise(w)
	copy(e.best, w)
	if e.residual > e.goal && e.Inflation > taut*e.barrier.leeway { // the tether held the last stage back
		e.barrier.leeway = min(leeway*e.Inflation, mostLeeway)
	}
	e.goal, e.residual = goal, math.Inf(1)
	e.faceSteps, e.barrierSteps = -1, -1
	if e.faceEta > 0 {
		for y := e.Size; y < e.slacks; y++ { // these multipliers balance F/η
			if e.Blocks[e.constrained[y-e.Size]].Start < e.N {
				e.face.w[y] *= e.faceEta / e.Eta
			}
		}
		e.faceSteps, e.lastChanges = 0, math.MaxInt
	}
	e.faceEta = 0
	return nil
}

// Point returns the best lifted point of the stage so far.
func (e *Engine) Point() []float64 { return e.best }

// Iterate factors once.
func (e *Engine) Iterate() (lifted.State, error) {
	if e.faceSteps >= 0 {
		return e.iterateFace()
	}
	return e.iterateBarrier()
}

func (e *Engine) iterateFace() (lifted.State, error) {
	changes, move, ok, err := e.face.iterate(e.goal)
	if err != nil && err != lifted.ErrNotFinite { // a wild guess may overflow
		return lifted.Running, err
	}
	e.faceSteps++
	if ok && changes == 0 && (e.linear || move <= e.goal || e.faceSteps == maxFaceSteps) {
		residual, err := e.judge(e.face.w)
		if err != nil {
			return lifted.Running, err
		}
		if residual <= e.goal {
			copy(e.best, e.trial)
			e.faceEta = e.Eta
			return lifted.Converged, nil
		}
		ok = false
	}
	if !ok || e.faceSteps == maxFaceSteps || changes > max(e.lastChanges-e.lastChanges/4, 2) {
		e.faceSteps = -1
		return e.barrierState(), nil
	}
	e.lastChanges = changes
	return lifted.Running, nil
}

func (e *Engine) iterateBarrier() (lifted.State, error) {
	b := &e.barrier
	if e.barrierSteps < 0 {
		if err := b.start(e.best); err != nil {
			return lifted.Running, err
		}
		e.barrierSteps, e.idle, e.nextGuess = 0, 0, nearEnd*e.Unit
	}
	length, err := b.iterate()
	if err == lifted.ErrNotFinite || err == nil && (length == 0 || !lifted.Finite(b.w)) {
		return lifted.Stalled, nil
	}
	if err != nil {
		return lifted.Running, err
	}
	e.barrierSteps++
	if e.Escaped(b.w[:e.N]) {
		copy(e.best, b.w)
		e.Restore(e.best)
		return lifted.Diverged, nil
	}
	complementarity := b.complementarity(0)
	if complementarity > nearEnd*e.Unit {
		if math.IsInf(e.residual, 1) {
			copy(e.best, b.w)
			e.Restore(e.best)
		}
		return e.barrierState(), nil
	}
	e.idle++
	if _, err := e.judge(b.w); err != nil {
		return lifted.Running, err
	}
	if complementarity <= e.nextGuess || e.barrierState() != lifted.Running {
		e.nextGuess = complementarity / 100
		copy(e.face.w, b.w)
		b.guessFace(e.face.sides)
		e.faceSteps, e.lastChanges = 0, math.MaxInt
		return lifted.Running, nil
	}
	return e.barrierState(), nil
}

func (e *Engine) barrierState() lifted.State {
	switch {
	case e.barrierSteps < 0:
		return lifted.Running
	case e.residual <= e.goal && e.barrier.complementarity(0) <= e.goal*e.Unit/surplus:
		return lifted.Converged
	case e.barrierSteps >= maxBarrierSteps || e.idle >= patience:
		return lifted.Stalled
	}
	return lifted.Running
}

// judge returns the residual of w moved into X, and keeps that point if it is the best.
func (e *Engine) judge(w []float64) (float64, error) {
	copy(e.trial, w)
	e.Restore(e.trial)
	residual, _, err := e.Residual(e.trial)
	if err == lifted.ErrNotFinite {
		return math.Inf(1), nil
	}
	if err == nil && residual <= e.residual {
		if residual < e.residual/2 {
			e.idle = 0
		}
		e.residual = residual
		copy(e.best, e.trial)
	}
	return residual, err
}

// Sensitivity returns how far, in lengths, the operator's rounding errors move the
// stage's solution. It is far less than their size where F itself holds x in place.
func (e *Engine) Sensitivity() float64 {
	v := e.face.step
	clear(v)
	for i, noise := range e.Noise[:e.Primal] {
		v[i] = noise * math.Sin(float64(i*i+1)) // signs without a pattern
	}
	if !e.lu.Solve(v) {
		return math.Inf(1)
	}
	clear(e.trial)
	return e.Distance(v, e.trial)
}
