package fuzz_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
)

const mostIterations = 4000

// FuzzSolver checks that no method claims anything false of a planted problem, wherever it is stopped.
func FuzzSolver(f *testing.F) {
	for _, seed := range []uint64{31, 105, 185, 488, 539, 553, 611, 698, 759, 853, 866, 2235, 3200, 4400, 8413, 9095, 11976, 18357} {
		f.Add(seed, uint8(core.Auto), uint16(2000))
	}
	f.Add(uint64(1), uint8(core.ARBIRG), uint16(3000))
	f.Add(uint64(2), uint8(core.SR), uint16(600))
	f.Fuzz(func(t *testing.T, seed uint64, method uint8, limit uint16) {
		c := planted.Generate(seed)
		options := core.Options{MaxIterations: 1 + int(limit)%mostIterations}
		if method <= uint8(core.SR) {
			options.Method = core.Method(method)
		}
		result, err := core.Solve(c.Problem, options)
		require.NoError(t, err, c.Name)
		if options.Method != core.Auto && result.Status == core.Failed {
			return // a fixed schedule may overflow where neither theorem applies
		}
		require.NoError(t, c.Judge(result), c.Name)
	})
}

// FuzzChains is FuzzSolver for shared rows, priorities and sums.
func FuzzChains(f *testing.F) {
	for seed := range uint64(20) {
		f.Add(seed, uint8(core.Auto), uint16(2000))
	}
	f.Add(uint64(53), uint8(core.SR), uint16(2000))
	f.Add(uint64(169), uint8(core.AIRG), uint16(2000))
	f.Fuzz(func(t *testing.T, seed uint64, method uint8, limit uint16) {
		c := planted.GenerateChain(seed)
		options := core.Options{MaxIterations: 1 + int(limit)%mostIterations}
		if method <= uint8(core.SR) && len(c.Problem.Priorities) == 0 {
			options.Method = core.Method(method)
		}
		result, err := core.Solve(c.Problem, options)
		require.NoError(t, err, c.Name)
		if options.Method == core.Auto || result.Status != core.Failed {
			require.NoError(t, c.Judge(result), c.Name)
		}
	})
}
