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
	if f, ok := p.numbered[index]; ok {
		return f.model, nil
	}
	return nil, errNoPart
}

// objectiveAt returns the zero value for a part that is no objective.
func (p *problem) objectiveAt(index int) objective {
	if index == Objective {
		return p.f
	}
	return p.numbered[index]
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

// lookup picks the wanted field from those that a part offers.
type lookup struct {
	wanted   Field
	found    bool
	isScalar bool
	vector   []float64
	scalar   float64
}

func (l *lookup) offerVector(field Field, values []float64) {
	if field == l.wanted {
		l.found, l.vector = true, values
	}
}

func (l *lookup) offerScalar(field Field, value float64) {
	if field == l.wanted {
		l.found, l.isScalar, l.scalar = true, true, value
	}
}

func (l *lookup) offerBounds(d proj.Description) {
	l.offerVector(Lower, d.Lower)
	l.offerVector(Upper, d.Upper)
}

func (l *lookup) offerBall(d proj.Description) {
	l.offerVector(Center, d.Center)
	l.offerScalar(Radius, d.Radius)
}

func (l *lookup) offerPlane(d proj.Description) {
	l.offerBounds(d)
	l.offerVector(Normal, d.Normal)
	l.offerScalar(Offset, d.High)
}

func (l *lookup) count() int {
	if l.isScalar {
		return 1
	}
	return len(l.vector)
}

// find returns the present value of a field other than a matrix.
func find(part any, field Field) lookup {
	l := lookup{wanted: field}
	switch part := part.(type) {
	case *problem:
		l.offerVector(Start, part.Start)
	case *proj.Box:
		l.offerBounds(part.Describe())
	case *proj.Simplex:
		l.offerScalar(Total, part.Describe().High)
	case *proj.Ball:
		l.offerBall(part.Describe())
	case *proj.L1Ball:
		l.offerBall(part.Describe())
	case *proj.Halfspace:
		l.offerPlane(part.Describe())
	case *proj.BoxHyperplane:
		l.offerPlane(part.Describe())
	case *model.Affine:
		_, offset := part.Affine()
		l.offerVector(Offset, offset)
	case *model.Constraints:
		_, lower, upper := part.Rows()
		l.offerBounds(proj.Description{Lower: lower, Upper: upper})
	case *model.Violation:
		_, lower, upper := part.SoftRows()
		l.offerBounds(proj.Description{Lower: lower, Upper: upper})
	case *model.Cournot:
		alpha, beta, sigma := part.Demand()
		l.offerVector(Cost, part.Cost())
		l.offerVector(Alpha, alpha)
		l.offerVector(Beta, beta)
		l.offerScalar(Sigma, sigma)
	case *model.Quadratic:
		_, diagonal, linear := part.Quadratic()
		l.offerVector(Diagonal, diagonal)
		l.offerVector(Linear, linear)
		l.offerScalar(Constant, part.Constant())
	case *model.L1:
		l.offerVector(Weights, part.Weights())
	case *model.MaxAffine:
		_, offset, _ := part.Pieces()
		l.offerVector(Offset, offset)
	case *model.Entropy:
		l.offerVector(Reference, part.Reference())
	}
	return l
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
