package core_test

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/rng"
)

var weakTrials = flag.Int("weak", 200, "how many problems to solve for each weakness of F")

// In the first the corrections on a face wander, and one of them is small by chance. In the others x slides along the weak direction.
func TestWeakDirectionsOnHardSeeds(t *testing.T) {
	for _, seed := range []uint64{40_007_409, 40_052_035, 40_057_164, 40_086_090} {
		random := rng.New(seed)
		problem, answer := planted.Weak(&random, 40)
		if result := built(core.Solve(problem, core.Options{})); result.Status != core.NoProgress {
			assert.InDeltaSlice(t, answer, result.X, 2e-6, seed)
		}
	}
}

// A small residual says little along a weak direction, and one error there can pass for a multiplier.
func TestWeakDirectionsGiveNoWrongAnswer(t *testing.T) {
	for _, exponent := range []int{12, 20, 27, 33, 40} {
		solved := 0
		for trial := range *weakTrials {
			random := rng.New(uint64(exponent*1_000_000 + trial))
			problem, answer := planted.Weak(&random, exponent)
			if result := built(core.Solve(problem, core.Options{})); result.Status != core.NoProgress {
				solved++
				assert.Equal(t, core.Solved, result.Status, "2^−%d, trial %d", exponent, trial)
				assert.InDeltaSlice(t, answer, result.X, 2e-6, "2^−%d, trial %d", exponent, trial)
			}
		}
		t.Logf("2^−%d: %d of %d solved", exponent, solved, *weakTrials)
		if exponent <= 20 {
			assert.GreaterOrEqual(t, 100*solved, 95**weakTrials)
		}
	}
}
