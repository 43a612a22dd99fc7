package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// Program is the mapping of a convex program with linear rows and smooth convex
// inequalities hⱼ(x) ≤ 0: that of the rows, plus Σ max(0, hⱼ(x))·∇hⱼ(x). Its equilibria
// are the feasible points of X or, if there are none, those of least squared violation.
// A result's Violation and Conflict tell the two apart.
type Program struct {
	rows         *Constraints // or nil
	inequalities functions
}

// NewProgram returns the mapping on size variables for the rows, which may be nil,
// and for h(x) ≤ 0 with each of the inequalities as h. It follows their updates.
func NewProgram(size int, rows *Constraints, inequalities ...core.Objective) (*Program, error) {
	if size < 1 {
		return nil, fmt.Errorf("size: %d is not positive", size)
	}
	if j := slices.Index(inequalities, nil); j >= 0 {
		return nil, fmt.Errorf("inequalities[%d]: missing", j)
	}
	return &Program{rows: rows, inequalities: newFunctions("inequalities", slices.Clone(inequalities), size)}, nil
}

// Evaluate sets dst to the gradient of half the squared violation.
func (p *Program) Evaluate(dst, x []float64) error {
	if p.rows == nil {
		clear(dst)
	} else if err := p.rows.Evaluate(dst, x); err != nil {
		return err
	}
	for j, h := range p.inequalities.list {
		excess, err := h.Value(x)
		if err == nil && (excess > 0 || math.IsNaN(excess)) {
			err = p.inequalities.addGradient(dst, excess, j, x, 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Program implements [core.ProgramMapping].
func (p *Program) Program() (rows core.RowMapping, inequalities []core.Objective) {
	if p.rows == nil {
		return nil, p.inequalities.list
	}
	return p.rows, p.inequalities.list
}

// Revision counts the accepted updates of the rows and the inequalities.
func (p *Program) Revision() uint64 {
	if p.rows == nil {
		return p.inequalities.Revision()
	}
	return p.inequalities.Revision() + p.rows.Revision()
}

// CheckBlocks implements [core.BlockChecker].
func (p *Program) CheckBlocks(sets []proj.Set) error {
	if p.rows != nil {
		if err := p.rows.CheckBlocks(sets); err != nil {
			return fmt.Errorf("rows: %w", err)
		}
	}
	return p.inequalities.CheckBlocks(sets)
}
