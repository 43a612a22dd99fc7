package stage

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// stack is some matrices, one below another. One alone is not copied.
type stack struct {
	*blocks.Matrix
	parts []*blocks.Matrix
}

func newStack(parts ...*blocks.Matrix) (s stack, err error) {
	if s.parts = slices.DeleteFunc(parts, func(m *blocks.Matrix) bool { return m == nil }); len(s.parts) == 1 {
		s.Matrix = s.parts[0]
	} else if len(s.parts) > 1 {
		s.Matrix, err = form.Stack(s.parts)
	}
	return s, err
}

func (s *stack) reread() {
	for k, at := 0, 0; k < len(s.parts) && len(s.parts) > 1; k++ {
		at += copy(s.Values()[at:], s.parts[k].Values())
	}
}

// stackPieces gives each maximum in f a block of weights.
func (p *Problem) stackPieces(store *arena.Arena) (err error) {
	var matrices []*blocks.Matrix
	for _, pieces := range p.Pieces {
		weights := pieces.Weights
		weights.Start, weights.End = p.Primal, p.Primal+len(pieces.Offset)
		p.Blocks, p.Primal, matrices = append(slices.Clip(p.Blocks), weights), weights.End, append(matrices, pieces.Matrix)
	}
	p.Model.Blocks, p.pieceOffset = p.Blocks[:len(p.Model.Blocks)], store.Floats(p.Primal-p.N)
	p.pieces, err = newStack(matrices...)
	return err
}

// stackRows replaces the model's rows by a longer list. Inequalities h(x) ≤ 0 follow the soft rows, as
// their tangents ∇hᵀx + offset ≤ 0 at the last point evaluated. By convexity a tangent is also a valid
// part of the lower bound. The shared rows come last.
func (p *Problem) stackRows(store *arena.Arena) (err error) {
	p.soft = form.Rows{Matrix: p.Rows, Lower: p.RowLower, Upper: p.RowUpper}
	p.Hard = p.Primal + len(p.soft.Lower) + len(p.Inequalities)
	p.Size = p.Hard + len(p.Shared.Lower)
	var tangents *blocks.Matrix
	if count := len(p.Inequalities); count > 0 {
		if tangents, err = blocks.NewDense(count, p.N, make([]float64, count*p.N)); err != nil {
			return err
		}
		p.rowOffset = store.Floats(p.Size - p.Primal)
	}
	store.Vectors(p.Size-p.Primal, &p.RowLower, &p.RowUpper)
	linalg.Fill(p.RowLower, math.Inf(-1))
	p.rows, err = newStack(p.soft.Matrix, tangents, p.Shared.Matrix)
	p.Rows = p.rows.Matrix
	return err
}

// HasSoftRows reports whether the mapping is the violation of some rows.
func (p *Problem) HasSoftRows() bool { return p.soft.Matrix != nil || len(p.Inequalities) > 0 }

// reread takes in the updates.
func (p *Problem) reread() {
	for i := range p.Blocks {
		p.Blocks[i].Describe()
	}
	p.pieces.reread()
	p.rows.reread()
	for k, at := 0, 0; k < len(p.Pieces); k++ {
		at += copy(p.pieceOffset[at:], p.Pieces[k].Offset)
	}
	copy(p.RowLower, p.soft.Lower)
	copy(p.RowUpper, p.soft.Upper)
	copy(p.RowLower[p.Hard-p.Primal:], p.Shared.Lower)
	copy(p.RowUpper[p.Hard-p.Primal:], p.Shared.Upper)
}

// softness returns the factor on y in the equation of the row at place i of w.
func (p *Problem) softness(i int) float64 {
	if i < p.Hard {
		return p.Eta
	}
	return 0
}

// activities sets dst to the rows' values at x, and moves the tangents there.
func (p *Problem) activities(dst, x []float64) error {
	if len(dst) == 0 {
		return nil
	}
	for j, h := range p.Inequalities {
		k := len(p.soft.Lower) + j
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
