package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// The trackers are tested on trackedSize variables in blocks of trackedBlock.
const trackedSize, trackedBlock = 200, 4

// wander moves blocks of a nonnegative x, by large and tiny amounts and to zero,
// and compares each moved block of the tracker with the whole evaluation.
func wander(t *testing.T, tracked core.Tracked, whole func(dst, x []float64) error) {
	random := rng.New(1)
	x, want, got := make([]float64, trackedSize), make([]float64, trackedSize), make([]float64, trackedBlock)
	tracker := tracked.Track(new(arena.Arena), nil)
	var block func(dst, x []float64, first int) error
	if _, ok := tracked.(core.Mapping); ok {
		block = tracker.(core.BlockMapping).EvaluateBlock
	} else {
		block = tracker.(core.BlockObjective).GradientBlock
	}
	tracker.Refresh(x)
	for range 3000 {
		first := trackedBlock * random.Index(trackedSize/trackedBlock)
		before := slices.Clone(x[first:][:trackedBlock])
		for j, old := range before {
			x[first+j] = []float64{0, random.Float64(), old + 0.03*random.Float64(), old + 1e-6}[random.Index(4)]
		}
		tracker.Move(x, before, first)
		require.NoError(t, whole(want, x))
		require.NoError(t, block(got, x, first))
		require.InDeltaSlice(t, want[first:][:trackedBlock], got, 1e-12)
	}
}

// scattered has two positive entries in each row.
func scattered(t *testing.T, rows int) *blocks.Matrix {
	random := rng.New(2)
	row, column, values := make([]int, 2*rows), make([]int, 2*rows), make([]float64, 2*rows)
	for k := range row {
		row[k], column[k], values[k] = k/2, random.Index(trackedSize), 0.9+0.1*random.Float64()
	}
	m, err := blocks.NewSparse(rows, trackedSize, row, column, values)
	require.NoError(t, err)
	return m
}

func TestTrackedCournotFollowsTheWholeGame(t *testing.T) {
	for _, sigma := range []float64{1, 1.01, 1.5, 2, 4.5} {
		cost := slices.Repeat([][]float64{{1, 2}}, trackedSize/trackedBlock)
		beta := math.Pow(20, -sigma) // total sales stay near 20 or below
		game, err := model.NewCournot(cost, []float64{3, 4}, []float64{beta, 2 * beta}, sigma)
		require.NoError(t, err)
		wander(t, game, game.Evaluate)
		wander(t, game.TotalCost().(core.Tracked), game.TotalCost().Gradient)

		tracker := game.Track(new(arena.Arena), nil)
		assert.Same(t, tracker, game.TotalCost().(core.Tracked).Track(new(arena.Arena), tracker))
	}
}

func TestTrackedMaximumFindsTheLargestRow(t *testing.T) {
	for _, rows := range []int{1, 2, 301} {
		worst, err := model.NewMaxAffine(scattered(t, rows), nil)
		require.NoError(t, err)
		wander(t, worst, worst.Gradient)
	}
}

func TestTrackedLoadsNeverTurnNegative(t *testing.T) {
	roads, err := model.NewCongestion(scattered(t, 150), func(costs, _, loads []float64) error {
		for i, load := range loads {
			costs[i] = load * math.Sqrt(load)
		}
		return nil
	})
	require.NoError(t, err)
	wander(t, roads, roads.Evaluate)
}

func TestTrackedRowsMayBeAbsent(t *testing.T) {
	for _, rows := range []int{0, 150} {
		bound := slices.Repeat([]float64{0.5}, rows)
		constraints, err := model.NewConstraints(scattered(t, rows), bound, bound)
		require.NoError(t, err)
		wander(t, constraints, constraints.Evaluate)
	}
}

func TestGameBlocksMayCutAcrossPlayers(t *testing.T) {
	players := make([]model.Player, 3)
	for i := range players {
		cost, err := model.NewQuadratic(model.QuadraticTerms{Diagonal: slices.Repeat([]float64{float64(i + 1)}, 6)})
		require.NoError(t, err)
		players[i] = model.Player{Strategies: proj.Free(2), Cost: cost}
	}
	game, err := model.NewGame(players...)
	require.NoError(t, err)
	x, want := []float64{1, 2, 3, 4, 5, 6}, []float64{1, 2, 6, 8, 15, 18}
	for first := range x {
		for end := first + 1; end <= len(x); end++ {
			got := make([]float64, end-first)
			require.NoError(t, game.EvaluateBlock(got, x, first))
			assert.Equal(t, want[first:end], got)
		}
	}
}
