package core_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// opaque hides all of the mapping but its values, and checks that it is evaluated on X alone.
func opaque(t *testing.T, problem core.Problem) core.Problem {
	mapping, nearest := problem.Mapping, make([]float64, problem.Size())
	problem.Mapping = core.MappingFunc(func(dst, x []float64) error {
		first := 0
		for _, set := range problem.Blocks {
			set.Project(nearest[first:][:set.Size()], x[first:][:set.Size()])
			first += set.Size()
		}
		if euclidean(x, nearest) > 1e-12*(1+max(slices.Max(x), -slices.Min(x))) {
			t.Fatalf("F was evaluated outside X, at %v", x)
		}
		return mapping.Evaluate(dst, x)
	})
	return problem
}

func TestGapsInClosedForm(t *testing.T) {
	side := built(proj.NewBox([]float64{-1}, []float64{1}))
	ones, rotation := []float64{1, 1}, [][]float64{{0, 1}, {-1, 0}}
	cubic := core.MappingFunc(func(dst, x []float64) error { dst[0] = x[0] * x[0] * x[0]; return nil })
	for name, c := range map[string]struct {
		problem      core.Problem
		x            []float64
		primal, dual float64
	}{
		"equilibrium": {segmentProblem(1, 1), []float64{0.25, 0.75}, 0, 0},
		"segment":     {segmentProblem(1, 1), []float64{0.75, 0.75}, 0.75, 0.0625},
		"outside":     {segmentProblem(1, 1), []float64{5, 1}, 2, 0.25},
		// For a skew M, F(y)ᵀ(x − y) = F(x)ᵀ(x − y).
		"rotation":           {affineProblem(side, rotation, []float64{0, 0}, ones, nil), []float64{0.5, 0.25}, 0.75, 0.75},
		"unbounded rotation": {affineProblem(proj.Free(1), rotation, []float64{0, 0}, ones, nil), []float64{0.5, 0.25}, math.Inf(1), math.Inf(1)},
		"unbounded identity": {affineProblem(proj.Free(1), [][]float64{{1, 0}, {0, 1}}, []float64{0, 0}, ones, nil), []float64{2, 4}, math.Inf(1), 5},
		"unbounded singular": {affineProblem(proj.Free(1), [][]float64{{1, 0}, {0, 0}}, []float64{0, 1}, ones, nil), []float64{2, 4}, math.Inf(1), math.Inf(1)},
		"cubic":              {core.Problem{Blocks: []proj.Set{side}, Mapping: cubic}, []float64{1}, 2, 27.0 / 256}, // at y = 3/4
		"no mapping":         {core.Problem{Blocks: []proj.Set{proj.Free(1)}}, []float64{1}, 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			assert.InDelta(t, c.primal, built(core.PrimalGap(c.problem, c.x)), 1e-14)
			assert.InDelta(t, c.dual, built(core.DualGap(c.problem, c.x)), 1e-8)
			if c.problem.Mapping != nil && !math.IsInf(c.dual, 1) {
				assert.InDelta(t, c.dual, built(core.DualGap(opaque(t, c.problem), c.x)), 1e-8)
			}
		})
	}
}

func TestTheDualGapMatchesASearchOfAGrid(t *testing.T) {
	// Two firms at one node: each sells what it generates, so X is a square.
	game := built(model.NewCournot([][]float64{{1}, {2}}, []float64{10}, []float64{1}, 1.5))
	problem := core.Problem{Blocks: built(game.Blocks([][]float64{{3}, {3}})), Mapping: game}
	x, mapping, want := []float64{0.5, 0.5, 2.5, 2.5}, make([]float64, 4), 0.0
	const cells = 300
	for k := range (cells + 1) * (cells + 1) {
		first, second := 3*float64(k/(cells+1))/cells, 3*float64(k%(cells+1))/cells
		require.NoError(t, game.Evaluate(mapping, []float64{first, first, second, second}))
		want = max(want, (mapping[0]+mapping[1])*(x[0]-first)+(mapping[2]+mapping[3])*(x[2]-second))
	}
	gap := built(core.DualGap(problem, x))
	assert.GreaterOrEqual(t, gap, want)
	assert.InEpsilon(t, want, gap, 1e-3)
}

func TestTheDualGapNeedsNoDerivative(t *testing.T) {
	for name, problem := range sampleProblems() {
		set, rest, _ := strings.Cut(name, "/")
		if !slices.Contains([]string{"simplex", "ball", "box_hyperplane"}, set) ||
			!slices.Contains([]string{"affine/diagonal", "curved_cournot/diagonal", "congestion/diagonal"}, rest) {
			continue
		}
		dual := built(core.DualGap(problem, problem.Start))
		assert.Positive(t, dual, name)
		assert.LessOrEqual(t, dual, built(core.PrimalGap(problem, problem.Start)), name)
		assert.InEpsilon(t, dual, built(core.DualGap(opaque(t, problem), problem.Start)), 1e-6, name)
	}
}

func TestGapsReportBadInput(t *testing.T) {
	refusal := errors.New("refused")
	line := []proj.Set{proj.Free(1)}
	for _, gap := range []func(core.Problem, []float64) (float64, error){core.PrimalGap, core.DualGap} {
		_, err := gap(segmentProblem(1, 1), []float64{1})
		assert.ErrorContains(t, err, "x:")
		_, err = gap(segmentProblem(1, 1), []float64{1, math.NaN()})
		assert.ErrorContains(t, err, "x:")
		_, err = gap(core.Problem{}, nil)
		assert.ErrorContains(t, err, "blocks")
		_, err = gap(core.Problem{Blocks: line, Mapping: core.MappingFunc(func(_, _ []float64) error { return refusal })}, []float64{1})
		assert.ErrorIs(t, err, refusal)
		_, err = gap(core.Problem{Blocks: line, Mapping: core.MappingFunc(func(dst, _ []float64) error { dst[0] = math.NaN(); return nil })}, []float64{1})
		assert.ErrorIs(t, err, core.ErrNotFinite)
	}
	_, err := core.PrimalGap(core.Problem{Blocks: []proj.Set{proj.Func(1, line[0].Project)}}, []float64{1})
	assert.ErrorContains(t, err, "MinimizeLinear")
}
