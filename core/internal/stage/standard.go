package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
)

const (
	// FinestTolerance is the least that double precision can be held to.
	FinestTolerance = 1e-11
	finestImbalance = 1e-13
	// DisplacementSlack allows for the pessimism of an error bound from the least curvature.
	DisplacementSlack = 8
)

// Standard is what a point without a certificate is held to.
type Standard struct {
	Tolerance float64
	// Imbalance is that allowed of an equilibrium. It is far below the tolerance,
	// because a point can be nearly in balance and yet far from any equilibrium.
	Imbalance float64
}

// NewStandard returns the standard for a tolerance.
func NewStandard(tolerance float64) Standard {
	tolerance = max(tolerance, FinestTolerance)
	return Standard{Tolerance: tolerance, Imbalance: max(tolerance*math.Sqrt(tolerance), finestImbalance)}
}

// ValueError returns the error allowed in a value of f. It is relative to that value,
// unless a constant or a cancellation has made it unlike the terms that x determines.
func (s Standard) ValueError(p *Problem, value float64) float64 {
	// The terms of a gradient can cancel too, along a flat face, so they count for much less than it does.
	const cancelled = 1e-3
	// Far out along a flat face the terms grow, as fast as the length squared, and f does not.
	// Beyond this inflation their growth excuses nothing.
	const excused = 1e3
	shrink := min(1, excused/p.Inflation)
	return s.Tolerance * min(max(math.Abs(value), cancelled*max(p.work, cancelled*p.Unit)*shrink*shrink), p.Total)
}

// Proves reports whether the x of w is an equilibrium whose value meets a lower bound, which it first raises.
// The soft rows' multipliers are their violations over η, and the hard rows' their prices over η.
func (s Standard) Proves(p *Problem, w, prices []float64, eta float64, lowerBound *float64) (bool, error) {
	x := w[:p.N]
	if len(prices) != p.Size-p.Hard {
		return false, nil
	}
	if err := p.Prepare(x, true); err != nil {
		return false, err
	}
	p.RestoreX(x)
	p.SetEta(eta)
	if err := p.Rescale(w); err != nil {
		return false, err
	}
	for k, miss := range p.misses {
		w[p.Primal+k] = miss / eta
	}
	for k, price := range prices {
		w[p.Hard+k] = price / eta
	}
	bound, err := p.LowerBound(w)
	if err != nil {
		return false, err
	}
	*lowerBound = max(*lowerBound, bound)
	value, err := p.Value(x)
	if err != nil {
		return false, err
	}
	imbalance, violation, err := p.Imbalance(x, prices, s.Imbalance)
	gap := math.Abs(value - *lowerBound)
	proved := max(imbalance, violation.Relative) <= s.Imbalance && gap <= s.ValueError(p, value)
	if modulus := p.Modulus(); modulus > 0 { // the best equilibrium is unique, so x must be proven too
		proved = proved && math.Sqrt(2*gap/modulus) <= DisplacementSlack*s.Tolerance*asm.MaxAbs(p.Length[:p.N])
	}
	return proved, err
}
