package core

import (
	"fmt"
	"math"
)

// Schedule sets the step size γₖ = Gamma0/(k+1)^A, the regularization
// ηₖ = Eta0/(k+1)^B, and the weight γₖ^R of xₖ in the average.
//
// A zero Gamma0 or Eta0 is derived from the problem's scale, anew for each solve.
// A zero A or B comes from [BoundedSchedule] if X is known to be bounded, and from
// [UnboundedSchedule] if not. Every other value is used as it is.
type Schedule struct {
	Gamma0, Eta0, A, B, R float64
}

// BoundedSchedule suits a bounded X and any convex f. It balances the two
// bounds of [RateBounds], so that both fall like N^(−1/4).
func BoundedSchedule() Schedule { return Schedule{A: 0.5, B: 0.25} }

// UnboundedSchedule suits any X if f is smooth and strongly convex and the blocks
// are equally likely. The average then converges almost surely, at no known rate.
func UnboundedSchedule() Schedule { return Schedule{A: 0.55, B: 0.25} }

// check refuses what neither theorem allows. Together they cover 0 < b < ½ ≤ a < 1 − b.
func (s Schedule) check() error {
	const theorems = "the theorems need 0 < b < 0.5, and a = 0.5 (bounded X) or 0.5 < a < 1 − b (strongly convex f)"
	switch {
	case !(s.Gamma0 >= 0) || math.IsInf(s.Gamma0, 1):
		return fmt.Errorf("gamma0: %g is not a positive finite number", s.Gamma0)
	case !(s.Eta0 >= 0) || math.IsInf(s.Eta0, 1):
		return fmt.Errorf("eta0: %g is not a positive finite number", s.Eta0)
	case s.A != 0 && !(s.A >= 0.5 && s.A < 1):
		return fmt.Errorf("a: %g is out of range: %s", s.A, theorems)
	case !(s.B >= 0 && s.B < 0.5):
		return fmt.Errorf("b: %g is out of range: %s", s.B, theorems)
	case s.A+s.B >= 1:
		return fmt.Errorf("a + b: %g + %g is not below 1: %s", s.A, s.B, theorems)
	case !(s.R >= 0 && s.R < 1):
		return fmt.Errorf("r: %g is out of range: the theorems need 0 ≤ r < 1", s.R)
	}
	return nil
}

// withExponents takes a missing exponent from the preset or, where that would
// break a + b < 1, from the middle of the range that the given one leaves.
func (s Schedule) withExponents(preset Schedule) Schedule {
	if s.A == 0 {
		if s.A = preset.A; s.A+s.B >= 1 {
			s.A = (0.5 + 1 - s.B) / 2
		}
	}
	if s.B == 0 {
		if s.B = preset.B; s.A+s.B >= 1 {
			s.B = (1 - s.A) / 2
		}
	}
	return s
}
