package interior

import (
	"math"
	"slices"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// system is a weighted sum of levels, as a monotone complementarity problem in the nodes
//
//	w = (z, y, and for each upper level with a matrix its Y and d; see restrict.go).
//
// With the force Kw + c, each node has a value, which lies between its bounds, and a push,
// which is zero unless the value is at a bound that resists it. A positive push is downwards.
//
//	           value    push
//	variable   w        force
//	row        −force   −w
type system struct {
	form   *form.Form
	matrix linalg.Assembly // K
	offset linalg.Sums     // c
	nodes  int
	isRow  []bool

	lower, upper []float64
	weights      []float64 // by level; those before the first are zero
	first, top   int       // the first level that may have weight, and the last that has
	affine       bool      // the levels up to that one are
	restriction

	// tikhonov·z/unit² is added to the force. If homogeneous, c and the finite bounds are zero.
	tikhonov    float64
	homogeneous bool
	// unit is each node's scale, in which K's entries peak near 1. It is zero where w is fixed.
	unit []float64
}

// newSystem lays out the nodes for the levels from first on.
func newSystem(f *form.Form, first int) system {
	s := system{form: f, first: first, weights: make([]float64, len(f.Levels))}
	s.isRow = append(make([]bool, f.Variables), slices.Repeat([]bool{true}, f.RowCount())...)
	for u := range first {
		if l, multipliers := &f.Levels[u], 0; Doubles(l) {
			if !l.AlwaysSymmetric {
				multipliers = l.Rows
			}
			s.uppers = append(s.uppers, upperLevel{index: u, multipliers: len(s.isRow), directions: len(s.isRow) + multipliers})
			s.isRow = slices.Concat(s.isRow, make([]bool, multipliers), slices.Repeat([]bool{true}, l.Variables))
		}
	}
	s.nodes = len(s.isRow)
	return s
}

// weakNodes marks those that seem to have no diagonal entry of their own: the rows, and the free variables without curvature.
func (s *system) weakNodes() []bool {
	f, weak := s.form, slices.Clone(s.isRow)
	for j := range f.N {
		flat := f.Gradient.General == nil && f.Gradient.Matrix == nil && (f.Gradient.Diagonal == nil || f.Gradient.Diagonal[j] == 0)
		weak[j] = flat && math.IsInf(f.Lower[j], -1) && math.IsInf(f.Upper[j], 1)
	}
	for j := f.N; j < f.Variables && !f.Affine; j++ { // an aggregate's row need not wait for its variable
		weak[j] = math.IsInf(f.Lower[j], -1)
	}
	return weak
}

func (s *system) allocate(store *arena.Arena) {
	store.Vectors(s.nodes, &s.lower, &s.upper, &s.unit, &s.origin, &s.digits)
	s.offset, s.held, s.fixedBy = linalg.NewSums(s.nodes, store), store.Ints(s.nodes), store.Ints(s.form.Variables)
}

// list adds K's entries off the diagonal, always in the same order.
func (s *system) list() {
	f, m := s.form, &s.matrix
	m.Begin()
	for k := s.first; k < len(f.Levels); k++ {
		for _, h := range f.Levels[k].Matrices {
			rows, _ := h.Shape()
			for i := range rows {
				columns, values := h.Row(i)
				m.AddRow(i, columns, values, s.weights[k])
			}
		}
	}
	for i := range f.RowCount() {
		columns, values := f.A.Row(i)
		m.AddSkew(f.Variables+i, 0, columns, values, -1)
	}
	for _, u := range s.uppers {
		s.listUpper(u)
	}
}

// load sets K, c and the bounds from the form.
func (s *system) load() {
	f, top, values := s.form, &s.form.Levels[s.top], s.matrix.Values
	s.list()
	copy(s.lower, f.Lower)
	copy(s.upper, f.Upper)
	for k := range s.nodes {
		s.offset.Set(k, linalg.Sum{})
	}
	for k, weight := range s.weights {
		if l := &f.Levels[k]; weight > 0 {
			for j, place := range s.matrix.Diagonal[:l.Variables] {
				values[place] += weight * l.Diagonal[j]
				s.offset.Set(j, s.offset.At(j).Plus(weight, l.Linear[j]))
			}
			for _, place := range s.matrix.Diagonal[f.Variables:][l.Soft.Start:l.Soft.End] {
				values[place] += 1 / weight
			}
		}
	}
	// The variables and rows of later levels play no part.
	clear(s.lower[top.Variables:f.Variables])
	clear(s.upper[top.Variables:f.Variables])
	linalg.Fill(s.lower[f.Variables+top.Rows:len(f.Lower)], math.Inf(-1))
	linalg.Fill(s.upper[f.Variables+top.Rows:len(f.Upper)], math.Inf(1))
	s.loadRestriction()
	// Whether an objective has a ray does not depend on the constraints' constants. For a mapping it does.
	if s.homogeneous || s.tikhonov > 0 && !top.IsMapping {
		for k := range s.nodes {
			if s.homogeneous || s.isRow[k] {
				s.offset.Set(k, linalg.Sum{})
			}
			s.lower[k], s.upper[k] = recession(s.lower[k]), recession(s.upper[k])
		}
	}
}

func recession(bound float64) float64 {
	if linalg.Finite(bound) {
		return 0
	}
	return bound
}

// linearize moves the tangents of levels that are not affine to w.
func (s *system) linearize(w []float64) error {
	f := s.form
	if s.affine {
		return nil
	}
	for k, weight := range s.weights {
		if weight == 0 && k != s.top {
			continue
		}
		if k < s.top || weight == 0 {
			weight = math.Inf(1) // the sets' curvature enters once, with the last level
		}
		if _, err := f.Linearize(k, w, w[f.Variables:], weight); err != nil {
			return err
		}
	}
	s.load()
	return nil
}

// isFixed reports whether w[k] is known: a variable with equal bounds, or a row with none.
func (s *system) isFixed(k int) bool {
	if s.isRow[k] {
		return math.IsInf(s.lower[k], -1) && math.IsInf(s.upper[k], 1)
	}
	return s.lower[k] == s.upper[k]
}

// chooseUnits equilibrates K, starting with its curvature at the size of its rows.
func (s *system) chooseUnits(centered bool, scratch []float64) {
	curvature := 0.0
	for j := range s.form.Variables {
		columns, values := s.matrix.Row(j)
		for e := 0; e < len(columns) && int(columns[e]) < s.form.Variables && !s.isFixed(j); e++ {
			curvature = linalg.Max(curvature, math.Abs(values[e]))
		}
	}
	root := math.Sqrt(positiveOr(curvature, 1))
	for k := range s.unit {
		switch {
		case s.isFixed(k):
			s.unit[k] = 0
		case s.isRow[k]:
			s.unit[k] = root
		default:
			s.unit[k] = 1 / root
		}
	}
	if centered {
		s.matrix.Center(s.unit)
	}
	s.matrix.Equilibrate(s.unit, scratch)
}

func positiveOr(value, fallback float64) float64 {
	if value > 0 && linalg.Finite(value) {
		return value
	}
	return fallback
}
