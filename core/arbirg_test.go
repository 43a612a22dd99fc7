package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// transcription is the paper's algorithm as printed: whole evaluations, cold
// projections, a power for every parameter and the recursion for the average.
// draw returns iₖ; without it every block moves, which is a-IRG.
func transcription(t *testing.T, p core.Problem, s core.Schedule, draw func() int, n int) []float64 {
	gamma := func(k int) float64 { return s.Gamma0 / math.Pow(float64(k+1), s.A) }
	eta := func(k int) float64 { return s.Eta0 / math.Pow(float64(k+1), s.B) }
	block := func(v []float64, i int) []float64 { return v[i*sampleBlockSize:][:sampleBlockSize] }

	x := slices.Clone(p.Start)
	for i, set := range p.Blocks {
		set.Project(block(x, i), block(x, i))
	}
	average, total := slices.Clone(x), math.Pow(gamma(0), s.R)
	mapping, gradient, z := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for k := range n {
		if p.Mapping != nil && p.Mapping.Evaluate(mapping, x) != nil || p.Objective != nil && p.Objective.Gradient(gradient, x) != nil {
			t.Fatal("an evaluation failed")
		}
		stepSize, regularization := gamma(k), eta(k)
		for j := range z {
			z[j] = x[j] - stepSize*(mapping[j]+regularization*gradient[j])
		}
		if draw != nil {
			i := draw()
			p.Blocks[i].Project(block(x, i), block(z, i))
		} else {
			for i, set := range p.Blocks {
				set.Project(block(x, i), block(z, i))
			}
		}
		weight := math.Pow(gamma(k+1), s.R)
		for j := range average {
			average[j] = (total*average[j] + weight*x[j]) / (total + weight)
		}
		total += weight
	}
	return average
}

func TestLazyIterationEqualsThePaper(t *testing.T) {
	const seed = 7
	weights := []float64{5, 1, 2}
	table := built(rng.NewAlias(weights, nil, nil))
	compare := func(t *testing.T, problem core.Problem, schedule core.Schedule, n int) {
		options := core.Options{Method: core.AIRG, Schedule: schedule, Seed: seed}
		assert.InDeltaSlice(t, transcription(t, problem, schedule, nil, n), iterated(problem, options, n), 1e-10, "a-IRG")

		options.Method = core.ARBIRG
		random := rng.New(seed)
		want := transcription(t, problem, schedule, func() int { return random.Index(sampleBlocks) }, n)
		assert.InDeltaSlice(t, want, iterated(problem, options, n), 1e-10, "uniform")

		options.BlockWeights, random = weights, rng.New(seed)
		want = transcription(t, problem, schedule, func() int { return table.Index(&random) }, n)
		assert.InDeltaSlice(t, want, iterated(problem, options, n), 1e-10, "weighted")
	}

	problems := sampleProblems()
	for name, problem := range problems {
		t.Run(name, func(t *testing.T) {
			compare(t, problem, core.Schedule{Gamma0: 0.05, Eta0: 0.3, A: 0.5, B: 0.25, R: 0.5}, 300)
		})
	}
	// Long runs pass the refreshes of the aggregates and the series for the schedule.
	for _, name := range []string{"box/affine/diagonal", "simplex/sparse_constraints/diagonal", "box_hyperplane/curved_cournot/curved_total"} {
		t.Run("long/"+name, func(t *testing.T) {
			require.Contains(t, problems, name)
			compare(t, problems[name], core.Schedule{Gamma0: 0.5, Eta0: 2, A: 0.63, B: 0.17, R: 0.9}, 12_000)
			compare(t, problems[name], core.Schedule{Gamma0: 0.5, Eta0: 2, A: 0.5, B: 0.45}, 1)
		})
	}
}

func TestAnIterationEvaluatesOneBlock(t *testing.T) {
	sets := slices.Repeat([]proj.Set{proj.Nonnegative(2)}, 50)
	calls := 0
	evaluate := func(dst, x []float64, block int) error {
		calls++
		dst[0], dst[1] = x[2*block]-1, x[2*block+1]-float64(block)
		return nil
	}
	problem := core.Problem{
		Blocks:    sets,
		Mapping:   core.PerBlockMapping(sets, evaluate),
		Objective: core.PerBlockObjective(sets, func([]float64) (float64, error) { return 0, nil }, evaluate),
	}
	callsFor := func(n int) int {
		calls = 0
		iterated(problem, core.Options{Method: core.ARBIRG}, n)
		return calls
	}
	assert.Equal(t, 2*10, callsFor(20)-callsFor(10))
}

func TestSeedsRepeatAndDiffer(t *testing.T) {
	run := func(seed uint64) []float64 {
		return iterated(segmentProblem(1, 3), core.Options{Method: core.ARBIRG, Seed: seed}, 100)
	}
	assert.Equal(t, run(0), run(0))
	assert.NotEqual(t, run(0), run(1))
}

func TestBadBlockWeightsAreRefused(t *testing.T) {
	for _, weights := range [][]float64{{}, {1}, {1, 0}, {1, -1}, {math.NaN(), 1}, {1, math.Inf(1)}} {
		_, err := core.NewSolver(segmentProblem(1, 1), core.Options{Method: core.ARBIRG, BlockWeights: weights})
		assert.ErrorContains(t, err, "block weights", "%v", weights)
	}
}

func TestPerBlockFunctionsMustFitTheProblem(t *testing.T) {
	sets := []proj.Set{proj.Free(1), proj.Free(2)}
	zero := func(dst, _ []float64, _ int) error { clear(dst); return nil }
	for want, problem := range map[string]core.Problem{
		"mapping: it was made for blocks of other sizes": {Blocks: []proj.Set{sets[1], sets[0]}, Mapping: core.PerBlockMapping(sets, zero)},
		"mapping: a function is nil":                     {Blocks: sets, Mapping: core.PerBlockMapping(sets, nil)},
		"objective: a function is nil":                   {Blocks: sets, Objective: core.PerBlockObjective(sets, nil, zero)},
	} {
		_, err := core.NewSolver(problem, core.Options{Method: core.ARBIRG})
		assert.ErrorContains(t, err, want)
	}
}
