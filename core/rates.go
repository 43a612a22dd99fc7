package core

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/internal/linalg"
)

// RateConstants are what the rate bounds need to know about a problem.
type RateConstants struct {
	Radius           float64 // M: ‖x‖ ≤ M on X
	MappingBound     float64 // C_F: ‖F(x)‖ ≤ C_F on X
	SubgradientBound float64 // C_f: no subgradient of f on X is longer
	LeastProbability float64 // p_min of the blocks in ARBIRG, and 1 for AIRG
}

// RateBounds returns the bounds that Kaushik and Yousefian prove, for a bounded X, on
// f(x̄) − f* and on the dual gap of x̄ after N iterations. They hold in expectation
// for ARBIRG and surely for AIRG. The schedule must have A = 0.5 and state its
// Gamma0, Eta0 and B, and N must be at least 2^(2/(1−R)) − 1.
func RateBounds(schedule Schedule, constants RateConstants, iterations int) (suboptimality, gap float64, err error) {
	if err := checkRateTheorem(schedule, constants, iterations); err != nil {
		return 0, 0, err
	}
	gamma, eta, b, r := schedule.Gamma0, schedule.Eta0, schedule.B, schedule.R
	radius, p, count := constants.Radius, constants.LeastProbability, float64(iterations)+1
	mapping, pull := constants.MappingBound, eta*constants.SubgradientBound

	distance := 4 * radius * radius / gamma
	noise := gamma * (mapping*mapping + pull*pull)
	bias := 2 * p * radius * pull

	suboptimality = (2 - r) / (p * eta) * (distance + noise/(0.5-0.5*r+b)) / math.Pow(count, 0.5-b)
	gap = (2 - r) / p * (distance + noise/(0.5-0.5*r) + bias/(1-0.5*r-b)) / math.Pow(count, b)
	return suboptimality, gap, nil
}

func checkRateTheorem(s Schedule, c RateConstants, iterations int) error {
	if err := s.check(); err != nil {
		return err
	}
	bounds := []float64{c.Radius, c.MappingBound, c.SubgradientBound}
	switch least := math.Ceil(math.Exp2(2/(1-s.R)) - 1); {
	case s.A != 0.5:
		return fmt.Errorf("a: the rates are proven for 0.5, not %g", s.A)
	case s.Gamma0 == 0 || s.Eta0 == 0 || s.B == 0:
		return fmt.Errorf("gamma0, eta0, b: the rates need all three stated, not %g, %g, %g", s.Gamma0, s.Eta0, s.B)
	case !linalg.AllFinite(bounds) || min(c.Radius, c.MappingBound, c.SubgradientBound) < 0:
		return fmt.Errorf("radius, mapping bound, subgradient bound: %g are not all finite and nonnegative", bounds)
	case !(c.LeastProbability > 0 && c.LeastProbability <= 1):
		return fmt.Errorf("least probability: %g is not above 0 and at most 1", c.LeastProbability)
	case float64(iterations) < least:
		return fmt.Errorf("iterations: with r = %g the rates hold from %g on, not at %d", s.R, least, iterations)
	}
	return nil
}
