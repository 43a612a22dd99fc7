package core_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/planted"
)

var (
	chainCount  = flag.Int("chains", 300, "how many planted chains to solve")
	chainFirst  = flag.Uint64("chains.first", 0, "the seed of the first")
	chainFolder = flag.String("chains.write", "", "a folder for the file of each false or unsolved chain")
)

func TestPlantedChains(t *testing.T) {
	var promised, bestEffort struct{ cases, solved, wrong int }
	for i := range *chainCount {
		seed := *chainFirst + uint64(i)
		c := planted.GenerateChain(seed)
		count, want, outcome := &promised, core.Solved, "unsolved"
		if c.BestEffort {
			count, outcome = &bestEffort, "best-effort"
		}
		if c.Infeasible {
			want = core.Infeasible
		}
		count.cases++

		result, err := core.Solve(c.Problem, core.Options{})
		if err != nil {
			t.Errorf("refused: %s: %v", c.Name, err)
			saveChain(t, c, "refused", seed)
			continue
		}
		switch fault := c.Judge(result); {
		case fault != nil:
			count.wrong++
			t.Errorf("false: %s: %v, certified %v: %v", c.Name, result.Status, result.Certified, fault)
			saveChain(t, c, "false", seed)
		case result.Status != want:
			t.Logf("%s: %s: %v after %d iterations: %s", outcome, c.Name, result.Status, result.Iterations, shortfall(c, result))
			saveChain(t, c, outcome, seed)
		default:
			count.solved++
		}
	}
	t.Logf("%d of %d solved and %d false; of those that need only end honestly, %d of %d solved and %d false",
		promised.solved, promised.cases, promised.wrong, bestEffort.solved, bestEffort.cases, bestEffort.wrong)
	assert.GreaterOrEqual(t, 1000*promised.solved, 999*promised.cases, "fewer than 99.9% solved")
}

// The traps, in order: a later priority that magnifies the error in x; needlessly large directions; a ball's huge
// multiplier; rounding that hides a stall; Newton's method running off; a tangent's bound that cancels; misses of
// 1e-34 that pin rows; a probe along which f is flat; a ray whose descent is rounding;
// overflow on a path that ran off; a weak row that only touches a ball; prices with nothing to price;
// and iterates that diverge after an equilibrium was seen.
func TestChainsOnHardSeeds(t *testing.T) {
	for _, seed := range []uint64{2145, 6341, 10290, 38348, 108517, 203249, 211531, 301881, 403829, 528864, 533423, 611221, 732305} {
		c := planted.GenerateChain(seed)
		assert.NoError(t, c.Judge(built(core.Solve(c.Problem, core.Options{}))), c.Name)
	}
}

// shortfall says what a result without a verdict lacks.
func shortfall(c planted.Chain, result *core.Result) string {
	if c.Infeasible {
		return "no Farkas ray"
	}
	if err := c.JudgePoint(result.X, false); err != nil {
		return err.Error()
	}
	return "x is right"
}

func saveChain(t *testing.T, c planted.Chain, outcome string, seed uint64) {
	if *chainFolder == "" {
		return
	}
	require.NoError(t, os.MkdirAll(*chainFolder, 0o755))
	if err := files.Save(filepath.Join(*chainFolder, fmt.Sprintf("%s-%d.json", outcome, seed)), c.Problem); err != nil {
		require.ErrorContains(t, err, "not a callback")
	}
}

// The answers of a chain with a level left out, or with two swapped, are the wrong points that a faulty solver would give.
func TestTheLevelsOfPlantedChainsMatter(t *testing.T) {
	type count struct{ cases, changed int }
	var dropped, swapped count
	for _, c := range promisedChains(40, hasPriorities) {
		try := func(priorities []core.Objective, count *count) {
			problem := c.Problem
			problem.Priorities = priorities
			result := built(core.Solve(problem, core.Options{MaxIterations: 200}))
			if result.Status != core.Solved && result.Status != core.Unbounded {
				return // a point that was not finished shows nothing
			}
			if count.cases++; result.Status == core.Unbounded || c.JudgePoint(result.X, false) != nil {
				count.changed++
			}
		}
		for k := range c.Problem.Priorities {
			try(slices.Delete(slices.Clone(c.Problem.Priorities), k, k+1), &dropped)
			for j := range k {
				order := slices.Clone(c.Problem.Priorities)
				order[j], order[k] = order[k], order[j]
				try(order, &swapped)
			}
		}
	}
	t.Logf("dropped: %+v, swapped: %+v", dropped, swapped)
	assert.Greater(t, min(dropped.cases, swapped.cases), 50)
	assert.Greater(t, 3*dropped.changed, 2*dropped.cases)
	assert.Greater(t, 2*swapped.changed, swapped.cases)
}
