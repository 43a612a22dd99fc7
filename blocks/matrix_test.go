package blocks_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/rng"
)

// integers returns small whole numbers, whose sums and products are exact.
func integers(r *rng.Xorshift, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(r.Index(9) - 4)
	}
	return values
}

// assertMatrix checks every way of reading m against its entries, listed with repeats.
func assertMatrix(t *testing.T, r *rng.Xorshift, m *blocks.Matrix, row, column []int, values []float64) {
	t.Helper()
	rows, columns := m.Shape()
	x, y := integers(r, columns), integers(r, rows)
	product, transposed := slices.Clone(y), slices.Clone(x)
	want, got := map[[2]int]float64{}, map[[2]int]float64{}
	for k, value := range values {
		want[[2]int{row[k], column[k]}] += value
		product[row[k]] += value * x[column[k]]
		transposed[column[k]] += value * y[row[k]]
	}

	var stored []float64
	for i := range rows {
		indices, entries := m.Row(i)
		require.True(t, slices.IsSorted(indices))
		for k, j := range indices {
			got[[2]int{i, int(j)}] = entries[k]
		}
		stored = append(stored, entries...)
	}
	require.Equal(t, want, got)
	require.True(t, slices.Equal(stored, m.Values()))
	require.Len(t, stored, len(want))

	first := r.Index(rows + 1)
	end := first + r.Index(rows-first+1)
	part := slices.Clone(y[first:end])
	m.MultiplyRows(part, x, part, first)
	require.Equal(t, product[first:end], part)
	m.MultiplyRows(part, x, nil, first)
	for i, value := range part {
		require.Zero(t, product[first+i]-y[first+i]-value)
	}
	m.AddTransposed(x, y)
	require.Equal(t, transposed, x)
}

func TestMatrixAgreesWithItsEntries(t *testing.T) {
	r := rng.New(0)
	for trial := range 600 {
		rows, columns, kind := r.Index(12), r.Index(12), trial%3
		const dense, ordered, shuffled = 0, 1, 2
		var row, column []int
		for k := range rows * columns {
			if kind == shuffled {
				k = r.Index(rows * columns)
			}
			if kind == dense || r.Index(3) == 0 {
				row, column = append(row, k/columns), append(column, k%columns)
			}
		}
		values := integers(&r, len(row))
		m, err := blocks.NewSparse(rows, columns, row, column, values)
		if kind == dense {
			m, err = blocks.NewDense(rows, columns, values)
		}
		require.NoError(t, err)
		require.Equal(t, kind == dense, m.IsDense())
		clone, transposed := m.Clone(), m.Transposed()
		assertMatrix(t, &r, m, row, column, values)
		assertMatrix(t, &r, transposed, column, row, values)

		updated := integers(&r, len(row))
		require.NoError(t, m.SetValues(updated))
		require.NoError(t, transposed.SetValues(m.Values()))
		require.Equal(t, uint64(1), m.Revision())
		assertMatrix(t, &r, m, row, column, updated)
		assertMatrix(t, &r, transposed, column, row, updated)
		assertMatrix(t, &r, clone, row, column, values)
	}
}

func TestConstructorsCopy(t *testing.T) {
	values := []float64{1, 2}
	dense, err := blocks.NewDense(1, 2, values)
	require.NoError(t, err)
	listed, err := blocks.FromRows([][]float64{values})
	require.NoError(t, err)
	sparse, err := blocks.NewSparse(1, 2, []int{0, 0}, []int{0, 1}, values)
	require.NoError(t, err)
	clear(values)
	for _, m := range []*blocks.Matrix{dense, listed, sparse} {
		assert.Equal(t, []float64{1, 2}, m.Values())
	}
}

func TestConstructorsNameTheFault(t *testing.T) {
	fault := func(_ *blocks.Matrix, err error) error { return err }
	zero, one := []int{0}, []float64{1}
	for message, err := range map[string]error{
		"shape: -1×2":                 fault(blocks.NewDense(-1, 2, nil)),
		"a dense 100000×100000":       fault(blocks.NewDense(100_000, 100_000, nil)),
		"shape: 0×2000000000":         fault(blocks.NewDense(0, 2_000_000_000, nil)),
		"shape: 2000000000×1":         fault(blocks.NewSparse(2_000_000_000, 1, nil, nil, nil)),
		"1 entries for a 2×2":         fault(blocks.NewDense(2, 2, one)),
		"row 1: 2 entries":            fault(blocks.FromRows([][]float64{{1}, {1, 2}})),
		"row 1, column 0: NaN":        fault(blocks.FromRows([][]float64{{1}, {math.NaN()}})),
		"1 row and 0 column":          fault(blocks.NewSparse(1, 1, zero, nil, one)),
		"row[0]: 1 is outside":        fault(blocks.NewSparse(1, 1, []int{1}, zero, one)),
		"column[0]: -1 is outside":    fault(blocks.NewSparse(1, 1, zero, []int{-1}, one)),
		"values[0]: +Inf":             fault(blocks.NewSparse(1, 1, zero, zero, []float64{math.Inf(1)})),
		"to sum the repeated entries": fault(blocks.NewSparse(1, 1, []int{0, 0}, []int{0, 0}, []float64{1e308, 1e308})),
	} {
		assert.ErrorContains(t, err, message)
	}
}

func TestRefusedValuesChangeNothing(t *testing.T) {
	m, err := blocks.NewSparse(1, 2, []int{0, 0, 0}, []int{1, 0, 1}, []float64{1, 2, 3})
	require.NoError(t, err)
	for _, values := range [][]float64{{1, 2}, {1, 2, math.NaN()}, {1e308, 0, 1e308}} {
		assert.Zero(t, testing.AllocsPerRun(1, func() { err = m.SetValues(values) }))
		require.Error(t, err)
		assert.Equal(t, []float64{2, 4}, m.Values())
		assert.Zero(t, m.Revision())
	}
	transposed := m.Transposed()
	require.Error(t, transposed.SetValues(transposed.Values()))
	assert.Equal(t, []float64{2, 4}, transposed.Values())
}

func TestUseDoesNotAllocate(t *testing.T) {
	values, x, y := []float64{1, 2}, []float64{1, 1}, []float64{1}
	dense, err := blocks.NewDense(1, 2, values)
	require.NoError(t, err)
	sparse, err := blocks.NewSparse(1, 2, []int{0, 0}, []int{1, 0}, values)
	require.NoError(t, err)
	for _, m := range []*blocks.Matrix{dense, sparse} {
		assert.Zero(t, testing.AllocsPerRun(5, func() {
			m.MultiplyRows(y, x, nil, 0)
			m.AddTransposed(x, y)
			err = m.SetValues(values)
		}))
		require.NoError(t, err)
	}
}

func TestAMillionRowsStayLean(t *testing.T) {
	const n, entries = 1_000_000, 2_000_000
	row, column, values := make([]int, entries), make([]int, entries), make([]float64, entries)
	for k := range n { // one full row, backwards, and the diagonal
		column[k], row[n+k], column[n+k] = n-1-k, k, k
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m, err := blocks.NewSparse(n, n, row, column, values)
	runtime.ReadMemStats(&after)
	require.NoError(t, err)
	assert.Len(t, m.Values(), entries-1)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(16*entries+9*n))
}
