package core

import (
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/interior"
	"github.com/equisel/equisel/internal/lifted"
	"github.com/equisel/equisel/internal/matrixfree"
)

// engine solves the stages of a path.
type engine interface {
	// Forget discards what earlier stages taught.
	Forget()
	// Start begins the stage at a lifted point, to be solved to a residual of goal.
	Start(w []float64, goal float64) error
	// Iterate does one bounded unit of work.
	Iterate() (lifted.State, error)
	// Point returns a view of the stage's best lifted point so far.
	Point() []float64
	// Sensitivity returns how far rounding moves the solved stage's x, or +Inf if unknown.
	Sensitivity() float64
}

// pace is how an engine is best led along the path.
type pace struct {
	cold, warm float64 // the first η, relative to the balance of F and f
	ratio      float64 // of one η to the last
	accuracy   float64 // a stage's residual, in tolerances
	drift      float64 // how close to its end the path is worth following, in tolerances
	// sharpening is the factor between the aims of successive stages. Below 1 it keeps an
	// engine from resting on a prediction, which would look like a path that has settled.
	sharpening float64
	noise      float64 // the rounding error, in tolerances, at which a stage proves nothing
	failures   int     // how many unsolved stages in a row to put up with
	forgiving  bool    // the engine copes with any first η
}

var (
	// An interior-point method costs much the same at any η, so it starts near the end.
	// It always takes a full step, so real rounding errors show as a path that does not settle.
	secondOrderPace = pace{cold: 1e-6, warm: 1e-6, ratio: 1.0 / 16, accuracy: 1e-3, drift: 1, failures: 3, noise: 100, sharpening: 1, forgiving: true}
	// A first-order method needs each stage to predict the next.
	firstOrderPace = pace{cold: 1e-1, warm: 1e-3, ratio: 1.0 / 8, accuracy: 5e-2, drift: pointDrift, failures: 8, noise: 4, sharpening: 0.2}
)

// misjudged reports whether the path should start again, now that its first stage
// has changed the balance of F and f by a ratio.
func (p pace) misjudged(ratio float64) bool {
	if p.forgiving {
		return ratio > 1e2
	}
	return ratio > 1e2 || ratio < 1e-2
}

// engines are those that suit a problem, and the one at work.
type engines struct {
	secondOrder *interior.Engine // nil if it does not apply, or does not fit
	firstOrder  *matrixfree.Engine
	engine      engine
	pace        pace
}

// newSecondOrder returns nil if the engine does not apply, or overflows a given workspace.
func newSecondOrder(stage *lifted.Problem, given bool, store *arena.Arena) *interior.Engine {
	before := *store
	engine := interior.New(stage, affordableWork(stage), store)
	if engine == nil || given && store.Overflowed() {
		*store = before
		return nil
	}
	return engine
}

// affordableWork returns the multiply-adds of the largest factorization at which the
// second-order engine, with tens of them, still beats thousands of first-order iterations.
func affordableWork(stage *lifted.Problem) float64 {
	const (
		perVariable = 30   // a first-order iteration's vector work
		advantage   = 500  // iterations saved by one factorization, allowing for its faster kernels
		degenerate  = 40   // how much greater that is without curvature, or with rows
		largest     = 1e10 // a second or two: the most by which a time limit can be overshot
	)
	iteration := perVariable * stage.Size
	for _, m := range [...]*blocks.Matrix{stage.Mapping.Matrix, stage.Gradient.Matrix, stage.Rows, stage.Pieces} {
		if m != nil {
			iteration += len(m.Values())
		}
	}
	work := advantage * float64(iteration)
	if stage.Rows != nil || stage.Convexity == nil || stage.Convexity.StrongConvexity() == 0 {
		work *= degenerate
	}
	return min(work, largest)
}

// choose picks the engine for a new solve. A warm one keeps the engine that succeeded.
func (e *engines) choose(warm bool) {
	switch {
	case warm:
	case e.secondOrder != nil:
		e.engine, e.pace = e.secondOrder, secondOrderPace
	default:
		e.engine, e.pace = e.firstOrder, firstOrderPace
	}
}

// fallBack changes to the first-order engine, and reports whether that is a change.
func (e *engines) fallBack() bool {
	changed := e.engine != engine(e.firstOrder)
	e.engine, e.pace = e.firstOrder, firstOrderPace
	return changed
}
