package planted

import (
	"encoding/json"
	"errors"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// ErrCallback says that a problem has a part that no file can hold.
var ErrCallback = errors.New("a callback cannot be written to a file")

type object = map[string]any

// File returns the chain as a JSON problem file.
func (c Chain) File() ([]byte, error) {
	var w fileWriter
	p := c.Problem
	var sets []object
	for _, set := range p.Blocks {
		sets = append(sets, setObject(set))
	}
	file := object{"version": 1, "blocks": sets}
	if p.Start != nil {
		file["start"] = p.Start
	}
	if p.Shared != nil {
		file["shared"] = rowsObject(object{}, p.Shared.Rows)
	}
	switch mapping := p.Mapping.(type) {
	case nil:
	case core.RowMapping:
		file["mapping"] = rowsObject(object{"type": "constraints"}, mapping.Rows)
	case core.AffineMapping:
		m, q := mapping.Affine()
		file["mapping"] = object{"type": "affine", "matrix": matrixValue(m), "offset": q}
	default:
		w.err = ErrCallback
	}
	if p.Priorities != nil {
		file["priorities"] = w.objectives(p.Priorities)
	}
	if p.Objective != nil {
		file["objective"] = w.objective(p.Objective)
	}
	if w.err != nil {
		return nil, w.err
	}
	return json.Marshal(file)
}

type fileWriter struct{ err error }

func (w *fileWriter) objectives(list []core.Objective) (objects []object) {
	for _, f := range list {
		objects = append(objects, w.objective(f))
	}
	return objects
}

func (w *fileWriter) objective(f core.Objective) object {
	switch f := f.(type) {
	case *model.Sum:
		return object{"type": "sum", "terms": w.objectives(f.Summands())}
	case *model.Violation:
		return rowsObject(object{"type": "violation"}, f.SoftRows)
	case *model.L1:
		return object{"type": "l1", "weights": f.Weights()}
	case *model.Entropy:
		return object{"type": "entropy", "reference": f.Reference()}
	case *model.MaxAffine:
		c, d, _ := f.Pieces()
		return object{"type": "max_affine", "matrix": matrixValue(c), "offset": d}
	case core.QuadraticObjective:
		o := object{"type": "quadratic"}
		p, diagonal, linear := f.Quadratic()
		if p != nil {
			o["matrix"] = matrixValue(p)
		} else {
			o["diagonal"] = diagonal
		}
		if q, ok := f.(*model.Quadratic); ok {
			o["linear"], o["constant"] = linear, q.Constant()
		}
		return o
	}
	w.err = ErrCallback
	return nil
}

func setObject(set proj.Set) object {
	d := set.(proj.Described).Describe()
	switch set.(type) {
	case *proj.Ball:
		return object{"set": "ball", "center": d.Center, "radius": d.Radius}
	case *proj.L1Ball:
		return object{"set": "l1_ball", "center": d.Center, "radius": d.Radius}
	case *proj.Simplex:
		return object{"set": "simplex", "size": set.Size(), "total": d.Low}
	case *proj.BoxHyperplane:
		return object{"set": "box_hyperplane", "lower": nullable(d.Lower), "upper": nullable(d.Upper), "normal": d.Normal, "offset": d.Low}
	}
	return object{"set": "box", "lower": nullable(d.Lower), "upper": nullable(d.Upper)}
}

func rowsObject(o object, rows func() (*blocks.Matrix, []float64, []float64)) object {
	a, lower, upper := rows()
	o["matrix"], o["lower"], o["upper"] = matrixValue(a), nullable(lower), nullable(upper)
	return o
}

func nullable(bounds []float64) []any {
	list := make([]any, len(bounds))
	for i, bound := range bounds {
		if !math.IsInf(bound, 0) {
			list[i] = bound
		}
	}
	return list
}

func matrixValue(a *blocks.Matrix) any {
	if a.IsDense() {
		return denseRows(a)
	}
	rows, columns := a.Shape()
	row, column := []int{}, []int32{}
	for i := range rows {
		indices, _ := a.Row(i)
		for _, j := range indices {
			row, column = append(row, i), append(column, j)
		}
	}
	return object{"shape": []int{rows, columns}, "row": row, "col": column, "value": append(vector{}, a.Values()...)}
}

func denseRows(a *blocks.Matrix) []vector {
	count, n := a.Shape()
	rows := make([]vector, count)
	for i := range rows {
		rows[i] = make(vector, n)
		a.AddTransposed(rows[i], axis(count, i))
	}
	return rows
}
