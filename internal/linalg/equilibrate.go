package linalg

import "math"

// Equilibrate improves the units u, so that the rows and columns of uᵢ·aᵢⱼ·uⱼ peak near 1.
// A node whose unit is zero takes no part. It is Ruiz's iteration.
func (m *Assembly) Equilibrate(unit, scratch []float64) {
	const passes = 10 // each halves the spread of the exponents
	for range passes {
		peak := scratch[:len(unit)]
		clear(peak)
		for i, u := range unit {
			if u == 0 {
				continue
			}
			columns, values := m.Row(i)
			rowPeak := peak[i]
			for k, j := range columns {
				size := math.Abs(values[k]) * u * unit[j]
				rowPeak, peak[j] = Max(rowPeak, size), Max(peak[j], size)
			}
			peak[i] = rowPeak
		}
		balanced := true
		for i, p := range peak {
			if p > 0 && Finite(p) {
				unit[i] /= math.Sqrt(p)
				balanced = balanced && p > 0.25 && p < 4
			}
		}
		if balanced {
			return
		}
	}
}

// Center improves the units so that the nonzero uᵢ·aᵢⱼ·uⱼ are nearest to 1, in the least
// squares of their logarithms (Curtis and Reid). On a sparse matrix Ruiz's iteration has
// many fixed points, most of which keep the user's units; this has one, which does not.
func (m *Assembly) Center(unit []float64) {
	const (
		sweeps  = 30
		settled = 0.125 // in binary digits
	)
	for range sweeps {
		largest := 0.0
		for i, u := range unit {
			columns, values := m.Row(i)
			var excess, count float64
			for k, j := range columns {
				if size := math.Abs(values[k]) * u * unit[j]; size > 0 && Finite(size) {
					if excess, count = excess+digits(size), count+1; int(j) == i {
						count++ // the unit enters twice
					}
				}
			}
			if count > 0 {
				unit[i] *= math.Exp2(-excess / count)
				largest = max(largest, math.Abs(excess/count))
			}
		}
		if largest < settled {
			return
		}
	}
}

// digits returns log₂ of a positive number to within a tenth, by reading its bits as an integer.
func digits(v float64) float64 {
	const mantissa, bias = 52, 1023
	return float64(int64(math.Float64bits(v)))/(1<<mantissa) - bias
}
