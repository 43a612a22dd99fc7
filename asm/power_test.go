package asm

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// exactPower multiplies the square roots and squares of x that the binary digits of y select.
func exactPower(x, y float64) *big.Float {
	const precision = 128
	number := func(value float64) *big.Float { return big.NewFloat(value).SetPrec(precision) }
	whole, fraction := math.Modf(math.Abs(y))
	result := number(1)
	for square, digits := number(x), int(whole); digits > 0; digits /= 2 {
		if digits%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	for root := number(x); fraction > 0; {
		root.Sqrt(root)
		if whole, fraction = math.Modf(2 * fraction); whole == 1 {
			result.Mul(result, root)
		}
	}
	if y < 0 {
		result.Quo(number(1), result)
	}
	return result
}

func TestPowerAgainstExactArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, exponent := range []float64{0.01, 0.5, 1, 1.01, -1 / 1.1, 2, 4, 7.9, -8, 30.25} {
		for _, octaves := range []float64{1, 10, 119, 1070} {
			x, got := make(vector, 47), make(vector, 47)
			want := make([]*big.Float, len(x))
			for i := range x {
				x[i] = math.Exp2(min(1023, (2*random.Float64()-1)*octaves))
				want[i] = exactPower(x[i], exponent)
			}
			for level, name := range levels {
				atLevel(level, func() { Power(got, x, exponent) })
				for i := range x {
					rounded, _ := want[i].Float64()
					if got[i] == rounded {
						continue
					}
					miss, _ := new(big.Float).Sub(big.NewFloat(got[i]), want[i]).Float64()
					unit := math.Nextafter(rounded, math.Inf(1)) - rounded
					require.LessOrEqual(t, math.Abs(miss)/unit, 4+math.Abs(exponent), "%s: %v^%v", name, x[i], exponent)
				}
			}
		}
	}
}

func TestPowerOfSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	atEveryLevel(t, func(t *testing.T) {
		for _, exponent := range []float64{0, 0.5, -0.5, 3, -3, 1e9, inf, -inf, nan} {
			for _, base := range []float64{0, 1, -2, inf, nan} {
				for i := range 15 {
					got, want := slices.Repeat(vector{1}, 15), slices.Repeat(vector{1}, 15)
					got[i], want[i] = base, math.Pow(base, exponent)
					Power(got, got, exponent)
					require.InDeltaSlice(t, want, got, 0, "%v^%v", base, exponent)
				}
			}
		}
	})
}
