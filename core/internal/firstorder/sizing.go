package firstorder

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// The ratio of a step is the operator's local Lipschitz constant times the step size.
const (
	safeRatio = 0.95 // the extragradient map converges below 1
	aimRatio  = 0.7
	// collapsed is a factor that only a discontinuity, or a wrong scale, calls for.
	collapsed     = 1e-7
	largestFactor = 1e3
	firstWindow   = 20
)

// sizing adapts the step sizes. Every change costs the acceleration its memory, so they are few.
type sizing struct {
	factor    float64 // relative to the problem's suggestion
	lastRatio float64 // that shortened them, or +Inf

	// They grow when a whole window of steps stays far from the limit.
	window, calm int
	worstRatio   float64
	grown        bool

	dual float64 // the step sizes of u and y relative to those of x
	tilt float64 // the evidence, so far, for a change of that
}

func (e *Engine) startSizing() {
	e.sizing = sizing{factor: 1, window: firstWindow, dual: e.dual, tilt: 1}
	e.Steps(e.steps, e.dual)
	e.resize(1)
}

func (e *Engine) resize(factor float64) {
	e.factor *= factor
	e.anchorNorm *= math.Sqrt(factor)
	e.tune(factor, e.weight)
	e.anderson.forget()
	e.evaluated, e.share, e.rejected = false, 1, false
	e.worstRatio, e.lastRatio, e.calm = 0, math.Inf(1), 0
}

// shorten responds to a step that was too long. If shortening did not help last time,
// w sits where the operator jumps, as entropy's gradient does at 0, and it moves off
// by a plain projected step.
func (e *Engine) shorten(ratio float64) {
	const helped = 0.9
	if !e.evaluated && ratio > helped*e.lastRatio && !math.IsInf(ratio, 1) {
		asm.Combine(e.current.w, e.trial.w, 1, e.ahead)
		e.Restore(e.current.w)
	}
	e.resize(min(max(aimRatio/ratio, 0.1), aimRatio))
	e.lastRatio = ratio
	if e.grown { // the calm was only that of the slow directions
		e.window, e.grown = 4*e.window, false
	}
}

// lengthen takes note of an accepted step.
func (e *Engine) lengthen(ratio float64) {
	const farBelow, mostGrowth = aimRatio / 3, 100
	e.worstRatio = max(e.worstRatio, ratio)
	if e.calm++; e.calm < e.window {
		return
	}
	if e.worstRatio < farBelow && e.factor < largestFactor {
		copy(e.current.w, e.current.image)
		e.resize(min(2*farBelow/e.worstRatio, mostGrowth))
		e.grown = true
	}
	e.worstRatio, e.calm = 0, 0
}

// rebalance shifts step size between x and the other variables, towards those that
// travelled farther from the anchor, as primal-dual methods for linear programs do.
func (e *Engine) rebalance() {
	const (
		smoothing           = 1.0 / 8 // the power of one step's evidence that counts
		mostEvidence        = 1e2
		worthwhile          = 3
		leastDual, mostDual = 1e-3, 1e4
	)
	var travel [2]float64
	for i, v := range e.current.w {
		move := (v - e.anchor[i]) * e.metric[i]
		travel[min(i/e.N, 1)] += move * move
	}
	if travel[0] > 0 && travel[1] > 0 {
		e.tilt *= math.Pow(min(max(travel[1]/travel[0], 1/mostEvidence), mostEvidence), smoothing)
	}
	least := leastDual
	if e.Hard < e.Size { // a hard row's multiplier is so large that a short step is lost in its rounding
		least = linalg.Clamp(e.noise/e.goal, leastDual, 1)
	}
	if dual := min(max(e.dual*e.tilt, least), mostDual); dual > worthwhile*e.dual || dual < e.dual/worthwhile {
		factor := e.factor
		e.dual, e.tilt, e.factor = dual, 1, 1
		e.Steps(e.steps, dual)
		e.resize(factor)
	}
}
