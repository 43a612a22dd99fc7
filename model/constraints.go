package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// infinity is the magnitude from which a bound counts as infinite.
const infinity = 1e30

var (
	errBoundCount = errors.New("lower, upper: each needs one entry for each row")
	errBounds     = errors.New("lower, upper: a bound is NaN or leaves its row no value")
)

// Constraints is the mapping F(x) = Aᵀ(Ax − clamp(Ax, lower, upper)). Its
// equilibria are the points of X that meet the rows lower ≤ Ax ≤ upper or, when
// the rows conflict, those of least squared violation.
type Constraints struct {
	revision
	matrix       *blocks.Matrix
	lower, upper []float64
}

// NewConstraints returns the mapping for lower ≤ a·x ≤ upper. Equal bounds make
// an equation, and a bound of magnitude 1e30 or more is infinite.
func NewConstraints(a *blocks.Matrix, lower, upper []float64) (*Constraints, error) {
	if a == nil {
		return nil, errNoMatrix
	}
	rows, _ := a.Shape()
	if len(lower) != rows || len(upper) != rows {
		return nil, fmt.Errorf("%w, but they have %d and %d for %d rows", errBoundCount, len(lower), len(upper), rows)
	}
	if i := firstEmpty(lower, upper); i >= 0 {
		return nil, explainEmpty(i, lower[i], upper[i])
	}
	c := &Constraints{matrix: a.Clone(), lower: make([]float64, rows), upper: make([]float64, rows)}
	c.storeBounds(lower, upper)
	return c, nil
}

// firstEmpty returns the first row whose bounds admit no number, or −1.
func firstEmpty(lower, upper []float64) int {
	for i, low := range lower {
		if high := upper[i]; low <= high && low < infinity && high > -infinity {
			continue
		}
		return i
	}
	return -1
}

func explainEmpty(i int, low, high float64) error {
	switch {
	case math.IsNaN(low) || low >= infinity:
		return fmt.Errorf("lower[%d]: %g is neither finite nor minus infinity", i, low)
	case math.IsNaN(high) || high <= -infinity:
		return fmt.Errorf("upper[%d]: %g is neither finite nor plus infinity", i, high)
	default:
		return fmt.Errorf("lower[%d]: %g is above upper[%d] = %g", i, low, i, high)
	}
}

func (c *Constraints) storeBounds(lower, upper []float64) {
	for i, low := range lower {
		high := upper[i]
		if low <= -infinity {
			low = math.Inf(-1)
		}
		if high >= infinity {
			high = math.Inf(1)
		}
		c.lower[i], c.upper[i] = low, high
	}
}

// Evaluate sets dst to Aᵀ times the violations at x.
func (c *Constraints) Evaluate(dst, x []float64) error {
	clear(dst)
	var buffer [chunk]float64
	for first := 0; first < len(c.lower); first += chunk {
		violations := buffer[:min(chunk, len(c.lower)-first)]
		c.violationsFrom(violations, x, first)
		addRows(dst, c.matrix, violations, first)
	}
	return nil
}

// Violations sets dst, which has an entry for each row, to how far Ax lies above
// its upper bound (positive) or below its lower bound (negative).
func (c *Constraints) Violations(dst, x []float64) { c.violationsFrom(dst, x, 0) }

func (c *Constraints) violationsFrom(dst, x []float64, first int) {
	c.matrix.MultiplyRows(dst, x, nil, first)
	var buffer [chunk]float64
	for len(dst) > 0 {
		n := min(chunk, len(dst))
		asm.Clamp(buffer[:n], dst[:n], c.lower[first:first+n], c.upper[first:first+n])
		asm.AddScaled(dst[:n], -1, buffer[:n])
		dst, first = dst[n:], first+n
	}
}

// addRows adds weights[i] times row first+i of m to dst.
func addRows(dst []float64, m *blocks.Matrix, weights []float64, first int) {
	if m.IsDense() {
		asm.AddRows(dst, m.Values()[first*len(dst):(first+len(weights))*len(dst)], weights)
		return
	}
	for i, weight := range weights {
		if weight == 0 {
			continue
		}
		columns, values := m.Row(first + i)
		for k, j := range columns {
			dst[j] += weight * values[k]
		}
	}
}

// SetBounds replaces the bounds of the rows.
func (c *Constraints) SetBounds(lower, upper []float64) error {
	if len(lower) != len(c.lower) || len(upper) != len(c.upper) {
		return errBoundCount
	}
	if firstEmpty(lower, upper) >= 0 {
		return errBounds
	}
	c.storeBounds(lower, upper)
	c.count++
	return nil
}

// SetMatrixValues replaces the values of A, in the order in which the matrix was built.
func (c *Constraints) SetMatrixValues(values []float64) error {
	return c.replaceValues(c.matrix, values)
}

// Rows implements [core.RowMapping].
func (c *Constraints) Rows() (a *blocks.Matrix, lower, upper []float64) {
	return c.matrix, c.lower, c.upper
}

// CheckBlocks implements [core.BlockChecker].
func (c *Constraints) CheckBlocks(sets []proj.Set) error { return checkColumns(sets, c.matrix) }
