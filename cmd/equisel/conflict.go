package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// conflict is one of some rows that cannot all hold.
type conflict struct {
	Index     int     `json:"index"`
	Name      string  `json:"name,omitempty"`
	Violation number  `json:"violation"` // positive above the upper bound, negative below the lower
	weight    float64 // in the Farkas ray, for a shared row
}

const (
	// negligibleShare of the largest violation or pull is within the error of a solve.
	negligibleShare = 1e-5
	// roundingShare of the terms that a row sums is within the error of that sum.
	roundingShare = 1e-14
)

// findConflicts lists the rows that x misses, the worst first. That there is a conflict is the
// solver's finding; this only keeps a solve's error out of the list.
//
// At a point of least squared violation the pulls vᵢaᵢ of these rows balance one another
// and the edge of X, so they cannot all hold. A row with large coefficients takes
// part with a small violation vᵢ, hence rows are listed by their pull as well.
func findConflicts(mapping core.RowMapping, names []string, x []float64) []conflict {
	a, lower, upper := mapping.Rows()
	violations, pulls := make([]float64, len(lower)), make([]float64, len(lower))
	for i := range violations {
		_, values := a.Row(i)
		level, terms := rowAt(mapping, i, x)
		if violation := level - min(max(level, lower[i]), upper[i]); math.Abs(violation) > roundingShare*terms {
			violations[i], pulls[i] = violation, violation*cmp.Or(asm.MaxAbs(values), 1)
		}
	}

	var found []conflict
	smallViolation, smallPull := negligibleShare*asm.MaxAbs(violations), negligibleShare*asm.MaxAbs(pulls)
	for i, violation := range violations {
		if math.Abs(violation) > smallViolation || math.Abs(pulls[i]) > smallPull {
			found = append(found, conflict{Index: i, Name: nameAt(names, i), Violation: number(violation)})
		}
	}
	return worstFirst(found)
}

// rowsOfRay lists the rows that a Farkas ray weighs. x may meet some of them, but not all.
func rowsOfRay(rows core.RowMapping, names []string, ray, x []float64) (found []conflict) {
	_, lower, upper := rows.Rows()
	for i, weight := range ray {
		if weight != 0 {
			level, _ := rowAt(rows, i, x)
			found = append(found, conflict{Index: i, Name: nameAt(names, i), Violation: number(level - min(max(level, lower[i]), upper[i])), weight: weight})
		}
	}
	return worstFirst(found)
}

func worstFirst(rows []conflict) []conflict {
	slices.SortStableFunc(rows, func(a, b conflict) int {
		return cmp.Compare(math.Abs(float64(b.Violation)), math.Abs(float64(a.Violation)))
	})
	return rows
}

func nameAt(names []string, i int) string {
	if names == nil {
		return ""
	}
	return names[i]
}
