package proj_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/equisel/equisel/proj"
)

// The references in this file work in rational arithmetic and by enumeration,
// so they share neither rounding nor method with the sets.

func rational(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }
func plus(a, b *big.Rat) *big.Rat     { return new(big.Rat).Add(a, b) }
func minus(a, b *big.Rat) *big.Rat    { return new(big.Rat).Sub(a, b) }
func times(a, b *big.Rat) *big.Rat    { return new(big.Rat).Mul(a, b) }
func over(a, b *big.Rat) *big.Rat     { return new(big.Rat).Quo(a, b) }

// exactProjection projects onto a box within a hyperplane. It lists the shifts at
// which a variable meets a bound, and interpolates between the two around the root.
func exactProjection(d proj.Description, z []float64) []float64 {
	entry := func(i int, shift *big.Rat) *big.Rat {
		x := minus(rational(z[i]), times(shift, rational(d.Normal[i])))
		if lower := rational(d.Lower[i]); lower != nil && x.Cmp(lower) < 0 {
			return lower
		}
		if upper := rational(d.Upper[i]); upper != nil && x.Cmp(upper) > 0 {
			return upper
		}
		return x
	}
	excess := func(shift *big.Rat) *big.Rat {
		sum := rational(-d.High)
		for i, coefficient := range d.Normal {
			sum = plus(sum, times(rational(coefficient), entry(i, shift)))
		}
		return sum
	}

	kinks := []*big.Rat{rational(0)}
	for i, coefficient := range d.Normal {
		for _, bound := range []float64{d.Lower[i], d.Upper[i]} {
			if coefficient != 0 && !math.IsInf(bound, 0) {
				kinks = append(kinks, over(minus(rational(z[i]), rational(bound)), rational(coefficient)))
			}
		}
	}
	slices.SortFunc(kinks, (*big.Rat).Cmp)
	kinks = slices.Concat([]*big.Rat{minus(kinks[0], rational(1))}, kinks, []*big.Rat{plus(kinks[len(kinks)-1], rational(1))})
	inner := kinks[1 : len(kinks)-1]
	k, _ := slices.BinarySearchFunc(inner, 0, func(shift *big.Rat, _ int) int { return -excess(shift).Sign() })
	root, right := kinks[k], kinks[k+1]
	if fall := minus(excess(root), excess(right)); fall.Sign() != 0 {
		root = plus(root, times(minus(right, root), over(excess(root), fall)))
	}

	x := make([]float64, len(z))
	for i := range x {
		x[i], _ = entry(i, root).Float64()
	}
	return x
}

// exactMinimum minimizes gᵀy over a box within a hyperplane by duality: the dual
// function is concave and piecewise linear, so its maximum is at a kink.
func exactMinimum(d proj.Description, g []float64) float64 {
	best := math.Inf(-1)
kinks:
	for k, pivot := range d.Normal {
		if pivot == 0 {
			continue
		}
		price := over(rational(g[k]), rational(pivot))
		dual := times(price, rational(d.High))
		for i, coefficient := range d.Normal {
			reduced := minus(rational(g[i]), times(price, rational(coefficient)))
			bound := rational([]float64{d.Upper[i], 0, d.Lower[i]}[reduced.Sign()+1])
			if bound == nil {
				continue kinks
			}
			dual = plus(dual, times(reduced, bound))
		}
		value, _ := dual.Float64()
		best = max(best, value)
	}
	return best
}

// exactL1Projection sorts the distances from the center. The amount by which they all
// shrink is the greatest (sum of the k largest − radius)/k, or zero inside the ball.
func exactL1Projection(center []float64, radius float64, z []float64) []float64 {
	distances := make([]*big.Rat, len(z))
	for i := range z {
		distances[i] = new(big.Rat).Abs(minus(rational(z[i]), rational(center[i])))
	}
	shrink, excess := rational(0), rational(-radius)
	for k, distance := range slices.SortedFunc(slices.Values(distances), func(a, b *big.Rat) int { return b.Cmp(a) }) {
		excess = plus(excess, distance)
		if share := over(excess, rational(float64(k+1))); share.Cmp(shrink) > 0 {
			shrink = share
		}
	}
	x := slices.Clone(center)
	for i, distance := range distances {
		if left := minus(distance, shrink); left.Sign() > 0 {
			x[i], _ = plus(rational(center[i]), times(left, rational(math.Copysign(1, z[i]-center[i])))).Float64()
		}
	}
	return x
}
