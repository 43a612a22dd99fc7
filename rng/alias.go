package rng

import (
	"errors"
	"fmt"
	"math"
)

// Alias draws indices with given probabilities by Walker's method: a uniform
// draw picks a cell, which holds its own index and at most one other.
// Drawing only reads the table, so generators may share one.
type Alias struct {
	keep  []float64 // the probability that a cell gives its own index
	other []int32   // the index that it gives otherwise
}

// NewAlias returns the table that draws i with probability weights[i]/Σ weights.
// An index of weight zero is never drawn.
//
// The table lives in floats and ints, each as long as weights; either is
// allocated if nil. floats may be weights itself.
func NewAlias(weights, floats []float64, ints []int32) (Alias, error) {
	heaviest, err := heaviestWeight(weights)
	if err != nil {
		return Alias{}, err
	}
	n := len(weights)
	if floats == nil {
		floats = make([]float64, n)
	}
	if ints == nil {
		ints = make([]int32, n)
	}
	if len(floats) != n || len(ints) != n {
		return Alias{}, fmt.Errorf("storage: %d floats and %d ints for %d weights", len(floats), len(ints), n)
	}

	largest, total := weights[heaviest], 0.0
	for i, weight := range weights {
		floats[i] = weight / largest // so that the total cannot overflow
		total += floats[i]
	}
	for i := range floats {
		floats[i] *= float64(n) / total
		// Rounding can leave a cell without a donor. Its gap then goes where it matters least.
		ints[i] = int32(heaviest)
	}
	table := Alias{keep: floats, other: ints}
	table.level()
	return table, nil
}

// level fills every cell below 1 from a cell above 1, in one sweep and in place.
func (a Alias) level() {
	donor := 0
	for next := range a.keep {
		// A donor that falls below 1 behind the sweep is filled at once.
		for cell := next; cell <= next && a.keep[cell] < 1; cell = donor {
			for a.keep[donor] <= 1 {
				if donor++; donor == len(a.keep) {
					return
				}
			}
			a.other[cell] = int32(donor)
			a.keep[donor] -= 1 - a.keep[cell]
		}
	}
}

// Index draws an index, using r as the source of randomness.
func (a Alias) Index(r *Xorshift) int {
	cell := r.Index(len(a.keep))
	other := int(a.other[cell])
	if r.Float64() < a.keep[cell] {
		return cell
	}
	return other
}

// heaviestWeight checks the weights and returns the index of the largest.
func heaviestWeight(weights []float64) (int, error) {
	if len(weights) == 0 || len(weights) > math.MaxInt32 {
		return 0, fmt.Errorf("weights: there are %d, want 1 to %d", len(weights), math.MaxInt32)
	}
	heaviest := 0
	for i, weight := range weights {
		if !(weight >= 0) || math.IsInf(weight, 1) {
			return 0, fmt.Errorf("weights[%d]: %g is not a finite, nonnegative number", i, weight)
		}
		if weight > weights[heaviest] {
			heaviest = i
		}
	}
	if weights[heaviest] == 0 {
		return 0, errors.New("weights: all are zero")
	}
	return heaviest, nil
}
