// Package form compiles a problem, once, into what every engine and the judge read:
//
//	variables z = (x, auxiliary ones) and rows Az, each between two bounds, and
//	a list of levels, each of which chooses among the points that those before it leave.
//
// A level is the monotone field Hz + c, plus the gradient of half the squared miss of its
// soft rows. All other rows are hard. A mapping is one level, and so is each objective.
//
// Auxiliary variables keep the levels smooth and sparse, and restrict nothing: aggregates
// stand for Ax in a derivative SᵀA, and others remove the kinks of an objective or a set.
// What is not affine, a ball or a field with a derivative, is held as its tangent at a point.
package form

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
)

// ErrNotFinite ends a solve in which a model gave NaN or an infinity.
var ErrNotFinite = errors.New("the mapping, the objective or a projection gave NaN or an infinity")

// Form is a model with its flat data. Those exist only if it is Explicit.
type Form struct {
	Model
	// Explicit says that all sets are described and all fields have a derivative.
	// Affine says that the flat data are moreover the problem itself, not a tangent.
	Explicit, Affine bool
	// Estimated says that an inexact derivative only serves the path, and that nothing can be certified.
	Estimated bool

	// Lower and Upper bound the Variables, and then the rows of A.
	Variables    int
	Lower, Upper []float64
	A            *blocks.Matrix
	Levels       []Level
	// SharedRows are hard, and MappingRows are the first level's soft ones if that is a mapping.
	SharedRows, MappingRows Span
	// Revision changes when the values of A do.
	Revision uint64

	constrained  []int32 // the blocks that are more than a box
	curved       bool    // some of those are not polyhedral, or there are inequalities
	inequalities inequalities
	kinked       bool // some level has pieces
	sources      []source
	loaded       uint64 // the revisions of the sources that A holds, plus one
	modulus      float64
	noise
	product       product
	inside, slope []float64 // the point of the last tangent, and room for a term of it
}

// source is one of the model's matrices, and where its rows lie in A.
type source struct {
	Rows // the bounds are nil unless they are the model's too
	span Span
	// finish, unless nil, sets the auxiliary entries of row i.
	finish func(i int, rest []float64)
}

// product is the last Az.
type product struct {
	z, activities []float64
	revision      uint64 // of A, plus one
}

// Span is the indices from Start up to End.
type Span struct{ Start, End int }

// Has reports whether i is one of them.
func (s Span) Has(i int) bool { return s.Start <= i && i < s.End }

// Of returns those entries of v.
func (s Span) Of(v []float64) []float64 { return v[s.Start:s.End] }

// New lays a model out. Refresh must come before any values but the bounds are read.
func New(model Model, store *arena.Arena) (*Form, error) {
	f := &Form{Model: model, Variables: model.N, modulus: model.Modulus()}
	if f.classify(); !f.Explicit {
		return f, nil
	}
	var rows pattern
	f.addSets(&rows)
	f.SharedRows = f.addSource(&rows, f.Shared)
	f.Levels = make([]Level, 0, len(f.Earlier)+2)
	if f.HasMapping() {
		f.addMapping(&rows, store)
	}
	for k := range f.Earlier {
		f.addLevel(&f.Earlier[k], &rows, store)
	}
	if f.Objective != nil || !f.HasMapping() {
		f.addLevel(&f.Link, &rows, store)
	}
	var err error
	if f.A, err = rows.matrix(f.Variables); err != nil {
		return nil, err
	}
	store.Vectors(f.Variables+rows.count, &f.Lower, &f.Upper)
	store.Vectors(rows.count, &f.Neglected, &f.Largest, &f.smallest, &f.product.activities)
	store.Vectors(f.N, &f.extents, &f.slope)
	store.Vectors(f.Variables, &f.inside, &f.product.z)
	f.Affine = f.Last().Affine
	for k := range f.Levels {
		if err := f.shapeLevel(&f.Levels[k], store); err != nil {
			return nil, err
		}
	}
	f.loadSets()
	f.loadRowBounds()
	return f, nil
}

// Distrust says whether the derivatives that were given count as estimates too.
func (f *Form) Distrust(given bool) {
	// The path takes a callback as it is, but goes no further than the first objective.
	f.Estimated = given || f.Mapping.Opaque() || f.HasCallback() && len(f.Earlier) == 0
}

func (f *Form) classify() {
	f.Distrust(false)
	f.curved = len(f.Inequalities) > 0
	fits := f.N <= reserveDifferenced || !f.Estimated && !f.curved && (f.N <= maxDifferenced || !f.HasCallback())
	isCurved := func(p Pieces) bool { return !p.Weights.Polyhedral() }
	f.Explicit = fits && !slices.ContainsFunc(f.Pieces, isCurved)
	for k := range f.Earlier {
		f.Explicit = f.Explicit && !slices.ContainsFunc(f.Earlier[k].Pieces, isCurved)
	}
	for i := range f.Blocks {
		b := &f.Blocks[i]
		f.Explicit, f.curved = f.Explicit && b.Described != nil, f.curved || !b.Polyhedral() && !b.L1
		if !b.IsBox() {
			f.constrained = append(f.constrained, int32(i))
		}
	}
}

func (f *Form) addSource(rows *pattern, r Rows) Span {
	span := rows.addMatrix(r.Matrix, nil)
	if r.Matrix != nil {
		f.sources = append(f.sources, source{Rows: r, span: span})
	}
	return span
}

// IsHierarchy reports whether the form is affine in x alone, and each level is soft rows or, if it is the last, a quadratic.
func (f *Form) IsHierarchy() bool {
	last, earlier := f.Last(), f.Levels[:len(f.Levels)-1]
	return f.Affine && f.Variables == f.N && (last.RowsAlone || f.Gradient.Matrix != nil || f.Gradient.Diagonal != nil) &&
		!slices.ContainsFunc(earlier, func(l Level) bool { return !l.RowsAlone })
}

// RowCount returns the number of rows of A.
func (f *Form) RowCount() int { return len(f.Lower) - f.Variables }

// Last returns the last level.
func (f *Form) Last() *Level { return &f.Levels[len(f.Levels)-1] }

// Activities returns a view of Az by plain sums, for an affine form. The judge asks for what an engine just has, so it is kept.
func (f *Form) Activities(z []float64) []float64 {
	if p := &f.product; p.revision != f.Revision+1 || !slices.Equal(p.z, z) {
		f.A.MultiplyRows(p.activities, z, nil, 0)
		p.revision = f.Revision + 1
		copy(p.z, z)
	}
	return f.product.activities
}

// Modulus is that of the last objective, as of the last Refresh.
func (f *Form) Modulus() float64 { return f.modulus }

// Refresh rereads what may have been updated. Unless literal, the noise
// in the rows is dropped. Linearize must follow for the levels that are not affine.
func (f *Form) Refresh(literal bool) error {
	// Tangents overwrite the sets' part of the flat data, and pieces have a part in it.
	newSets, newObjective := f.describeSets() || !f.Affine || f.kinked, f.updates.any()
	if newObjective {
		f.modulus = f.Model.Modulus()
	}
	if f.Cut && !(f.modulus > 0) {
		return ErrCallbackFirst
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
		if l.updates != &f.updates {
			changed = !l.RowsAlone && l.updates.any()
		}
		if err := f.refreshLevel(l, changed || newSets); err != nil {
			return err
		}
	}
	return nil
}

func (f *Form) loadRowBounds() {
	for i := range f.sources {
		s := &f.sources[i]
		copy(f.Lower[f.Variables+s.span.Start:], s.Lower)
		copy(f.Upper[f.Variables+s.span.Start:], s.Upper)
	}
}

// Forgive moves the shared rows' bounds by some negligible misses, until the next Refresh.
func (f *Form) Forgive(misses []float64) {
	for i, miss := range misses {
		k := f.Variables + f.SharedRows.Start + i
		f.Lower[k], f.Upper[k] = f.Lower[k]+miss, f.Upper[k]+miss
	}
}

// loadRows copies the sources into A, unless they are there already and need not be restored.
func (f *Form) loadRows(restore bool) {
	revision := uint64(1)
	for i := range f.sources {
		revision += f.sources[i].Matrix.Revision()
	}
	if revision == f.loaded && !restore {
		return
	}
	f.loaded = revision
	f.Revision++
	f.loadSetRows()
	for _, s := range f.sources {
		for i := range s.span.End - s.span.Start {
			_, values := f.A.Row(s.span.Start + i)
			_, entries := s.Matrix.Row(i)
			if copy(values, entries); s.finish != nil {
				s.finish(i, values[len(entries):])
			}
		}
	}
	f.surveyRows()
}
