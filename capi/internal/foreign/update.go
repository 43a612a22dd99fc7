package foreign

import (
	"cmp"
	"errors"
	"math"
	"math/bits"

	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Nothing in this file allocates.

// Changes are new values for some fields of one part.
type Changes struct {
	given  uint32 // a bit for each field
	values [fieldCount][]float64
}

var (
	errTwice    = errors.New("field: given twice")
	errMatrix   = errors.New("matrix: an entry is not finite, or they are too large to add up")
	errOffset   = errors.New("offset: an entry is not finite")
	errCost     = errors.New("cost: an entry is not finite")
	errLinear   = errors.New("linear: an entry is not finite")
	errConstant = errors.New("constant: not finite")
)

// Add records a field's new values, without copying them.
func (c *Changes) Add(field Field, values []float64) error {
	switch {
	case field < 0 || field >= fieldCount:
		return errNoField
	case c.has(field):
		return errTwice
	}
	c.given, c.values[field] = c.given|1<<field, values
	return nil
}

func (c *Changes) has(field Field) bool { return c.given&(1<<field) != 0 }

// Update replaces the values of one field.
func (h Problem) Update(index int, field Field, values []float64) error {
	var c Changes
	return h.write(func(p *problem) error {
		if err := c.Add(field, values); err != nil {
			return err
		}
		return p.update(index, &c)
	})
}

// UpdateBounds replaces both bounds of a set or of rows.
func (h Problem) UpdateBounds(index int, lower, upper []float64) error {
	var c Changes
	c.given, c.values[Lower], c.values[Upper] = 1<<Lower|1<<Upper, lower, upper
	return h.UpdateFields(index, &c)
}

// UpdateFields makes all the changes or none.
func (h Problem) UpdateFields(index int, c *Changes) error {
	return h.write(func(p *problem) error { return p.update(index, c) })
}

// Updater is a problem that the running call has to itself.
type Updater struct{ problem *problem }

// UpdateFields is [Problem.UpdateFields].
func (u Updater) UpdateFields(index int, c *Changes) error { return u.problem.update(index, c) }

func (p *problem) update(index int, c *Changes) error {
	part, err := p.data(index)
	if err != nil || c.given == 0 {
		return err
	}
	for rest := c.given; rest != 0; rest &= rest - 1 {
		field := Field(bits.TrailingZeros32(rest))
		count, err := p.updatableCount(index, part, field)
		if err != nil {
			return err
		}
		if count != len(c.values[field]) {
			return errFieldCount
		}
	}
	return c.apply(part)
}

// updatableCount returns how many values an update of the field takes.
func (p *problem) updatableCount(index int, part any, field Field) (int, error) {
	if field == MatrixValues {
		switch matrix, _ := findMatrix(part); {
		case matrix == nil:
			return 0, errNoField
		case matrix.IsDense():
			return len(matrix.Values()), nil
		case p.entries(index) < len(matrix.Values()):
			return 0, errFileOrder
		}
		return p.entries(index), nil
	}
	_, _, count := find(part, field)
	_, isHalfspace := part.(*proj.Halfspace)
	switch {
	case count == absent || field == Diagonal && count == 0:
		return 0, errNoField
	case field == Sigma || field == Start || isHalfspace && (field == Lower || field == Upper):
		return 0, errReadOnly
	}
	return count, nil
}

// apply takes fields that the part has, with values of the right lengths. Where they need several
// setters, only the first may refuse: what the later ones would refuse is looked for before it.
func (c *Changes) apply(part any) error {
	switch set := part.(type) {
	case *proj.Box:
		return set.SetBounds(c.vector(part, Lower), c.vector(part, Upper))
	case *proj.Simplex:
		return set.SetTotal(c.scalar(part, Total))
	case *proj.Ball:
		return c.applyToBall(set)
	case *proj.L1Ball:
		return c.applyToBall(set)
	case *proj.Halfspace:
		if !c.has(Normal) {
			return set.SetOffset(c.scalar(part, Offset))
		}
		return set.SetPlane(c.values[Normal], c.scalar(part, Offset))
	case *proj.BoxHyperplane:
		lower, upper, offset := c.vector(part, Lower), c.vector(part, Upper), c.scalar(part, Offset)
		if !c.has(Normal) {
			return set.SetBoundsAndOffset(lower, upper, offset)
		}
		return set.SetAll(lower, upper, c.values[Normal], offset)
	}
	return c.applyToModel(part)
}

func (c *Changes) applyToModel(part any) error {
	switch m := part.(type) {
	case *model.Constraints:
		return c.applyToRows(part, m.SetBounds, m.SetMatrixValues)
	case *model.Violation:
		return c.applyToRows(part, m.SetBounds, m.SetMatrixValues)
	case *model.Affine:
		return c.applyToAffine(m.SetMatrixValues, m.SetOffset)
	case *model.MaxAffine:
		return c.applyToAffine(m.SetMatrixValues, m.SetOffset)
	case *model.Cournot:
		err := c.finite(Cost, errCost)
		if err == nil && (c.has(Alpha) || c.has(Beta)) {
			err = m.SetDemand(c.vector(part, Alpha), c.vector(part, Beta))
		}
		return c.then(err, Cost, m.SetCost)
	case *model.Quadratic:
		err := cmp.Or(c.finite(MatrixValues, errMatrix), c.finite(Linear, errLinear), c.finite(Constant, errConstant))
		err = c.then(err, MatrixValues, m.SetMatrixValues)
		err = c.then(err, Diagonal, m.SetDiagonal) // never given with a matrix
		err = c.then(err, Linear, m.SetLinear)
		return c.then(err, Constant, func(values []float64) error { return m.SetConstant(values[0]) })
	case *model.L1:
		return m.SetWeights(c.values[Weights])
	case *model.Entropy:
		return m.SetReference(c.values[Reference])
	}
	return errReadOnly
}

type ball interface {
	SetCenter([]float64) error
	SetRadius(float64) error
}

func (c *Changes) applyToBall(b ball) error {
	var trial proj.Ball
	err := c.then(nil, Radius, func(values []float64) error { return trial.SetRadius(values[0]) })
	err = c.then(err, Center, b.SetCenter)
	return c.then(err, Radius, func(values []float64) error { return b.SetRadius(values[0]) })
}

func (c *Changes) applyToRows(part any, setBounds func(lower, upper []float64) error, setMatrix func([]float64) error) error {
	total := 0.0 // bounds every sum of repeated entries
	for _, value := range c.values[MatrixValues] {
		total += math.Abs(value)
	}
	if !(total <= math.MaxFloat64) {
		return errMatrix
	}
	var err error
	if c.has(Lower) || c.has(Upper) {
		err = setBounds(c.vector(part, Lower), c.vector(part, Upper))
	}
	return c.then(err, MatrixValues, setMatrix)
}

func (c *Changes) applyToAffine(setMatrix, setOffset func([]float64) error) error {
	err := cmp.Or(c.finite(MatrixValues, errMatrix), c.finite(Offset, errOffset))
	return c.then(c.then(err, MatrixValues, setMatrix), Offset, setOffset)
}

// then calls a field's setter, if the field is given and there has been no error.
func (c *Changes) then(err error, field Field, set func([]float64) error) error {
	if err != nil || !c.has(field) {
		return err
	}
	return set(c.values[field])
}

func (c *Changes) finite(field Field, otherwise error) error {
	if c.has(field) && !allFinite(c.values[field]) {
		return otherwise
	}
	return nil
}

// vector returns the values that a field is to have: the given ones, or else the present.
func (c *Changes) vector(part any, field Field) []float64 {
	if c.has(field) {
		return c.values[field]
	}
	vector, _, _ := find(part, field)
	return vector
}

func (c *Changes) scalar(part any, field Field) float64 {
	if c.has(field) {
		return c.values[field][0]
	}
	_, scalar, _ := find(part, field)
	return scalar
}
