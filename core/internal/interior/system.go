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
	s.isRow = make([]bool, len(f.Lower))
	for k := f.Variables; k < len(s.isRow); k++ {
		s.isRow[k] = true
	}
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
	store.Vectors(s.nodes, &s.lower, &s.upper, &s.unit, &s.origin, &s.digits, &s.drift)
	s.misses = store.Floats(s.form.RowCount())
	s.offset, s.held, s.fixedBy = linalg.NewSums(s.nodes, store), store.Ints(s.nodes), store.Ints(s.form.Variables)
}

// entries returns about how many of them K has.
func (s *system) entries() int {
	count := 2 * len(s.form.A.Values())
	for k := range s.form.Levels {
		for _, h := range s.form.Levels[k].Matrices {
			count += len(h.Values())
		}
	}
	return count * (1 + len(s.uppers))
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

// chooseUnits equilibrates K. That keeps much of the units it starts from, so those owe nothing to the scale of
// a level or a row: x starts at the size that its curvature gives it, the rows follow x, and the other variables the rows.
func (s *system) chooseUnits(centered bool, scratch []float64) {
	f, m, curvature := s.form, &s.matrix, 0.0
	for j := range f.Variables {
		columns, values := m.Row(j)
		for e := 0; e < len(columns) && int(columns[e]) < f.Variables && !s.isFixed(j); e++ {
			curvature = linalg.Max(curvature, math.Abs(values[e]))
		}
	}
	for i, largest := range f.Largest {
		if softness := m.Values[m.Diagonal[f.Variables+i]]; softness > 0 {
			curvature = linalg.Max(curvature, largest*largest/softness)
		}
	}
	root := math.Sqrt(positiveOr(curvature, 1))
	clear(s.unit)
	linalg.Fill(s.unit[:f.N], 1/root)
	for j := 0; j < f.N && !s.affine; j++ {
		if s.isFixed(j) { // its curvature may have no limit
			s.unit[j] = 0
		}
	}
	s.follow(true, 2)
	m.Equilibrate(s.unit, scratch)
	s.follow(true, 1)
	s.follow(false, 1)
	s.follow(true, 1)
	for _, u := range s.uppers {
		s.mirrorUnits(u)
	}
	for k, unit := range s.unit {
		switch {
		case s.isFixed(k):
			s.unit[k] = 0
		case s.isRow[k]:
			s.unit[k] = positiveOr(unit, root)
		default:
			s.unit[k] = positiveOr(unit, 1/root)
		}
	}
	if centered {
		m.Center(s.unit)
	}
	m.Equilibrate(s.unit, scratch)
}

// follow gives each row, or each variable, that has no unit yet the one in which its
// entries peak at 1, if it is joined to at least so many nodes that have theirs.
func (s *system) follow(rows bool, fewest int) {
	for k := s.form.N; k < len(s.form.Lower); k++ {
		if s.isRow[k] != rows || s.unit[k] != 0 {
			continue
		}
		columns, values := s.matrix.Row(k)
		peak, count := math.Sqrt(max(s.matrix.Values[s.matrix.Diagonal[k]], 0)), 0
		for e, j := range columns {
			if size := math.Abs(values[e]) * s.unit[j]; size > 0 {
				peak, count = linalg.Max(peak, size), count+1
			}
		}
		if count >= fewest {
			s.unit[k] = positiveOr(1/peak, 0)
		}
	}
}

// mirrorUnits gives an upper level's d the units of z, and its Y those of y, in the scale of its H.
func (s *system) mirrorUnits(u upperLevel) {
	l, peak := &s.form.Levels[u.index], 0.0
	for j := range l.Variables {
		l.EachRow(j, func(columns []int32, values []float64) {
			for e, v := range columns {
				peak = linalg.Max(peak, s.unit[j]*math.Abs(values[e])*s.unit[v])
			}
		})
	}
	peak = positiveOr(peak, 1)
	for i := range u.directions - u.multipliers {
		s.unit[u.multipliers+i] = s.unit[s.form.Variables+i] * peak
	}
	for j := range l.Variables {
		s.unit[u.directions+j] = s.unit[j] / peak
	}
}

func positiveOr(value, fallback float64) float64 {
	if value > 0 && linalg.Finite(value) {
		return value
	}
	return fallback
}
