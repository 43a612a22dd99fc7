package core

import (
	"math"

	"github.com/equisel/equisel/internal/lifted"
)

const (
	// maxRetries limits how often a stage is solved again because its units were misjudged.
	maxRetries = 4
	// goalSlack lets a stage pass although its units have changed a little since it began.
	goalSlack = 10
	// noiseAllowance is the rounding error, in tolerances, at which a stage proves nothing.
	// The estimate is pessimistic, and real errors also show as a path that does not settle.
	noiseAllowance = 100
	// extraStages is how many may follow one that met the standard, to sharpen the answer.
	extraStages = 2
	// leastEta, relative to the balance of F and f, ends a path that rounding has not.
	leastEta = 1e-40
)

// differs reports whether a unit has changed by enough to matter.
func differs(ratio float64) bool { return ratio > goalSlack || ratio < 1.0/goalSlack }

func (p *path) firstEta() float64 {
	if p.warm {
		return p.pace.warm * p.stage.Balance
	}
	return p.pace.cold * p.stage.Balance
}

// finalGoal is the residual of the stages on which an answer rests.
func (p *path) finalGoal() float64 { return p.pace.accuracy * p.tolerance }

// beginPath starts from the first point, with no stages behind it.
func (p *path) beginPath(eta float64) error {
	copy(p.point, p.start)
	if !p.warm {
		p.stage.Lift(p.point)
		p.engine.Forget()
	}
	p.trajectory.count, p.failures, p.retries = 0, 0, 0
	return p.beginStage(eta)
}

// nextStage lowers η, and starts where the path seems to be heading.
func (p *path) nextStage() error {
	eta := p.stage.Eta * p.pace.ratio
	if p.failures == 0 {
		p.trajectory.at(p.point, eta, 0, min(p.trajectory.count, 2))
		p.stage.Restore(p.point)
	}
	return p.beginStage(eta)
}

func (p *path) beginStage(eta float64) error {
	// Extrapolation errs by about η², so earlier stages need be no better than that.
	relative := eta / p.stage.Balance
	p.stage.Eta, p.goal = eta, max(p.finalGoal(), p.pace.accuracy*relative*relative)
	return p.engine.Start(p.point, p.goal)
}

// conclude ends a solve whose answer has met the standard.
func (p *path) conclude() (Status, error) {
	if p.stage.Selecting || p.stage.Objective == nil {
		return Solved, nil
	}
	// This was only the search for any equilibrium, after the path had diverged.
	if p.passes = 0; p.anySolved {
		return NoProgress, nil
	}
	return Unbounded, nil
}

// diverged responds to a stage without a solution. A smaller η may have one, if it is f
// that pulls x away. If none has, a solve without f tells which of the two is at fault.
func (p *path) diverged() (Status, error) {
	const drop, least = 1e-3, 1e-9
	stage := p.stage
	if !stage.Selecting {
		return NoEquilibrium, nil
	}
	if p.passes > 0 {
		return p.conclude()
	}
	eta := stage.Eta
	if err := stage.Prepare(p.start); err != nil {
		return Failed, err
	}
	if p.warm = false; !p.anySolved && eta > least*stage.Balance {
		return Unsolved, p.beginPath(eta * drop)
	}
	if err := stage.IgnoreObjective(p.start); err != nil {
		return Failed, err
	}
	p.answerDoubt = math.Inf(1)
	return Unsolved, p.beginPath(p.firstEta())
}

// exhausted responds to a path that cannot be followed any further.
func (p *path) exhausted() (Status, error) {
	switch {
	case p.passes > 0:
		return p.conclude()
	case p.stage.Strayed(p.point[:p.stage.N]):
		return p.diverged()
	case p.fallBack():
		if err := p.stage.Prepare(p.start); err != nil {
			return Failed, err
		}
		p.warm = false
		return Unsolved, p.beginPath(p.firstEta())
	}
	return NoProgress, nil
}

func (p *path) report(result *Result) {
	copy(result.X, p.answer)
	if p.started && math.IsInf(p.answerDoubt, 1) {
		copy(p.other, p.engine.Point())
		if p.stage.RestoreX(p.other); lifted.Finite(p.other) {
			copy(result.X, p.other)
		}
	}
	result.LowerBound, result.Conflict = p.lowerBound, p.conflict && result.Status == Solved
}
