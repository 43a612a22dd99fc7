package files

import (
	"errors"
	"fmt"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// mappings are the kinds of F, by the value of "type".
var mappings = map[string]kind[core.Mapping]{
	"affine":      {[]string{"matrix", "offset"}, readAffine},
	"constraints": {rowFields, readConstraints},
	"cournot":     {[]string{"cost", "alpha", "beta", "sigma"}, readCournot},
}

// objectives are the kinds of f, by the value of "type".
var objectives = map[string]kind[core.Objective]{
	"quadratic":  {[]string{"matrix", "diagonal", "linear", "constant"}, readQuadratic},
	"l1":         {[]string{"weights"}, readL1},
	"max_affine": {[]string{"matrix", "offset"}, readMaxAffine},
	"entropy":    {[]string{"reference"}, readEntropy},
	"total_cost": {nil, readTotalCost},
	"violation":  {rowFields, readViolation},
}

// A sum reads objectives, so the table cannot name its reader.
func init() { objectives["sum"] = kind[core.Objective]{[]string{"terms"}, readSum} }

var rowFields = []string{"matrix", "lower", "upper"}

func readAffine(o *object, file *draft) (core.Mapping, error) {
	offset := o.perVariable("offset", file.variables)
	matrix, err := o.matrix(file.variables, file.variables, "variable")
	if err != nil {
		return nil, err
	}
	return model.NewAffine(matrix, offset)
}

// readRows reads the rowFields into a model.
func readRows[T any](o *object, file *draft, construct func(a *blocks.Matrix, lower, upper []float64) (T, error)) (rows T, err error) {
	lower, upper := o.bounds()
	matrix, err := o.matrix(len(lower), file.variables, "entry of lower and upper")
	if err != nil {
		return rows, err
	}
	return construct(matrix, lower, upper)
}

func readConstraints(o *object, file *draft) (core.Mapping, error) {
	return readRows(o, file, model.NewConstraints)
}

func readViolation(o *object, file *draft) (core.Objective, error) {
	return readRows(o, file, model.NewViolation)
}

func (d *draft) readShared(o *object) {
	o.allow(rowFields...)
	d.Problem.Shared = kind[core.RowMapping]{rowFields, func(o *object, file *draft) (core.RowMapping, error) {
		return readRows(o, file, model.NewConstraints)
	}}.read(o, d)
}

func (d *draft) readObjective(o *object) core.Objective {
	if d.objectives++; d.objectives > max(1, maxObjectiveEntries/max(1, d.variables)) {
		o.fail("", "is objective number %d on %d variables, and their product is limited to %d", d.objectives, d.variables, maxObjectiveEntries)
	}
	return choose(o, "type", objectives, d)
}

func (d *draft) readObjectives(o *object, key string) (list []core.Objective) {
	o.each(key, o.get(key), func(i int, item string) {
		list = append(list, d.readObjective(o.child(fmt.Sprintf("%s[%d]", key, i), item)))
	})
	return list
}

func readSum(o *object, file *draft) (core.Objective, error) {
	if file.openSums == model.MaxSumDepth {
		return nil, fmt.Errorf("sums may be nested %d deep, and no more", model.MaxSumDepth)
	}
	file.openSums++
	terms := file.readObjectives(o, "terms")
	if file.openSums--; o.failed() {
		return nil, *o.err
	}
	return model.NewSum(file.variables, terms...)
}

func readCournot(o *object, file *draft) (core.Mapping, error) {
	alpha := o.vector("alpha")
	var cost [][]float64
	o.each("cost", o.get("cost"), func(i int, row string) {
		cost = append(cost, list(o, fmt.Sprintf("cost[%d]", i), row, finite, len(alpha), "entry of alpha"))
	})
	game, err := model.NewCournot(cost, alpha, o.vector("beta"), scalar(o, "sigma", finite))
	if err != nil {
		return nil, err
	}
	if !game.ProvenMonotone() {
		file.Warnings = append(file.Warnings, "mapping: this Cournot game is outside the sufficient condition for "+
			"monotonicity (σ = 1, or σ ≤ 3 and at most (3σ − 1)/(σ − 1) firms), on which the choice of equilibrium and the lower bound rest")
	}
	return game, nil
}

func readQuadratic(o *object, file *draft) (core.Objective, error) {
	n := file.variables
	var terms model.QuadraticTerms
	if o.has("matrix") && o.has("diagonal") {
		return nil, errors.New("give either matrix or diagonal, not both")
	}
	if o.has("matrix") {
		var err error
		if terms.Matrix, err = o.matrix(n, n, "variable"); err != nil {
			return nil, err
		}
	}
	if o.has("diagonal") {
		terms.Diagonal = o.perVariable("diagonal", n)
	}
	if o.has("linear") {
		terms.Linear = o.perVariable("linear", n)
	} else {
		terms.Linear = make([]float64, n)
	}
	if o.has("constant") {
		terms.Constant = scalar(o, "constant", finite)
	}
	return model.NewQuadratic(terms)
}

func readL1(o *object, file *draft) (core.Objective, error) {
	return model.NewL1(o.perVariable("weights", file.variables))
}

func readMaxAffine(o *object, file *draft) (core.Objective, error) {
	offset := o.vector("offset")
	matrix, err := o.matrix(len(offset), file.variables, "entry of offset")
	if err != nil {
		return nil, err
	}
	return model.NewMaxAffine(matrix, offset)
}

func readEntropy(o *object, file *draft) (core.Objective, error) {
	if o.has("reference") {
		return model.NewEntropy(o.perVariable("reference", file.variables))
	}
	return model.NewEntropy(slices.Repeat([]float64{1}, file.variables))
}

func readTotalCost(_ *object, file *draft) (core.Objective, error) {
	game, ok := file.Problem.Mapping.(*model.Cournot)
	if !ok {
		return nil, errors.New("total_cost needs a mapping of type cournot")
	}
	return game.TotalCost(), nil
}
