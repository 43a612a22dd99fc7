package auto

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/core/internal/firstorder"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

// path follows the solutions x(η) of VI(X, F + η∇f) as η falls, and extrapolates
// them to η = 0, where they meet the best equilibrium. Each η is a stage.
type path struct {
	stage.Standard
	neverStop bool
	stage     *stage.Problem
	engines
	trajectory trajectory
	course

	start, point     []float64 // the first x, and the lifted point at which a stage starts or ended
	answer           []float64 // the best estimate of the limit so far
	candidate, other []float64
	// The rows' multipliers at the answer and at the candidate: the hard ones', or else the soft ones'.
	answerPrices, prices []float64
}

// course is what one solve remembers of how it is going.
type course struct {
	started, warm bool
	goal, aim     float64 // the residual that this stage needs, and the one asked of the engine
	stalledAt     float64 // the least residual, rounding included, of this path's stages that missed their goal; or 0
	retries       int     // of this stage, in better units
	failures      int     // stages in a row that were not solved
	passes        int     // stages in a row whose estimate met the standard
	freshStarts   int     // after passes that were refuted
	encores       int     // after narrow misses
	diagnosis

	answerExcess, lowerBound float64
	conflict                 bool
}

// outcome is how a stage ended.
type outcome struct {
	residual, noise float64
	solved          bool    // to its goal, and clear of rounding
	value, bound    float64 // f at its solution, and the lower bound from there
}

// newPath returns a path with only its first-order engine.
func newPath(model form.Model, options Options, store *arena.Arena) (*path, error) {
	s, err := stage.New(model.Head(), store)
	if err != nil {
		return nil, err
	}
	p := &path{
		Standard: stage.NewStandard(options.Tolerance), neverStop: options.NeverStop, stage: s,
		trajectory: newTrajectory(s.Size, s.Primal, store), point: store.Floats(s.Size),
	}
	if len(model.Earlier) > 0 || model.Cut { // the later links' values are off by the errors of all variables together
		p.Tolerance = max(p.Tolerance/100, stage.FinestTolerance)
	}
	store.Vectors(s.N, &p.start, &p.answer, &p.candidate, &p.other)
	store.Vectors(cmp.Or(s.Size-s.Hard, s.Hard-s.Primal), &p.answerPrices, &p.prices)
	p.firstOrder = firstorder.New(s, store)
	return p, nil
}

func (p *path) restart(x []float64, warm bool) {
	copy(p.start, x)
	copy(p.answer, x)
	p.course = course{warm: warm && p.passes > 0, answerExcess: math.Inf(1), lowerBound: math.Inf(-1)}
}

func (p *path) advance() (Status, error) {
	status, err := p.iterate()
	if err != nil && err != interior.ErrPaused {
		p.passes = 0
	}
	if err == form.ErrNotFinite && p.started && p.stage.Strayed(p.point[:p.stage.N]) { // the path ran off, which is no fault of the model's
		status, err = NoProgress, nil
	}
	if p.neverStop && (status == Solved || status == NoProgress) {
		// Only a limit may end this solve, so the path is followed again from its best estimate.
		copy(p.start, p.answer)
		p.course, status = course{answerExcess: p.answerExcess, lowerBound: p.lowerBound}, Unsolved
	}
	return status, err
}

// iterate is the outer loop, turned inside out so that it can stop after any unit of work.
func (p *path) iterate() (Status, error) {
	if !p.started {
		if err := p.choose(p.start, p.warm); err != nil {
			return Unsolved, err
		}
		return Unsolved, p.beginPath()
	}
	if p.overdue() && !p.switched {
		return p.exhausted()
	}
	state, err := p.engine.Iterate()
	if err != nil || state == stage.Running {
		return Unsolved, err
	}
	copy(p.point, p.engine.Point())
	if state == stage.Diverged {
		return p.diverged()
	}

	last, again, err := p.endStage(state)
	switch {
	case err == nil && p.certified():
		p.passes = 1
		return Solved, nil
	case err != nil || again:
		return Unsolved, err
	case p.passes > 0 && (!last.solved || state != stage.Converged):
		return p.conclude() // the attempt to sharpen the answer has failed
	}
	p.trajectory.add(p.stage.Eta, p.point)
	limit, err := p.bestEstimate(last)
	if err != nil {
		return Unsolved, err
	}
	p.keepScore(last, limit)

	switch {
	case p.passes > 0 && (limit.slack <= 1 || p.passes > extraStages || last.noise > p.Tolerance*p.pace.ratio):
		return p.conclude()
	case last.noise > p.pace.noise*p.Tolerance || p.failures > p.pace.failures || p.stage.Eta < leastEta*p.stage.Balance:
		return p.exhausted()
	}
	return Unsolved, p.nextStage(last)
}

// keepScore counts an estimate as a pass if it meets the standard, and either rests
// on stages solved in full or is proven by the bound. A later stage can overturn it.
func (p *path) keepScore(last outcome, limit estimate) {
	// The bound proves a value to the tolerance, but a unique x only to its square root.
	proven := p.stage.Modulus() == 0 && limit.value-last.bound <= p.ValueError(p.stage, limit.value)
	founded := last.solved && p.failures == 0 && last.residual <= goalSlack*p.finalGoal()
	if limit.excess <= 1 && (proven || founded) {
		p.passes, p.conflict = p.passes+1, limit.conflict
	} else if p.passes > 0 {
		p.passes, p.answerExcess = 0, math.Inf(1)
	}
	if last.solved {
		p.failures = 0
	} else {
		p.failures++
	}
}
