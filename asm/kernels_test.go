package asm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

type vector = []float64

func TestWorkedExamples(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		x, y, dst := vector{1, -2, 3}, vector{4, 5, -6}, make(vector, 3)
		lower, upper := vector{0, -1, math.Inf(-1)}, vector{2, 1, 2}
		assert.Equal(t, -24.0, Dot(x, y))
		assert.Equal(t, 6.0, MaxAbs(y))
		Combine(dst, x, 2, y)
		assert.Equal(t, vector{9, 8, -9}, dst)
		AddScaled(dst, -1, x)
		assert.Equal(t, vector{8, 10, -12}, dst)
		MultiplyAdd(dst, x, y, x)
		assert.Equal(t, vector{5, -12, -15}, dst)
		MultiplyCombined(dst, y, x, 2, y, x)
		assert.Equal(t, vector{37, 38, 57}, dst)
		Clamp(dst, x, lower, upper)
		assert.Equal(t, vector{1, -1, 2}, dst)

		sum := vector{1, 1, 1}
		assert.Equal(t, 7.5, Step(dst, sum, x, y, x, 10, 0.5, 2))
		assert.Equal(t, vector{-2, -2.5, 3}, dst)
		assert.Equal(t, vector{11, -19, 31}, sum)
		copy(dst, x)
		assert.Equal(t, 7.5, StepClamp(dst, sum, y, x, lower, upper, 1, 0.5, 2))
		assert.Equal(t, vector{0, -1, 2}, dst)
		assert.Equal(t, vector{12, -21, 34}, sum)

		total, count := SimplexPass(dst, x, 1)
		assert.Equal(t, vector{0, 0, 2, 2, 1}, append(dst, total, count))
		level, slope := PlanePass(dst, x, vector{1, 2, 3}, lower, upper, 1)
		assert.Equal(t, vector{0, -1, 0, -2, 9}, append(dst, level, slope))
		next, level, magnitude := PlaneNewton(dst, x, vector{1, 2, 3}, lower, upper, 1, -11)
		assert.Equal(t, vector{0, -1, -3, 2, -11, 11}, append(dst, next, level, magnitude))

		rows, two := vector{1, 2, 3, 4, 5, 6}, make(vector, 2)
		DenseRows(two, rows, x, vector{10, 20})
		assert.Equal(t, vector{16, 32}, two)
		SparseRows(two, []int32{1, 3, 3}, []int32{0, 2, 1}, vector{9, 2, 5}, x, two)
		assert.Equal(t, vector{12, 32}, two)
		copy(dst, x)
		AddRows(dst, rows, vector{1, -2})
		assert.Equal(t, vector{-6, -10, -6}, dst)

		m := vector{1, 2, 3, 4, 5, 6, 7, 8, 10} // one step of elimination
		SubtractProduct(m[4:], m[3:], m[1:], 2, 2, 1, 3)
		assert.Equal(t, vector{1, 2, 3, 4, -3, -6, 7, -6, -11}, m)
	})
}

func TestNoClampHidesAFailure(t *testing.T) {
	const n = 47 // a piece of every width
	atEveryLevel(t, func(t *testing.T) {
		for i := range n {
			z, dst, zeros, ones := make(vector, n), make(vector, n), make(vector, n), slices.Repeat(vector{1}, n)
			requireNaN := func(kernel string, values ...float64) {
				for _, value := range values {
					require.True(t, math.IsNaN(value), "%s, entry %d", kernel, i)
				}
				clear(dst)
			}
			z[i] = math.NaN()
			requireNaN("MaxAbs", MaxAbs(z))
			Clamp(dst, z, ones, ones)
			requireNaN("Clamp", dst[i])
			sum, _ := SimplexPass(dst, z, 1)
			requireNaN("SimplexPass", dst[i], sum)
			level, _ := PlanePass(dst, z, zeros, zeros, ones, 1)
			requireNaN("PlanePass", dst[i], level)
			_, level, magnitude := PlaneNewton(dst, z, zeros, zeros, ones, 1, 0)
			requireNaN("PlaneNewton", dst[i], level, magnitude)
			magnitude = StepClamp(dst, make(vector, n), z, zeros, zeros, ones, 1, 1, 1)
			requireNaN("StepClamp", dst[i], magnitude)

			z[i] = math.Inf(1)
			require.Equal(t, z[i], StepClamp(dst, make(vector, n), z, zeros, zeros, ones, 1, 1, 1))
		}
	})
}

func randomVector(random *rand.Rand, n int) vector {
	v := make(vector, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// A block of a product must equal that part of the whole product.
func TestDenseRowsDoNotDependOnTheirNeighbours(t *testing.T) {
	const count, n = 11, 47
	random := rand.New(rand.NewPCG(3, 4))
	rows, x := randomVector(random, count*n), randomVector(random, n)
	atEveryLevel(t, func(t *testing.T) {
		whole := make(vector, count)
		DenseRows(whole, rows, x, nil)
		for first := range count {
			block := make(vector, count-first)
			DenseRows(block, rows[first*n:], x, nil)
			require.Equal(t, whole[first:], block)
		}
	})
}

func TestSubtractProductAcrossPanels(t *testing.T) {
	const rows, columns, depth, stride = panelRows + 3, panelColumns + 5, panelDepth + 7, 300
	random := rand.New(rand.NewPCG(5, 6))
	a, b, y := randomVector(random, rows*stride), randomVector(random, depth*stride), randomVector(random, columns)
	atEveryLevel(t, func(t *testing.T) {
		c, by := make(vector, rows*stride), make(vector, depth)
		SubtractProduct(c, a, b, rows, columns, depth, stride)
		for k := range by {
			by[k] = dotGo(b[k*stride:][:columns], y)
		}
		for i := range rows { // C·y = −A·(B·y)
			require.InDelta(t, -dotGo(a[i*stride:][:depth], by), dotGo(c[i*stride:][:columns], y), 1e-10)
		}
	})
}

func TestSubtractProductRefusesImpossibleBlocks(t *testing.T) {
	m := make(vector, 16)
	for _, s := range [][4]int{{-1, 2, 2, 4}, {2, 2, 2, 1}, {2, 2, 2, -4}, {5, 2, 2, math.MaxInt/2 + 1}} {
		assert.PanicsWithValue(t, badLength, func() { SubtractProduct(m, m, m, s[0], s[1], s[2], s[3]) }, s)
	}
}

func TestSparseRowsCheckEveryIndex(t *testing.T) {
	const n = 11
	dst, values, x := make(vector, 2), make(vector, n), make(vector, 3)
	atEveryLevel(t, func(t *testing.T) {
		for _, bad := range []int32{3, -1, math.MinInt32, math.MaxInt32} {
			for i := range n {
				columns := make([]int32, n)
				columns[i] = bad
				require.PanicsWithValue(t, badIndex, func() { SparseRows(dst, []int32{0, 2, n}, columns, values, x, nil) })
			}
		}
		columns := make([]int32, n)
		for _, starts := range [][]int32{{-1, 2, n}, {0, -1, n}, {3, 2, n}, {0, 5, 4}, {0, 2, n + 1}} {
			require.PanicsWithValue(t, badIndex, func() { SparseRows(dst, starts, columns, values, x, nil) }, starts)
		}
		require.PanicsWithValue(t, badLength, func() { SparseRows(dst, []int32{0, n}, columns, values, x, nil) })
	})
}

func TestKernelsLetSlicesStayOnTheStack(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		assert.Zero(t, testing.AllocsPerRun(10, func() {
			var dst, sum, x [3]float64
			var rows [9]float64
			var starts [4]int32
			Dot(x[:], x[:])
			AddScaled(dst[:], 1, x[:])
			Combine(dst[:], x[:], 1, x[:])
			MultiplyAdd(dst[:], x[:], x[:], x[:])
			MultiplyCombined(dst[:], x[:], x[:], 1, x[:], x[:])
			MaxAbs(x[:])
			Clamp(dst[:], x[:], x[:], x[:])
			Step(dst[:], sum[:], x[:], x[:], x[:], 1, 1, 1)
			StepClamp(dst[:], sum[:], x[:], x[:], x[:], x[:], 1, 1, 1)
			SimplexPass(dst[:], x[:], 1)
			PlanePass(dst[:], x[:], x[:], x[:], x[:], 1)
			PlaneNewton(dst[:], x[:], x[:], x[:], x[:], 1, 1)
			Power(dst[:], x[:], 2)
			DenseRows(dst[:], rows[:], x[:], nil)
			AddRows(dst[:], rows[:], x[:])
			SparseRows(dst[:], starts[:], nil, nil, x[:], nil)
			SubtractProduct(dst[:], x[:], rows[:], 1, 3, 3, 3)
			CompensatedDot(0, 0, 0, starts[:3], x[:], x[:])
			CompensatedAddScaled(dst[:], sum[:], x[:], 1, starts[:], rows[:4])
		}))
	})
}

func TestPlaneNewtonIsTwoPasses(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(7, 8))
		for n := range 5 * alignments {
			for _, width := range []float64{0, 1, math.Inf(1)} { // no entry is free, some are, all are
				z, normal, got, want := randomVector(random, n), randomVector(random, n), make(vector, n), make(vector, n)
				lower, upper := slices.Repeat(vector{-width}, n), slices.Repeat(vector{width}, n)
				shift, offset := random.NormFloat64(), random.NormFloat64()
				next, level, magnitude := PlaneNewton(got, z, normal, lower, upper, shift, offset)

				if level, slope := PlanePass(nil, z, normal, lower, upper, shift); slope > 0 {
					shift += (level - offset) / slope
				}
				wantLevel, _ := PlanePass(want, z, normal, lower, upper, shift)
				terms := floats.Norm(floats.MulTo(make(vector, n), normal, want), 1)
				require.Equal(t, shift, next)
				require.Equal(t, want, got)
				require.InDelta(t, wantLevel, level, float64(n)*0x1p-52*terms)
				require.InDelta(t, terms, magnitude, float64(n)*0x1p-52*terms)
			}
		}
		one := vector{1}
		require.PanicsWithValue(t, badLength, func() { PlaneNewton(one, one, nil, one, one, 0, 0) })
		require.PanicsWithValue(t, badLength, func() { PlaneNewton(one, one, one, nil, one, 0, 0) })
		require.PanicsWithValue(t, badLength, func() { PlaneNewton(one, one, one, one, nil, 0, 0) })
	})
}
