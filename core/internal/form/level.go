package form

import (
	"cmp"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// Level is one link of the chain.
type Level struct {
	// H is the sum of the Matrices and the Diagonal, and c is Linear. A matrix may cover x alone.
	Matrices         []*blocks.Matrix
	Diagonal, Linear []float64
	// Curved is false if H is zero whatever the data. Symmetric makes the field a gradient;
	// it is not set for the last level, which leaves nothing to another.
	Curved, Symmetric bool
	// AlwaysSymmetric says that no update can change that.
	AlwaysSymmetric bool
	// IsMapping is false for an objective. RowsAlone says that there is no field but that of the soft rows.
	IsMapping, RowsAlone bool
	// Nonlinear says that the field is a tangent. Affine says that neither it, an earlier one nor a set is.
	Nonlinear, Affine bool
	// The multipliers of PieceRows are the pieces' weights u.
	Soft, PieceRows Span
	// Variables and Rows count those of this level and the ones before it.
	Variables, Rows int

	tangents []tangent
	maxima   []maximumPlace
	updates  *updates
	arrows   derived        // the cones' Hessians off the diagonal
	bending  *blocks.Matrix // the inequalities' Hessians, or nil
	unbent   *Level         // the field without either, or nil if no constraint is curved
	column   [1]int32
	tested   uint64 // the revision of the matrix for which Symmetric holds, plus one
}

func (f *Form) addMapping(rows *pattern, store *arena.Arena) {
	link := Link{terms: []Term{f.Mapping}}
	if f.Rows != nil {
		link = Link{soft: []Rows{{f.Rows, f.RowLower, f.RowUpper}}}
	}
	l := f.addLevel(&link, rows, store)
	l.IsMapping, l.AlwaysSymmetric, l.updates, f.MappingRows = true, len(l.Matrices) == 0 && l.AlwaysSymmetric, &f.mappingUpdates, l.Soft
}

// addLevel appends a level with its auxiliary variables and its rows.
func (f *Form) addLevel(link *Link, rows *pattern, store *arena.Arena) *Level {
	l := Level{Curved: f.curved, AlwaysSymmetric: true, updates: &link.updates, tangents: make([]tangent, len(link.terms))}
	for i := range link.terms {
		t := &l.tangents[i]
		if f.addTangent(t, link.terms[i], rows, store); t.matrix != nil {
			l.Matrices = append(l.Matrices, t.matrix)
		}
		l.Curved = l.Curved || t.Matrix != nil || t.Diagonal != nil || t.General != nil
		l.Nonlinear = l.Nonlinear || t.General != nil && !t.constant
		l.AlwaysSymmetric = l.AlwaysSymmetric && t.aggregates == nil
	}
	l.PieceRows.Start = rows.count
	for i := range link.Pieces {
		p := f.addPieces(&link.Pieces[i], rows)
		l.maxima, f.kinked = append(l.maxima, p), true
		f.sources = append(f.sources, source{Rows{Matrix: p.Matrix}, p.rows, p.finishRow})
	}
	l.PieceRows.End = rows.count
	for _, soft := range link.soft {
		f.addSource(rows, soft)
	}
	if len(f.Levels) == 0 {
		f.addInequalities(rows, store)
	}
	l.Soft, l.Variables, l.Rows = Span{l.PieceRows.End, rows.count}, f.Variables, rows.count
	l.RowsAlone = len(link.soft) > 0 && len(link.terms)+len(link.Pieces) == 0 && !l.Curved
	l.Affine = !l.Nonlinear && !f.curved && (len(f.Levels) == 0 || f.Last().Affine)
	f.Levels = append(f.Levels, l)
	return f.Last()
}

// shapeLevel takes a level's storage, once the number of variables is known.
func (f *Form) shapeLevel(l *Level, store *arena.Arena) error {
	store.Vectors(f.Variables, &l.Diagonal, &l.Linear)
	l.Symmetric = l.AlwaysSymmetric && l != f.Last()
	for i := range l.tangents {
		if err := f.shapeCoupling(l, &l.tangents[i], store); err != nil {
			return err
		}
	}
	if f.curved {
		l.unbent = &Level{Matrices: slices.Clip(l.Matrices), Variables: l.Variables}
		store.Vectors(f.Variables, &l.unbent.Diagonal, &l.unbent.Linear)
	}
	f.shapeBending(l)
	return f.shapeArrows(l, store)
}

// refreshLevel loads a level whose field is affine, if its data may have changed.
func (f *Form) refreshLevel(l *Level, changed bool) error {
	general := slices.ContainsFunc(l.tangents, func(t tangent) bool { return t.General != nil })
	for i := 0; l.Nonlinear && i < len(l.tangents); i++ {
		l.tangents[i].differences.forget()
	}
	f.inequalities.curvature.forget()
	if l.Nonlinear || !changed && !general {
		return nil
	}
	origin := f.inside[:f.N]
	if general { // near the origin, c is not lost in the rounding of Hx
		clear(origin)
		f.Project(origin, origin)
	} else if !l.AlwaysSymmetric && l != f.Last() {
		if m := l.Matrices[0]; l.tested != m.Revision()+1 {
			l.Symmetric, l.tested = linalg.IsSymmetric(m), m.Revision()+1
		}
	}
	return f.loadLevel(l, origin)
}

// Unbent returns the level's H and c without the constraints' curvature, which grows with their multipliers.
func (l *Level) Unbent() *Level { return cmp.Or(l.unbent, l) }

// AddProduct adds entry j of Hz to a sum.
func (l *Level) AddProduct(sum linalg.Sum, j int, z []float64) linalg.Sum {
	for _, m := range l.Matrices {
		if rows, _ := m.Shape(); j < rows {
			columns, values := m.Row(j)
			sum = sum.PlusRow(columns, values, z)
		}
	}
	return sum.Plus(l.Diagonal[j], z[j])
}

// Apply sets dst to Hz + c, where c may be nil.
func (l *Level) Apply(dst *linalg.Sums, c, z []float64) {
	n := l.Variables
	high, low, terms, diagonal := dst.High[:n], dst.Low[:n], dst.Terms[:n], l.Diagonal[:n]
	for j, entry := range diagonal {
		var s linalg.Sum
		if j < len(c) {
			s = linalg.SumOf(c[j])
		}
		if entry != 0 {
			s = s.Plus(entry, z[j])
		}
		high[j], low[j], terms[j] = s.High, s.Low, s.Terms
	}
	for _, m := range l.Matrices {
		dst.AddProduct(m, z, n)
	}
}

// EachRow visits the sparse rows whose sum is row j of H.
func (l *Level) EachRow(j int, visit func(columns []int32, values []float64)) {
	for _, m := range l.Matrices {
		if rows, _ := m.Shape(); j < rows {
			visit(m.Row(j))
		}
	}
	l.column[0] = int32(j)
	visit(l.column[:], l.Diagonal[j:j+1])
}

// SeemsExact reports whether a level has a matrix, and data so short that they were hardly rounded.
func (l *Level) SeemsExact() bool {
	return len(l.tangents) == 1 && l.tangents[0].matrix != nil && linalg.SeemsExact(l.Matrices[0].Values()) && linalg.SeemsExact(l.Linear)
}
