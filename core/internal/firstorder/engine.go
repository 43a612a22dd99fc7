// Package firstorder is the engine for the stages of the regularization path that
// needs only F, ∇f and projections.
//
// It is the proximal point method around an extragradient iteration with Anderson
// acceleration. The proximal term gives the acceleration a curvature to find where f
// is linear, and its weight falls for as long as the iterates keep sliding along a face.
package firstorder

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// The acceleration remembers this many steps, as far as memoryBudget numbers allow.
	leastMemory, mostMemory, memoryBudget = 10, 40, 4 << 20

	firstWeight, leastWeight = 1e-2, 1e-12
	// A proximal step ends when its residual has fallen by innerGain, or after innerLimit iterations.
	innerGain, innerLimit = 0.1, 200

	checkEvery = 25   // iterations between judgements of the residual
	patience   = 3000 // iterations without a halving of the residual, besides as many as came before

	// Secants lose digits, so the residual may stop at this multiple of the rounding error.
	// Once the memory has been renewed floorPatience times there, it counts as converged.
	floorNoise, floorPatience = 1000, 3
)

// Engine solves stages, with two evaluations of the operator an iteration.
type Engine struct {
	extragradient
	anderson       anderson
	current, trial *step
	evaluated      bool    // current has its image
	share          float64 // how much of Anderson's correction is trusted
	rejected       bool    // the last correction failed, so a plain step is due
	sizing

	weight     float64 // of the proximal term
	anchorNorm float64 // the residual when the anchor was set
	anchorAge  int

	goal, residual      float64
	noise               float64 // of the last residual
	iteration, lastGain int // the residual last halved at lastGain
	kinks               int // stages in a row whose step sizes collapsed
}

// New returns the engine for a problem.
func New(p *stage.Problem, store *arena.Arena) *Engine {
	memory := min(max(memoryBudget/p.Size, leastMemory), mostMemory, p.Size+1)
	return &Engine{
		extragradient: newExtragradient(p, store), anderson: newAnderson(p.Size, memory, store),
		current: newStep(p.Size, store), trial: newStep(p.Size, store),
	}
}

// Forget discards what earlier stages taught.
func (e *Engine) Forget() { e.kinks, e.dual, e.noise = 0, 1, 0 }

// Start begins a stage at w, to be solved to a residual of goal.
func (e *Engine) Start(w []float64, goal float64) error {
	copy(e.current.w, w)
	copy(e.anchor, w)
	clear(e.shifts)
	e.MeasureNoise(w)
	e.goal, e.residual, e.iteration, e.lastGain = goal, math.Inf(1), 0, 0
	e.weight, e.anchorNorm, e.anchorAge = firstWeight, 0, 0
	// Step sizes that collapse twice have met a kink of f, and no extragradient step crosses one.
	if e.frozen = e.kinks > 1 && e.Gradient.Opaque(); e.frozen {
		e.weight = 1
	}
	e.startSizing()
	return e.ExplicitGradient(e.gradient, w[:e.N])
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
func (e *Engine) Iterate() (stage.State, error) {
	e.iteration++
	accelerated := e.propose()
	ratio, err := e.apply(e.trial)
	switch {
	case err != nil:
		return stage.Running, err
	case accelerated && (math.IsInf(ratio, 1) || e.trial.norm > e.current.norm):
		e.reject()
	case ratio <= safeRatio:
		e.accept(accelerated)
		e.lengthen(ratio)
	case e.factor > collapsed:
		e.shorten(ratio)
	case math.IsInf(ratio, 1):
		return stage.Running, form.ErrNotFinite
	default:
		e.kinks++
		return stage.Stalled, nil
	}

	e.anchorAge++
	switch {
	case e.evaluated && (e.current.norm <= innerGain*e.anchorNorm || e.anchorAge > innerLimit):
		return e.moveAnchor()
	case e.iteration%checkEvery == 0 && !e.frozen:
		return e.judge()
	}
	return stage.Running, nil
}

// propose sets the trial point, and reports whether it is an accelerated one.
func (e *Engine) propose() bool {
	if e.evaluated && e.anderson.count > 0 && !e.rejected {
		e.anderson.extrapolate(e.trial.w, e.current, e.share)
		if e.Restore(e.trial.w); linalg.AllFinite(e.trial.w) {
			return true
		}
	}
	e.rejected = false
	copy(e.trial.w, e.Point())
	return false
}

// reject shortens the next correction, which a kink may lie in the way of.
// If even a short one fails, the memory is stale.
func (e *Engine) reject() {
	const shortest = 1e-3
	e.rejected = true
	if e.share /= 4; e.share < shortest {
		e.anderson.forget()
		e.share = 1
	}
}

func (e *Engine) accept(accelerated bool) {
	if e.evaluated {
		e.anderson.remember(e.current, e.trial)
	}
	if accelerated {
		e.share = min(2*e.share, 1)
	}
	e.current, e.trial, e.evaluated = e.trial, e.current, true
	if e.anchorNorm == 0 {
		e.anchorNorm = e.current.norm
	}
}

// moveAnchor ends a proximal step. That shifts the map by a constant, which leaves the
// acceleration's memory valid.
func (e *Engine) moveAnchor() (stage.State, error) {
	before, finished := e.residual, e.anchorAge <= innerLimit
	copy(e.current.w, e.current.image)
	e.rebalance()
	copy(e.anchor, e.current.w)
	e.evaluated, e.anchorNorm, e.anchorAge = false, 0, 0
	if e.frozen {
		return e.nextSubgradient()
	}
	state, err := e.judge()
	if finished && e.residual > before/2 && e.weight > leastWeight {
		e.weight /= 4
		e.tune(1, e.weight)
	}
	return state, err
}

// nextSubgradient makes the proximal steps a subgradient method for f whose steps,
// 1/weight, shrink geometrically. F is still treated in full, so x stays near the equilibria.
func (e *Engine) nextSubgradient() (stage.State, error) {
	const stiffening, stiffest = 1.03, 1e6
	if e.weight *= stiffening; e.weight > stiffest {
		return stage.Stalled, nil
	}
	e.tune(1, e.weight)
	return stage.Running, e.ExplicitGradient(e.gradient, e.anchor[:e.N])
}

func (e *Engine) judge() (stage.State, error) {
	w := e.Point()
	if e.Escaped(w[:e.N]) {
		return stage.Diverged, nil
	}
	residual, noise, err := e.Residual(w)
	if e.noise = noise; residual < e.residual/2 {
		e.lastGain, e.residual = e.iteration, residual
	}
	idle := e.iteration - e.lastGain
	switch {
	case err != nil:
		return stage.Running, err
	case residual <= e.goal || residual <= floorNoise*noise && idle > floorPatience*e.anderson.memory:
		e.kinks = 0
		return stage.Converged, nil
	case idle > e.lastGain+patience:
		return stage.Stalled, nil
	}
	return stage.Running, nil
}
