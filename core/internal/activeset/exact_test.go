package activeset_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// The reference penalizes rows by 2⁴⁰⁰ and bounds by 2⁸⁰⁰, with digits to spare.
const referenceBits, rowPenalty, boundPenalty = 2400, 0x1p400, 0x1p800

func wide(x float64) *big.Float { return new(big.Float).SetPrec(referenceBits).SetFloat64(x) }

func addProduct(sum *big.Float, factors ...*big.Float) {
	product := wide(1)
	for _, factor := range factors {
		product.Mul(product, factor)
	}
	sum.Add(sum, product)
}

// solvePenalized minimizes a diagonal f plus the penalties of the constraints that have a side.
func solvePenalized(p *problem, normals [][]float64, bounds [3][]float64, side []int) []*big.Float {
	n := len(p.Lower)
	system := make([][]*big.Float, n)
	for i := range system {
		for range n + 1 {
			system[i] = append(system[i], wide(0))
		}
		system[i][i], system[i][n] = wide(p.Diagonal[i]), wide(-p.Linear[i])
		for k, normal := range normals {
			if side[k] == 0 {
				continue
			}
			penalty := wide(rowPenalty)
			if k < n {
				penalty = wide(boundPenalty)
			}
			for j, entry := range append(slices.Clone(normal), bounds[1+side[k]][k]) {
				addProduct(system[i][j], penalty, wide(normal[i]), wide(entry))
			}
		}
	}
	for k, pivotRow := range system {
		for i, row := range system {
			factor := wide(0).Quo(row[k], pivotRow[k])
			for j := k; i != k && j <= n; j++ {
				addProduct(row[j], wide(-1), factor, pivotRow[j])
			}
		}
	}
	x := make([]*big.Float, n)
	for i, row := range system {
		x[i] = wide(0).Quo(row[n], row[i])
	}
	return x
}

// reference solves the penalized problem by Murty's least-index pivoting.
func reference(p *problem, rows [][]float64) (x []float64, value float64) {
	n := len(p.Lower)
	normals := make([][]float64, n)
	for j := range n {
		normals[j] = make([]float64, n)
		normals[j][j] = 1
	}
	normals = append(normals, rows...)
	bounds := [3][]float64{slices.Concat(p.Lower, p.RowLower), nil, slices.Concat(p.Upper, p.RowUpper)}
	side := make([]int, len(normals))
	var exact []*big.Float
	for settled := false; !settled; {
		exact, settled = solvePenalized(p, normals, bounds, side), true
		for k := 0; k < len(normals) && settled; k++ {
			at := wide(0)
			for j, entry := range normals[k] {
				addProduct(at, wide(entry), exact[j])
			}
			at.SetPrec(referenceBits / 2)
			for _, s := range []int{-1, 1} {
				beyond := s * at.Cmp(wide(bounds[1+s][k]))
				if settled && (side[k] == 0 && beyond > 0 || side[k] == s && beyond < 0) {
					side[k], settled = s-side[k], false
				}
			}
		}
	}
	sum := wide(0)
	for j, entry := range exact {
		addProduct(sum, wide(p.Diagonal[j]/2), entry, entry)
		addProduct(sum, wide(p.Linear[j]), entry)
		rounded, _ := entry.Float64()
		x = append(x, rounded)
	}
	value, _ = sum.Float64()
	return x, value
}

// hostile returns a problem whose numbers each have their own magnitude, and whose rows repeat or nearly do.
func hostile(seed uint64) (*problem, [][]float64) {
	p := planter{Rand: rand.New(rand.NewPCG(seed, 4))}
	n, m, range10 := 1+p.IntN(4), 1+p.IntN(5), float64(p.IntN(9))
	number := func() float64 { return p.NormFloat64() * p.decades(range10*float64(p.IntN(2))) }
	rows := make([][]float64, m)
	for i := range rows {
		rows[i] = generate(n, func() float64 { return number() * float64(min(1, p.IntN(4))) })
		if i > 0 && p.chance(0.3) {
			linalg.Scale(rows[i], float64(p.IntN(2))*math.Pow(10, -4*p.Float64()))
			asm.AddScaled(rows[i], math.Ldexp(p.sign(), p.IntN(5)), rows[p.IntN(i)])
		}
	}
	lower, upper := make([]float64, n+m), make([]float64, n+m)
	for k := range lower {
		lower[k], upper[k], _ = p.constrain(number(), 0, 0.7)
	}
	return &problem{
		Lower: lower[:n], Upper: upper[:n], A: matrix(rows...), RowLower: lower[n:], RowUpper: upper[n:],
		Diagonal: generate(n, func() float64 { return math.Abs(number()) }), Linear: generate(n, number),
	}, rows
}

func TestSolvedAgreesWithHighPrecision(t *testing.T) {
	count, solved := *trials/10, 0.0
	for seed := range count {
		p, rows := hostile(seed)
		r := newRig(p)
		if r.literal = true; !r.solve(false) {
			continue
		}
		solved++
		exact, least := reference(p, rows)
		assert.InDeltaSlice(t, exact, r.point(), 1e-7*asm.MaxAbs(exact), "seed %d", seed)
		assert.LessOrEqual(t, r.lowerBound(), least, "seed %d", seed)
	}
	t.Logf("%v of %d are solved", solved, count)
	assert.Greater(t, solved, 0.9*float64(count))
}
