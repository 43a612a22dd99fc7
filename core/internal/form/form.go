// Package form compiles a problem, once, into what every engine and the judge read:
//
//	variables z = (x, auxiliary ones) and rows Az, each between two bounds, and
//	a list of levels, each of which chooses among the points that those before it leave.
//
// A level is the monotone field Hz + c, plus the gradient of half the squared miss of its
// soft rows. All other rows are hard. A mapping is one level and an objective another.
//
// Auxiliary variables keep the levels smooth and sparse, and restrict nothing:
// aggregates stand for Ax in a derivative SᵀA, and pieces.go removes the kinks of f.
// What is not affine, a ball or a field with a derivative, is held as its tangent at a point.
package form

import (
	"errors"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// ErrNotFinite ends a solve in which a model gave NaN or an infinity.
var ErrNotFinite = errors.New("the mapping, the objective or a projection gave NaN or an infinity")

// Form is a model with its flat data. Those exist only if it is Explicit.
type Form struct {
	Model
	// Explicit says that all sets are described and all fields have a derivative.
	// Affine says that the flat data are moreover the problem itself, not a tangent.
	Explicit, Affine bool

	// Lower and Upper bound the Variables, and then the rows of A.
	Variables    int
	Lower, Upper []float64
	A            *blocks.Matrix
	Levels       []Level
	// Revision changes when the values of A do.
	Revision uint64

	constrained []int32 // the blocks that are more than a box; each has one of the first rows
	curved      bool    // some of those are not polyhedral
	pieces      Span    // the rows of the pieces of f
	loaded      uint64  // the revisions of the model's matrices that A holds, plus one
	modulus     float64
	noise
	inside []float64 // the point of the last tangent
}

// Span is the indices from Start up to End.
type Span struct{ Start, End int }

// Has reports whether i is one of them.
func (s Span) Has(i int) bool { return s.Start <= i && i < s.End }

// Level is one link of the chain.
type Level struct {
	// H is the sum of the Matrices and the Diagonal, and c is Linear. A matrix may cover x alone.
	Matrices         []*blocks.Matrix
	Diagonal, Linear []float64
	// Curved is false if H is zero whatever the data. Symmetric makes the field
	// a gradient; it is not set for the last level, which leaves nothing to another.
	Curved, Symmetric bool
	Soft              Span
	// Variables and Rows count those of this level and the ones before it.
	Variables, Rows int

	term *Term
	tangent
}

// New lays a model out. Refresh must come before any values but the bounds are read.
func New(model Model, store *arena.Arena) (*Form, error) {
	f := &Form{Model: model, Variables: model.N, modulus: model.Modulus()}
	if f.classify(); !f.Explicit {
		return f, nil
	}
	var rows pattern
	for _, i := range f.constrained {
		rows.addRange(f.Blocks[i].Start, f.Blocks[i].End)
		rows.count++
	}
	f.Levels = make([]Level, 0, 2)
	if f.Field != nil {
		f.addLevel(&f.Mapping, f.Rows, nil, &rows)
	}
	if f.Objective != nil || f.Field == nil {
		f.addLevel(&f.Gradient, nil, f.Pieces, &rows)
	}
	var err error
	if f.A, err = rows.matrix(f.Variables); err != nil {
		return nil, err
	}
	store.Vectors(f.Variables+rows.count, &f.Lower, &f.Upper)
	store.Vectors(rows.count, &f.Neglected, &f.Largest, &f.smallest)
	f.extents, f.inside = store.Floats(f.N), store.Floats(f.Variables)
	for k := range f.Levels {
		l := &f.Levels[k]
		store.Vectors(f.Variables, &l.Diagonal, &l.Linear)
		if err := f.shapeTangent(l, store); err != nil {
			return nil, err
		}
	}
	f.loadSets()
	f.loadRowBounds()
	return f, nil
}

func (f *Form) classify() {
	f.Explicit = !f.Mapping.Opaque() && !f.Gradient.Opaque() && len(f.Inequalities) == 0 &&
		(f.Pieces == nil || f.PieceWeights.Polyhedral())
	for i := range f.Blocks {
		b := &f.Blocks[i]
		f.Explicit, f.curved = f.Explicit && b.Described != nil, f.curved || !b.Polyhedral()
		if !b.IsBox() {
			f.constrained = append(f.constrained, int32(i))
		}
	}
	isAffine := func(t *Term) bool { return t.General == nil || t.constant }
	f.Affine = f.Explicit && !f.curved && isAffine(&f.Mapping) && isAffine(&f.Gradient)
}

// addLevel appends a level with its auxiliary variables and its rows.
func (f *Form) addLevel(term *Term, soft, pieces *blocks.Matrix, rows *pattern) {
	l := Level{term: term, Curved: f.curved || term.Matrix != nil || term.Diagonal != nil || term.General != nil}
	if l.matrix = term.Matrix; term.derivative != nil {
		l.matrix, l.aggregates = term.derivative.DerivativeShape()
	}
	if l.matrix != nil {
		l.Matrices = append(l.Matrices, l.matrix)
	}
	l.firstAggregate = f.Variables
	l.aggregateRows = rows.addMatrix(l.aggregates, func(int) {
		rows.addRange(f.Variables, f.Variables+1)
		f.Variables++
	})
	if pieces != nil {
		f.addPieces(rows)
	}
	l.Soft = rows.addMatrix(soft, nil)
	l.Variables, l.Rows = f.Variables, rows.count
	f.Levels = append(f.Levels, l)
}

// RowCount returns the number of rows of A.
func (f *Form) RowCount() int { return len(f.Lower) - f.Variables }

// Last returns the last level.
func (f *Form) Last() *Level { return &f.Levels[len(f.Levels)-1] }

// Modulus is that of the model, as of the last Refresh.
func (f *Form) Modulus() float64 { return f.modulus }

// Refresh rereads what may have been updated. Unless literal, the noise
// in the rows is dropped. Unless the form is Affine, Linearize must follow.
func (f *Form) Refresh(literal bool) error {
	newSets, newObjective := f.describeSets(), f.objectiveUpdates.any()
	if newObjective {
		f.modulus = f.Model.Modulus()
	}
	if !f.Explicit {
		return nil
	}
	restore := f.Denoised && literal
	if newSets {
		f.loadSets()
		restore = f.measureExtents() && f.Denoised || restore || f.planesMoved()
	}
	f.loadRows(restore)
	f.loadRowBounds()
	if f.meetEmptyRows(); !literal {
		f.DropNoise()
	}
	for k := range f.Levels {
		l, changed := &f.Levels[k], newObjective
		if l.term == &f.Mapping {
			changed = f.Rows == nil && f.mappingUpdates.any()
		}
		if changed || newSets || l.term.constant {
			if err := f.refreshLevel(l); err != nil {
				return err
			}
		}
		if l != f.Last() && l.term.General == nil {
			l.testSymmetry()
		}
	}
	return nil
}

// describeSets rereads the sets, and reports whether their part of the flat data must be loaded again.
// It must if tangents have overwritten it, or if it depends on the pieces of f.
func (f *Form) describeSets() (changed bool) {
	for i := range f.Blocks {
		if b := &f.Blocks[i]; b.updates.any() {
			b.Describe()
			changed = true
		}
	}
	if f.Pieces != nil {
		f.PieceWeights.Describe()
	}
	return changed || !f.Affine || f.Pieces != nil
}

// refreshLevel loads a level whose field is affine.
func (f *Form) refreshLevel(l *Level) error {
	origin := f.inside[:f.N]
	if l.term.constant { // near the origin, c is not lost in the rounding of Hx
		clear(origin)
		f.Project(origin, origin)
	} else if l.term.General != nil {
		return nil
	}
	return f.loadLevel(l, origin)
}

// loadSets sets the bounds of the variables, and those of the sets' and the pieces' rows.
func (f *Form) loadSets() {
	for i := range f.Blocks {
		b := &f.Blocks[i]
		copy(f.Lower[b.Start:], b.Lower)
		copy(f.Upper[b.Start:], b.Upper)
	}
	linalg.Fill(f.Lower[f.N:f.Variables], math.Inf(-1))
	linalg.Fill(f.Upper[f.N:f.Variables], math.Inf(1))
	lower, upper := f.Lower[f.Variables:], f.Upper[f.Variables:]
	for row, i := range f.constrained {
		lower[row], upper[row] = f.boundBlock(&f.Blocks[i])
	}
	if f.Pieces != nil {
		f.boundPieces()
	}
}

func (f *Form) loadRowBounds() {
	first := f.Variables + f.Levels[0].Soft.Start
	copy(f.Lower[first:], f.RowLower)
	copy(f.Upper[first:], f.RowUpper)
}

// boundBlock returns the bounds of a block's row. A set that is one point has no
// interior for a barrier to start from, so it is stated by the variables' bounds alone.
func (f *Form) boundBlock(b *Block) (lower, upper float64) {
	switch {
	case b.Normal != nil && (f.Affine || !f.pinCorner(b, -1, b.High) && !f.pinCorner(b, 1, b.Low)):
		return b.Low, b.High
	case b.Cone:
		f.Lower[b.Start] = 0
	case b.Center != nil && b.Radius == 0:
		copy(f.Lower[b.Start:], b.Center)
		copy(f.Upper[b.Start:], b.Center)
	}
	return math.Inf(-1), math.Inf(1)
}

// pinCorner reports whether a plane's level is the highest (direction 1) or the lowest
// (−1) that its box allows, and then fixes the variables at that corner.
func (f *Form) pinCorner(b *Block, direction, level float64) bool {
	corner := func(j int) float64 {
		if direction*b.Normal[j] > 0 {
			return b.Upper[j]
		}
		return b.Lower[j]
	}
	var extreme linalg.Sum
	for j, a := range b.Normal {
		if a != 0 {
			extreme = extreme.Plus(a, corner(j))
		}
	}
	if !(direction*(extreme.Value()-level) <= linalg.Rounding*extreme.Terms) || math.IsInf(extreme.Terms, 0) {
		return false
	}
	for j, a := range b.Normal {
		if a != 0 {
			f.Lower[b.Start+j], f.Upper[b.Start+j] = corner(j), corner(j)
		}
	}
	return true
}

// loadRows copies the model's rows into A, unless they are there already and need not be restored.
func (f *Form) loadRows(restore bool) {
	revision := uint64(1)
	if f.Rows != nil {
		revision += f.Rows.Revision()
	}
	if f.Pieces != nil {
		revision += f.Pieces.Revision()
	}
	if revision == f.loaded && !restore {
		return
	}
	f.loaded = revision
	f.Revision++
	for row, i := range f.constrained {
		_, values := f.A.Row(row)
		copy(values, f.Blocks[i].Normal)
	}
	for k := range f.Levels {
		l := &f.Levels[k]
		f.copyRows(l.aggregateRows, l.aggregates, func(_ int, rest []float64) { rest[0] = -1 })
	}
	f.copyRows(f.Levels[0].Soft, f.Rows, nil)
	f.copyRows(f.pieces, f.Pieces, f.finishPiece)
	f.Denoised = false
	for i := range f.Neglected {
		f.Neglected[i] = 0
		f.surveyRow(i)
	}
}

func (f *Form) planesMoved() bool {
	for row, i := range f.constrained {
		_, values := f.A.Row(row)
		for j, a := range f.Blocks[i].Normal {
			if values[j] != a {
				return true
			}
		}
	}
	return false
}

// copyRows fills a span of A from a matrix, and has finish set each row's auxiliary entries.
func (f *Form) copyRows(span Span, source *blocks.Matrix, finish func(i int, rest []float64)) {
	for i := range span.End - span.Start {
		_, values := f.A.Row(span.Start + i)
		_, entries := source.Row(i)
		if copy(values, entries); finish != nil {
			finish(i, values[len(entries):])
		}
	}
}
