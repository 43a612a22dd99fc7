package core_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
)

var (
	plantedCount = flag.Int("planted", 250, "how many planted problems to solve")
	plantedFirst = flag.Uint64("planted.first", 0, "the seed of the first")
)

// An entropy gains much here by a move so short that another variable's rounding would excuse it.
func TestAShortMoveOffAPoleIsNotOverlooked(t *testing.T) {
	c := planted.Generate(9493)
	assert.NoError(t, c.Judge(built(core.Solve(c.Problem, core.Options{}))), c.Name)
}

func TestPlantedProblems(t *testing.T) {
	solved := 0
	for i := range *plantedCount {
		c := planted.Generate(*plantedFirst + uint64(i))
		result, err := core.Solve(c.Problem, core.Options{})
		require.NoError(t, err, c.Name)
		assert.NoError(t, c.Judge(result), c.Name)
		if result.Status == core.Solved {
			solved++
		} else {
			t.Logf("%v after %d iterations, f off by %.1e: %s", result.Status, result.Iterations,
				math.Abs(result.Objective-c.Objective)/c.ObjectiveUnit, c.Name)
		}
	}
	summary := fmt.Sprintf("%d of %d solved", solved, *plantedCount)
	t.Log(summary)
	assert.GreaterOrEqual(t, 100*solved, 99**plantedCount, summary)
}
