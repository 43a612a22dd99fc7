package stage

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// tangents lets inequalities h(x) ≤ 0 pass for rows. They follow the linear rows in
// a matrix of the solver's own, as their tangents ∇hᵀx + offset ≤ 0 at the last point
// evaluated. By convexity a tangent is also a valid part of the lower bound.
type tangents struct {
	linear       *blocks.Matrix // the model's rows, or nil
	lower, upper []float64
	rowOffset    []float64 // nil without inequalities
}

// appendTangents replaces the model's rows by the longer list.
func (p *Problem) appendTangents(store *arena.Arena) error {
	p.tangents = tangents{linear: p.Rows, lower: p.RowLower, upper: p.RowUpper}
	count := len(p.lower) + len(p.Inequalities)
	var row, column []int
	for k := range p.lower {
		columns, _ := p.linear.Row(k)
		for _, j := range columns {
			row, column = append(row, k), append(column, int(j))
		}
	}
	for k := len(p.lower); k < count; k++ {
		row = append(row, slices.Repeat([]int{k}, p.N)...)
		for j := range p.N {
			column = append(column, j)
		}
	}
	p.RowLower, p.RowUpper, p.rowOffset = store.Floats(count), store.Floats(count), store.Floats(count)
	linalg.Fill(p.RowLower, math.Inf(-1))
	var err error
	p.Rows, err = blocks.NewSparse(count, p.N, row, column, make([]float64, len(row)))
	return err
}

// rereadRows copies the model's linear rows, which an update may have changed.
func (p *Problem) rereadRows() {
	if p.linear != nil {
		copy(p.Rows.Values(), p.linear.Values())
		copy(p.RowLower, p.lower)
		copy(p.RowUpper, p.upper)
	}
}

// activities sets dst to the rows' values at x, and moves the tangents there.
func (p *Problem) activities(dst, x []float64) error {
	if len(dst) == 0 {
		return nil
	}
	for j, h := range p.Inequalities {
		k := len(p.lower) + j
		value, err := h.Value(x)
		if err != nil {
			return err
		}
		_, gradient := p.Rows.Row(k)
		clear(gradient)
		if err := h.Gradient(gradient, x); err != nil {
			return err
		}
		p.rowOffset[k] = value - asm.Dot(gradient, x)
	}
	p.Rows.MultiplyRows(dst, x, p.rowOffset, 0)
	return nil
}

// violations sets dst to the amounts by which x misses the rows, with their signs.
func (p *Problem) violations(dst, x []float64) error {
	err := p.activities(dst, x)
	for k, activity := range dst {
		dst[k] = activity - linalg.Clamp(activity, p.RowLower[k], p.RowUpper[k])
	}
	return err
}

// rowTerms sets dst to the size of the terms in each row, for variables of the given magnitudes.
func (p *Problem) rowTerms(dst, x []float64) {
	clear(dst)
	for k, offset := range p.rowOffset {
		dst[k] = math.Abs(offset)
	}
	linalg.AddAbs(dst, p.Rows, x)
}
