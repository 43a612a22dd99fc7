package planted

import (
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
)

// What a chain's result is held to, besides the limits for a case.
const (
	rowError = 1e-7 // a tenth of the tolerance, of a row's terms
	// A certified level that another follows must hold to rounding, which its conditioning magnifies.
	upperLevelError = 1e-9
	reportError     = 1e-12 // of a number that is only evaluated at x
)

// Judge returns an error if a result claims anything false. Stopping short is no error.
func (c Chain) Judge(result *core.Result) error {
	switch result.Status {
	case core.NoEquilibrium, core.Unbounded, core.NotMonotone, core.Failed:
		return fmt.Errorf("that status is false (%v)", result.Err)
	}
	if outside := c.distance(result.X, c.project(result.X)); !(outside <= outsideError) {
		return fmt.Errorf("x is %.1e outside X", outside)
	}
	if err := c.judgeReport(result); err != nil {
		return err
	}
	switch {
	case result.Status == core.Infeasible && c.Infeasible:
		return c.judgeRay(result.FarkasRay)
	case result.Status == core.Infeasible:
		return errors.New("the shared rows can be met")
	case result.Status == core.Solved && c.Infeasible:
		return errors.New("the shared rows cannot be met")
	case c.Infeasible:
		return nil
	}
	if excess := (result.LowerBound - c.Objective) / max(math.Abs(c.Objective), c.ObjectiveUnit); !(excess <= boundError) {
		return fmt.Errorf("the lower bound is %.1e above the optimum", excess)
	}
	if result.Status != core.Solved {
		return nil
	}
	if err := c.JudgePoint(result.X, result.Certified); err != nil {
		return err
	}
	if _, rows := c.Problem.Mapping.(core.RowMapping); rows && result.Conflict != c.Conflict {
		return fmt.Errorf("conflict is %v", result.Conflict)
	}
	return c.judgeMultipliers(result.X, result.Multipliers, result.Certified)
}

// JudgePoint returns an error unless x, a point of X, is an answer.
func (c Chain) JudgePoint(x []float64, certified bool) error {
	p := c.Problem
	for i, row := range c.rowsAt(p.Shared, x) {
		if miss := row.miss() / row.terms; !(miss <= rowError) {
			return fmt.Errorf("shared row %d is missed by %.1e", i, miss)
		}
	}
	for k, priority := range p.Priorities {
		allowed := objectiveError
		if certified && (k+1 < len(p.Priorities) || p.Objective != nil) && !c.BestEffort {
			allowed = upperLevelError
		}
		if off := offBy(valueAt(priority, x), c.Priorities[k], c.priority(k).unit); !(off <= allowed) {
			return fmt.Errorf("priority %d is off by %.1e", k, off)
		}
	}
	if off := offBy(valueAt(p.Objective, x), c.Objective, c.ObjectiveUnit); !(off <= objectiveError) {
		return fmt.Errorf("the objective is off by %.1e", off)
	}

	allowed := flatPointError
	if f, ok := p.Objective.(core.StronglyConvex); ok && f.StrongConvexity() > 0 {
		allowed = pointError
	}
	if off := c.distance(x, c.X); c.Unique && !(off <= allowed) {
		return fmt.Errorf("x is off by %.1e", off)
	}
	plain := vector(x).over(c.Units)
	d := plain.plus(-1, vector(c.X).over(c.Units))
	for k, l := range c.links {
		limit := pointError
		if k == len(c.links)-1 {
			limit = allowed
		}
		for _, row := range c.equations[:l.proven] {
			if off := math.Abs(row.normalized(1).dot(d)) / max(1, plain.largest()); !(off <= limit) {
				return fmt.Errorf("x is %.1e from the solutions of link %d", off, k)
			}
		}
	}
	return nil
}

// judgeReport checks the numbers that describe x, whatever the status.
func (c Chain) judgeReport(result *core.Result) error {
	p, x := c.Problem, result.X
	if len(result.Priorities) != len(p.Priorities) {
		return fmt.Errorf("%d values are reported for %d priorities", len(result.Priorities), len(p.Priorities))
	}
	for k, priority := range p.Priorities {
		if value := valueAt(priority, x); !(offBy(result.Priorities[k], value, c.priority(k).unit) <= reportError) {
			return fmt.Errorf("priority %d is %g at x, and reported as %g", k, value, result.Priorities[k])
		}
	}
	if value := valueAt(p.Objective, x); !(offBy(result.Objective, value, c.ObjectiveUnit) <= reportError) {
		return fmt.Errorf("the objective is %g at x, and reported as %g", value, result.Objective)
	}
	soft, _ := p.Mapping.(core.RowMapping)
	least, most := 0.0, 0.0
	for _, row := range append(c.rowsAt(p.Shared, x), c.rowsAt(soft, x)...) {
		least, most = max(least, row.miss()-reportError*row.terms), max(most, row.miss()+reportError*row.terms)
	}
	if !(least <= result.Violation && result.Violation <= most) {
		return fmt.Errorf("the violation is %g at x, and reported as %g", least, result.Violation)
	}
	return nil
}

func offBy(found, exact, unit float64) float64 {
	return math.Abs(found-exact) / max(math.Abs(exact), unit)
}

func valueAt(f core.Objective, x []float64) float64 {
	if f == nil {
		return 0
	}
	return must(f.Value(x))
}

// rowAt is a row at a point.
type rowAt struct {
	plain               vector // its entries, for the variables in plain units
	value, lower, upper float64
	terms               float64 // the sum of their magnitudes, or the largest entry if that is more
}

func (r rowAt) miss() float64 { return max(0, r.lower-r.value, r.value-r.upper) }

func (c Chain) rowsAt(rows core.RowMapping, x []float64) (list []rowAt) {
	if rows == nil {
		return nil
	}
	a, lower, upper := rows.Rows()
	for i, entries := range denseRows(a) {
		row := rowAt{plain: entries.times(c.Units), value: entries.dot(x), lower: lower[i], upper: upper[i]}
		for _, term := range entries.times(x) {
			row.terms += math.Abs(term)
		}
		row.terms = max(row.terms, row.plain.largest(), math.SmallestNonzeroFloat64)
		list = append(list, row)
	}
	return list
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
