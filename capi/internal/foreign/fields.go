package foreign

import (
	"errors"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// The parts of a problem besides its blocks, which count from 0. Priorities and terms are numbered below these.
const (
	Mapping   = -1
	Objective = -2
	Whole     = -3
	Shared    = -4
)

// Field is an equisel_field.
type Field int32

// The fields, numbered as in equisel.h.
const (
	Lower Field = iota
	Upper
	Total
	Center
	Radius
	Normal
	Offset
	MatrixValues
	Cost
	Alpha
	Beta
	Sigma
	Diagonal
	Linear
	Constant
	Weights
	Reference
	Start
	fieldCount
)

var (
	errNoPart     = errors.New("part: the problem has no such part")
	errNoField    = errors.New("field: this part has no such field")
	errReadOnly   = errors.New("field: cannot be updated")
	errFileOrder  = errors.New("matrix: a sparse one from a file has no known order: read it and set it anew")
	errFieldCount = &Error{Length, "count: differs from the length of the field"}
)

// The switches in this file name concrete types only: one that names an
// interface allocates now and then, as the runtime fills its cache.

// part returns a set, the shared rows, the mapping, an objective or the problem itself.
func (p *problem) part(index int) (any, error) {
	switch {
	case index == Mapping:
		return p.Mapping, nil
	case index == Objective:
		return p.Objective, nil
	case index == Whole:
		return p, nil
	case index == Shared:
		return p.Shared, nil
	case index >= 0 && index < len(p.Blocks):
		return p.Blocks[index], nil
	}
	if f := p.at(index); f != nil {
		return f.model, nil
	}
	return nil, errNoPart
}

// objectiveAt returns the zero value for a part that is no objective.
func (p *problem) objectiveAt(index int) objective {
	if index == Objective {
		return p.f
	}
	if f := p.at(index); f != nil {
		return *f
	}
	return objective{}
}

// entries is how many values a part's matrix was given, or 0 if a file gave them.
func (p *problem) entries(index int) int {
	switch index {
	case Mapping:
		return p.mappingEntries
	case Shared:
		return p.sharedEntries
	}
	return p.objectiveAt(index).entries
}

// data is part, except that the data of a program is in its rows.
func (p *problem) data(index int) (any, error) {
	if index == Mapping && p.rows != nil {
		return p.rows, nil
	}
	return p.part(index)
}

// absent is the count of a field that a part does not have.
const absent = -1

// find returns the present value of a field other than a matrix: a vector or, if that is nil and count is 1, a scalar.
func find(part any, field Field) (vector []float64, scalar float64, count int) {
	switch part := part.(type) {
	case *problem:
		return offer(field, Start, part.Start)
	case *proj.Box:
		d := part.Describe()
		return offerBounds(field, d.Lower, d.Upper)
	case *proj.Simplex:
		if field == Total {
			return nil, part.Describe().High, 1
		}
	case *proj.Ball:
		return offerBall(field, part.Describe())
	case *proj.L1Ball:
		return offerBall(field, part.Describe())
	case *proj.Halfspace:
		return offerPlane(field, part.Describe())
	case *proj.BoxHyperplane:
		return offerPlane(field, part.Describe())
	case *model.Affine:
		_, offset := part.Affine()
		return offer(field, Offset, offset)
	case *model.Constraints:
		_, lower, upper := part.Rows()
		return offerBounds(field, lower, upper)
	case *model.Violation:
		_, lower, upper := part.SoftRows()
		return offerBounds(field, lower, upper)
	case *model.Cournot:
		switch alpha, beta, sigma := part.Demand(); field {
		case Alpha:
			return alpha, 0, len(alpha)
		case Beta:
			return beta, 0, len(beta)
		case Sigma:
			return nil, sigma, 1
		}
		return offer(field, Cost, part.Cost())
	case *model.Quadratic:
		switch _, diagonal, linear := part.Quadratic(); field {
		case Diagonal:
			return diagonal, 0, len(diagonal)
		case Linear:
			return linear, 0, len(linear)
		case Constant:
			return nil, part.Constant(), 1
		}
	case *model.L1:
		return offer(field, Weights, part.Weights())
	case *model.MaxAffine:
		_, offset, _ := part.Pieces()
		return offer(field, Offset, offset)
	case *model.Entropy:
		return offer(field, Reference, part.Reference())
	}
	return nil, 0, absent
}

func offer(wanted, field Field, vector []float64) ([]float64, float64, int) {
	if wanted != field {
		return nil, 0, absent
	}
	return vector, 0, len(vector)
}

func offerBounds(wanted Field, lower, upper []float64) ([]float64, float64, int) {
	if wanted == Lower {
		return lower, 0, len(lower)
	}
	return offer(wanted, Upper, upper)
}

func offerBall(wanted Field, d proj.Description) ([]float64, float64, int) {
	if wanted == Radius {
		return nil, d.Radius, 1
	}
	return offer(wanted, Center, d.Center)
}

func offerPlane(wanted Field, d proj.Description) ([]float64, float64, int) {
	switch wanted {
	case Normal:
		return d.Normal, 0, len(d.Normal)
	case Offset:
		return nil, d.High, 1
	}
	return offerBounds(wanted, d.Lower, d.Upper)
}

// findMatrix returns a part's matrix, which a quadratic may lack, and whether it has such a field.
func findMatrix(part any) (m *blocks.Matrix, found bool) {
	switch part := part.(type) {
	case *model.Affine:
		m, _ = part.Affine()
	case *model.Constraints:
		m, _, _ = part.Rows()
	case *model.Violation:
		m, _, _ = part.SoftRows()
	case *model.Quadratic:
		m, _, _ = part.Quadratic()
	case *model.MaxAffine:
		m, _, _ = part.Pieces()
	default:
		return nil, false
	}
	return m, true
}
