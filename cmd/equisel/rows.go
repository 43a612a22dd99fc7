package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

// rowReport is the part of a report that only a problem with rows has.
type rowReport struct {
	Violation       number     `json:"violation"`
	Conflict        bool       `json:"conflict"`
	ConflictingRows []conflict `json:"conflicting_rows,omitempty"`
	// LeastViolationStatus is the library's status, where infeasible has taken its place.
	LeastViolationStatus string   `json:"least_violation_status,omitempty"`
	FarkasRay            []number `json:"farkas_ray,omitempty"`
	Multipliers          []number `json:"multipliers,omitempty"`
	RowNames             []string `json:"row_names,omitempty"`

	shared bool // the multipliers are those of shared rows
	active []activeRow
}

// pricedRows returns the rows that a result's multipliers and ray belong to, or nil.
func pricedRows(file *files.File) core.RowMapping {
	if file.Problem.Shared != nil {
		return file.Problem.Shared
	}
	rows, _ := file.Problem.Mapping.(core.RowMapping)
	return rows
}

func newRowReport(file *files.File, result *core.Result) *rowReport {
	rows := pricedRows(file)
	if rows == nil {
		return nil
	}
	r := &rowReport{
		Violation: number(result.Violation), Conflict: result.Conflict || result.Status == core.Infeasible,
		FarkasRay: numbers(result.FarkasRay), Multipliers: numbers(result.Multipliers),
		shared: file.Problem.Shared != nil,
	}
	soft, hasSoftRows := file.Problem.Mapping.(core.RowMapping)
	if !r.shared || !hasSoftRows { // with both, the names are the mapping's and the multipliers are not
		r.RowNames = file.RowNames
	}
	if result.Status == core.Infeasible {
		r.ConflictingRows = rowsOfRay(rows, r.RowNames, result.FarkasRay, result.X)
		return r
	}
	if hasSoftRows && result.Conflict {
		r.ConflictingRows = findConflicts(soft, file.RowNames, result.X)
	}
	if r.shared || !result.Conflict {
		r.active = findActive(rows, r.RowNames, result)
	}
	return r
}

// rowAt returns the value of row i at x, and the sum of its terms' magnitudes.
func rowAt(rows core.RowMapping, i int, x []float64) (level, terms float64) {
	a, _, _ := rows.Rows()
	columns, values := a.Row(i)
	for k, j := range columns {
		level += values[k] * x[j]
		terms += math.Abs(values[k] * x[j])
	}
	return level, terms
}

// activeRow is a row at a bound, with its multiplier.
type activeRow struct {
	index        int
	name         string
	relation     string // to the bound: ≤, ≥ or =
	bound, price float64
}

// activeShare of a row's terms is a slack that the digits of a summary would not show.
const activeShare = 1e-9

// findActive lists the rows that have a price, the dearest first, and then those of a solution that are at a bound for free.
func findActive(rows core.RowMapping, names []string, result *core.Result) (found []activeRow) {
	_, lower, upper := rows.Rows()
	for i, price := range result.Multipliers {
		level, terms := rowAt(rows, i, result.X)
		reaches := func(bound float64) bool {
			return price == 0 && result.Status == core.Solved && math.Abs(level-bound) <= activeShare*terms
		}
		row := activeRow{index: i, name: nameAt(names, i), price: price + 0}
		switch {
		case price > 0 || reaches(upper[i]):
			row.relation, row.bound = "≤", upper[i]
		case price < 0 || reaches(lower[i]):
			row.relation, row.bound = "≥", lower[i]
		default:
			continue
		}
		if lower[i] == upper[i] {
			row.relation = "="
		}
		found = append(found, row)
	}
	slices.SortStableFunc(found, func(a, b activeRow) int { return cmp.Compare(math.Abs(b.price), math.Abs(a.price)) })
	return found
}
