package linalg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// assemble returns the nonzero entries of a square matrix, with the storage of their factors.
func assemble(a *mat.Dense) (*linalg.Assembly, *linalg.LU) {
	m, n := new(linalg.Assembly), a.RawMatrix().Rows
	list := func() {
		for i := range n {
			for j, v := range a.RawRowView(i) {
				if v != 0 {
					m.AddRow(i, []int32{int32(j)}, []float64{v}, 1)
				}
			}
		}
	}
	lu, _ := m.Prepare(n, list, nil, nil, math.Inf(1), new(arena.Arena))
	m.Begin()
	list()
	return m, lu
}

func randomVector(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func product(a *mat.Dense, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func TestAssemblySumsItsListing(t *testing.T) {
	for _, n := range []int{3, 60, 90} { // full, sparse, and stored as if full
		const shift = 1
		random, m := rand.New(rand.NewPCG(1, 2)), new(linalg.Assembly)
		columns, values, weights := make([][]int32, 2*n), make([][]float64, 2*n), make([]float64, 2*n)
		for k := range columns { // in any order, and with repeats
			columns[k], values[k] = []int32{random.Int32N(int32(n - shift)), random.Int32N(int32(n - shift))}, randomVector(random, 2)
		}
		list := func() {
			m.Begin()
			for i := range n {
				m.AddRow(i, columns[i], values[i], weights[i])
				m.AddSkew(i, shift, columns[n+i], values[n+i], weights[n+i])
			}
		}
		refused, _ := new(linalg.Assembly).Prepare(n, func() {}, nil, nil, -1, new(arena.Arena))
		assert.Nil(t, refused, "over budget")
		var lu *linalg.LU
		if n < 90 {
			lu, _ = m.Prepare(n, list, nil, nil, math.Inf(1), new(arena.Arena))
		} else {
			lu, _ = m.PrepareFull(n, nil, new(arena.Arena))
		}
		require.NotNil(t, lu)
		for range 2 {
			want, got := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
			for k := range weights {
				weights[k] = float64(random.IntN(4) - 1)
				for e, column := range columns[k] {
					i, j, v := k%n, int(column)+k/n*shift, weights[k]*values[k][e]
					if want.RawRowView(i)[j] += v; k >= n {
						want.RawRowView(j)[i] -= v
					}
				}
			}
			assert.Zero(t, testing.AllocsPerRun(1, list))
			for i := range n {
				row, entries := m.Row(i)
				for k, j := range row {
					got.Set(i, int(j), entries[k])
					mirror, _ := m.Row(int(j))
					assert.Contains(t, mirror, int32(i))
				}
				assert.Equal(t, int32(i), row[m.Diagonal[i]-m.Starts[i]])
			}
			assert.True(t, mat.EqualApprox(want, got, 1e-14))
			x, y := randomVector(random, n), make([]float64, n)
			m.Multiply(y, x)
			assert.InDeltaSlice(t, product(want, x), y, 1e-13)
			for i, place := range m.Diagonal {
				m.Values[place], y[i] = m.Values[place]+100, y[i]+100*x[i]
			}
			require.True(t, lu.Factor(m.Values, nil, false) && lu.Solve(y))
			assert.InDeltaSlice(t, x, y, 1e-13)
		}
	}
}

// inUnits returns a tridiagonal matrix of ±1, with its nodes in units from 2⁻²⁰ to 2²⁰.
func inUnits(n int) *mat.Dense {
	random, a := rand.New(rand.NewPCG(3, 4)), mat.NewDense(n, n, nil)
	last := 0.0
	for i := range n {
		unit := math.Exp2(40*random.Float64() - 20)
		if a.Set(i, i, unit*unit); i > 0 {
			a.Set(i, i-1, unit*last)
			a.Set(i-1, i, -unit*last)
		}
		last = unit
	}
	return a
}

func TestEquilibrateBringsEveryPeakNearOne(t *testing.T) {
	const n, absent = 30, 11
	a, unit := inUnits(n), slices.Repeat([]float64{1}, n)
	m, _ := assemble(a)
	unit[absent] = 0
	m.Equilibrate(unit, make([]float64, n))
	assert.Zero(t, unit[absent])
	for i := range n {
		row := floats.MulTo(make([]float64, n), a.RawRowView(i), unit)
		if peak := unit[i] * floats.Norm(row, math.Inf(1)); i != absent {
			assert.InDelta(t, 0, math.Log2(peak), 2, "node %d", i)
		}
	}
}

func TestCenterUndoesAChangeOfUnits(t *testing.T) {
	const n = 30
	a, unit := inUnits(n), slices.Repeat([]float64{1}, n)
	m, _ := assemble(a)
	m.Center(unit)
	for i, u := range unit {
		assert.InDelta(t, 0, math.Log2(u*u*a.At(i, i)), 1, "node %d", i)
	}
}

// damped is a diagonal system whose preconditioner is regularized.
type damped struct {
	diagonal       []float64
	regularization float64
}

func (d damped) Apply(dst, x []float64) { floats.MulTo(dst, d.diagonal, x) }

func (damped) IsFlat([]float64) bool { return false }

func (d damped) Precondition(v []float64) bool {
	for i, entry := range d.diagonal {
		v[i] /= entry + d.regularization
	}
	return linalg.AllFinite(v)
}

func TestKrylovMendsWhatRegularizationDamps(t *testing.T) {
	// Plain refinement would gain a thousandth, or less, of the first three entries in a step.
	diagonal := append([]float64{1e-9, 1e-10, 1e-11}, slices.Repeat([]float64{1, 2, 3}, 10)...)
	n := len(diagonal)
	var system linalg.Operator = damped{diagonal, 1e-6}
	right, x, residual := randomVector(rand.New(rand.NewPCG(5, 6)), n), make([]float64, n), make([]float64, n)
	krylov := linalg.NewKrylov(n, new(arena.Arena))
	assert.Zero(t, testing.AllocsPerRun(1, func() {
		clear(x)
		copy(residual, right)
		krylov.Reduce(system, x, residual, 1e-12)
	}))
	assert.InEpsilonSlice(t, floats.DivTo(make([]float64, n), right, diagonal), x, 1e-9)
	assert.LessOrEqual(t, floats.Norm(residual, math.Inf(1)), 1e-12)
}

func TestKrylovStopsWhereThereIsNoSolution(t *testing.T) {
	krylov := linalg.NewKrylov(2, new(arena.Arena))
	x, residual := []float64{0, 0}, []float64{4, 1}
	krylov.Reduce(damped{[]float64{2, 0}, 0}, x, residual, 0)
	assert.Equal(t, []float64{0, 0, 4, 1}, slices.Concat(x, residual), "a preconditioner that fails")
	krylov.Reduce(damped{[]float64{2, 0}, 1e-6}, x, residual, 0)
	assert.InDeltaSlice(t, []float64{2, 0, 1}, slices.Concat(x[:1], residual), 1e-14, "the least residual")
	assert.True(t, linalg.AllFinite(x))
}

func TestPivotedFactorsNeedNoDiagonal(t *testing.T) {
	// A skew chain of even length is well conditioned, but its diagonal offers no pivot.
	const n = 200
	random, a := rand.New(rand.NewPCG(7, 8)), mat.NewDense(n, n, nil)
	for i := range n {
		if a.Set(i, i, 1e-18); i > 0 {
			entry := random.Float64() + float64(2*(i%2))
			a.Set(i, i-1, entry)
			a.Set(i-1, i, -entry)
		}
	}
	m, lu := assemble(a)
	for _, count := range []int{0, 40} {
		want, dropped := randomVector(random, n), make([]int32, n)
		for i := range count {
			want[i], dropped[i] = 0, 1
		}
		x := product(a, want)
		require.True(t, lu.Factor(m.Values, dropped, true) && lu.Solve(x))
		assert.InDeltaSlice(t, want, x, 1e-13, "%d dropped", count)
	}
}

func TestIsSymmetric(t *testing.T) {
	for name, test := range map[string]struct {
		entries [4]float64
		want    bool
	}{
		"symmetric":                {[4]float64{2, 1, 1, 2}, true},
		"zero":                     {[4]float64{}, true},
		"one rounding error":       {[4]float64{2, 1, math.Nextafter(1, 2), 2}, true},
		"a product that cancelled": {[4]float64{1, 1e-17, 0, 1}, true},
		"a slight skew":            {[4]float64{2, 1, 1 + 1e-13, 2}, false},
		"a skew in small units":    {[4]float64{1e10, 1e-10, 0, 1e-20}, false},
		"a skew with no diagonal":  {[4]float64{0, 1e-30, -1e-30, 1}, false},
		"a lower triangle":         {[4]float64{1, 0, 1, 1}, false},
	} {
		var row, column []int
		var values []float64
		for k, v := range test.entries {
			if v != 0 {
				row, column, values = append(row, k/2), append(column, k%2), append(values, v)
			}
		}
		dense, err := blocks.NewDense(2, 2, test.entries[:])
		require.NoError(t, err)
		sparse, err := blocks.NewSparse(2, 2, row, column, values)
		require.NoError(t, err)
		assert.Equal(t, []bool{test.want, test.want}, []bool{linalg.IsSymmetric(dense), linalg.IsSymmetric(sparse)}, name)
	}
}
