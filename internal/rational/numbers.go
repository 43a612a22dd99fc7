package rational

import (
	"math"
	"math/big"
)

// Rationals are never changed once made, so they may be shared. Nil is an infinite bound.
var zero, one = new(big.Rat), big.NewRat(1, 1)

func exact(v float64) *big.Rat {
	if v == 0 {
		return zero
	}
	return new(big.Rat).SetFloat64(v)
}

func exactAll(v []float64) []*big.Rat { return each(v, exact) }

func rounded(v *big.Rat) float64 { return quotient(v.Num(), v.Denom()) }

// quotient returns a/b to rounding, even where a and b are beyond the range of a float64.
func quotient(a, b *big.Int) float64 {
	leading := func(v *big.Int) (float64, int) {
		if v.IsInt64() {
			return float64(v.Int64()), 0
		}
		shift := v.BitLen() - 62
		return float64(new(big.Int).Rsh(v, uint(shift)).Int64()), shift
	}
	top, topShift := leading(a)
	bottom, bottomShift := leading(b)
	return math.Ldexp(top/bottom, topShift-bottomShift)
}

func add(a, b *big.Rat) *big.Rat {
	switch {
	case a.Sign() == 0:
		return b
	case b.Sign() == 0:
		return a
	}
	return new(big.Rat).Add(a, b)
}

func neg(a *big.Rat) *big.Rat    { return new(big.Rat).Neg(a) }
func sub(a, b *big.Rat) *big.Rat { return add(a, neg(b)) }
func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// equal is false if either is infinite.
func equal(a, b *big.Rat) bool { return a != nil && b != nil && a.Cmp(b) == 0 }

// inner returns aᵀx, where x may be the longer. It reduces the fraction only once.
func inner(a, x []*big.Rat) *big.Rat {
	var top, term, under big.Int
	bottom := big.NewInt(1)
	for i := range a {
		if a[i].Sign() == 0 || x[i].Sign() == 0 {
			continue
		}
		term.Mul(a[i].Num(), x[i].Num())
		if under.Mul(a[i].Denom(), x[i].Denom()); under.Cmp(bottom) != 0 {
			top.Mul(&top, &under)
			term.Mul(&term, bottom)
			bottom.Mul(bottom, &under)
		}
		top.Add(&top, &term)
	}
	return new(big.Rat).SetFrac(&top, bottom)
}

// commonDenominator returns the least one, passing over infinite bounds.
func commonDenominator(values []*big.Rat) *big.Int {
	common := big.NewInt(1)
	var divisor big.Int
	for _, v := range values {
		if v != nil && !v.IsInt() {
			divisor.GCD(nil, nil, common, v.Denom())
			common.Mul(common, divisor.Quo(v.Denom(), &divisor))
		}
	}
	return common
}

// whole returns v times a multiple of its denominator.
func whole(v *big.Rat, multiple *big.Int) *big.Int {
	product := new(big.Int).Mul(v.Num(), multiple)
	return product.Quo(product, v.Denom())
}

func each[S, T any](values []S, f func(S) T) []T {
	results := make([]T, len(values))
	for i, v := range values {
		results[i] = f(v)
	}
	return results
}

func dot(a, x []float64) (sum float64) {
	for i := range a {
		sum += a[i] * x[i]
	}
	return sum
}

// absDot returns the magnitude of the terms of aᵀx.
func absDot(a, x []float64) (sum float64) {
	for i := range a {
		sum += math.Abs(a[i] * x[i])
	}
	return sum
}

func norm1(v []float64) (sum float64) {
	for _, entry := range v {
		sum += math.Abs(entry)
	}
	return sum
}

func normInf(v []float64) (largest float64) {
	for _, entry := range v {
		largest = max(largest, math.Abs(entry))
	}
	return largest
}

func zeros(rows, columns int) [][]float64 {
	return each(make([]int, rows), func(int) []float64 { return make([]float64, columns) })
}

// plus returns v + factor·other in the storage of v, which grows if it is the shorter.
func plus(v []float64, factor float64, other []float64) []float64 {
	v = append(v, make([]float64, max(0, len(other)-len(v)))...)
	for i, entry := range other {
		v[i] += factor * entry
	}
	return v
}
