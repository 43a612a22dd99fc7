package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// conflict is a row that x misses.
type conflict struct {
	Index     int    `json:"index"`
	Name      string `json:"name,omitempty"`
	Violation number `json:"violation"` // positive above the upper bound, negative below the lower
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
		var level, terms float64
		columns, values := a.Row(i)
		for k, j := range columns {
			level += values[k] * x[j]
			terms += math.Abs(values[k] * x[j])
		}
		if violation := level - min(max(level, lower[i]), upper[i]); math.Abs(violation) > roundingShare*terms {
			violations[i], pulls[i] = violation, violation*cmp.Or(asm.MaxAbs(values), 1)
		}
	}

	var found []conflict
	smallViolation, smallPull := negligibleShare*asm.MaxAbs(violations), negligibleShare*asm.MaxAbs(pulls)
	for i, violation := range violations {
		if math.Abs(violation) > smallViolation || math.Abs(pulls[i]) > smallPull {
			row := conflict{Index: i, Violation: number(violation)}
			if names != nil {
				row.Name = names[i]
			}
			found = append(found, row)
		}
	}
	slices.SortStableFunc(found, func(a, b conflict) int {
		return cmp.Compare(math.Abs(violations[b.Index]), math.Abs(violations[a.Index]))
	})
	return found
}
