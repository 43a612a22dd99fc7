package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
)

func TestRateBoundsAreTheTheorems(t *testing.T) {
	// With N + 1 = 256 both rates are 1/4; 4M²/γ₀ = 18, γ₀(C_F² + η₀²C_f²) = 58 and 2pC_fMη₀ = 3.
	suboptimality, gap, err := core.RateBounds(
		core.Schedule{Gamma0: 2, Eta0: 0.5, A: 0.5, B: 0.25, R: 0.5},
		core.RateConstants{Radius: 3, MappingBound: 5, SubgradientBound: 4, LeastProbability: 0.25}, 255)
	require.NoError(t, err)
	assert.InEpsilon(t, 12*(18+58/0.5)/4, suboptimality, 1e-14)
	assert.InEpsilon(t, 6*(18+58/0.25+3/0.5)/4, gap, 1e-14)
}

func TestRateBoundsRefuseWhatIsNotProven(t *testing.T) {
	schedule := core.Schedule{Gamma0: 1, Eta0: 1, A: 0.5, B: 0.25, R: 0.5}
	constants := core.RateConstants{Radius: 1, MappingBound: 1, SubgradientBound: 1, LeastProbability: 1}
	refusal := func(s core.Schedule, c core.RateConstants, n int) error {
		_, _, err := core.RateBounds(s, c, n)
		return err
	}
	assert.NoError(t, refusal(schedule, constants, 15))
	assert.ErrorContains(t, refusal(schedule, constants, 14), "iterations:")
	assert.ErrorContains(t, refusal(core.UnboundedSchedule(), constants, 15), "a:")
	assert.ErrorContains(t, refusal(core.BoundedSchedule(), constants, 15), "gamma0")
	assert.ErrorContains(t, refusal(schedule, core.RateConstants{Radius: math.Inf(1), LeastProbability: 1}, 15), "radius")
	assert.ErrorContains(t, refusal(schedule, core.RateConstants{}, 15), "least probability:")
}

func TestErrorsStayUnderTheBoundsAndShrink(t *testing.T) {
	// On the unit square ‖x‖ ≤ √2, ‖F‖ ≤ √2 and ‖∇f‖ ≤ √10. The best value is 3/8.
	// With t = y₁ + y₂ the gap is the greatest (t − 1)(x₁ + x₂ − t), or (x₁ + x₂ − 1)²/4.
	const seeds, best = 25, 0.375
	problem := segmentProblem(1, 3)
	problem.Start = []float64{1, 1}
	for _, c := range []struct {
		options     core.Options
		probability float64
	}{
		{core.Options{Method: core.AIRG}, 1},
		{core.Options{Method: core.ARBIRG}, 0.5},
		{core.Options{Method: core.ARBIRG, BlockWeights: []float64{1, 3}}, 0.25},
	} {
		constants := core.RateConstants{Radius: math.Sqrt2, MappingBound: math.Sqrt2, SubgradientBound: math.Sqrt(10), LeastProbability: c.probability}
		for _, r := range []float64{0, 0.5} {
			c.options.Schedule = core.Schedule{Gamma0: 0.5, Eta0: 1, A: 0.5, B: 0.25, R: r}
			var excesses, gaps []float64
			for _, n := range []int{100, 1000, 10_000} {
				excess, gap := 0.0, 0.0
				for c.options.Seed = 0; c.options.Seed < seeds; c.options.Seed++ {
					x := iterated(problem, c.options, n)
					excess += ((x[0]*x[0]+3*x[1]*x[1])/2 - best) / seeds
					gap += (x[0] + x[1] - 1) * (x[0] + x[1] - 1) / 4 / seeds
				}
				excessBound, gapBound, err := core.RateBounds(c.options.Schedule, constants, n)
				require.NoError(t, err)
				assert.Less(t, excess, excessBound)
				assert.Less(t, gap, gapBound)
				excesses, gaps = append(excesses, math.Abs(excess)), append(gaps, gap)
			}
			// The bounds are loose, so demand progress too: in every decade, and for the gap at the bound's rate.
			assert.IsDecreasing(t, excesses)
			assert.IsDecreasing(t, gaps)
			assert.Less(t, gaps[2], gaps[0]*math.Pow(100, -0.25))
		}
	}
}
