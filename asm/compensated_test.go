package asm

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// everyWidth is a length at which the dot product has a piece of every width.
const everyWidth = 63

func shuffledColumns(random *rand.Rand, n int) []int32 {
	columns := make([]int32, n)
	for k, j := range random.Perm(n) {
		columns[k] = int32(j)
	}
	return columns
}

// column returns the position of entry k of a row.
func column(columns []int32, k int) int {
	if columns == nil {
		return k
	}
	return int(columns[k])
}

// An exactSum has bits enough to round nothing in these tests.
type exactSum struct {
	value big.Float
	terms float64
}

func (s *exactSum) add(a, b float64) {
	const bits = 1024
	product := new(big.Float).SetPrec(bits).Mul(big.NewFloat(a), big.NewFloat(b))
	s.value.SetPrec(bits).Add(&s.value, product)
	s.terms += math.Abs(a * b)
}

// check holds a compensated sum of n terms to the exact one. Its errors add up as a random walk.
func (s *exactSum) check(t *testing.T, n int, high, low, terms float64) {
	t.Helper()
	miss := new(big.Float).Sub(&s.value, big.NewFloat(high))
	size, _ := miss.Sub(miss, big.NewFloat(low)).Float64()
	require.LessOrEqual(t, math.Abs(size), (1+math.Sqrt(float64(n)))*0x1p-104*s.terms, "%d terms", n)
	require.InDelta(t, s.terms, terms, float64(n)*0x1p-52*s.terms, "%d terms", n)
}

// spreadVector has magnitudes from about 2^−spread to 2^spread.
func spreadVector(random *rand.Rand, n, spread int) vector {
	v := randomVector(random, n)
	for i := range v {
		v[i] = math.Ldexp(v[i], random.IntN(2*spread+1)-spread)
	}
	return v
}

func TestCompensatedDotHasTwiceThePrecision(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for n := 0; n < 2000; n += 1 + n/100*50 {
			for _, spread := range []int{0, 40} {
				for _, columns := range [][]int32{nil, shuffledColumns(random, n)} {
					values, x := spreadVector(random, n, spread), spreadVector(random, n, spread)
					var want exactSum
					for k, value := range values {
						want.add(value, x[column(columns, k)])
					}
					high, low, terms := CompensatedDot(0, 0, 0, columns, values, x)
					want.check(t, n, high, low, terms)

					// Continuing a sum that cancels the products leaves the answer to the low parts.
					want.add(-1, high)
					want.add(0x1p-55, high)
					high, low, terms = CompensatedDot(-high, 0x1p-55*high, math.Abs(high), columns, values, x)
					want.check(t, n+2, high, low, terms)
				}
			}
		}
	})
}

func TestCompensatedAddScaledHasTwiceThePrecision(t *testing.T) {
	const rows = 6
	atEveryLevel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(3, 4))
		for n := range 5 * alignments {
			high, low, terms, want := make(vector, n), make(vector, n), make(vector, n), make([]exactSum, n)
			for i := range rows {
				columns := [][]int32{nil, shuffledColumns(random, n)}[i%2]
				alpha, values := random.NormFloat64(), spreadVector(random, n, n%3*20)
				CompensatedAddScaled(high, low, terms, alpha, columns, values)
				for k, value := range values {
					want[column(columns, k)].add(alpha, value)
				}
			}
			for j := range want {
				want[j].check(t, rows, high[j], low[j], terms[j])
			}
		}
	})
}

func TestCompensatedSumsHideNoFailure(t *testing.T) {
	const n = everyWidth
	random := rand.New(rand.NewPCG(5, 6))
	atEveryLevel(t, func(t *testing.T) {
		for _, columns := range [][]int32{nil, shuffledColumns(random, n)} {
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64} {
				requireFailure := func(high, low, terms float64) {
					require.False(t, math.Abs(high) <= math.MaxFloat64 || terms <= math.MaxFloat64, bad)
					require.True(t, math.IsNaN(low), bad)
				}
				for k := range n {
					values, high, low, terms := make(vector, n), make(vector, n), make(vector, n), make(vector, n)
					values[k] = bad
					requireFailure(CompensatedDot(0, 0, 0, columns, values, slices.Repeat(vector{2}, n)))

					CompensatedAddScaled(high, low, terms, 2, columns, values)
					j := column(columns, k)
					requireFailure(high[j], low[j], terms[j])
					high[j], low[j], terms[j] = 0, 0, 0
					require.Equal(t, make(vector, 3*n), slices.Concat(high, low, terms))
				}
			}
		}
	})
}

func TestCompensatedKernelsCheckEveryIndex(t *testing.T) {
	const n = everyWidth
	values, high, low, terms := make(vector, n), make(vector, 3), make(vector, 3), make(vector, 3)
	atEveryLevel(t, func(t *testing.T) {
		for _, bad := range []int32{3, -1, math.MinInt32, math.MaxInt32} {
			for k := range n {
				columns := make([]int32, n)
				columns[k] = bad
				require.PanicsWithValue(t, badIndex, func() { CompensatedDot(0, 0, 0, columns, values, high) })
				require.PanicsWithValue(t, badIndex, func() { CompensatedAddScaled(high, low, terms, 1, columns, values) })
			}
		}
	})
}
