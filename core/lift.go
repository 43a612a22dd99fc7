package core

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/lifted"
)

// lift gathers what the optional interfaces disclose of a problem.
func lift(problem Problem, store *arena.Arena) (*lifted.Problem, error) {
	m := lifted.Model{Sets: problem.Blocks}
	rows, inequalities := constraintsOf(problem.Mapping)
	if rows != nil {
		m.Rows, m.RowLower, m.RowUpper = rows.Rows()
	}
	for _, h := range inequalities {
		m.Inequalities = append(m.Inequalities, h)
	}
	switch mapping := problem.Mapping.(type) {
	case nil, RowMapping, ProgramMapping:
	case AffineMapping:
		m.Mapping.Matrix, m.Mapping.Offset = mapping.Affine()
	default:
		m.Mapping.General = mapping
		m.Mapping.Derivative, _ = mapping.(Differentiable)
	}
	switch objective := problem.Objective.(type) {
	case nil:
	case MaxObjective:
		m.Pieces, m.PieceOffset, m.PieceWeights = objective.Pieces()
	case QuadraticObjective:
		m.Gradient.Matrix, m.Gradient.Diagonal, m.Gradient.Offset = objective.Quadratic()
	default:
		m.Gradient.General = MappingFunc(objective.Gradient)
		m.Gradient.Derivative, _ = objective.(Differentiable)
		m.Separable, _ = objective.(SeparableObjective)
	}
	m.Objective = problem.Objective
	m.Convexity, _ = problem.Objective.(StronglyConvex)
	return lifted.New(m, store)
}

// constraintsOf returns the rows and inequalities whose violation a mapping penalizes, if any.
func constraintsOf(mapping Mapping) (RowMapping, []Objective) {
	if program, ok := mapping.(ProgramMapping); ok {
		return program.Program()
	}
	rows, _ := mapping.(RowMapping)
	return rows, nil
}

// statusOf returns the verdict that an error from evaluating a problem stands for.
func statusOf(err error) (Status, error) {
	if err == lifted.ErrNotMonotone {
		return NotMonotone, nil
	}
	return Failed, err
}
