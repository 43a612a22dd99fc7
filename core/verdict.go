package core

import (
	"math"

	"github.com/equisel/equisel/internal/lifted"
)

// standard is what Solved asks of a point, for a tolerance.
type standard struct {
	tolerance float64
	// balance is the imbalance allowed of an equilibrium. It is far below the tolerance,
	// because a point can be nearly in balance and yet far from any equilibrium.
	balance float64
}

const (
	// finestTolerance is the least that double precision can be held to.
	finestTolerance = 1e-11
	finestBalance   = 1e-13
	// rowShare is the share of the tolerance by which a row may be missed.
	rowShare = 0.1
	// The drifts are how many tolerances f and x may still have to go, when the path is
	// extrapolated over the rest. A kink in that last stretch would go unseen.
	valueDrift, pointDrift = 50, 200
	// displacementSlack allows for the pessimism of an error bound from the least curvature.
	displacementSlack = 8
	// valueNoise is how many times the error allowed in f the estimate of its rounding may be.
	valueNoise = 1e3
)

func newStandard(tolerance float64) standard {
	tolerance = max(tolerance, finestTolerance)
	return standard{tolerance: tolerance, balance: max(tolerance*math.Sqrt(tolerance), finestBalance)}
}

// valueError returns the error allowed in a value of f. It is relative to that value,
// unless a constant or a cancellation has made it unlike the terms that x determines.
func (s standard) valueError(stage *lifted.Problem, value float64) float64 {
	const cancelled = 1e-3
	return s.tolerance * min(max(math.Abs(value), cancelled*stage.Unit), stage.Total)
}

// estimate is an extrapolation of the path to η = 0, and how it measures up.
// Each error is divided by what the standard allows, so that 1 is the limit.
type estimate struct {
	// doubt is the worst of the errors that must be small for Solved.
	doubt float64
	// slack is the worst of those that are worth another stage, if one is to be had.
	slack    float64
	value    float64
	conflict bool
}

var noEstimate = estimate{doubt: math.Inf(1), slack: math.Inf(1)}

// estimateLimit sets p.candidate to the extrapolation through the last count stages.
func (p *path) estimateLimit(count int, last outcome) (estimate, error) {
	stage, x := p.stage, p.candidate
	p.trajectory.at(p.other, 0, 0, count)
	copy(x, p.other)
	if stage.RestoreX(x); !lifted.Finite(x) {
		return noEstimate, ErrNotFinite
	}
	e, err := p.asEquilibrium(x)
	switch {
	case err != nil || !stage.Selecting:
		return e, err
	case p.trajectory.count < 2:
		return estimate{doubt: max(e.doubt, 1/p.balance)}, nil
	}
	e.doubt = max(e.doubt, stage.Distance(x, p.other)/p.tolerance) // the path must end in X

	earlier := p.other
	p.trajectory.at(earlier, 0, 1, min(count, p.trajectory.count-1))
	stage.RestoreX(earlier)
	return p.asBest(e, x, earlier, last)
}

// asEquilibrium judges x as an equilibrium.
func (p *path) asEquilibrium(x []float64) (estimate, error) {
	imbalance, violation, err := p.stage.Imbalance(x, p.balance)
	e := estimate{doubt: imbalance / p.balance}
	if violation.Relative > p.balance {
		// Rows that do not conflict are in equilibrium when they are met.
		if e.conflict = p.trajectory.sustains(violation); !e.conflict {
			e.doubt, e.slack = violation.Relative/(rowShare*p.tolerance), violation.Relative/p.balance
		}
	}
	return e, err
}

// asBest judges x as the end of the path. The same extrapolation from one stage earlier
// shows how settled it is, and the last stage how far it reaches.
func (p *path) asBest(e estimate, x, earlier []float64, last outcome) (estimate, error) {
	stage := p.stage
	earlierValue, err := stage.Value(earlier)
	if err != nil {
		return noEstimate, err
	}
	if e.value, err = stage.Value(x); err != nil {
		return noEstimate, err
	}
	allowed := p.valueError(stage, e.value)
	valueChange, valueReach := math.Abs(e.value-earlierValue), math.Abs(e.value-last.value)
	change, reach := stage.Distance(x, earlier)/p.tolerance, stage.Distance(x, p.point)/p.tolerance

	e.doubt = max(e.doubt,
		valueChange/allowed,
		valueReach/max(allowed, p.tolerance*stage.Unit)/valueDrift,
		stage.PieceGap(x, p.point, e.value)/allowed,
		(p.lowerBound-e.value)/allowed)
	if stage.Modulus() > 0 { // the best equilibrium is unique, so x must settle too
		e.doubt = max(e.doubt, change, reach/pointDrift)
		if p.isFirstOrder() { // it can also stand still for want of precision
			displacement := stage.Displacement(last.residual + lifted.NoiseExcused*last.noise)
			e.doubt = max(e.doubt, displacement/p.tolerance/displacementSlack)
		}
	} else { // rounding makes x wander, and two values of f may agree by chance
		e.doubt = max(e.doubt, last.noise*stage.Unit/allowed/valueNoise)
	}
	e.slack = max(e.slack, change, max(reach, valueReach/allowed)/p.pace.drift, last.residual/p.finalGoal()/goalSlack)
	return e, nil
}

// bestEstimate tries the linear extrapolation, which is usually best, then the quadratic
// one for a curved path and the last stage itself for a noisy one. It keeps the
// winner as the answer if it passes, or is the least doubtful so far.
func (p *path) bestEstimate(last outcome) (estimate, error) {
	best := noEstimate
	for _, count := range [...]int{2, 3, 1} {
		if count > p.trajectory.count || best.doubt <= 1 {
			continue
		}
		e, err := p.estimateLimit(count, last)
		if err != nil {
			return noEstimate, err
		}
		if e.doubt < best.doubt {
			best = e
			// An equilibrium sought only for a diagnosis is no answer, if the path had one.
			if e.doubt <= max(p.answerDoubt, 1) && (!p.unselective || !p.bounded) {
				p.answerDoubt = e.doubt
				copy(p.answer, p.candidate)
			}
		}
	}
	return best, nil
}
