package bench_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// BenchmarkIteration times one aRB-IRG iteration through the public interface. Each name
// is the arguments of baseline/arbirg.c, which gets the same data and the same schedule.
func BenchmarkIteration(b *testing.B) {
	affine := func(kind string, bound float64) {
		for _, c := range [][2]int{{24, 4}, {120, 10}, {512, 16}} {
			b.Run(fmt.Sprintf("%s_%d_%d", kind, c[0], c[1]), timeIterations(baselineAffine(b, c[0], c[1], bound)))
		}
	}
	affine("affine", 1)
	b.Run("cournot_4_3_1.01", timeIterations(baselineCournot(b, 4, 3, 1.01)))
	b.Run("cournot_20_25_1", timeIterations(baselineCournot(b, 20, 25, 1)))
	affine("interior", 1e6) // no iterate comes near these bounds, so every variable of a block moves
}

// BenchmarkFirms shows that an iteration costs one firm, however many there are.
func BenchmarkFirms(b *testing.B) {
	for _, firms := range []int{10, 100, 1000, 10_000} {
		b.Run(fmt.Sprint(firms), timeIterations(baselineCournot(b, firms, 3, 1)))
	}
}

func timeIterations(problem core.Problem) func(*testing.B) {
	return func(b *testing.B) {
		solver, err := core.NewSolver(problem, core.Options{
			Method:    core.ARBIRG,
			Tolerance: core.NeverStop,
			Schedule:  core.Schedule{Gamma0: 1, Eta0: 0.1, A: 0.5, B: 0.25, R: 0.5},
		})
		require.NoError(b, err)
		b.ReportAllocs()
		b.ResetTimer()
		result := solver.Step(b.N)
		b.StopTimer()
		require.Equal(b, b.N, result.Iterations)
	}
}

// baselineRandom is the baseline's generator, so that both programs draw the same data.
type baselineRandom uint64

const baselineSeed baselineRandom = 88172645463325252

func (r *baselineRandom) uniform() float64 {
	*r ^= *r << 13
	*r ^= *r >> 7
	*r ^= *r << 17
	return float64(*r>>11) * 0x1p-53
}

// baselineAffine has a dense skew F on boxes, and a diagonal quadratic f.
func baselineAffine(b *testing.B, n, blockSize int, bound float64) core.Problem {
	random := baselineSeed
	entries, offset := make([]float64, n*n), make([]float64, n)
	terms := model.QuadraticTerms{Diagonal: make([]float64, n), Linear: make([]float64, n)}
	for i := range n {
		offset[i], terms.Diagonal[i], terms.Linear[i] = random.uniform()-0.5, 1+random.uniform(), random.uniform()
		for j := range i {
			entries[i*n+j] = (random.uniform() - 0.5) / float64(n)
			entries[j*n+i] = -entries[i*n+j]
		}
	}
	matrix, err := blocks.NewDense(n, n, entries)
	require.NoError(b, err)
	mapping, err := model.NewAffine(matrix, offset)
	require.NoError(b, err)
	objective, err := model.NewQuadratic(terms)
	require.NoError(b, err)

	sets := make([]proj.Set, n/blockSize)
	for i := range sets {
		sets[i], err = proj.NewBox(slices.Repeat([]float64{-bound}, blockSize), slices.Repeat([]float64{bound}, blockSize))
		require.NoError(b, err)
	}
	return core.Problem{Blocks: sets, Mapping: mapping, Objective: objective}
}

// baselineCournot is the paper's game at any size, with the total cost as f.
func baselineCournot(b *testing.B, firms, nodes int, sigma float64) core.Problem {
	random := baselineSeed
	cost := make([][]float64, firms)
	for i := range cost {
		draws := make([]float64, 2*nodes) // the baseline draws three numbers for every variable
		for j := range draws {
			draws[j], _, _ = 10+40*random.uniform(), random.uniform(), random.uniform()
		}
		cost[i] = draws[:nodes]
	}
	atEachNode := func(value float64) []float64 { return slices.Repeat([]float64{value}, nodes) }
	game, err := model.NewCournot(cost, atEachNode(50), atEachNode(0.05), sigma)
	require.NoError(b, err)
	sets, err := game.Blocks(slices.Repeat([][]float64{atEachNode(120)}, firms))
	require.NoError(b, err)
	return core.Problem{Blocks: sets, Mapping: game, Objective: game.TotalCost()}
}
