package linalg_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func TestSumsHaveTwiceThePrecision(t *testing.T) {
	const n, roundoff = 24, 0x1p-53
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		// The second half of the terms cancels the first, down to their rounding errors and below.
		columns, a, b, exact, terms := make([]int32, n), make([]float64, n), make([]float64, n), new(big.Rat), 0.0
		for i := range n {
			columns[i], a[i], b[i] = int32(i), math.Ldexp(random.NormFloat64(), random.IntN(60)), random.NormFloat64()
			if sofar, _ := exact.Float64(); i >= n/2 {
				a[i] = -sofar / b[i]
			}
			exact.Add(exact, new(big.Rat).Mul(rational(a[i]), rational(b[i])))
			terms += math.Abs(a[i] * b[i])
		}
		vector := linalg.NewSums(2, new(arena.Arena))
		for i := range n {
			vector.AddRow(a[i], []int32{1}, b[i:i+1])
		}
		require.Zero(t, vector.At(0))
		var zero linalg.Sum
		for name, sum := range map[string]linalg.Sum{
			"a row":    zero.PlusRow(columns, a, b),
			"two sums": zero.PlusRow(columns[:7], a, b).PlusSum(zero.PlusRow(columns[7:], a[7:], b)),
			"a vector": vector.At(1),
		} {
			want, _ := exact.Float64()
			require.InDelta(t, want, sum.Value(), roundoff*math.Abs(want)+n*n*roundoff*roundoff*terms, name)
			require.InEpsilon(t, terms, sum.Terms, n*roundoff, name)
		}
	}
}

func TestSumKeepsWhatPlainArithmeticLoses(t *testing.T) {
	assert.Equal(t, 1.0, linalg.SumOf(1e20).Plus(1, 1).Plus(-1, 1e20).Value())
	assert.Equal(t, -0x1p-60, linalg.SumOf(-1).Plus(1+0x1p-30, 1-0x1p-30).Value())
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.MaxFloat64} {
		assert.False(t, linalg.Finite(linalg.SumOf(1).Plus(bad, 2).Plus(bad, -2).Value()), "%g", bad)
	}
}
