package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/rng"
)

func FuzzUniformSampler(f *testing.F) {
	f.Add(uint64(0), 1)
	f.Add(uint64(1), 3)
	f.Add(uint64(math.MaxUint64), math.MaxInt)
	f.Fuzz(func(t *testing.T, seed uint64, n int) {
		n = max(n&math.MaxInt, 1)
		r, twin := rng.New(seed), rng.New(seed)
		for range 100 {
			index, fraction := r.Index(n), r.Float64()
			require.True(t, 0 <= index && index < n && 0 <= fraction && fraction < 1, "%d, %g", index, fraction)
			require.Equal(t, []any{index, fraction}, []any{twin.Index(n), twin.Float64()})
		}
		require.NotEqual(t, r.Uint64(), r.Uint64())
	})
}

func FuzzWeightedSampler(f *testing.F) {
	f.Add(uint64(0), int16(0), []byte{1})
	f.Add(uint64(1), int16(1000), []byte{255, 255, 0, 255})
	f.Add(uint64(2), int16(-1000), []byte{0, 1, 2, 3, 90, 0, 7})
	f.Add(uint64(3), int16(0), []byte{0, 0})
	f.Fuzz(func(t *testing.T, seed uint64, exponent int16, shares []byte) {
		weights, total := make([]float64, len(shares)), 0.0
		for i, share := range shares {
			weights[i] = math.Ldexp(float64(share), int(exponent)%1016)
			total += float64(share)
		}
		table, err := rng.NewAlias(weights, nil, nil)
		if total == 0 {
			require.Error(t, err)
			return
		}
		require.NoError(t, err)

		// By Bernstein's inequality a fair count strays further with probability 2·exp(−surprise).
		const draws, surprise = 10_000, 30
		r, counts := rng.New(seed), make([]float64, len(shares))
		for range draws {
			counts[table.Index(&r)]++
		}
		for i, share := range shares {
			expected, slack := draws*float64(share)/total, 0.0
			if share > 0 {
				slack = math.Sqrt(2*surprise*expected) + surprise
			}
			require.InDelta(t, expected, counts[i], slack, "index %d", i)
		}
	})
}
