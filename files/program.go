package files

import (
	"fmt"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/files/internal/qps"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// parseProgram poses a QPS or MPS file as a choice among equilibria: X is the box
// of the columns, and the equilibria are its points that violate the rows least.
func parseProgram(text string) (*File, error) {
	program, err := qps.Parse(text)
	if err != nil {
		return nil, err
	}
	file := &File{
		Program: true, Maximize: program.Maximize, Warnings: program.Warnings,
		RowNames: program.RowNames, VariableNames: program.ColumnNames,
	}
	box, err := proj.NewBox(program.Lower, program.Upper)
	if err != nil {
		return nil, fmt.Errorf("BOUNDS: %w", err)
	}
	file.Problem.Blocks = []proj.Set{box}
	if file.Problem.Mapping, err = programRows(program); err != nil {
		return nil, fmt.Errorf("ROWS: %w", err)
	}
	if file.Problem.Objective, err = programObjective(program); err != nil {
		if program.Maximize {
			return nil, fmt.Errorf("the quadratic objective, negated since it is maximized: %w", err)
		}
		return nil, fmt.Errorf("the quadratic objective: %w", err)
	}
	return file, nil
}

func programRows(p *qps.Program) (*model.Constraints, error) {
	a, err := blocks.NewSparse(len(p.RowNames), len(p.ColumnNames), p.A.Row, p.A.Column, p.A.Value)
	if err != nil {
		return nil, err
	}
	return model.NewConstraints(a, p.RowLower, p.RowUpper)
}

func programObjective(p *qps.Program) (*model.Quadratic, error) {
	if p.Maximize {
		negate(p.Linear)
		negate(p.Q.Value)
		p.Constant = -p.Constant
	}
	n := len(p.ColumnNames)
	terms := model.QuadraticTerms{Linear: p.Linear, Constant: p.Constant}
	if slices.Equal(p.Q.Row, p.Q.Column) {
		terms.Diagonal = make([]float64, n)
		for k, i := range p.Q.Row {
			terms.Diagonal[i] = p.Q.Value[k]
		}
		return model.NewQuadratic(terms)
	}
	var err error
	if terms.Matrix, err = blocks.NewSparse(n, n, p.Q.Row, p.Q.Column, p.Q.Value); err != nil {
		return nil, err
	}
	return model.NewQuadratic(terms)
}

func negate(values []float64) {
	for i := range values {
		values[i] = -values[i]
	}
}
