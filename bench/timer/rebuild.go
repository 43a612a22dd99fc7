package main

import (
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// rebuilder returns a function that makes the problem anew from its plain data,
// so that the constructors can be timed without the reading of a file.
func rebuilder(original core.Problem) func() (core.Problem, error) {
	mapping, objective := mappingBuilder(original.Mapping), objectiveBuilder(original.Objective)
	return func() (problem core.Problem, err error) {
		problem = core.Problem{Blocks: make([]proj.Set, len(original.Blocks)), Start: original.Start}
		for i, set := range original.Blocks {
			if problem.Blocks[i], err = rebuildSet(set); err != nil {
				return problem, err
			}
		}
		if problem.Mapping, err = mapping(); err != nil {
			return problem, err
		}
		if objective != nil {
			problem.Objective, err = objective()
		} else if game, ok := problem.Mapping.(*model.Cournot); ok && original.Objective != nil {
			problem.Objective = game.TotalCost()
		}
		return problem, err
	}
}

func rebuildSet(set proj.Set) (proj.Set, error) {
	d := set.(proj.Described).Describe()
	switch set.(type) {
	case *proj.Box:
		return proj.NewBox(d.Lower, d.Upper)
	case *proj.Simplex:
		return proj.NewSimplex(set.Size(), d.High)
	case *proj.Ball:
		return proj.NewBall(d.Center, d.Radius)
	case *proj.Halfspace:
		return proj.NewHalfspace(d.Normal, d.High)
	case *proj.BoxHyperplane:
		return proj.NewBoxHyperplane(d.Lower, d.Upper, d.Normal, d.High)
	}
	return set, nil // it has no data
}

func mappingBuilder(mapping core.Mapping) func() (core.Mapping, error) {
	switch m := mapping.(type) {
	case *model.Affine:
		matrix, offset := m.Affine()
		return withMatrix(matrix, func(m *blocks.Matrix) (core.Mapping, error) { return model.NewAffine(m, offset) })
	case *model.Constraints:
		matrix, lower, upper := m.Rows()
		return withMatrix(matrix, func(a *blocks.Matrix) (core.Mapping, error) { return model.NewConstraints(a, lower, upper) })
	case *model.Cournot:
		alpha, beta, sigma := m.Demand()
		cost := slices.Collect(slices.Chunk(m.Cost(), len(alpha)))
		return func() (core.Mapping, error) { return model.NewCournot(cost, alpha, beta, sigma) }
	}
	return func() (core.Mapping, error) { return mapping, nil }
}

// objectiveBuilder returns nil for an objective with no data of its own.
func objectiveBuilder(objective core.Objective) func() (core.Objective, error) {
	switch f := objective.(type) {
	case *model.Quadratic:
		matrix, diagonal, linear := f.Quadratic()
		return withMatrix(matrix, func(p *blocks.Matrix) (core.Objective, error) {
			return model.NewQuadratic(model.QuadraticTerms{Matrix: p, Diagonal: diagonal, Linear: linear, Constant: f.Constant()})
		})
	case *model.L1:
		return func() (core.Objective, error) { return model.NewL1(f.Weights()) }
	case *model.MaxAffine:
		matrix, offset, _ := f.Pieces()
		return withMatrix(matrix, func(c *blocks.Matrix) (core.Objective, error) { return model.NewMaxAffine(c, offset) })
	case *model.Entropy:
		return func() (core.Objective, error) { return model.NewEntropy(f.Reference()) }
	}
	return nil
}

// withMatrix returns a function that rebuilds a matrix, which may be nil, and then a model on it.
func withMatrix[T any](m *blocks.Matrix, construct func(*blocks.Matrix) (T, error)) func() (T, error) {
	if m == nil {
		return func() (T, error) { return construct(nil) }
	}
	rows, columns := m.Shape()
	listed := entriesOf(m, nil)
	return func() (built T, err error) {
		var matrix *blocks.Matrix
		if m.IsDense() {
			matrix, err = blocks.NewDense(rows, columns, m.Values())
		} else {
			matrix, err = blocks.NewSparse(rows, columns, listed.Row, listed.Column, listed.Value)
		}
		if err != nil {
			return built, err
		}
		return construct(matrix)
	}
}
