package form

import (
	"errors"
	"fmt"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// ErrCallbackFirst refuses a callback that a later link would have to choose among the minimizers of.
var ErrCallbackFirst = errors.New("a callback's values and gradients do not show which other points minimize it, " +
	"so it must be the last link of the chain, unless it is declared strongly convex and so has only one minimizer")

// Model is a user's problem with its structure laid bare.
// Its slices and matrices are views, whose values may change between solves.
type Model struct {
	// N is the length of x, which the Blocks cover.
	N      int
	Blocks []Block
	// Shared are the hard rows.
	Shared Rows

	// F is Mapping, or else the gradient of half the squared violation of
	// RowLower ≤ Rows·x ≤ RowUpper and of h(x) ≤ 0 for each of the Inequalities.
	// Field is the user's own F, or nil.
	Field              Field
	Mapping            Term
	Rows               *blocks.Matrix
	RowLower, RowUpper []float64
	Inequalities       []Function
	mappingUpdates     updates

	// Earlier are the objectives before the last, which is the Link. Its Objective is nil if there is none.
	Earlier []Link
	Link
	// Cut says that the chain went on, but that the Link leaves only one point.
	Cut bool
}

// The interfaces of package core, which documents them.
type (
	// Field is a mapping or a gradient.
	Field interface {
		Evaluate(dst, x []float64) error
	}
	// Function is a convex function with its gradient.
	Function interface {
		Value(x []float64) (float64, error)
		Gradient(dst, x []float64) error
	}
	// RowMapping is the gradient of half the squared violation of some rows.
	RowMapping interface {
		Rows() (a *blocks.Matrix, lower, upper []float64)
	}
	affine interface {
		Affine() (m *blocks.Matrix, q []float64)
	}
)

// Disclose looks up the optional interfaces of a problem's parts. That is done here, and
// once, because asserting one may allocate. R and F are core's names for a row mapping and a function.
func Disclose[R RowMapping, F Function](sets []proj.Set, shared RowMapping, mapping Field, priorities []F, objective Function) (Model, error) {
	m := Model{Blocks: make([]Block, len(sets)), Field: mapping, mappingUpdates: watch(mapping)}
	for i, set := range sets {
		m.Blocks[i] = newBlock(set, m.N)
		m.N = m.Blocks[i].End
	}
	if shared != nil {
		m.Shared.Matrix, m.Shared.Lower, m.Shared.Upper = shared.Rows()
	}
	switch mapping := mapping.(type) {
	case nil:
	case interface{ Program() (R, []F) }:
		rows, inequalities := mapping.Program()
		if any(rows) != nil {
			m.Rows, m.RowLower, m.RowUpper = rows.Rows()
		}
		for _, h := range inequalities {
			m.Inequalities = append(m.Inequalities, h)
		}
	case RowMapping:
		m.Rows, m.RowLower, m.RowUpper = mapping.Rows()
	case affine:
		m.Mapping.Matrix, m.Mapping.Offset = mapping.Affine()
	default:
		m.Mapping = generalTerm(mapping, mapping)
	}
	for k := range len(priorities) + 1 {
		next := objective
		if k < len(priorities) {
			next = priorities[k]
		}
		if next == nil {
			break
		}
		if m.Cut = m.HasCallback(); m.Cut && m.Modulus() > 0 {
			break
		} else if m.Cut {
			return m, fmt.Errorf("priorities[%d]: %w", k-1, ErrCallbackFirst)
		}
		if k > 0 {
			m.Earlier = append(m.Earlier, m.Link)
		}
		m.Link = newLink[F](next, m.N)
	}
	return m, nil
}

// HasMapping reports whether a level comes before the objectives.
func (m *Model) HasMapping() bool { return m.Field != nil || m.Rows != nil }

// HasSoftMapping reports whether the mapping is the violation of some rows or inequalities.
func (m *Model) HasSoftMapping() bool { return m.Rows != nil || len(m.Inequalities) > 0 }

// HasSharedRows reports whether there are hard rows.
func (m *Model) HasSharedRows() bool { return m.Shared.Matrix != nil }

// PriceCount returns the number of shared rows or, without those, of the mapping's rows and inequalities.
func (m *Model) PriceCount() int {
	if m.HasSharedRows() {
		return len(m.Shared.Lower)
	}
	return len(m.RowLower) + len(m.Inequalities)
}

// MappingMisses sets dst to the amounts by which x misses the mapping's rows, and then its inequalities.
func (m *Model) MappingMisses(dst, x []float64) error {
	if m.Rows != nil {
		Rows{m.Rows, m.RowLower, m.RowUpper}.Misses(dst, x)
	}
	for j, h := range m.Inequalities {
		excess, err := h.Value(x)
		if err != nil {
			return err
		}
		dst[len(m.RowLower)+j] = max(excess, 0)
	}
	return nil
}

// Head returns the model up to its first objective.
func (m Model) Head() Model {
	if len(m.Earlier) > 0 {
		m.Link, m.Earlier = m.Earlier[0], nil
	}
	return m
}

// WithObjective returns the model with another last link.
func (m Model) WithObjective(objective Function) Model {
	m.Blocks, m.Link = slices.Clone(m.Blocks), newLink[Function](objective, m.N)
	return m
}

// Feasibility returns the problem of violating the shared rows least or, without those, the mapping's.
func (m *Model) Feasibility() Model {
	least := Model{N: m.N, Blocks: slices.Clone(m.Blocks), Shared: m.Shared}
	if m.Shared.Matrix == nil {
		least.Shared = Rows{m.Rows, m.RowLower, m.RowUpper}
	}
	return least.WithSoftRows()
}

// WithSoftRows returns a model that has no mapping, with its shared rows as one.
// That has the same answers, unless the rows conflict.
func (m Model) WithSoftRows() Model {
	m.Rows, m.RowLower, m.RowUpper, m.Shared = m.Shared.Matrix, m.Shared.Lower, m.Shared.Upper, Rows{}
	return m
}

// WithoutPieces returns the model with f known only by its subgradients.
func (m Model) WithoutPieces() Model {
	if m.Pieces != nil {
		m.Pieces, m.Gradient = nil, Term{General: gradientOf{m.Objective}}
	}
	return m
}
