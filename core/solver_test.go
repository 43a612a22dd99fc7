package core_test

import (
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

const (
	contractCases = 60  // planted problems, enough to reach every engine
	contractLimit = 600 // iterations of each
)

func snapshot(result *core.Result) core.Result {
	copied := *result
	copied.X = slices.Clone(result.X)
	return copied
}

// mallocs counts exactly what the use of a new solver allocates. The count is the whole process's,
// and the runtime allocates when it starts a thread, so only what happens in every attempt counts.
func mallocs(problem core.Problem, options core.Options, use func(*core.Solver)) (count uint64) {
	const attempts = 3
	var before, after runtime.MemStats
	for range attempts {
		solver := built(core.NewSolver(problem, options))
		runtime.ReadMemStats(&before)
		use(solver)
		runtime.ReadMemStats(&after)
		if count = after.Mallocs - before.Mallocs; count == 0 {
			break
		}
	}
	return count
}

func TestAutoDoesNotAllocate(t *testing.T) {
	var problems []core.Problem
	for _, problem := range sampleProblems() {
		problems = append(problems, problem)
	}
	for seed := range uint64(contractCases) {
		problems = append(problems, planted.Generate(seed).Problem)
	}
	unbounded := segment(1, quadratic(nil, []float64{1, 0}))
	unbounded.Blocks = []proj.Set{proj.Free(2)}
	for i, problem := range append(problems, unbounded) {
		assert.Zero(t, mallocs(problem, core.Options{MaxIterations: 150}, func(solver *core.Solver) {
			solver.Solve()
			solver.Solve()
			_ = solver.WarmStart(nil)
		}), i)
	}
}

func TestStoppingAndWatchingChangeNoBit(t *testing.T) {
	for seed := range uint64(contractCases) {
		c := planted.Generate(seed)
		solver := built(core.NewSolver(c.Problem, core.Options{MaxIterations: contractLimit}))
		whole := snapshot(solver.Solve())

		solver.Reset()
		result := solver.Step(1)
		for result.Status == core.IterationLimit && result.Iterations < contractLimit {
			require.NoError(t, c.Judge(result), c.Name)
			solver.Step(1)
		}
		require.Equal(t, whole, *result, c.Name)

		calls := 0
		watched := core.Options{MaxIterations: contractLimit, ObserveEvery: 1, Observer: func(*core.Result) { calls++ }}
		require.Equal(t, whole, *built(core.Solve(c.Problem, watched)), c.Name)
		require.Equal(t, whole.Iterations, calls, c.Name)
	}
}

func TestSolversShareAProblem(t *testing.T) {
	for seed := range uint64(contractCases) {
		problem, options := planted.Generate(seed).Problem, core.Options{MaxIterations: contractLimit}
		alone := built(core.Solve(problem, options))
		var group sync.WaitGroup
		for range 2 {
			group.Add(1)
			go func() {
				defer group.Done()
				assert.Equal(t, alone, built(core.Solve(problem, options)))
			}()
		}
		group.Wait()
	}
}

func TestUpdatesAreSolvedWarm(t *testing.T) {
	objective := quadratic([]float64{1, 3}, nil)
	problem := segment(1, objective)
	mapping, box := problem.Mapping.(*model.Affine), problem.Blocks[0].(*proj.Box)
	inEachEngine(t, problem, func(t *testing.T, problem core.Problem) {
		solver := built(core.NewSolver(problem, core.Options{}))
		resolve := func(update error, want ...float64) *core.Result {
			require.NoError(t, update)
			result := solver.Solve()
			requireStatus(t, core.Solved, result)
			require.InDeltaSlice(t, want, result.X, 1e-6)
			return result
		}
		cold := resolve(nil, 0.75, 0.25).Iterations
		warm := resolve(mapping.SetOffset([]float64{-1.2, -1.2}), 0.9, 0.3).Iterations
		if _, matrixFree := problem.Mapping.(core.MappingFunc); !matrixFree {
			assert.Less(t, warm, cold)
		}
		resolve(box.SetBounds([]float64{0, 0}, []float64{0.5, 1}), 0.5, 0.7)
		resolve(objective.SetDiagonal([]float64{3, 1}), 0.3, 0.9)
		resolve(mapping.SetMatrixValues([]float64{3, 3, 3, 3}), 0.1, 0.3)

		require.Error(t, mapping.SetMatrixValues([]float64{1, 3, 3, 1}))
		require.Error(t, box.SetBounds([]float64{0.2, 2}, []float64{1, 1}))
		resolve(nil, 0.1, 0.3)

		require.NoError(t, mapping.SetMatrixValues([]float64{1, 1, 1, 1}))
		require.NoError(t, mapping.SetOffset([]float64{-1, -1}))
		require.NoError(t, box.SetBounds([]float64{0, 0}, []float64{1, 1}))
		require.NoError(t, objective.SetDiagonal([]float64{1, 3}))
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, solver.Resume().X, 1e-6, "a stale verdict was kept")
	})
}

// A warm solve must not inherit what is no longer true, whatever came before.
func TestWarmSolvesOfPlantedProblems(t *testing.T) {
	for seed := range uint64(contractCases) {
		c := planted.Generate(seed)
		solver := built(core.NewSolver(c.Problem, core.Options{MaxIterations: contractLimit}))
		for range 3 {
			require.NoError(t, c.Judge(solver.Solve()), c.Name)
		}
	}
}

func TestAutoFitsItsWorkspace(t *testing.T) {
	problem := segment(1, quadratic([]float64{1, 3}, nil))
	floats, ints, err := core.WorkspaceSize(problem, core.Options{})
	require.NoError(t, err)
	solve := func(floats, ints int) (*core.Result, error) {
		dirty := core.Workspace{Floats: copiesOf(inf, floats), Ints: slices.Repeat([]int32{-1}, ints)}
		return core.Solve(problem, core.Options{Workspace: &dirty})
	}
	full := built(solve(floats, ints))
	assert.Equal(t, built(core.Solve(problem, core.Options{})), full)

	tight := built(solve(floats-1, 0))
	requireStatus(t, core.Solved, tight)
	assert.InDeltaSlice(t, full.X, tight.X, 1e-6)
	assert.Equal(t, []core.Engine{core.Pivoting, core.FirstOrder}, []core.Engine{full.Engine, tight.Engine})

	_, err = solve(10, 0)
	assert.ErrorContains(t, err, "workspace: too small")
}
