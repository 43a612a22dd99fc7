package auto

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// rowShare is the share of the tolerance by which a row may be missed.
	rowShare = 0.1
	// The drifts are how many tolerances f and x may still have to go, when the path is
	// extrapolated over the rest. A kink in that last stretch would go unseen.
	valueDrift, pointDrift = 50, 200
	// valueNoise is how many times the error allowed in f the estimate of its rounding may be.
	valueNoise = 1e3
	// priceMargin is by how much an equilibrium is worth beating the standard, for the sake of its prices.
	priceMargin = 100
)

// estimate is an extrapolation of the path to η = 0, and how it measures up.
// Each error is divided by what the standard allows, so that 1 is the limit.
type estimate struct {
	// excess is the worst of the errors that must be small for Solved.
	excess float64
	// slack is the worst of those that are worth another stage, if one is to be had.
	slack    float64
	value    float64
	conflict bool
}

var noEstimate = estimate{excess: math.Inf(1), slack: math.Inf(1)}

// estimateLimit sets p.candidate to a fit's extrapolation of the last stages.
func (p *path) estimateLimit(f fit, last outcome) (estimate, error) {
	s, x := p.stage, p.candidate
	p.trajectory.at(p.other, 0, 0, f)
	copy(x, p.other)
	if s.RestoreX(x); !linalg.AllFinite(x) {
		return noEstimate, form.ErrNotFinite
	}
	p.trajectory.prices(p.prices, p.stage.Hard < p.stage.Size, f)
	s.DropNoisePrices(p.prices[:s.Size-s.Hard])
	e, err := p.asEquilibrium(x)
	p.balanced = p.balanced || err == nil && e.excess <= 1 && !s.Strayed(x)
	switch {
	case err != nil || !s.Selecting:
		return e, err
	case p.trajectory.count < 2:
		return estimate{excess: max(e.excess, 1/p.Imbalance)}, nil
	}
	e.excess = max(e.excess, s.Distance(x, p.other)/p.Tolerance) // the path must end in X

	earlier := p.other
	p.trajectory.at(earlier, 0, 1, f.upTo(p.trajectory.count-1))
	s.RestoreX(earlier)
	return p.asBest(e, x, earlier, last)
}

// asEquilibrium judges x as an equilibrium.
func (p *path) asEquilibrium(x []float64) (estimate, error) {
	imbalance, violation, err := p.stage.Imbalance(x, p.prices[:p.stage.Size-p.stage.Hard], p.Imbalance)
	e := estimate{excess: imbalance / p.Imbalance}
	if !p.stage.Selecting && p.stage.Hard < p.stage.Size { // nothing else sharpens the prices
		e.slack = priceMargin * e.excess
	}
	if violation.Relative > p.Imbalance {
		// Rows that do not conflict are in equilibrium when they are met.
		if e.conflict = violation.Distinct && p.trajectory.sustains(violation); !e.conflict {
			e.excess, e.slack = violation.Relative/(rowShare*p.Tolerance), violation.Relative/p.Imbalance
		}
	}
	return e, err
}

// asBest judges x as the end of the path. The same extrapolation from one stage earlier
// shows how settled it is, and the last stage how far it reaches.
func (p *path) asBest(e estimate, x, earlier []float64, last outcome) (estimate, error) {
	s := p.stage
	earlierValue, err := s.Value(earlier)
	if err != nil {
		return noEstimate, err
	}
	if e.value, err = s.Value(x); err != nil {
		return noEstimate, err
	}
	if unopposed, err := s.Unopposed(p.point); err != nil || unopposed {
		return estimate{excess: max(e.excess, 1/p.Imbalance)}, err
	}
	allowed := p.ValueError(s, e.value)
	valueChange, valueReach := math.Abs(e.value-earlierValue), math.Abs(e.value-last.value)
	change, reach := s.Distance(x, earlier)/p.Tolerance, s.Distance(x, p.point)/p.Tolerance

	e.excess = max(e.excess,
		valueChange/allowed,
		valueReach/max(allowed, p.Tolerance*s.Unit)/valueDrift,
		s.PieceGap(x, p.point)/allowed,
		(p.lowerBound-e.value)/allowed)
	if s.Modulus() > 0 { // the best equilibrium is unique, so x must settle too
		e.excess = max(e.excess, change, reach/pointDrift)
		if p.isFirstOrder() { // it can also stand still for want of precision
			displacement, err := s.OwnDisplacement(p.point)
			if err != nil {
				return noEstimate, err
			}
			displacement = max(displacement, s.Displacement(last.residual+stage.NoiseExcused*last.noise))
			e.excess = max(e.excess, displacement/p.Tolerance/stage.DisplacementSlack)
		} else { // a residual at which the engine stalled may still be there, now that rounding hides it
			hidden := min(p.stalledAt, stage.NoiseExcused*last.noise)
			e.excess = max(e.excess, s.Displacement(hidden)/p.Tolerance/stage.DisplacementSlack)
		}
	} else { // rounding makes x wander, and two values of f may agree by chance
		e.excess = max(e.excess, last.noise*s.Unit/allowed/valueNoise)
	}
	e.slack = max(e.slack, change, max(reach, valueReach/allowed)/p.pace.drift, last.residual/p.finalGoal()/goalSlack)
	return e, nil
}

// bestEstimate tries the linear extrapolation, which is usually best, then those
// for a curved path, and the last stage itself for a noisy one. It keeps the
// winner as the answer if it passes, or comes closest so far.
func (p *path) bestEstimate(last outcome) (estimate, error) {
	best := noEstimate
	for _, f := range [...]fit{{count: 2}, {count: 3}, {count: 3, logarithmic: true}, {count: 1}} {
		if f.count > p.trajectory.count || best.excess <= 1 || f.logarithmic && p.stage.Separable == nil {
			continue
		}
		e, err := p.estimateLimit(f, last)
		if err != nil {
			return noEstimate, err
		}
		if e.excess < best.excess {
			best = e
			// An equilibrium sought only for a diagnosis is no answer, if the path had one.
			if e.excess <= max(p.answerExcess, 1) && (!p.unselective || !p.bounded) {
				p.answerExcess = e.excess
				copy(p.answer, p.candidate)
				copy(p.answerPrices, p.prices)
			}
		}
	}
	return best, nil
}
