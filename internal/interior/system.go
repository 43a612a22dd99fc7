package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/lifted"
)

// system restates a stage so that its only sets are intervals. Each row, and each
// block's plane, ball or cone, is a constraint c(x) = s + ηy with a multiplier y and
// a bounded slack s (η = 0 for blocks). The nodes of the Newton matrix are
//
//	x, u | y of rows, y of blocks | s in the same order | aggregates of F, of ∇f
//
// so the first of them are the lifted variables. An aggregate is a = A·Δx; it keeps
// a Jacobian term SᵀA out of the matrix, where it would be dense.
type system struct {
	*lifted.Problem
	slacks, aggregates, nodes int // where the slacks and the aggregates start, and the end

	constrained       []int32 // the blocks that have a constraint
	mapping, gradient derivative
	linear            bool // the matrix depends on η alone
	matrix            matrix

	lower, upper []float64
	length       []float64 // each node's typical magnitude
	inside       []float64 // the point of the last evaluation, moved into X
	offset       []float64 // how far it was moved
	product      []float64
}

// derivative is M + diag(d) + SᵀA, with its aggregates' first node.
type derivative struct {
	term  *lifted.Term
	m, a  *blocks.Matrix
	d, s  []float64
	first int
}

func newDerivative(term *lifted.Term, n int, nodes *int, store *arena.Arena) derivative {
	d := derivative{term: term, m: term.Matrix, d: term.Diagonal, first: *nodes}
	if term.Derivative != nil {
		d.m, d.a = term.Derivative.DerivativeShape()
		d.d = store.Floats(n)
	}
	if d.a != nil {
		rows, _ := d.a.Shape()
		d.s, *nodes = store.Floats(len(d.a.Values())), *nodes+rows
	}
	return d
}

func newSystem(p *lifted.Problem, store *arena.Arena) *system {
	s := &system{Problem: p, linear: p.Affine()}
	s.constrained = store.Ints(len(p.Blocks))[:0]
	for i := range p.Blocks {
		if b := &p.Blocks[i]; !b.IsBox() {
			s.constrained = append(s.constrained, int32(i))
			s.linear = s.linear && b.Polyhedral()
		}
	}
	s.slacks = p.Size + len(s.constrained)
	s.aggregates = s.slacks + s.slacks - p.Primal
	s.nodes = s.aggregates
	s.mapping = newDerivative(&p.Mapping, p.N, &s.nodes, store)
	s.gradient = newDerivative(&p.Gradient, p.N, &s.nodes, store)
	for _, v := range []*[]float64{&s.lower, &s.upper, &s.length, &s.inside, &s.offset, &s.product} {
		*v = store.Scratch(s.nodes)
	}
	return s
}

// slackOf returns the slack that belongs to a multiplier.
func (s *system) slackOf(y int) int { return y - s.Primal + s.slacks }

// prepare reads the stage's bounds, lengths and, if it is constant, matrix.
func (s *system) prepare() {
	for i := range s.nodes {
		s.lower[i], s.upper[i], s.length[i] = math.Inf(-1), math.Inf(1), 1
	}
	copy(s.length, s.Length)
	for i := range s.Blocks {
		b := &s.Blocks[i]
		copy(s.lower[b.Start:], b.Lower)
		copy(s.upper[b.Start:], b.Upper)
	}
	copy(s.lower[s.slacks:], s.RowLower)
	copy(s.upper[s.slacks:], s.RowUpper)
	for y := s.Primal; y < s.Size; y++ {
		s.length[s.slackOf(y)] = s.Typical / s.length[y]
	}
	for k, i := range s.constrained {
		s.prepareConstraint(&s.Blocks[i], s.Size+k)
	}
	if s.linear {
		s.assemble()
	}
}

// evaluate sets dst to the equations' values at w, and linearizes there. F and f are
// only defined on X, so outside it they are continued linearly from the nearest point.
func (s *system) evaluate(dst, w []float64) error {
	copy(s.inside, w)
	if !s.linear {
		s.Restore(s.inside)
		if err := s.differentiate(); err != nil {
			return err
		}
	}
	x := s.inside[:s.N]
	clear(dst[s.Size:])
	if err := s.Coupling(dst, s.inside); err != nil {
		return err
	}
	if err := s.FullGradient(s.product[:s.N], x); err != nil {
		return err
	}
	asm.AddScaled(dst[:s.N], 1, s.product[:s.N])
	for y := s.Primal; y < s.slacks; y++ {
		dst[y] += w[s.slackOf(y)]
		dst[s.slackOf(y)] = -w[y]
	}
	asm.AddScaled(dst[s.Primal:s.Size], s.Eta, w[s.Primal:s.Size])
	for k, i := range s.constrained {
		s.addConstraint(dst, &s.Blocks[i], s.Size+k)
	}
	if !s.linear {
		s.continueLinearly(dst, w)
	}
	if !lifted.Finite(dst) {
		return lifted.ErrNotFinite
	}
	return nil
}

func (s *system) differentiate() error {
	for _, d := range [...]*derivative{&s.mapping, &s.gradient} {
		if d.term.Derivative != nil {
			if err := d.term.Derivative.Derivative(d.d, d.s, s.inside[:s.N]); err != nil {
				return err
			}
		}
	}
	s.assemble()
	return nil
}

func (s *system) continueLinearly(dst, w []float64) {
	asm.Combine(s.offset, w, -1, s.inside)
	if asm.MaxAbs(s.offset) == 0 {
		return
	}
	for _, d := range [...]*derivative{&s.mapping, &s.gradient} {
		if d.a != nil {
			rows, _ := d.a.Shape()
			d.a.MultiplyRows(s.offset[d.first:d.first+rows], s.offset[:s.N], nil, 0)
		}
	}
	s.matrix.multiply(s.product, s.offset)
	asm.AddScaled(dst[:s.aggregates], 1, s.product[:s.aggregates])
}

// assemble lists the Jacobian's entries, always in the same order.
func (s *system) assemble() {
	m := &s.matrix
	m.begin()
	selection := 0.0
	if s.Selecting {
		selection = 1
	}
	s.assembleDerivative(&s.mapping, 1/s.Eta)
	s.assembleDerivative(&s.gradient, selection)
	m.couple(s.N, s.Pieces, nil, selection)
	m.couple(s.Primal, s.Rows, nil, 1)
	for y := s.Primal; y < s.slacks; y++ {
		m.add(y, s.slackOf(y), 1)
		m.add(s.slackOf(y), y, -1)
	}
	for y := s.Primal; y < s.Size; y++ {
		m.add(y, y, s.Eta)
	}
	for k, i := range s.constrained {
		s.assembleConstraint(&s.Blocks[i], s.Size+k)
	}
}

func (s *system) assembleDerivative(d *derivative, weight float64) {
	if d.m != nil {
		for i := range s.N {
			columns, values := d.m.Row(i)
			s.matrix.addRow(i, columns, values, weight)
		}
	}
	s.matrix.addDiagonal(d.d, weight)
	if d.a != nil {
		s.matrix.couple(d.first, d.a, d.s, weight)
		rows, _ := d.a.Shape()
		for k := range rows {
			s.matrix.add(d.first+k, d.first+k, 1)
		}
	}
}
