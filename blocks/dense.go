package blocks

import (
	"fmt"
	"slices"

	"github.com/equisel/equisel/asm"
)

// NewDense returns the matrix with a copy of the values, given row by row.
func NewDense(rows, columns int, values []float64) (*Matrix, error) {
	if err := checkDenseShape(rows, columns); err != nil {
		return nil, err
	}
	if len(values) != rows*columns {
		return nil, fmt.Errorf("values: %d entries for a %d×%d matrix", len(values), rows, columns)
	}
	return denseOver(rows, columns, slices.Clone(values))
}

// FromRows returns the dense matrix with a copy of the rows.
// No rows give a 0×0 matrix; [NewDense] makes one with columns but no rows.
func FromRows(rows [][]float64) (*Matrix, error) {
	columns := 0
	if len(rows) > 0 {
		columns = len(rows[0])
	}
	for i, row := range rows {
		if len(row) != columns {
			return nil, fmt.Errorf("row %d: %d entries, but row 0 has %d", i, len(row), columns)
		}
	}
	if err := checkDenseShape(len(rows), columns); err != nil {
		return nil, err
	}
	return denseOver(len(rows), columns, slices.Concat(rows...))
}

func checkDenseShape(rows, columns int) error {
	if err := checkShape(rows, columns); err != nil {
		return err
	}
	if int64(rows)*int64(columns) > maxEntries {
		return fmt.Errorf("shape: a dense %d×%d matrix has more than %d entries", rows, columns, maxEntries)
	}
	return nil
}

// denseOver returns a matrix that takes over values.
func denseOver(rows, columns int, values []float64) (*Matrix, error) {
	if !finite(asm.MaxAbs(values)) {
		k := slices.IndexFunc(values, func(value float64) bool { return !finite(value) })
		return nil, fmt.Errorf("row %d, column %d: %g is not finite", k/columns, k%columns, values[k])
	}
	return &Matrix{
		pattern: pattern{rows: rows, columns: columns, indices: ascending(columns)},
		values:  slices.Clip(values),
	}, nil
}

// ascending returns 0, 1, …, n − 1.
func ascending(n int) []int32 {
	indices := make([]int32, n)
	for i := range indices {
		indices[i] = int32(i)
	}
	return indices
}
