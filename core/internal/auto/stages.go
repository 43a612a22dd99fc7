package auto

import (
	"cmp"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// maxRetries limits how often a stage is solved again because its units were misjudged.
	maxRetries = 4
	// goalSlack lets a stage pass although its units have changed a little since it began.
	goalSlack = 10
	// extraStages is how many may follow one that met the standard, to sharpen the answer.
	extraStages = 2
	// gentleRatio is the least by which η falls in a stage.
	gentleRatio = 1.0 / 4
	// leastEta, relative to the balance of F and f, ends a path that rounding has not.
	leastEta = 1e-40
)

// finalGoal is the residual of the stages on which an answer rests.
func (p *path) finalGoal() float64 { return p.pace.accuracy * p.Tolerance }

func (p *path) firstEta() float64 {
	if p.warm {
		return p.pace.warm * p.stage.Balance
	}
	return p.pace.cold * p.stage.Balance * p.discount() * float64(1+p.encores)
}

// beginPath starts from the first point, with no stages behind it.
func (p *path) beginPath() error {
	s := p.stage
	if err := s.Prepare(p.start, !p.unselective); err != nil {
		return err
	}
	copy(p.point, p.start)
	s.Recall(p.point[:s.N])
	if !p.warm {
		s.Lift(p.point)
		p.engine.Forget()
	}
	p.trajectory.count, p.failures, p.retries, p.stalledAt = 0, 0, 0, 0
	err := p.beginStage(p.firstEta(), 1)
	p.started = err == nil
	return err
}

// nextStage lowers η, and starts where the path seems to be heading.
func (p *path) nextStage(last outcome) error {
	eta := p.stage.Eta * p.pace.ratio
	if p.stage.Mapping.General != nil && last.noise > p.Tolerance*p.pace.ratio*p.pace.ratio { // make the most of what rounding leaves of the path
		eta = p.stage.Eta * max(p.pace.ratio, gentleRatio)
	}
	if p.failures > 0 {
		return p.beginStage(eta, 1)
	}
	p.trajectory.at(p.point, eta, 0, fit{count: 2}.upTo(p.trajectory.count))
	if p.stage.Restore(p.point); !linalg.AllFinite(p.point) {
		return form.ErrNotFinite
	}
	return p.beginStage(eta, p.aim*p.pace.sharpening)
}

// beginStage sets the engine to work at p.point, on a residual of aim or better.
func (p *path) beginStage(eta, aim float64) error {
	const mostSurplus = 1e3 // by which an aim may beat the goal
	// Extrapolation errs by about η², so earlier stages need be no better than that.
	relative := min(eta/p.stage.Balance, p.pace.cold)
	p.stage.SetEta(eta)
	p.goal = max(p.finalGoal(), p.pace.accuracy*relative*relative)
	p.aim = min(max(aim, p.goal/mostSurplus), p.goal)
	return p.engine.Start(p.point, p.aim)
}

// measureStage adapts the units to p.point, and returns its residual and noise in them. The
// first-order engine stops at its goal, so the small variables must meet that in their own units too.
func (p *path) measureStage() (residual, noise float64, err error) {
	s, w := p.stage, p.point
	if err := s.Rescale(w); err != nil {
		return 0, 0, err
	}
	residual, noise, err = s.Residual(w)
	if err != nil || !p.isFirstOrder() || s.Strayed(w[:s.N]) {
		return residual, noise, err
	}
	if focused, err := s.Focus(w); err != nil || !focused {
		return residual, noise, err
	}
	fineResidual, fineNoise, err := s.Residual(w)
	return max(residual, fineResidual), max(noise, fineNoise), err
}

// endStage judges the point at which the engine stopped, in the units that this point
// shows to be the true ones. If they were misjudged, it begins the stage again.
func (p *path) endStage(state stage.State) (o outcome, again bool, err error) {
	s, w := p.stage, p.point
	unit, balance := s.Unit, s.Balance
	// The bound multiplies any miss of X by 1/η.
	if s.Restore(w); !linalg.AllFinite(w) {
		return o, false, form.ErrNotFinite
	}
	if o.residual, o.noise, err = p.measureStage(); err != nil {
		return o, false, err
	}
	met := o.residual <= goalSlack*p.goal
	p.bounded = p.bounded || met && s.Selecting && !s.Strayed(w[:s.N])
	if p.retries++; p.retries <= maxRetries && !p.certified() {
		if p.trajectory.count == 0 && p.pace.misjudged(s.Balance/balance) {
			return o, true, p.beginStage(p.firstEta(), 1)
		}
		if change := s.Unit / unit; !met && (state == stage.Converged || max(change, 1/change) > goalSlack) {
			return o, true, p.beginStage(s.Eta, p.aim)
		}
	}
	if p.retries = 0; !met {
		gross := o.residual + stage.NoiseExcused*o.noise
		p.stalledAt = min(gross, cmp.Or(p.stalledAt, gross))
	}

	if o.noise > p.Tolerance {
		o.noise = min(o.noise, p.engine.Sensitivity())
	}
	o.solved = met && o.noise <= p.pace.noise*p.Tolerance
	if o.value, err = s.Value(w[:s.N]); err != nil {
		return o, false, err
	}
	if o.bound, err = s.LowerBound(w); err == nil && !p.unselective {
		p.lowerBound = max(p.lowerBound, o.bound)
	}
	return o, false, err
}
