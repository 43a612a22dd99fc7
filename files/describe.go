package files

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Parts are told by their concrete types: one that merely has the same methods may do anything.

// describe returns the file as the format lays it out.
func (f *File) describe() (record, error) {
	p := &f.Problem
	sets, err := describeEach("blocks", p.Blocks, describeSet)
	if err != nil {
		return nil, err
	}
	file := record{"version", 1, "blocks", sets}
	if p.Shared != nil {
		file = append(file, "shared", describeRows(p.Shared.Rows()))
	}
	if p.Mapping != nil {
		mapping, err := describeAs("mapping", p.Mapping, describeMapping)
		if err != nil {
			return nil, err
		}
		file = append(file, "mapping", mapping)
	}
	if len(p.Priorities) > 0 {
		priorities, err := describeEach("priorities", p.Priorities, f.describeObjective)
		if err != nil {
			return nil, err
		}
		file = append(file, "priorities", priorities)
	}
	if p.Objective != nil {
		objective, err := describeAs("objective", p.Objective, f.describeObjective)
		if err != nil {
			return nil, err
		}
		file = append(file, "objective", objective)
	}
	addIf := func(present bool, key string, value any) {
		if present {
			file = append(file, key, value)
		}
	}
	addIf(p.Start != nil, "start", p.Start)
	addIf(f.Program, "rows_must_hold", true)
	addIf(f.Maximize, "negated", true)
	addIf(len(f.VariableNames) > 0, "variable_names", f.VariableNames)
	addIf(len(f.RowNames) > 0, "row_names", f.RowNames)
	return file, nil
}

func describeAs[T any](name string, part T, describe func(T) (record, error)) (record, error) {
	described, err := describe(part)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return described, nil
}

func describeEach[T any](name string, parts []T, describe func(T) (record, error)) (list []record, err error) {
	list = make([]record, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		list[i], err = describeAs(fmt.Sprintf("%s[%d]", name, i), parts[i], describe)
	}
	return list, err
}

func describeSet(set proj.Set) (record, error) {
	var d proj.Description
	switch set.(type) {
	case *proj.Box, *proj.Simplex, *proj.Ball, *proj.L1Ball, *proj.Halfspace, *proj.BoxHyperplane:
		d = set.(proj.Described).Describe()
	default:
		if reflect.TypeOf(set) != reflect.TypeOf(proj.SecondOrderCone(1)) {
			return nil, errNotData
		}
		return record{"set", "second_order_cone", "size", set.Size()}, nil
	}
	_, isSimplex := set.(*proj.Simplex)
	_, isHalfspace := set.(*proj.Halfspace)
	switch unbounded := isAll(d.Upper, math.Inf(1)); {
	case isSimplex:
		return record{"set", "simplex", "size", set.Size(), "total", d.High}, nil
	case d.L1:
		return record{"set", "l1_ball", "center", d.Center, "radius", d.Radius}, nil
	case d.Center != nil:
		return record{"set", "ball", "center", d.Center, "radius", d.Radius}, nil
	case d.Normal != nil && isHalfspace:
		return record{"set", "halfspace", "normal", d.Normal, "offset", min(d.High, 1e30)}, nil // which is infinite
	case d.Normal != nil:
		return record{"set", "box_hyperplane", "lower", d.Lower, "upper", d.Upper, "normal", d.Normal, "offset", d.High}, nil
	case unbounded && isAll(d.Lower, math.Inf(-1)):
		return record{"set", "free", "size", set.Size()}, nil
	case unbounded && isAll(d.Lower, 0):
		return record{"set", "nonnegative", "size", set.Size()}, nil
	}
	return record{"set", "box", "lower", d.Lower, "upper", d.Upper}, nil
}

func isAll(values []float64, value float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.Float64bits(v) != math.Float64bits(value) })
}

func describeRows(a *blocks.Matrix, lower, upper []float64) record {
	return record{"matrix", describeMatrix(a), "lower", lower, "upper", upper}
}

// describeMatrix keeps a sparse matrix's pattern, with any zeros that it stores.
func describeMatrix(m *blocks.Matrix) any {
	if m == nil {
		return nil
	}
	rows, columns := m.Shape()
	if m.IsDense() {
		return slices.Collect(slices.Chunk(m.Values(), max(columns, 1)))
	}
	var row, column []int
	for i := range rows {
		indices, _ := m.Row(i)
		for _, j := range indices {
			row, column = append(row, i), append(column, int(j))
		}
	}
	return record{"shape", []int{rows, columns}, "row", row, "col", column, "value", m.Values()}
}

func describeMapping(mapping core.Mapping) (record, error) {
	switch m := mapping.(type) {
	case *model.Affine:
		matrix, offset := m.Affine()
		return record{"type", "affine", "matrix", describeMatrix(matrix), "offset", offset}, nil
	case *model.Constraints:
		return append(record{"type", "constraints"}, describeRows(m.Rows())...), nil
	case *model.Cournot:
		alpha, beta, sigma := m.Demand()
		cost := slices.Collect(slices.Chunk(m.Cost(), len(alpha)))
		return record{"type", "cournot", "cost", cost, "alpha", alpha, "beta", beta, "sigma", sigma}, nil
	}
	return nil, errNotData
}

func (f *File) describeObjective(objective core.Objective) (record, error) {
	switch o := objective.(type) {
	case *model.Quadratic:
		matrix, diagonal, linear := o.Quadratic()
		if matrix != nil {
			return record{"type", "quadratic", "matrix", describeMatrix(matrix), "linear", linear, "constant", o.Constant()}, nil
		}
		return record{"type", "quadratic", "diagonal", diagonal, "linear", linear, "constant", o.Constant()}, nil
	case *model.L1:
		return record{"type", "l1", "weights", o.Weights()}, nil
	case *model.MaxAffine:
		matrix, offset, _ := o.Pieces()
		return record{"type", "max_affine", "matrix", describeMatrix(matrix), "offset", offset}, nil
	case *model.Entropy:
		return record{"type", "entropy", "reference", o.Reference()}, nil
	case *model.Violation:
		return append(record{"type", "violation"}, describeRows(o.SoftRows())...), nil
	case *model.Sum:
		terms, err := describeEach("terms", o.Summands(), f.describeObjective)
		return record{"type", "sum", "terms", terms}, err
	}
	if game, ok := f.Problem.Mapping.(*model.Cournot); ok && reflect.DeepEqual(objective, game.TotalCost()) {
		return record{"type", "total_cost"}, nil
	}
	if reflect.TypeOf(objective) == reflect.TypeOf(core.Problem{}.LeastNorm().Objective) {
		_, ones, _ := objective.(core.QuadraticObjective).Quadratic()
		return record{"type", "quadratic", "diagonal", ones}, nil
	}
	return nil, errNotData
}
