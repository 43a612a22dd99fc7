// Package rational draws small, badly scaled problems, answers them in exact
// rational arithmetic, and judges a solver's results by those answers. It shares
// no code with the solver.
package rational

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Problem is a problem as plain data, laid out like its file.
type Problem struct {
	Blocks    []Block   `json:"blocks"`
	Mapping   Mapping   `json:"mapping"`
	Objective Objective `json:"objective"`
}

// Block is a "box", "simplex", "box_hyperplane" or "halfspace". Each is given in full,
// as Lower ≤ x ≤ Upper with Normalᵀx = Offset (≤ for a halfspace). A box has no Normal.
type Block struct {
	Set                  string
	Lower, Upper, Normal []float64
	Offset               float64
}

// Mapping is "affine", with an Offset, or "constraints", with Lower and Upper.
type Mapping struct {
	Type   string      `json:"type"`
	Matrix [][]float64 `json:"matrix"`
	Offset []float64   `json:"offset,omitempty"`
	Lower  bounds      `json:"lower,omitempty"`
	Upper  bounds      `json:"upper,omitempty"`
}

// Objective is "quadratic" (Linear, and at most one of Matrix and Diagonal),
// "l1" (Weights) or "max_affine" (Matrix and Offset).
type Objective struct {
	Type     string      `json:"type"`
	Matrix   [][]float64 `json:"matrix,omitempty"`
	Diagonal []float64   `json:"diagonal,omitempty"`
	Linear   []float64   `json:"linear,omitempty"`
	Weights  []float64   `json:"weights,omitempty"`
	Offset   []float64   `json:"offset,omitempty"`
}

// The names that a problem file gives to sets and models.
const (
	box, simplex, boxHyperplane, halfspace = "box", "simplex", "box_hyperplane", "halfspace"
	affine, constraints                    = "affine", "constraints"
	quadratic, l1, maxAffine               = "quadratic", "l1", "max_affine"
)

// Build returns the problem as the solver takes it.
func (p Problem) Build() (problem core.Problem, err error) {
	problem.Blocks = make([]proj.Set, len(p.Blocks))
	for i, b := range p.Blocks {
		if problem.Blocks[i], err = b.build(); err != nil {
			return problem, err
		}
	}
	if problem.Mapping, err = p.Mapping.build(); err != nil {
		return problem, err
	}
	problem.Objective, err = p.Objective.build()
	return problem, err
}

func (b Block) build() (proj.Set, error) {
	switch b.Set {
	case simplex:
		return proj.NewSimplex(len(b.Lower), b.Offset)
	case boxHyperplane:
		return proj.NewBoxHyperplane(b.Lower, b.Upper, b.Normal, b.Offset)
	case halfspace:
		return proj.NewHalfspace(b.Normal, b.Offset)
	}
	return proj.NewBox(b.Lower, b.Upper)
}

func (m Mapping) build() (core.Mapping, error) {
	matrix, err := blocks.FromRows(m.Matrix)
	if err != nil {
		return nil, err
	}
	if m.Type == affine {
		return model.NewAffine(matrix, m.Offset)
	}
	return model.NewConstraints(matrix, m.Lower, m.Upper)
}

func (f Objective) build() (_ core.Objective, err error) {
	var matrix *blocks.Matrix
	if f.Matrix != nil {
		if matrix, err = blocks.FromRows(f.Matrix); err != nil {
			return nil, err
		}
	}
	switch f.Type {
	case l1:
		return model.NewL1(f.Weights)
	case maxAffine:
		return model.NewMaxAffine(matrix, f.Offset)
	}
	return model.NewQuadratic(model.QuadraticTerms{Matrix: matrix, Diagonal: f.Diagonal, Linear: f.Linear})
}

// File returns the problem as a JSON problem file, with every number to the last bit.
func (p Problem) File() ([]byte, error) {
	return json.Marshal(struct {
		Version int `json:"version"`
		Problem
	}{1, p})
}

// MarshalJSON writes only the fields that the block's set has in a file.
func (b Block) MarshalJSON() ([]byte, error) {
	fields := map[string]any{"set": b.Set}
	if b.Set == box || b.Set == boxHyperplane {
		fields["lower"], fields["upper"] = bounds(b.Lower), bounds(b.Upper)
	}
	if b.Set == simplex {
		fields["size"], fields["total"] = len(b.Lower), b.Offset
	} else if b.Set != box {
		fields["normal"], fields["offset"] = b.Normal, b.Offset
	}
	return json.Marshal(fields)
}

type bounds []float64

// MarshalJSON writes an infinite bound as null.
func (b bounds) MarshalJSON() ([]byte, error) {
	entries := make([]*float64, len(b))
	for i := range b {
		if !math.IsInf(b[i], 0) {
			entries[i] = &b[i]
		}
	}
	return json.Marshal(entries)
}

// box returns the bounds of all variables.
func (p Problem) box() (lower, upper []float64) {
	for _, b := range p.Blocks {
		lower, upper = append(lower, b.Lower...), append(upper, b.Upper...)
	}
	return lower, upper
}

// A row is lower ≤ aᵀx ≤ upper.
type row struct {
	a            []float64
	lower, upper float64
}

// plane returns the row of a block that has one.
func (b Block) plane() row {
	if b.Set == halfspace {
		return row{b.Normal, math.Inf(-1), b.Offset}
	}
	return row{b.Normal, b.Offset, b.Offset}
}

// planes returns the blocks' rows, on all of x.
func (p Problem) planes() (planes []row) {
	start, n := 0, len(p.Mapping.Matrix[0])
	for _, b := range p.Blocks {
		if r := b.plane(); r.a != nil {
			r.a = slices.Concat(make([]float64, start), r.a, make([]float64, n-start-len(r.a)))
			planes = append(planes, r)
		}
		start += len(b.Lower)
	}
	return planes
}

// rows returns those of a constraints mapping. An affine one has none.
func (m Mapping) rows() (rows []row) {
	for i := range m.Lower {
		rows = append(rows, row{m.Matrix[i], m.Lower[i], m.Upper[i]})
	}
	return rows
}

// miss returns aᵀx − clamp(aᵀx), and the magnitude of the terms that it is summed from.
func (r row) miss(x []float64) (miss, terms float64) {
	activity := dot(r.a, x)
	nearest := min(max(activity, r.lower), r.upper)
	return activity - nearest, absDot(r.a, x) + math.Abs(nearest)
}
