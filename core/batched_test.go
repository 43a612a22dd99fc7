package core_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/batch"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// A batchCase has a kernel. Its update changes all the data that a kernel copies.
type batchCase struct {
	core.Problem
	update func()
}

func accepted(errs ...error) {
	for _, err := range errs {
		built(0, err)
	}
}

// unevenAffine has a skew M plus a small diagonal, on boxes of which some bounds are active and some absent.
func unevenAffine(dense bool, sizes ...int) batchCase {
	s := &sampler{rng.New(3)}
	bounds := func(size int) (lower, upper []float64) {
		lower, upper = s.vector(size, -1, 0), s.vector(size, 0, 1)
		lower[s.Index(size)], upper[s.Index(size)] = math.Inf(-1), math.Inf(1)
		return lower, upper
	}
	var sets []proj.Set
	n := 0
	for _, size := range sizes {
		sets, n = append(sets, built(proj.NewBox(bounds(size)))), n+size
	}
	entries := make([]float64, n*n)
	for i := range n {
		for range s.Index(4) {
			j, value := s.Index(n), s.Float64()-0.5
			entries[i*n+j], entries[j*n+i] = value, -value
		}
		entries[i*n+i] = 0.3 * s.Float64()
	}
	m := built(blocks.NewDense(n, n, entries))
	if !dense {
		var rows, columns []int
		for k, entry := range entries {
			if entry != 0 {
				rows, columns = append(rows, k/n), append(columns, k%n)
			}
		}
		m = built(blocks.NewSparse(n, n, rows, columns, slices.DeleteFunc(entries, func(v float64) bool { return v == 0 })))
	}
	mapping := built(model.NewAffine(m, s.vector(n, -1, 1)))
	objective := built(model.NewQuadratic(model.QuadraticTerms{Diagonal: s.vector(n, 1, 2), Linear: s.vector(n, -1, 1)}))
	return batchCase{core.Problem{Blocks: sets, Mapping: mapping, Objective: objective}, func() {
		halved := slices.Clone(m.Values())
		for k := range halved {
			halved[k] /= 2
		}
		accepted(mapping.SetMatrixValues(halved), mapping.SetOffset(s.vector(n, -1, 1)),
			objective.SetDiagonal(s.vector(n, 1, 2)), objective.SetLinear(s.vector(n, -1, 1)),
			sets[0].(*proj.Box).SetBounds(bounds(sizes[0])))
	}}
}

// smallMarket has the total cost as f if quadratic is false.
func smallMarket(firms, nodes int, sigma float64, quadratic bool) batchCase {
	s, n := &sampler{rng.New(4)}, 2*firms*nodes
	table := func(low, high float64) [][]float64 {
		return slices.Collect(slices.Chunk(s.vector(firms*nodes, low, high), nodes))
	}
	game := built(model.NewCournot(table(0, 2), s.vector(nodes, 1, 4), s.vector(nodes, 0.1, 0.3), sigma))
	problem := core.Problem{Blocks: built(game.Blocks(table(0.5, 3))), Mapping: game, Objective: game.TotalCost()}
	if quadratic {
		problem.Objective = built(model.NewQuadratic(model.QuadraticTerms{Diagonal: s.vector(n, 1, 2), Linear: s.vector(n, -1, 1)}))
	}
	return batchCase{problem, func() {
		normal := slices.Concat(s.vector(nodes, 20, 40), s.vector(nodes, -40, -20))
		accepted(game.SetCost(s.vector(firms*nodes, 0, 2)), game.SetDemand(s.vector(nodes, 1, 4), s.vector(nodes, 0.1, 0.3)),
			problem.Blocks[0].(*proj.BoxHyperplane).SetAll(copiesOf(0, 2*nodes), copiesOf(1, 2*nodes), normal, 5))
	}}
}

func batchCases() map[string]batchCase {
	alone, onSimplices := unevenAffine(true, 4, 3), smallMarket(4, 4, 1.5, false)
	alone.Objective = nil
	onSimplices.Blocks = slices.Clone(onSimplices.Blocks)
	onSimplices.Blocks[1], onSimplices.Blocks[2] = built(proj.NewSimplex(8, 3)), proj.Nonnegative(8)
	return map[string]batchCase{
		"dense":            unevenAffine(true, 3, 1, 8, 13, 4, 17, 2),
		"dense/one_block":  unevenAffine(true, 9),
		"dense/no_f":       alone,
		"sparse":           unevenAffine(false, 3, 1, 8, 13, 4, 17, 2),
		"sparse/scalars":   unevenAffine(false, 1, 1, 1, 1, 1, 1),
		"market/linear":    smallMarket(5, 11, 1, false),
		"market/curved":    smallMarket(4, 3, 1.01, false),
		"market/quadratic": smallMarket(3, 8, 2, true),
		"market/sets":      onSimplices,
	}
}

// forEachBatchCase runs a test with equal and with unequal probabilities of the blocks.
func forEachBatchCase(t *testing.T, test func(*testing.T, batchCase, core.Options)) {
	if !batch.Vectorized() {
		t.Skip("this level of kernels has only the general loop")
	}
	for _, sampling := range []string{"uniform", "weighted"} {
		cases := batchCases()
		for _, name := range slices.Sorted(maps.Keys(cases)) {
			options := core.Options{Method: core.ARBIRG, Tolerance: core.NeverStop, Seed: 5}
			options.Schedule = core.Schedule{Gamma0: 0.5, Eta0: 0.7, A: 0.5, B: 0.25, R: 0.6}
			if sampling == "weighted" {
				options.BlockWeights = (&sampler{rng.New(6)}).vector(len(cases[name].Blocks), 0.1, 1)
			}
			t.Run(name+"/"+sampling, func(t *testing.T) { test(t, cases[name], options) })
		}
	}
}

func bothLoops(problem core.Problem, options core.Options) (general, batched *core.Solver) {
	return core.WithoutBatches(built(core.NewSolver(problem, options))), built(core.NewSolver(problem, options))
}

func TestBatchesFollowTheGeneralLoop(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		general, batched := bothLoops(c.Problem, options)
		// The calls end before, at and after the end of a batch. The last passes dozens of refreshes.
		for _, n := range []int{1, 2, 124, 1, 1, 127, 300, 100_000} {
			require.InDeltaSlice(t, general.Step(n).X, batched.Step(n).X, 1e-11, "after %d more", n)
		}
		assert.True(t, core.InBatches(batched))
		assert.False(t, core.InBatches(general))
	})
}

func TestSplittingABatchChangesNoBit(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		solver, random := built(core.NewSolver(c.Problem, options)), rng.New(1)
		result := solver.Step(1)
		for result.Iterations < 5000 {
			solver.Step(1 + random.Index(200))
		}
		assert.Equal(t, iterated(c.Problem, options, result.Iterations), result.X)
	})
}

func TestBatchesSeeUpdates(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		general, batched := bothLoops(c.Problem, options)
		general.Step(200)
		batched.Step(200)
		c.update()
		require.InDeltaSlice(t, general.Step(500).X, batched.Step(500).X, 1e-11)
		assert.True(t, core.InBatches(batched))

		batched.Reset()
		assert.Equal(t, iterated(c.Problem, options, 500), batched.Step(500).X)
	})
}

func TestBatchesDoNotAllocate(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		assert.Zero(t, mallocs(c.Problem, options, func(solver *core.Solver) {
			solver.Step(2000) // past a refresh
			solver.Reset()
			solver.Step(1)
		}))
	})
}

func TestBatchesGiveWayToASmallWorkspace(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		want := iterated(c.Problem, options, 300)
		floats, ints, err := core.WorkspaceSize(c.Problem, options)
		require.NoError(t, err)
		for _, missing := range []int{0, 1} {
			options.Workspace = &core.Workspace{Floats: copiesOf(math.NaN(), floats-missing), Ints: make([]int32, ints)}
			solver := built(core.NewSolver(c.Problem, options))
			assert.InDeltaSlice(t, want, solver.Step(300).X, 1e-11)
			assert.Equal(t, missing == 0, core.InBatches(solver))
		}
	})
}

// changeable is a user's set whose kind an update may change.
type changeable struct{ proj.Set }

func (c *changeable) Describe() proj.Description { return c.Set.(proj.Described).Describe() }

func TestBatchesGiveWayWhileASetIsOfAnotherKind(t *testing.T) {
	forEachBatchCase(t, func(t *testing.T, c batchCase, options core.Options) {
		original := c.Blocks[0]
		set := &changeable{original}
		c.Blocks[0] = set
		general, batched := bothLoops(c.Problem, options)
		for _, set.Set = range []proj.Set{built(proj.NewBall(copiesOf(2, set.Size()), 0.5)), original} {
			general.Reset()
			batched.Reset()
			assert.InDeltaSlice(t, general.Step(300).X, batched.Step(300).X, 1e-11)
			assert.Equal(t, set.Set == original, core.InBatches(batched))
		}
	})
}

// A start at 1e12 leaves errors of 1e-4 in an F or an aggregate that is only ever updated.
func TestBatchesForgetTheRoundingOfAFarStart(t *testing.T) {
	for name, c := range map[string]struct {
		mapping core.Mapping
		want    []float64
	}{
		"affine": {built(model.NewAffine(built(blocks.FromRows([][]float64{{1, 0.3}, {-0.3, 1}})), []float64{-1.6, -1.7})), []float64{1, 2}},
		"market": {commons{}, []float64{1, 2}},
	} {
		problem := core.Problem{Blocks: []proj.Set{proj.Free(1), proj.Free(1)}, Mapping: c.mapping, Start: []float64{1e12, 3e12}}
		options := core.Options{Method: core.ARBIRG, Tolerance: core.NeverStop, Schedule: core.Schedule{Gamma0: 1, Eta0: 1}}
		solver := built(core.NewSolver(problem, options))
		solver.Step(20_000)
		assert.InDeltaSlice(t, c.want, core.LastIterate(solver), 1e-12, name)
		assert.Equal(t, batch.Vectorized(), core.InBatches(solver), name)
	}
}

// commons is a user's own aggregative game: Fᵢ = S/2 + xᵢ − (2.5, 3.5)ᵢ.
type commons struct{}

func (commons) Evaluate(dst, x []float64) error {
	dst[0], dst[1] = (x[0]+x[1])/2+x[0]-2.5, (x[0]+x[1])/2+x[1]-3.5
	return nil
}

func (commons) AggregateExponent() float64 { return 0 }

func (commons) AggregateTerms(offset, total, own []float64) {
	offset[0], offset[1], total[0], own[0] = -2.5, -3.5, 0.5, 1
}

func TestBatchesOverflowLikeTheGeneralLoop(t *testing.T) {
	identity := [][]float64{{1, 0}, {0, 1}}
	for name, mapping := range map[string]core.Mapping{
		"dense":  built(model.NewAffine(built(blocks.FromRows(identity)), []float64{1, 1})),
		"sparse": built(model.NewAffine(built(blocks.NewSparse(2, 2, []int{0, 1}, []int{0, 1}, []float64{1, 1})), []float64{1, 1})),
		"market": commons{},
	} {
		problem := core.Problem{Blocks: []proj.Set{proj.Free(1), proj.Free(1)}, Mapping: mapping}
		general, batched := bothLoops(problem, core.Options{Method: core.ARBIRG, Tolerance: core.NeverStop, Schedule: core.Schedule{Gamma0: 1e4, Eta0: 1}})
		want, got := general.Step(10_000), batched.Step(10_000)
		assert.ErrorIs(t, got.Err, core.ErrNotFinite, name)
		assert.Equal(t, want.Iterations, got.Iterations, name)
		assert.InEpsilonSlice(t, want.X, got.X, 1e-11, name)
	}
}
