package rng

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// assertFrequencies allows each count five standard deviations.
func assertFrequencies(t *testing.T, probabilities []float64, draw func() int) {
	t.Helper()
	const draws = 200_000
	counts := make([]float64, len(probabilities))
	for range draws {
		counts[draw()]++
	}
	for i, p := range probabilities {
		assert.InDelta(t, draws*p, counts[i], 5*math.Sqrt(draws*p*(1-p)), "index %d", i)
	}
}

func TestSequenceIsThePublishedOne(t *testing.T) {
	// SplitMix64's first output from 0, and one step of xorshift64* from 1 by hand.
	assert.Equal(t, uint64(0xe220a8397b1dcdaf), New(0).state)
	r := Xorshift{state: 1}
	state := uint64(1<<25 | 1)
	assert.Equal(t, state*2685821657736338717, r.Uint64())
}

func TestEverySeedGivesItsOwnLiveSequence(t *testing.T) {
	const mixesToZero = math.MaxUint64 - golden + 1
	seen := map[uint64]bool{}
	for _, seed := range []uint64{0, 1, 2, math.MaxUint64, mixesToZero} {
		r, twin := New(seed), New(seed)
		for range 100 {
			value := r.Uint64()
			require.Equal(t, value, twin.Uint64())
			require.False(t, seen[value], "seed %d", seed)
			seen[value] = true
		}
	}
}

func TestDrawsAreUniform(t *testing.T) {
	r := New(0)
	thirds := []float64{1. / 3, 1. / 3, 1. / 3}
	assertFrequencies(t, thirds, func() int { return r.Index(3) })
	assertFrequencies(t, thirds, func() int { return int(3 * r.Float64()) })
	assertFrequencies(t, []float64{1}, func() int { return r.Index(1) })

	// With n = 3·2⁶¹ and no rejection, the residues would come in the ratio 3:3:2.
	const n = (math.MaxInt/4 + 1) * 3
	assertFrequencies(t, thirds, func() int { return r.Index(n) % 3 })
}

func TestAliasDrawsInProportion(t *testing.T) {
	table, err := NewAlias([]float64{1, 0, 4, 2, 1}, nil, nil)
	require.NoError(t, err)
	r := New(1)
	assertFrequencies(t, []float64{0.125, 0, 0.5, 0.25, 0.125}, func() int { return table.Index(&r) })
}

func TestAliasTableHoldsTheWeights(t *testing.T) {
	r := New(2)
	for range 3000 {
		weights, total := make([]float64, 1+r.Index(30)), 0.0
		scale := []float64{1, 0.1, 1e-300, 1e307}[r.Index(4)]
		for i := range weights {
			weights[i] = []float64{0, 1, 1, 3, r.Float64(), 1e-18}[r.Index(6)] * scale
		}
		weights[r.Index(len(weights))] = scale
		for _, weight := range weights {
			total += weight / scale
		}
		table, err := NewAlias(weights, nil, nil)
		require.NoError(t, err)

		shares := make([]float64, len(weights))
		for cell, keep := range table.keep {
			shares[cell] += min(keep, 1)
			shares[table.other[cell]] += 1 - min(keep, 1)
		}
		for i, weight := range weights {
			require.InDelta(t, weight/scale/total, shares[i]/float64(len(weights)), 1e-14, "%v", weights)
			require.False(t, weight == 0 && shares[i] != 0, "%v", weights)
		}
	}
}

func TestAliasLivesInTheCallersStorage(t *testing.T) {
	weights, ints, r := make([]float64, 2), make([]int32, 2), New(3)
	var table Alias
	var err error
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		weights[0], weights[1] = 3, 1
		table, err = NewAlias(weights, weights, ints)
		table.Index(&r)
	}))
	require.NoError(t, err)
	assertFrequencies(t, []float64{0.75, 0.25}, func() int { return table.Index(&r) })
}

func TestAliasRefusesBadInput(t *testing.T) {
	for message, weights := range map[string][]float64{
		"there are 0":      {},
		"all are zero":     {0, 0},
		"weights[1]: -1":   {1, -1},
		"weights[0]: NaN":  {math.NaN()},
		"weights[0]: +Inf": {math.Inf(1)},
	} {
		_, err := NewAlias(weights, nil, nil)
		assert.ErrorContains(t, err, message)
	}
	_, err := NewAlias([]float64{1, 2}, make([]float64, 1), nil)
	assert.ErrorContains(t, err, "storage")
}
