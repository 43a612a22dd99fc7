package model

import (
	"errors"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// MaxAffine is the objective max(Cx + d): the worst of several linear costs.
type MaxAffine struct {
	revision
	matrix  *blocks.Matrix
	offset  []float64
	simplex proj.Set // of the mixtures of the rows
}

// NewMaxAffine returns the largest entry of c·x + offset, where a nil offset is zero.
func NewMaxAffine(c *blocks.Matrix, offset []float64) (*MaxAffine, error) {
	if c == nil {
		return nil, errNoMatrix
	}
	rows, _ := c.Shape()
	if rows == 0 {
		return nil, errors.New("matrix: a maximum needs at least one row")
	}
	offset, err := offsetField.adoptOrZero(offset, rows)
	if err != nil {
		return nil, err
	}
	simplex, err := proj.NewSimplex(rows, 1)
	if err != nil {
		return nil, err
	}
	return &MaxAffine{matrix: c.Clone(), offset: offset, simplex: simplex}, nil
}

// largest returns the first row that attains the maximum, and the maximum.
func (m *MaxAffine) largest(x []float64) (row int, value float64) {
	value = math.Inf(-1)
	var buffer [chunk]float64
	for first := 0; first < len(m.offset); first += chunk {
		end := min(first+chunk, len(m.offset))
		m.matrix.MultiplyRows(buffer[:end-first], x, m.offset[first:end], first)
		for i, v := range buffer[:end-first] {
			if v > value || math.IsNaN(v) {
				row, value = first+i, v
			}
		}
	}
	return row, value
}

// Value returns f(x).
func (m *MaxAffine) Value(x []float64) (float64, error) {
	_, value := m.largest(x)
	return value, nil
}

// Gradient sets dst to the first row of C that attains the maximum.
func (m *MaxAffine) Gradient(dst, x []float64) error {
	row, _ := m.largest(x)
	clear(dst)
	columns, values := m.matrix.Row(row)
	for k, j := range columns {
		dst[j] = values[k]
	}
	return nil
}

// SetOffset replaces d.
func (m *MaxAffine) SetOffset(offset []float64) error {
	return m.replace(offsetField, m.offset, offset)
}

// SetMatrixValues replaces the values of C, in the order in which the matrix was built.
func (m *MaxAffine) SetMatrixValues(values []float64) error {
	return m.replaceValues(m.matrix, values)
}

// Pieces implements [core.MaxObjective].
func (m *MaxAffine) Pieces() (c *blocks.Matrix, d []float64, weights proj.Set) {
	return m.matrix, m.offset, m.simplex
}

// CheckBlocks implements [core.BlockChecker].
func (m *MaxAffine) CheckBlocks(sets []proj.Set) error { return checkColumns(sets, m.matrix) }
