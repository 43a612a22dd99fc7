package activeset_test

import (
	"math"
	"math/rand/v2"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// family is a kind of problem with a planted answer.
type family struct {
	name         string
	size         int     // the most variables
	whole        bool    // small whole numbers, which tie and cancel exactly
	degenerate   float64 // the share of constraints that touch the answer with no multiplier
	dependent    float64 // the share of rows that are zero or made of earlier ones
	rowDecades   float64 // units range over this many decades either way
	unitDecades  float64
	scaleDecades float64
}

var families = []family{
	{name: "plain", size: 12},
	{name: "large", size: 30, degenerate: 0.1, dependent: 0.1},
	{name: "degenerate", size: 12, degenerate: 0.5, dependent: 0.4},
	{name: "whole", size: 8, whole: true, degenerate: 0.5, dependent: 0.3},
	{name: "rows", size: 12, degenerate: 0.2, dependent: 0.2, rowDecades: 6},
	{name: "units", size: 12, degenerate: 0.2, dependent: 0.2, unitDecades: 6, scaleDecades: 10},
}

// planted is a problem built backwards from the optimality conditions.
type planted struct {
	problem
	x, units    []float64
	value       float64
	conflicting bool
}

type planter struct {
	family
	*rand.Rand
}

func (p planter) number() float64 {
	if p.whole {
		return float64(p.IntN(5) - 2)
	}
	return p.NormFloat64()
}

func (p planter) positive() float64 {
	if p.whole {
		return float64(1 + p.IntN(2))
	}
	return 0.1 + p.ExpFloat64()
}

func (p planter) sign() float64             { return float64(2*p.IntN(2) - 1) }
func (p planter) chance(share float64) bool { return p.Float64() < share }
func (p planter) decades(d float64) float64 { return math.Pow(10, d*(2*p.Float64()-1)) }

func generate(n int, entry func() float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = entry()
	}
	return v
}

func (p planter) rows(m, n int) [][]float64 {
	a, density := make([][]float64, m), []float64{0.3, 1}[p.IntN(2)]
	for i := range a {
		a[i] = make([]float64, n)
		if p.chance(p.dependent) {
			for range min(i, p.IntN(3)) {
				asm.AddScaled(a[i], p.sign()*p.positive(), a[p.IntN(i)])
			}
			continue
		}
		for j := range n {
			if p.chance(density) {
				a[i][j] = p.number()
			}
		}
	}
	return a
}

// conflict chooses violations y and returns them after the bounds' −Aᵀy. It
// rewrites the last row to make that zero for most variables.
func (p planter) conflict(a [][]float64, n int) []float64 {
	y := make([]float64, n+len(a))
	if len(a) == 0 || p.chance(0.4) {
		return y
	}
	share, last := p.Float64(), len(a)-1
	for i, row := range a[:last] {
		if p.chance(share) {
			y[n+i] = p.sign() * p.positive()
			asm.AddScaled(y[:n], -y[n+i], row)
		}
	}
	y[n+last], share = 1, p.Float64()
	for j := range n {
		a[last][j], y[j] = y[j], 0
		if p.chance(share) {
			y[j] = p.sign() * p.positive()
			a[last][j] -= y[j]
		}
	}
	return y
}

// constrain returns bounds for a constraint whose value less its violation is
// at, and a multiplier that suits them and its first-level multiplier y.
func (p planter) constrain(at, y, activeShare float64) (lower, upper, multiplier float64) {
	room := func() float64 { return []float64{p.positive(), math.Inf(1)}[p.IntN(2)] }
	lower, upper = at-room(), at+room()
	side := p.sign()
	switch {
	case y != 0:
		side, multiplier = y, p.number()
	case p.chance(p.degenerate):
	case p.chance(activeShare):
		multiplier = side * p.positive()
	default:
		return lower, upper, 0
	}
	switch {
	case p.chance(0.2):
		return at, at, multiplier
	case side > 0:
		return lower, at, multiplier
	default:
		return at, upper, multiplier
	}
}

func (p planter) curvature(n int, dense bool) [][]float64 {
	matrix := make([][]float64, n)
	for i := range matrix {
		matrix[i] = make([]float64, n)
		matrix[i][i] = p.positive()
	}
	for k := 0; dense && k < n; k++ {
		v := generate(n, p.number)
		for i := range matrix {
			asm.AddScaled(matrix[i], v[i], v)
		}
	}
	return matrix
}

func (f family) plant(seed uint64) *planted {
	p := planter{f, rand.New(rand.NewPCG(seed, 1))}
	n, m, dense := 1+p.IntN(f.size), p.IntN(2*f.size), p.chance(0.5)
	a, curvature, x := p.rows(m, n), p.curvature(n, dense), generate(n, p.number)
	y, activeShare := p.conflict(a, n), 0.6*p.Float64()
	lower, upper, linear := make([]float64, n+m), make([]float64, n+m), make([]float64, n)
	for j := range n {
		lower[j], upper[j], linear[j] = p.constrain(x[j], y[j], activeShare)
		linear[j] = -linear[j] - asm.Dot(curvature[j], x)
	}
	result := &planted{x: x, units: generate(n, func() float64 { return p.decades(f.unitDecades) })}
	// Rows in conflict share one unit, since their ratios decide the answer.
	common := p.decades(f.scaleDecades)
	for i, row := range a {
		k, multiplier, unit := n+i, 0.0, common
		lower[k], upper[k], multiplier = p.constrain(asm.Dot(row, x)-y[k], y[k], activeShare)
		asm.AddScaled(linear, -multiplier, row)
		if y[k] == 0 {
			unit *= p.decades(f.rowDecades)
		}
		lower[k], upper[k] = lower[k]*unit, upper[k]*unit
		linalg.Scale(row, unit)
		result.conflicting = result.conflicting || y[k] != 0
	}
	result.Lower, result.Upper, result.RowLower, result.RowUpper, result.Linear = lower[:n], upper[:n], lower[n:], upper[n:], linear
	result.finish(a, curvature, dense, p.decades(f.scaleDecades))
	return result
}

// finish changes the units of the variables and of f, and makes the matrices.
func (p *planted) finish(a, curvature [][]float64, dense bool, weight float64) {
	for j, row := range curvature {
		p.value += weight * p.x[j] * (asm.Dot(row, p.x)/2 + p.Linear[j])
	}
	for j, unit := range p.units {
		p.x[j], p.Lower[j], p.Upper[j], p.Linear[j] = p.x[j]*unit, p.Lower[j]*unit, p.Upper[j]*unit, p.Linear[j]*weight/unit
		for _, row := range a {
			row[j] /= unit
		}
		for i, row := range curvature {
			row[j] *= weight / (unit * p.units[i])
		}
		p.Diagonal = append(p.Diagonal, curvature[j][j])
	}
	if len(a) > 0 {
		p.A = matrix(a...)
	}
	if dense {
		p.P, p.Diagonal = matrix(curvature...), nil
	}
}
