package core

import "github.com/equisel/equisel/internal/lifted"

const (
	// maxRetries limits how often a stage is solved again because its units were misjudged.
	maxRetries = 4
	// goalSlack lets a stage pass although its units have changed a little since it began.
	goalSlack = 10
	// extraStages is how many may follow one that met the standard, to sharpen the answer.
	extraStages = 2
	// leastEta, relative to the balance of F and f, ends a path that rounding has not.
	leastEta = 1e-40
)

// finalGoal is the residual of the stages on which an answer rests.
func (p *path) finalGoal() float64 { return p.pace.accuracy * p.tolerance }

func (p *path) firstEta() float64 {
	if p.warm {
		return p.pace.warm * p.stage.Balance
	}
	return p.pace.cold * p.stage.Balance * p.discount()
}

// beginPath starts from the first point, with no stages behind it.
func (p *path) beginPath() error {
	stage := p.stage
	if err := stage.Prepare(p.start, !p.unselective); err != nil {
		return err
	}
	copy(p.point, p.start)
	stage.Recall(p.point[:stage.N])
	if !p.warm {
		stage.Lift(p.point)
		p.engine.Forget()
	}
	p.trajectory.count, p.failures, p.retries = 0, 0, 0
	err := p.beginStage(p.firstEta(), 1)
	p.started = err == nil
	return err
}

// nextStage lowers η, and starts where the path seems to be heading.
func (p *path) nextStage() error {
	eta := p.stage.Eta * p.pace.ratio
	if p.failures > 0 {
		return p.beginStage(eta, 1)
	}
	p.trajectory.at(p.point, eta, 0, min(p.trajectory.count, 2))
	if p.stage.Restore(p.point); !lifted.Finite(p.point) {
		return ErrNotFinite
	}
	return p.beginStage(eta, p.aim*p.pace.sharpening)
}

// beginStage sets the engine to work at p.point, on a residual of aim or better.
func (p *path) beginStage(eta, aim float64) error {
	const mostSurplus = 1e3 // by which an aim may beat the goal
	// Extrapolation errs by about η², so earlier stages need be no better than that.
	relative := min(eta/p.stage.Balance, p.pace.cold)
	p.stage.Eta, p.goal = eta, max(p.finalGoal(), p.pace.accuracy*relative*relative)
	p.aim = min(max(aim, p.goal/mostSurplus), p.goal)
	return p.engine.Start(p.point, p.aim)
}

// endStage judges the point at which the engine stopped, in the units that this point
// shows to be the true ones. If they were misjudged, it begins the stage again.
func (p *path) endStage(state lifted.State) (o outcome, again bool, err error) {
	stage, w := p.stage, p.point
	unit, balance := stage.Unit, stage.Balance
	// The bound multiplies any miss of X by 1/η.
	if stage.Restore(w); !lifted.Finite(w) {
		return o, false, ErrNotFinite
	}
	if err = stage.Rescale(w); err != nil {
		return o, false, err
	}
	if o.residual, o.noise, err = stage.Residual(w); err != nil {
		return o, false, err
	}
	met := o.residual <= goalSlack*p.goal
	p.bounded = p.bounded || met && stage.Selecting && !stage.Strayed(w[:stage.N])
	if p.retries++; p.retries <= maxRetries {
		if p.trajectory.count == 0 && p.pace.misjudged(stage.Balance/balance) {
			return o, true, p.beginStage(p.firstEta(), 1)
		}
		if change := stage.Unit / unit; !met && (state == lifted.Converged || max(change, 1/change) > goalSlack) {
			return o, true, p.beginStage(stage.Eta, p.aim)
		}
	}
	p.retries = 0

	if o.noise > p.tolerance {
		o.noise = min(o.noise, p.engine.Sensitivity())
	}
	o.solved = met && o.noise <= p.pace.noise*p.tolerance
	if o.value, err = stage.Value(w[:stage.N]); err != nil {
		return o, false, err
	}
	if o.bound, err = stage.LowerBound(w); err == nil && !p.unselective {
		p.lowerBound = max(p.lowerBound, o.bound)
	}
	return o, false, err
}
