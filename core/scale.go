package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/rng"
)

const (
	// initialPull is η₀‖∇f‖ as a fraction of ‖F‖, both at their largest. More
	// keeps x further from the equilibria, and less moves it along them more slowly.
	initialPull = 0.25
	// probeSteps of the power method find a Lipschitz constant to within a factor of about two.
	probeSteps = 6
	// leastProbe is the part of a probing step that must survive projection to tell more than rounding.
	leastProbe = 1e-6
	// A nonlinear field may be far steeper further out, so the length probed grows
	// by at most surveyStretch at a time. surveyRounds of that span twelve decades.
	surveyStretch = 16
	surveyRounds  = 10
)

// scaleProbe derives what a schedule leaves open. It estimates the constants in
// [RateBounds], a length M and bounds C_F and C_f, and balances the terms there:
//
//	η₀ ∝ C_F/C_f,  γ₀ = M/((C_F + η₀C_f)√p).
//
// So the iterates do not depend on the units of F or f, and γ₀√p is below the
// reciprocal of the Lipschitz constant. A block that is drawn with probability p
// has a share p of the variance, hence its longer step.
type scaleProbe struct {
	problem     Problem
	space       *space
	probability float64

	direction, point, nextPoint, value, nextValue []float64
}

func newScaleProbe(problem Problem, probability float64, store *arena.Arena) *scaleProbe {
	p := &scaleProbe{problem: problem, space: newSpace(problem.Blocks), probability: probability}
	store.Vectors(problem.Size(), &p.direction, &p.point, &p.nextPoint, &p.value, &p.nextValue)
	return p
}

// complete fills in the schedule for a start at x. The result is valid even with an error.
func (p *scaleProbe) complete(s Schedule, x []float64) (Schedule, error) {
	length, bounded := p.halfWidth()
	if bounded {
		s = s.withExponents(BoundedSchedule())
	} else {
		s, length = s.withExponents(UnboundedSchedule()), max(length, linalg.Norm(x))
	}
	if s.Gamma0 != 0 && s.Eta0 != 0 {
		return s, nil
	}

	length, mapping, gradient, err := p.survey(x, length, bounded)
	mappingBound, gradientBound := mapping.within(length), gradient.within(length)
	if s.Eta0 == 0 {
		s.Eta0 = positiveOr(initialPull*mappingBound/gradientBound, 1)
	}
	if s.Gamma0 == 0 {
		s.Gamma0 = positiveOr(length/((mappingBound+s.Eta0*gradientBound)*math.Sqrt(p.probability)), 1)
	}
	return s, err
}

// survey measures F and ∇f over a length of at least the one given. Where X does not
// limit it, the length grows until they could vanish within it.
func (p *scaleProbe) survey(x []float64, least float64, bounded bool) (length float64, mapping, gradient growth, err error) {
	probed := positiveOr(least, 1)
	for range surveyRounds {
		if mapping, err = p.measure(p.problem.Mapping.Evaluate, x, probed); err == nil {
			gradient, err = p.measure(p.problem.Objective.Gradient, x, probed)
		}
		if bounded || err != nil {
			return probed, mapping, gradient, err
		}
		if length = positiveOr(max(least, mapping.reach(), gradient.reach()), 1); length <= 2*probed {
			break
		}
		probed = min(length, surveyStretch*probed)
	}
	return length, mapping, gradient, nil
}

// halfWidth returns half the length of a chord through the blocks known to be
// bounded, and whether all are. A set is bounded exactly if a linear function in
// general position has both a least and a greatest value on it.
func (p *scaleProbe) halfWidth() (length float64, bounded bool) {
	scatter(p.direction)
	clear(p.value)
	asm.AddScaled(p.value, -1, p.direction)
	bounded = true
	for i := range p.space.Blocks {
		linear, start, end := p.space.Blocks[i].Minimizer, p.space.Blocks[i].Start, p.space.Blocks[i].End
		least, greatest := p.point[start:end], p.nextPoint[start:end]
		if linear != nil && linear.MinimizeLinear(least, p.direction[start:end])+linear.MinimizeLinear(greatest, p.value[start:end]) > math.Inf(-1) {
			length = math.Hypot(length, separation(least, greatest)/2)
		} else {
			bounded = false
		}
	}
	return length, bounded
}

// scatter sets a direction to one in general position, the same every time.
func scatter(direction []float64) {
	random := rng.New(0)
	for i := range direction {
		direction[i] = random.Float64() - 0.5
	}
}

// growth models a field's norm as it rises with the distance from the start.
type growth struct{ atStart, slope float64 }

func (g growth) within(length float64) float64 { return g.atStart + g.slope*length }

// reach is the least distance at which the field can vanish, or 0 if it is constant.
func (g growth) reach() float64 { return positiveOr(g.atStart/g.slope, 0) }

// measure runs the power method on differences of a field, in steps of the given length within X.
func (p *scaleProbe) measure(field func(dst, x []float64) error, x []float64, length float64) (growth, error) {
	copy(p.point, x)
	if err := field(p.value, x); err != nil {
		return growth{}, err
	}
	g := growth{atStart: linalg.Norm(p.value)}
	scatter(p.direction)
	length = -length
	for range probeSteps {
		if err := p.space.projectedStep(p.nextPoint, p.point, length/linalg.Norm(p.direction), p.direction); err != nil {
			return g, err
		}
		if err := field(p.nextValue, p.nextPoint); err != nil {
			return g, err
		}
		moved, change := separation(p.nextPoint, p.point), separation(p.nextValue, p.value)
		if moved > leastProbe*math.Abs(length) && change > 0 {
			g.slope = max(g.slope, change/moved)
			asm.Combine(p.direction, p.nextValue, -1, p.value)
		} else {
			length = -length // that way is blocked or flat
		}
		p.point, p.nextPoint, p.value, p.nextValue = p.nextPoint, p.point, p.nextValue, p.value
	}
	return g, nil
}

// positiveOr returns the value if it is positive and finite, and otherwise the fallback.
func positiveOr(value, fallback float64) float64 {
	if value > 0 && value <= math.MaxFloat64 {
		return value
	}
	return fallback
}
