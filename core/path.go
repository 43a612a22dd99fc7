package core

import (
	"math"

	"github.com/equisel/equisel/internal/lifted"
)

var Debug bool

// path follows the solutions x(η) of VI(X, F + η∇f) as η falls, and extrapolates
// them to η = 0, where they meet the best equilibrium. Each η is a stage.
type path struct {
	standard
	neverStop bool
	stage     *lifted.Problem
	engines
	trajectory trajectory

	start, point []float64 // the first x, and the lifted point at which a stage starts
	goal         float64   // the residual asked of this stage
	stageValue   float64   // f at the last stage's solution
	course

	answer           []float64 // the best estimate so far
	answerDoubt      float64
	lowerBound       float64
	candidate, other []float64
}

// course is what a solve remembers of how its stages went.
type course struct {
	started, warm bool
	retries       int  // of the present stage, in better units
	failures      int  // stages in a row that were not solved
	passes        int  // stages in a row whose estimate met the standard
	anySolved     bool // some stage was solved, so f is bounded on the equilibria
	conflict      bool
}

func (p *path) restart(x []float64, warm bool) {
	copy(p.start, x)
	copy(p.answer, x)
	p.course = course{warm: warm && p.passes > 0}
	p.answerDoubt, p.lowerBound = math.Inf(1), math.Inf(-1)
}

func (p *path) advance(int) (int, Status, error) {
	status, err := p.iterate()
	if err != nil {
		p.passes = 0
		status, err = statusOf(err)
	}
	if status == Solved && p.neverStop {
		status = NoProgress
	}
	return 1, status, err
}

func (p *path) iterate() (Status, error) {
	if !p.started {
		if err := p.stage.Prepare(p.start); err != nil {
			return Failed, err
		}
		p.choose(p.warm)
		if err := p.beginPath(p.firstEta()); err != nil {
			return Failed, err
		}
		p.started = true
	}
	state, err := p.engine.Iterate()
	if err != nil || state == lifted.Running {
		return Unsolved, err
	}
	return p.endStage(state)
}

// endStage judges the stage that the engine has finished with, and begins the next.
func (p *path) endStage(state lifted.State) (Status, error) {
	stage, w := p.stage, p.point
	copy(w, p.engine.Point())
	if state == lifted.Diverged || stage.Escaped(w[:stage.N]) {
		return p.diverged()
	}

	// The solution shows the true units, in which it may turn out not to be one.
	unit, balance := stage.Unit, stage.Balance
	if err := stage.Rescale(w); err != nil {
		return Failed, err
	}
	residual, noise, err := stage.Residual(w)
	if err != nil {
		return Failed, err
	}
	if Debug {
		println("stage eta", stage.Eta/stage.Balance, "state", state, "res", residual, "goal", p.goal, "noise", noise, "unit", stage.Unit, "typ", stage.Typical, "second", p.engine != engine(p.firstOrder))
	}
	if p.retries++; p.retries <= maxRetries {
		if p.trajectory.count == 0 && p.failures == 0 && p.pace.misjudged(stage.Balance/balance) {
			return Unsolved, p.beginStage(p.firstEta())
		}
		if residual > goalSlack*p.goal && (state == lifted.Converged || differs(stage.Unit/unit)) {
			return Unsolved, p.beginStage(stage.Eta)
		}
	}
	p.retries = 0

	bound, err := stage.LowerBound(w)
	if err != nil {
		return Failed, err
	}
	if stage.Selecting || stage.Objective == nil {
		p.lowerBound = max(p.lowerBound, bound)
	}
	if noise > p.tolerance {
		noise = min(noise, p.engine.Sensitivity())
	}
	solved := residual <= goalSlack*p.goal && noise <= noiseAllowance*p.tolerance
	if !solved && p.passes > 0 {
		return p.conclude()
	}

	p.trajectory.add(stage.Eta, w)
	if p.stageValue, err = stage.Value(w[:stage.N]); err != nil {
		return Failed, err
	}
	limit, err := p.bestEstimate()
	if err != nil {
		return Failed, err
	}
	proven := limit.value-bound <= p.valueError(stage, limit.value)
	if limit.doubt <= 1 && (proven || solved && p.failures == 0 && residual <= goalSlack*p.finalGoal()) {
		p.passes, p.conflict = p.passes+1, limit.conflict
		if limit.slack <= 1 || p.passes > extraStages || noise > p.tolerance*p.pace.ratio {
			return p.conclude()
		}
	} else if p.passes > 0 {
		p.passes, p.answerDoubt = 0, math.Inf(1)
	}

	if solved {
		p.failures, p.anySolved = 0, p.anySolved || stage.Selecting
	} else {
		p.failures++
	}
	if noise > noiseAllowance*p.tolerance || p.failures > p.pace.failures || stage.Eta < leastEta*stage.Balance {
		return p.exhausted()
	}
	return Unsolved, p.nextStage()
}
