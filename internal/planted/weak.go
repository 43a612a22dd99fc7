package planted

import (
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// Weak has M = BᵀDB + a skew part on the same rows, where D's last entry is 2^−exponent.
// The gradient of f at the answer combines the rows of B, and leans on the weak one so little
// that ignoring that row moves x by a small distance, perhaps up to a bound. All data are exact.
func Weak(random *rng.Xorshift, exponent int) (problem core.Problem, answer []float64) {
	n := 2 + random.Index(9)
	draw := func(reach int) []float64 {
		v := make([]float64, n)
		for j := range v {
			v[j] = float64(random.Index(2*reach+1) - reach)
		}
		return v
	}
	answer = draw(2)
	answer[0] = 2
	m, offset, linear := make([]float64, n*n), make([]float64, n), make([]float64, n)
	previous, skew, near := make([]float64, n), float64(random.Index(2)), math.Ldexp(1, -random.Index(18))
	for left := random.Index(n); left >= 0; left-- {
		row, weight, lean := draw(1), 1.0, 1.0
		if left == 0 {
			weight, lean = math.Ldexp(1, -exponent), near
		}
		for i := range n {
			linear[i] += lean * row[i]
			for j := range n {
				entry := weight * (row[i]*row[j] + skew*(row[i]*previous[j]-previous[i]*row[j]))
				m[i*n+j] += entry
				offset[i] -= entry * answer[j]
			}
		}
		previous = row
	}
	lower, upper, diagonal := make([]float64, n), make([]float64, n), make([]float64, n)
	for j, x := range answer {
		lower[j], upper[j], diagonal[j] = x-[]float64{0, near / 8, 1, 4}[random.Index(4)], x+4, float64(1+random.Index(3))
		linear[j] -= diagonal[j] * x
	}
	return core.Problem{
		Blocks:    []proj.Set{must(proj.NewBox(lower, upper))},
		Mapping:   must(model.NewAffine(must(blocks.NewDense(n, n, m)), offset)),
		Objective: must(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: linear})),
	}, answer
}
