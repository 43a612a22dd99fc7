package interior

import "github.com/equisel/equisel/internal/linalg"

// The parts of an iteration of the polish: factor on the face, refine, amend the face, and sharpen.

const (
	maxPolishes = 6 // a guess that needs more is not a good one
	maxPivots   = 8 // nor is one that needs more ratio tests
	// mostFaceBoost is the factor on the proximal terms beyond which they cost more Krylov steps than sound pivots save.
	mostFaceBoost = 1e4
	// plausible is the residual, relative to its terms, up to which a point is worth proposing.
	plausible = 1e-9
	// plainRounds of refinement come before the Krylov steps.
	plainRounds = 2
	// longWork, in multiply-adds, is too much for a factorization that cannot pause.
	longWork = 4 * unitEffort
)

// refinement is how far an iteration of the polish has got.
type refinement struct {
	round, sharpenings, krylovSteps int
	drifts                          bool // the last plain round has been saved, in the barrier's scratch
}

func (e *Engine) beginFace() error {
	p := &e.polish
	p.hold()
	if e.boost = e.faceBoost; e.barrierBoost > 1 {
		e.boost = max(e.barrierBoost, e.faceBoost)
	}
	if err := p.measure(); err != nil {
		return err
	}
	// A point that needs no step may still need the factors, for a correction or the path's limit.
	if e.refinement, p.factored = (refinement{}), p.worst > exact || e.work > longWork; !p.factored {
		return e.refine()
	}
	e.factorThen(p.w, (*Engine).checkFactors)
	return nil
}

func (e *Engine) checkFactors() error {
	if !e.lu.IsFinite() {
		return e.abandonFace()
	}
	p := &e.polish
	if e.nodes <= carefulSize || !e.affine || !(p.worst > exact) || e.boost >= mostFaceBoost {
		return e.refine()
	}
	// On a degenerate face both proximal terms count, and a sparse order's pivots may lose them. The step is then wild.
	if p.setResidual(); p.solveWithin(p.step, useless) {
		return e.endRound()
	}
	e.faceBoost, e.stiffened, e.rest = boostGrowth*e.boost, true, (*Engine).beginFace
	return nil
}

// refine corrects w until every equation holds to rounding, or that stops helping.
func (e *Engine) refine() error {
	switch p := &e.polish; {
	case e.round == maxRefinements || !(p.worst > exact):
		return e.concludeFace()
	case e.round >= plainRounds:
		p.beginKrylov(exact/2, exact/2)
		p.favourRows(exact)
		e.rest, e.afterKrylov = (*Engine).reduce, (*Engine).endRound
	case p.solveResidual():
		return e.endRound()
	default:
		return e.abandonFace()
	}
	return nil
}

func (e *Engine) reduce() error {
	const fewest = 4 // steps that are not worth a thought
	if e.rest = e.afterKrylov; !e.polish.stepKrylov() {
		return nil
	}
	// Each step mends one direction that the proximal terms damp. Once they have cost a factorization, those had better shrink.
	e.rest, e.krylovSteps = (*Engine).reduce, e.krylovSteps+1
	if e.polish.worst > exact && float64(e.krylovSteps) >= fewest+e.lu.SolvesPerFactorization() && e.soften() {
		e.rest = (*Engine).beginFace
	}
	return nil
}

func (e *Engine) endRound() error {
	p := &e.polish
	if !linalg.AllFinite(p.step) {
		return e.abandonFace()
	}
	if e.round == plainRounds-1 && e.sharpenings == 0 && e.pivots > 0 {
		copy(e.barrier.excess, p.w)
		copy(e.barrier.compliance, p.step)
		e.drifts = true
	}
	if e.round < plainRounds && (e.round > 0 || e.sharpenings > 0) && e.affine {
		p.spareZeros()
	}
	before, flushed := p.worst, p.move()
	if err := p.remeasure(); err != nil {
		return err
	}
	if e.round >= plainRounds && !flushed && p.worst > before/2 && (p.Bias == 1 || e.round > 4) || !p.affine && p.isOutside() {
		return e.concludeFace()
	}
	e.round, e.rest = e.round+1, (*Engine).refine
	return nil
}

func (e *Engine) concludeFace() error {
	p := &e.polish
	if p.worst > plausible && e.drifts && e.pivots > 0 && p.followDrift(e.barrier.excess, e.barrier.compliance) {
		e.pivots--
		return nil
	}
	changes, err := p.conclude()
	switch {
	case err != nil:
		return err
	case changes > 0 || p.worst > plausible || e.sharpenings == maxSharpenings || !p.affine || p.remeasure() != nil || p.worst == 0 && !p.literal:
		return e.endFace(changes)
	case p.beginCorrection():
		e.rest, e.afterKrylov = (*Engine).reduce, (*Engine).endSharpening
		return nil
	}
	return e.endSharpening()
}

func (e *Engine) endSharpening() error {
	changes, moved := e.polish.sharpen()
	if changes > 0 || moved == 0 {
		return e.endFace(changes)
	}
	if e.round, e.sharpenings = 0, e.sharpenings+1; !e.polish.literal || !(moved > sharp) {
		e.sharpenings = maxSharpenings
	}
	e.rest = (*Engine).refine
	return nil
}

// endFace proposes the point, tries the face that so many nodes have changed sides to, or returns to the barrier.
func (e *Engine) endFace(changes int) error {
	switch e.polishes++; {
	case changes == 0 && e.polish.isSolved():
		e.polishes, e.proposed = -1, true
	case changes == 0 && e.affine || e.polishes == maxPolishes || changes > max(e.lastChanges-e.lastChanges/4, 4) || e.isPremature(changes):
		e.polishes = -1
	}
	e.lastChanges = changes
	return nil
}

// isPremature reports whether so many changes are better left to the barrier, whose steps cost less than a face.
func (e *Engine) isPremature(changes int) bool {
	const share = 0.05
	return e.isPlain() && e.steps > 0 && !e.ended && float64(changes) > share*float64(e.nodes)
}

func (e *Engine) abandonFace() error {
	e.polishes = -1
	return nil
}
