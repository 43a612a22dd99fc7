package foreign

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Each exported method here is the C call of the same name.

// Matrix is an equisel_matrix. It is dense if it has values and no indices.
type Matrix struct {
	Rows, Columns int
	Values        []float64
	Row, Column   []int32
}

// build returns the matrix, which must have the rows that its vectors have entries.
func (m *Matrix) build(rows int) (*blocks.Matrix, error) {
	dense := m.Row == nil && m.Column == nil && len(m.Values) > 0
	switch {
	case min(m.Rows, m.Columns) < 0 || max(m.Rows, m.Columns) > maxVariables:
		return nil, errorf(Length, "matrix: %d x %d, but a dimension is from 0 to %d", m.Rows, m.Columns, maxVariables)
	case m.Rows != rows:
		return nil, errorf(Length, "count: %d, but the matrix has %d rows", rows, m.Rows)
	case dense && int64(m.Rows)*int64(m.Columns) != int64(len(m.Values)):
		return nil, errorf(Length, "matrix: %d values for a dense %d x %d", len(m.Values), m.Rows, m.Columns)
	}
	var matrix *blocks.Matrix
	var err error
	if dense {
		matrix, err = blocks.NewDense(m.Rows, m.Columns, m.Values)
	} else {
		matrix, err = blocks.NewSparse(m.Rows, m.Columns, widen(m.Row), widen(m.Column), m.Values)
	}
	if err != nil {
		return nil, errorf(Invalid, "matrix: %v", err)
	}
	return matrix, nil
}

func (m *Matrix) entries() int {
	if m == nil {
		return 0
	}
	return len(m.Values)
}

func widen(indices []int32) []int {
	wide := make([]int, len(indices))
	for k, index := range indices {
		wide[k] = int(index)
	}
	return wide
}

func (h Problem) AddFree(size int) error {
	return h.add(size, func() (proj.Set, error) { return proj.Free(size), nil })
}

func (h Problem) AddNonnegative(size int) error {
	return h.add(size, func() (proj.Set, error) { return proj.Nonnegative(size), nil })
}

func (h Problem) AddBox(lower, upper []float64) error {
	return h.add(len(lower), func() (proj.Set, error) { return proj.NewBox(lower, upper) })
}

func (h Problem) AddSimplex(size int, total float64) error {
	return h.add(size, func() (proj.Set, error) { return proj.NewSimplex(size, total) })
}

func (h Problem) AddBall(center []float64, radius float64) error {
	return h.add(len(center), func() (proj.Set, error) { return proj.NewBall(center, radius) })
}

func (h Problem) AddL1Ball(center []float64, radius float64) error {
	return h.add(len(center), func() (proj.Set, error) { return proj.NewL1Ball(center, radius) })
}

func (h Problem) AddHalfspace(normal []float64, offset float64) error {
	return h.add(len(normal), func() (proj.Set, error) { return proj.NewHalfspace(normal, offset) })
}

func (h Problem) AddBoxHyperplane(lower, upper, normal []float64, offset float64) error {
	return h.add(len(lower), func() (proj.Set, error) { return proj.NewBoxHyperplane(lower, upper, normal, offset) })
}

func (h Problem) AddSecondOrderCone(size int) error {
	return h.add(size, func() (proj.Set, error) { return proj.SecondOrderCone(size), nil })
}

func (h Problem) SetShared(a *Matrix, lower, upper []float64) error {
	return h.rebuild(func(p *problem) error {
		rows, err := newConstraints(a, lower, upper)
		if err != nil {
			return err
		}
		if err = rows.CheckBlocks(p.Blocks); err == nil {
			p.Shared, p.shared, p.sharedEntries = rows, rows, a.entries()
		}
		return err
	})
}

func (h Problem) SetAffine(m *Matrix, offset []float64) error {
	return h.setMapping(m.entries(), func(*problem) (core.Mapping, error) {
		matrix, err := m.build(len(offset))
		if err != nil {
			return nil, err
		}
		return model.NewAffine(matrix, offset)
	})
}

func (h Problem) SetConstraints(a *Matrix, lower, upper []float64) error {
	return h.setMapping(a.entries(), func(*problem) (core.Mapping, error) { return newConstraints(a, lower, upper) })
}

func newConstraints(a *Matrix, lower, upper []float64) (*model.Constraints, error) {
	matrix, err := a.build(len(lower))
	if err != nil {
		return nil, err
	}
	return model.NewConstraints(matrix, lower, upper)
}

func (h Problem) SetCournot(cost, alpha, beta []float64, sigma float64) error {
	return h.setMapping(0, func(*problem) (core.Mapping, error) {
		if len(cost) == 0 || len(alpha) == 0 {
			return nil, errorf(Length, "firms, nodes: a game needs at least one of each")
		}
		return model.NewCournot(slices.Collect(slices.Chunk(cost, len(alpha))), alpha, beta, sigma)
	})
}

// SetQuadratic takes nil for a term that is absent.
func (h Problem) SetQuadratic(m *Matrix, diagonal, linear []float64, size int, constant float64) error {
	return h.setObjective(m.entries(), "", func(*problem) (_ core.Objective, err error) {
		terms := model.QuadraticTerms{Diagonal: diagonal, Linear: linear, Constant: constant}
		switch {
		case size < 1 || size > maxVariables:
			return nil, errorf(Length, "count: %d is not from 1 to %d", size, maxVariables)
		case m != nil:
			if terms.Matrix, err = m.build(size); err != nil {
				return nil, err
			}
		case linear == nil && diagonal == nil:
			terms.Linear = make([]float64, size) // tells the size
		}
		return model.NewQuadratic(terms)
	})
}

func (h Problem) SetL1(weights []float64) error {
	return h.setObjective(0, "", func(*problem) (core.Objective, error) { return model.NewL1(weights) })
}

func (h Problem) SetMaxAffine(c *Matrix, offset []float64) error {
	return h.setObjective(c.entries(), "", func(*problem) (core.Objective, error) {
		matrix, err := c.build(len(offset))
		if err != nil {
			return nil, err
		}
		return model.NewMaxAffine(matrix, offset)
	})
}

func (h Problem) SetEntropy(reference []float64) error {
	return h.setObjective(0, "", func(*problem) (core.Objective, error) { return model.NewEntropy(reference) })
}

func (h Problem) SetViolation(a *Matrix, lower, upper []float64) error {
	return h.setObjective(a.entries(), "", func(p *problem) (core.Objective, error) {
		matrix, err := a.build(len(lower))
		if err != nil {
			return nil, err
		}
		violation, err := model.NewViolation(matrix, lower, upper)
		if err != nil {
			return nil, err
		}
		return violation, violation.CheckBlocks(p.Blocks)
	})
}

func (h Problem) SetTotalCost() error {
	return h.setObjective(0, "total_cost", func(p *problem) (core.Objective, error) {
		switch game := p.Mapping.(type) {
		case *model.Cournot:
			return game.TotalCost(), nil
		case *model.Game:
			return game.Utilitarian(), nil
		}
		return nil, errors.New("mapping: a total cost needs a cournot or a game")
	})
}

func (h Problem) SetWorstCost() error {
	return h.setObjective(0, "worst_cost", func(p *problem) (core.Objective, error) {
		if game, ok := p.Mapping.(*model.Game); ok {
			return game.Egalitarian(), nil
		}
		return nil, errors.New("mapping: a worst cost needs a game")
	})
}
