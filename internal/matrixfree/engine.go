// Package matrixfree is the engine for the stages of the regularization path that
// needs only F, ∇f and projections.
//
// It is the proximal point method around an extragradient iteration with Anderson
// acceleration. The proximal term gives the acceleration a curvature to find where f
// is linear, and its weight falls for as long as the iterates keep sliding along a face.
package matrixfree

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/lifted"
)

const (
	memory = 20 // steps that the acceleration remembers

	safeRatio = 0.95 // the extragradient map converges below 1
	aimRatio  = 0.7
	// collapsed is a step factor that only a discontinuity, or a wrong scale, calls for.
	collapsed = 1e-7

	firstWeight = 1e-1
	leastWeight = 1e-12
	// inner is by how much a proximal step's residual must fall before its anchor moves.
	inner = 0.1

	checkEvery = 25   // iterations between judgements of the residual
	patience   = 3000 // iterations without a halving of the residual, besides as many as came before
)

// Engine solves stages, with two evaluations of the operator an iteration.
type Engine struct {
	extragradient
	anderson       anderson
	current, trial *step
	evaluated      bool // current has its image

	factor     float64 // the step sizes, relative to the problem's suggestion
	worstRatio float64 // since the step sizes last changed
	share      float64 // how much of Anderson's correction is trusted

	weight     float64 // of the proximal term
	anchorNorm float64 // the residual when the anchor was set
	anchorAge  int

	goal, residual   float64
	iteration, gains int // gains is the iteration at which the residual last halved
	kinks            int // stages in a row whose step sizes collapsed
}

// New returns the engine for a problem.
func New(p *lifted.Problem, store *arena.Arena) *Engine {
	return &Engine{
		extragradient: newExtragradient(p, store), anderson: newAnderson(p.Size, min(memory, p.Size+1), store),
		current: newStep(p.Size, store), trial: newStep(p.Size, store),
	}
}

// Forget discards what earlier stages taught.
func (e *Engine) Forget() { e.kinks = 0 }

// Start begins a stage at w, to be solved to a residual of goal.
func (e *Engine) Start(w []float64, goal float64) error {
	copy(e.current.w, w)
	copy(e.current.image, w)
	copy(e.anchor, w)
	clear(e.shifts)
	e.MeasureNoise(w)
	e.Steps(e.steps)
	e.factor, e.weight, e.frozen = 1, firstWeight, e.kinks > 1 && e.Gradient.Opaque()
	e.retune(1)
	e.goal, e.residual, e.iteration, e.gains = goal, math.Inf(1), 0, 0
	e.anchorNorm, e.anchorAge = 0, 0
	if e.frozen {
		return e.ExplicitGradient(e.gradient, w[:e.N])
	}
	return nil
}

// retune changes the map, so that the acceleration has to start again.
func (e *Engine) retune(factor float64) {
	e.factor *= factor
	e.anchorNorm *= math.Sqrt(factor)
	e.tune(factor, e.weight)
	e.anderson.forget()
	e.evaluated, e.worstRatio, e.share = false, 0, 1
}

// Point returns the stage's present lifted point.
func (e *Engine) Point() []float64 {
	if e.evaluated {
		return e.current.image
	}
	return e.current.w
}

// Sensitivity is unknown to this engine.
func (e *Engine) Sensitivity() float64 { return math.Inf(1) }

// Iterate applies the extragradient map once.
func (e *Engine) Iterate() (lifted.State, error) {
	e.iteration++
	accelerated := e.propose()
	ratio, err := e.apply(e.trial)
	switch {
	case err != nil:
		return lifted.Running, err
	case accelerated && (math.IsInf(ratio, 1) || e.trial.norm > Growth*e.current.norm):
		e.reject(ratio)
	case ratio > safeRatio:
		if e.factor < collapsed {
			return e.giveUp(ratio)
		}
		e.retune(min(max(aimRatio/ratio, 0.1), 0.7))
	default:
		e.accept(accelerated, ratio)
	}
	if !e.evaluated {
		return lifted.Running, nil
	}
	e.anchorAge++
	if e.current.norm <= inner*e.anchorNorm || e.anchorAge > Age {
		return e.moveAnchor()
	}
	if e.iteration%checkEvery == 0 && !e.frozen {
		return e.judge()
	}
	return lifted.Running, nil
}

var Growth, Age, Debug = 1.0, 200, false

// propose sets the trial point, and reports whether it is an accelerated one.
func (e *Engine) propose() bool {
	switch {
	case !e.evaluated:
		copy(e.trial.w, e.current.w)
	case e.anderson.count == 0 || e.share < 0:
		copy(e.trial.w, e.current.image)
		e.share = math.Abs(e.share)
	default:
		e.anderson.extrapolate(e.trial.w, e.current, e.share)
		if lifted.Finite(e.trial.w) {
			e.Restore(e.trial.w)
			return true
		}
		copy(e.trial.w, e.current.image)
	}
	return false
}

func (e *Engine) reject(ratio float64) {
	e.share = -max(e.share/4, 1e-6)
}

func (e *Engine) accept(accelerated bool, ratio float64) {
	if e.evaluated {
		e.anderson.remember(e.current, e.trial)
	}
	if accelerated {
		e.share = min(2*e.share, 1)
	}
	e.current, e.trial, e.evaluated = e.trial, e.current, true
	e.worstRatio = max(e.worstRatio, ratio)
	if e.anchorNorm == 0 {
		e.anchorNorm = e.current.norm
	}
}

func (e *Engine) giveUp(ratio float64) (lifted.State, error) {
	if math.IsInf(ratio, 1) {
		return lifted.Running, lifted.ErrNotFinite
	}
	e.kinks++
	return lifted.Stalled, nil
}

// moveAnchor ends a proximal step.
func (e *Engine) moveAnchor() (lifted.State, error) {
	const (
		stiffening = 1.05 // of a subgradient method's weight, each step
		stiffest   = 1e7
	)
	before, solved := e.residual, e.anchorAge <= Age
	copy(e.current.w, e.current.image)
	copy(e.anchor, e.current.w)
	e.evaluated, e.anchorNorm, e.anchorAge = false, 0, 0
	if e.frozen {
		if e.weight *= stiffening; e.weight > stiffest {
			return lifted.Stalled, nil
		}
		e.tune(1, e.weight)
		return lifted.Running, e.ExplicitGradient(e.gradient, e.anchor[:e.N])
	}
	state, err := e.judge()
	if Debug {
		println("   anchor", e.iteration, e.residual, e.weight, e.factor, e.worstRatio, e.share, e.current.norm)
	}
	switch {
	case solved && e.residual > before/2 && e.weight > leastWeight:
		e.weight /= 4
		e.tune(1, e.weight)
	case e.worstRatio < aimRatio/3 && e.factor < 1e3:
		e.retune(2)
	}
	return state, err
}

func (e *Engine) judge() (lifted.State, error) {
	w := e.Point()
	if e.Escaped(w[:e.N]) {
		return lifted.Diverged, nil
	}
	residual, _, err := e.Residual(w)
	if residual < e.residual/2 {
		e.gains, e.residual = e.iteration, residual
	}
	switch {
	case err != nil:
		return lifted.Running, err
	case residual <= e.goal:
		e.kinks = 0
		return lifted.Converged, nil
	case e.iteration > 2*e.gains+patience:
		return lifted.Stalled, nil
	}
	return lifted.Running, nil
}
