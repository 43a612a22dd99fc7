package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// srReduction lowers η from one stage to the next. The schedule's slow decay
	// would hold SR back for no reason, since it solves each stage.
	srReduction = 0.5
	// srLeastFraction of η₀ is where η stops: below it η∇f drowns in the rounding of F.
	srLeastFraction = 1e-12
	// srAccuracy is the first stage's residual relative to η‖∇f‖. It tightens like
	// √η, because an error along the equilibria shows in the residual only at order η.
	srAccuracy = 0.1
	// srContraction bounds the step times the local Lipschitz constant. Extragradient needs it below 1.
	srContraction = 0.9
	// srGrowth lets the step recover from a steep stretch or a timid γ₀.
	srGrowth = 1.05
	// srLeastStep, as a fraction of γₖ, is where shortening stops. At a kink
	// of f no step passes the test, and the method becomes a subgradient one.
	srLeastStep = 0.25
	// srLargestStep, as a multiple of γ₀, keeps the step finite where F + η∇f is constant.
	srLargestStep = 1e6
)

// sr is sequential regularization, the paper's two-loop scheme with ∇f in place of
// the identity: solve VI(X, F + η∇f), lower η, and repeat.
//
// The paper leaves the inner solver open. This one is the extragradient method with an
// adaptive step, started from the last stage's solution; an iteration is one trial step.
type sr struct {
	scheduler
	space     *space
	eta, step float64

	x, trial, following []float64
	field, trialField   []float64 // F + η∇f at x and at the trial point
	gradient            []float64
}

func (m *sr) restart(x []float64) {
	m.scheduler.restart(x)
	copy(m.x, x)
	m.eta, m.step = m.schedule.Eta0, m.schedule.Gamma0
}

func (m *sr) advance(n int) (int, error) {
	if m.failure != nil {
		return 0, m.failure
	}
	for done := range n {
		// Line 3: work on VI(X, F + η∇f).
		solved, err := m.extragradient()
		if err != nil {
			return done, err
		}
		// Line 4: lower η. A stage that a kink keeps from being solved ends when ηₖ overtakes it.
		// With shared rows and F = 0 every stage has the same x, and a lower η would only cost λ its digits.
		if m.next(); m.saddle != nil && m.saddle.ofObjective {
			continue
		}
		if solved || m.sequences.regularization() < m.eta {
			m.eta = max(srReduction*m.eta, srLeastFraction*m.schedule.Eta0)
		}
	}
	return n, nil
}

// extragradient tries one step, and reports whether it found the stage solved.
func (m *sr) extragradient() (solved bool, err error) {
	if err := m.stepAlong(m.trial, m.field, m.x); err != nil {
		return false, err
	}
	if err := m.stepAlong(m.following, m.trialField, m.trial); err != nil {
		return false, err
	}
	moved, change := separation(m.trial, m.x), separation(m.trialField, m.field)
	least := srLeastStep * m.stepSize()
	if m.step*change > srContraction*moved && m.step > 2*least {
		m.step = max(min(m.step/2, srContraction*moved/change), least)
		return false, nil
	}
	copy(m.x, m.following)
	accuracy := srAccuracy * math.Sqrt(m.eta/m.schedule.Eta0)
	solved = moved/m.step <= accuracy*m.eta*linalg.Norm(m.gradient)
	if srGrowth*m.step*change < srContraction*moved {
		m.step = min(srGrowth*m.step, srLargestStep*m.schedule.Gamma0)
	}
	return solved, nil
}

// stepAlong sets field to F + η∇f at the given point, and dst to Π(x − step·field).
func (m *sr) stepAlong(dst, field, at []float64) error {
	if err := evaluateBoth(m.problem, field, m.gradient, at); err != nil {
		return err
	}
	asm.AddScaled(field, m.eta, m.gradient)
	return m.space.projectedStep(dst, m.x, -m.step, field)
}

func (m *sr) point(dst []float64) { copy(dst, m.x) }

func (m *sr) regularization() float64 { return m.eta }

func (m *sr) meanRegularization() float64 { return m.eta }

func newSR(problem Problem, options Options, store *arena.Arena) iteration {
	m := &sr{scheduler: newScheduler(problem, options.Schedule, 2*problem.Size(), 1, store), space: newSpace(problem.Blocks)}
	for _, vector := range []*[]float64{&m.x, &m.trial, &m.following, &m.field, &m.trialField, &m.gradient} {
		*vector = store.Floats(problem.Size())
	}
	return m
}
