package auto

import (
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/activeset"
	"github.com/equisel/equisel/core/internal/firstorder"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
)

// Kind tells the engines apart.
type Kind int

// The kinds of engine. Zero is none.
const (
	ActiveSet Kind = 1 + iota
	Pivoting
	InteriorPoint
	FirstOrder
)

// Engine returns the kind of the one that was last at work.
func (m *Method) Engine() Kind {
	switch {
	case !m.moved || !m.begun:
		return 0
	case m.phase == feasibilityPhase:
		return m.feasibility.Engine()
	case m.phase == bundlePhase:
		return m.bundle.inner.Engine()
	case m.phase == exactPhase:
		if _, ok := m.exact.(*activeset.Engine); ok {
			return ActiveSet
		}
		return Pivoting
	case m.phase == pathPhase && (m.path.engine == nil && !m.path.startsSecondOrder() || m.path.isFirstOrder()):
		return FirstOrder
	}
	return InteriorPoint
}

// engine solves the stages of a path.
type engine interface {
	// Forget discards what earlier stages taught.
	Forget()
	// Start begins the stage at a lifted point, to be solved to a residual of goal.
	Start(w []float64, goal float64) error
	// Iterate does one bounded unit of work.
	Iterate() (stage.State, error)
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
	secondOrder *secondOrder // nil if it does not apply, or does not fit
	firstOrder  *firstorder.Engine
	// headStart is how many first-order iterations come before the second-order engine.
	headStart int
	resumes   bool // it may then have a second turn, of any length
	barred    bool // the second-order engine may not be used

	engine   engine
	pace     pace
	switched bool // both have been tried in this solve
	spent    int  // iterations of this solve
}

const (
	// A factorization is worth its cost if that is no more than this many first-order
	// iterations: tens of them replace thousands, on faster kernels.
	worthwhile = 500
	// degenerate is how much greater that number is without curvature, or with rows.
	degenerate = 40
	// dearest is how much greater it is again for factors that are kept in reserve. Those
	// that take no more than cheapWork, under a second of multiply-adds, are kept in any case.
	dearest, cheapWork = 40, 1e10
	// newtonSteps is about how many a path takes. By differences, each costs as much as a first-order iteration for each variable.
	newtonSteps = 30
	// quasiNewtonSize is the most variables for which a lone, strongly monotone F takes fewer evaluations that way.
	quasiNewtonSize = 30
	// Up to this size, the second-order engine is kept in reserve even if it is not worthwhile,
	// and a problem that is not affine has the levels too.
	reserveSize = 3000
)

// affordable returns the work of a factorization that is worth starting with, and the most that is worth keeping.
func affordable(f *form.Form) (worth, most float64) {
	worth = worthwhile * firstOrderWork(f)
	if f.HasSoftMapping() || f.Shared.Matrix != nil || f.Modulus() <= 0 {
		worth *= degenerate
	}
	switch {
	case len(f.Earlier) > 0: // the first-order engine cannot follow a chain
		return worth, math.Inf(1)
	case needsLevels(f):
		return worth, max(dearest*worth, cheapWork)
	}
	return worth, worth
}

// needsLevels reports whether they are worth having, for a certificate or because the path stops at the first objective.
func needsLevels(f *form.Form) bool {
	return f.Affine || len(f.Earlier) > 0 || len(f.Lower) <= reserveSize
}

func (p *path) addSecondOrder(e *secondOrder) {
	p.secondOrder = e
	if worth, _ := affordable(e.form); e.form.Estimated {
		p.headStart, p.resumes = newtonSteps*e.form.N, true
	} else if e.Work() > worth {
		p.headStart = int(e.Work() / firstOrderWork(e.form)) // about as long as a second-order solve
	}
}

// certified reports whether the judge has accepted the end of the path on the last stage's face.
func (e *engines) certified() bool { return !e.isFirstOrder() && e.secondOrder.certified }

// firstOrderWork returns the multiply-adds of one first-order iteration.
func firstOrderWork(s *form.Form) float64 {
	const perVariable = 30
	work := perVariable * (s.N + len(s.RowLower) + len(s.Shared.Lower))
	for i := range s.Pieces {
		work += perVariable*len(s.Pieces[i].Offset) + len(s.Pieces[i].Matrix.Values())
	}
	for _, m := range [...]*blocks.Matrix{s.Mapping.Matrix, s.Gradient.Matrix, s.Rows, s.Shared.Matrix} {
		if m != nil {
			work += len(m.Values())
		}
	}
	return float64(work)
}

// choose picks the engine for a new solve from x. A warm one keeps the engine that succeeded.
func (e *engines) choose(x []float64, warm bool) (err error) {
	if e.switched, e.spent = false, 0; warm {
		return nil
	}
	second := e.startsSecondOrder()
	if e.resumes && !second && len(x) <= quasiNewtonSize {
		second, err = e.secondOrder.form.SeemsStronglyMonotone(x)
	}
	e.use(second)
	return err
}

func (e *engines) use(secondOrder bool) {
	if secondOrder && e.hasSecondOrder() {
		e.engine, e.pace = e.secondOrder, secondOrderPace
	} else {
		e.engine, e.pace = e.firstOrder, firstOrderPace
	}
}

func (e *engines) startsSecondOrder() bool { return e.hasSecondOrder() && e.headStart == 0 }

func (e *engines) hasSecondOrder() bool { return e.secondOrder != nil && !e.barred }

func (e *engines) isFirstOrder() bool { return e.engine == engine(e.firstOrder) }

func (e *engines) isEstimating() bool { return !e.isFirstOrder() && e.secondOrder.form.Estimated }

// overdue counts an iteration, and reports whether it used up the head start.
func (e *engines) overdue() bool {
	e.spent++
	return e.spent == e.headStart && e.isFirstOrder() && !e.barred
}

// fallBack changes to the other engine, and reports whether there was one to try.
func (e *engines) fallBack() bool {
	if e.switched || !e.hasSecondOrder() {
		return false
	}
	e.switched = !e.resumes || e.spent != e.headStart
	e.use(e.isFirstOrder())
	return true
}
