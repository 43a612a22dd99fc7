package foreign

import (
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Update replaces the values of one field. Like everything it calls, it does not allocate.
func (h Problem) Update(index int, field Field, values []float64) error {
	return h.write(func(p *problem) error {
		part, err := p.data(index)
		if err != nil {
			return err
		}
		if field == MatrixValues {
			return p.updateMatrix(index, part, values)
		}
		switch old := find(part, field); {
		case !old.found || old.count() == 0:
			return errNoField
		case old.count() != len(values):
			return errFieldCount
		case field == Lower:
			return setBounds(part, values, find(part, Upper).vector)
		case field == Upper:
			return setBounds(part, find(part, Lower).vector, values)
		}
		return set(part, field, values)
	})
}

// UpdateBounds replaces both bounds of a set or of constraint rows.
func (h Problem) UpdateBounds(index int, lower, upper []float64) error {
	return h.write(func(p *problem) error {
		part, err := p.data(index)
		if err != nil {
			return err
		}
		switch old := find(part, Lower); {
		case !old.found:
			return errNoField
		case old.count() != len(lower) || old.count() != len(upper):
			return errFieldCount
		}
		return setBounds(part, lower, upper)
	})
}

func (p *problem) updateMatrix(index int, part any, values []float64) error {
	matrix, owner := findMatrix(part)
	if matrix == nil {
		return errNoField
	}
	entries := p.mappingEntries
	if index == Objective {
		entries = p.objectiveEntries
	}
	switch stored := len(matrix.Values()); {
	case matrix.IsDense():
		entries = stored
	case entries < stored:
		return errFileOrder
	}
	if len(values) != entries {
		return errFieldCount
	}
	return owner.SetMatrixValues(values)
}

func setBounds(part any, lower, upper []float64) error {
	switch part := part.(type) {
	case *proj.Box:
		return part.SetBounds(lower, upper)
	case *proj.BoxHyperplane:
		return part.SetBounds(lower, upper)
	case *model.Constraints:
		return part.SetBounds(lower, upper)
	}
	return errReadOnly
}

// set takes a field that the part has, and values of the right length.
func set(part any, field Field, values []float64) error {
	if field == Normal || field == Sigma {
		return errReadOnly
	}
	switch part := part.(type) {
	case *proj.Simplex:
		return part.SetTotal(values[0])
	case *proj.Ball:
		if field == Radius {
			return part.SetRadius(values[0])
		}
		return part.SetCenter(values)
	case *proj.Halfspace:
		return part.SetOffset(values[0])
	case *proj.BoxHyperplane:
		return part.SetOffset(values[0])
	case *model.Affine:
		return part.SetOffset(values)
	case *model.Cournot:
		switch alpha, beta, _ := part.Demand(); field {
		case Alpha:
			return part.SetDemand(values, beta)
		case Beta:
			return part.SetDemand(alpha, values)
		}
		return part.SetCost(values)
	case *model.Quadratic:
		switch field {
		case Diagonal:
			return part.SetDiagonal(values)
		case Linear:
			return part.SetLinear(values)
		}
		return part.SetConstant(values[0])
	case *model.L1:
		return part.SetWeights(values)
	case *model.MaxAffine:
		return part.SetOffset(values)
	case *model.Entropy:
		return part.SetReference(values)
	}
	return errReadOnly
}
