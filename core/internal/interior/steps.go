package interior

import (
	"math"
	"slices"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// The parts of an iteration of the barrier: the first finds a start, and each later one takes a step.

const (
	maxBarrierSteps = 150 // several times what a solvable level takes
	patience        = 15  // barrier steps without progress
	// nearEnd is the complementarity, relative to the level's terms, below which faces are worth guessing.
	nearEnd = 1e-8
	// In a large system the predictor must also leave no more than the share decisive of it, until it is below overdue.
	decisive, overdue = 0.05, 1e-14
	// guessEvery is by how much it must fall between two guesses.
	guessEvery = 1e-3
	// settledAt is the relative complementarity from which a guess that repeats is tried.
	settledAt = 1e-4
	// exhausted is the one at which the barrier gives up, long after every digit has gone.
	exhausted = 1e-60
	// progress is the share of the least complementarity so far that a step must get below.
	progress = 0.7
	// Above the complementarity farFromEnd a large system's step may miss the share roughStep.
	// While the factors meet that without refinement, only one step in checkEvery is measured.
	farFromEnd, roughStep, checkEvery = 1e-13, 1e-5, 3
	// The proximal terms are boosted by boostGrowth at a time, up to mostBoost. Flat variables begin with flatBoost.
	boostGrowth, flatBoost, mostBoost = 100, 1e3, 1e6
	// They are lessened by softening at a time, down to leastBoost.
	softening, leastBoost = 1e-3, 1e-6
)

func (e *Engine) beginBarrier() error {
	b, f := &e.barrier, e.form
	clear(b.w)
	if !e.affine {
		copy(b.w, e.origin[:f.Variables])
		f.Center(b.w, e.lengths)
	}
	for k, isRow := range e.isRow {
		if !isRow {
			b.w[k] = linalg.Clamp(b.w[k], e.lower[k], e.upper[k])
		}
	}
	if err := e.survey(b.w); err != nil {
		return err
	}
	for k, unit := range e.unit {
		if e.dropped[k] = 0; unit == 0 {
			e.dropped[k] = 1
		}
	}
	if !e.affine {
		return e.startBarrier()
	}
	if e.nodes > carefulSize && e.barrierBoost == 1 && e.isMostlyFlat() {
		e.boost, e.barrierBoost = flatBoost, flatBoost
	}
	b.beginEstimate()
	e.factorThen(b.w, (*Engine).startBarrier)
	return nil
}

func (e *Engine) startBarrier() error {
	b := &e.barrier
	if e.affine && (!e.lu.IsFinite() || !b.estimate()) {
		return e.stiffen()
	}
	b.tether(e.tether)
	b.start(e.affine)
	e.steps, e.restarts, e.firstSize = 0, 0, 0
	e.noteStart()
	clear(e.guess)
	if e.ended = len(b.node) == 0; e.ended {
		e.tryGuess()
	}
	return nil
}

func (e *Engine) noteStart() {
	e.idle, e.slow, e.least, e.nextGuess, e.remaining, e.leastRemaining = 0, 0, math.Inf(1), math.Inf(1), 1, 1
	e.first, e.firstSize = e.barrier.mean, max(e.firstSize, e.size(e.barrier.w), e.primal, e.dual)
}

func (e *Engine) beginStep() error {
	b := &e.barrier
	if err := e.linearize(b.w); err != nil {
		return err
	}
	if b.enough, b.trusted = refined, false; e.isPlain() && e.Complementarity() > farFromEnd {
		b.enough, b.trusted = roughStep, b.sound && e.steps%checkEvery != 0
		e.evaluateRoughly(b.w)
	} else {
		e.evaluate(b.w)
	}
	e.guess, e.lastGuess = e.lastGuess, e.guess
	e.boost = e.barrierBoost
	b.beginStep()
	e.factorThen(b.w, (*Engine).predict)
	return nil
}

func (e *Engine) predict() error {
	if !e.lu.IsFinite() || !e.barrier.predict(e.guess) {
		return e.stiffen()
	}
	e.rest = (*Engine).correct
	return nil
}

func (e *Engine) correct() error {
	if !e.barrier.correct() {
		return e.stiffen()
	}
	e.rest = (*Engine).center
	return nil
}

func (e *Engine) center() error {
	if !e.barrier.center() {
		return e.endStep()
	}
	e.rest = (*Engine).center
	return nil
}

func (e *Engine) endStep() error {
	b := &e.barrier
	before := b.mean
	length := b.move()
	if length == 0 {
		return e.stiffen()
	}
	if !linalg.AllFinite(b.w) {
		return form.ErrNotFinite
	}
	now := b.mean
	e.steps, e.idle, e.remaining = e.steps+1, e.idle+1, e.remaining*(1-length)
	if now < progress*e.least {
		e.least, e.idle = now, 0
	}
	if e.lastSize = e.size(b.w); e.lastSize > e.Horizon*e.firstSize {
		return form.ErrNotFinite
	}
	if e.isPlain() && e.affine {
		e.reviewProgress(before)
	}
	if e.isJammed() && b.outgrow(e.idle >= patience/2+1) {
		e.restarts++
		b.tether(e.tether)
		e.noteStart()
		return nil
	}
	relative := e.Complementarity()
	fall := now / (e.first * e.resolution)
	e.ended = e.steps == maxBarrierSteps || e.idle == patience || min(relative, fall) < exhausted
	settled := e.steps > 1 && min(relative, fall) < settledAt && e.remaining < 1e-3 && slices.Equal(e.guess, e.lastGuess)
	near := min(relative, fall/nearEnd) < nearEnd && e.remaining < 1e-6
	// Among many bounds some are still undecided, until the predictor converges fast.
	near = near && (e.nodes <= carefulSize || b.predicted < decisive || relative < overdue)
	if e.ended || now <= e.nextGuess && (settled || near) {
		e.nextGuess = guessEvery * now
		e.tryGuess()
	}
	return nil
}

// reviewProgress follows a step of a large system, from a complementarity, and responds to the two reasons why one is slow.
func (e *Engine) reviewProgress(before float64) {
	const (
		brisk, slowSteps = 0.5, 3
		nearlyFeasible   = 1e-5
		growth           = 3
	)
	// The residuals seem gone, but the proximal terms hold each step back.
	now := e.barrier.mean
	if e.slow++; now < brisk*before {
		e.slow = 0
	} else if e.slow >= slowSteps && e.remaining < nearlyFeasible {
		e.soften()
	}
	// Short steps may leave the complementarity as it is for a long time, and yet wear the residuals down.
	if e.restarts > 0 && e.Complementarity() > nearEnd && e.remaining > linalg.Rounding && e.remaining < progress*e.leastRemaining {
		e.leastRemaining, e.idle = e.remaining, 0
	}
	// The multipliers are on their way to a much larger size, and take the complementarity with them. The horizon limits that.
	if now <= e.least {
		e.sizeAtLeast = e.lastSize
	} else if e.lastSize > growth*e.sizeAtLeast {
		e.sizeAtLeast, e.least, e.idle, e.nextGuess = e.lastSize, now, 1, math.Inf(1)
	}
}

// isJammed reports whether the steps have stalled short of feasibility, where another start may help.
func (e *Engine) isJammed() bool {
	const steps, maxRestarts = 3, 2
	return e.affine && e.nodes > carefulSize && e.idle >= steps && e.remaining > 1e-6 && e.restarts < maxRestarts
}

// stiffen responds to factors that are too inaccurate for a step, which a sparse order's pivots can be.
func (e *Engine) stiffen() error {
	e.boost, e.stiffened = boostGrowth*e.boost, true
	if e.barrierBoost = e.boost; e.boost > mostBoost {
		return form.ErrNotFinite
	}
	return nil
}

// soften lessens the proximal terms of a large system whose pivots have been sound, and reports whether it could.
// Where they damp a weak direction, the barrier has been converging to the wrong point, so its progress counts anew.
func (e *Engine) soften() bool {
	if !e.isPlain() || !e.affine || e.stiffened || e.barrierBoost > 1 || e.barrierBoost < leastBoost/softening/2 {
		return false
	}
	e.barrierBoost *= softening
	e.faceBoost, e.idle, e.slow, e.least, e.nextGuess = e.barrierBoost, 0, 0, math.Inf(1), math.Inf(1)
	return true
}

// size returns the largest entry of w, in its unit.
func (e *Engine) size(w []float64) (largest float64) {
	for k, unit := range e.unit {
		if unit > 0 && math.Abs(w[k]) > largest*unit {
			largest = math.Abs(w[k]) / unit
		}
	}
	return largest
}

func (e *Engine) tryGuess() {
	copy(e.polish.w, e.barrier.w)
	copy(e.polish.sides, e.guess)
	e.retries, e.pivots, e.polishes, e.lastChanges = 0, 0, 0, math.MaxInt
	if !e.isPlain() || !e.affine {
		return
	}
	e.barrier.holdVanished(e.polish.sides)
	// A ratio test mends one side at a time, which only pays once the barrier has decided nearly all.
	if e.ended || e.Complementarity() < nearEnd {
		e.pivots = maxPivots
	}
}
