package stage

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/linalg"
)

// equilibrate finds the shape: proportions of the variables in which each has a
// like influence on F, f and the rows. It is Ruiz's iteration, around x.
func (p *Problem) equilibrate(x []float64, length float64) error {
	const (
		maxRounds = 8
		even      = 16 // influences within this factor are not worth another round
	)
	p.guessShape()
	for round := 1; ; round++ {
		lengths := p.Length[:p.N]
		for i, s := range p.shape {
			lengths[i] = s * length
		}
		if err := p.measureTerms(x); err != nil || round == maxRounds {
			return err
		}
		influence := p.influence()
		balanced, top := true, asm.MaxAbs(influence)
		for _, share := range influence {
			balanced = balanced && (share == 0 || share*even >= top)
		}
		if balanced {
			return nil
		}
		longest := 0.0
		for i, share := range influence {
			if share > 0 {
				p.shape[i] /= math.Sqrt(share)
				longest = max(longest, p.shape[i])
			}
		}
		for i, share := range influence {
			if share > 0 {
				p.shape[i] /= longest
			}
		}
	}
}

// guessShape starts from the lengths that bring the rows' entries nearest to 1, in the
// least squares of their logarithms, with a free factor for each row (Curtis and Reid).
// On a sparse matrix Ruiz's iteration has many fixed points, most of which keep the
// user's units; this has one, which does not.
func (p *Problem) guessShape() {
	const (
		maxSweeps = 100
		settled   = 1.0 / 32 // in binary digits
		even      = 3        // lengths within this many digits are left equal
	)
	linalg.Fill(p.shape, 1)
	if p.Rows == nil || len(p.Inequalities) > 0 {
		return
	}
	digits, sums, counts := p.scratch[0][:p.N], p.scratch[1][:p.N], p.scratch[2][:p.N]
	clear(digits)
	for range maxSweeps {
		clear(sums)
		clear(counts)
		for k := range p.RowLower {
			addRowExcess(sums, counts, digits, p.Rows, k)
		}
		for j, sum := range sums {
			sums[j] = quotient(sum, counts[j])
		}
		if asm.AddScaled(digits, -1, sums); asm.MaxAbs(sums) < settled {
			break
		}
	}
	if asm.MaxAbs(digits) > even {
		longest := slices.Max(digits)
		for j, d := range digits {
			p.shape[j] = math.Exp2(d - longest)
		}
	}
}

// addRowExcess counts for each variable of row k by how many binary digits its term
// exceeds the row's mean.
func addRowExcess(sums, counts, digits []float64, a *blocks.Matrix, k int) {
	const mantissa = 52
	columns, values := a.Row(k)
	// A number's bits, read as an integer, are its logarithm to within a tenth of a digit.
	term := func(e int) float64 {
		return float64(int64(math.Float64bits(math.Abs(values[e]))))/(1<<mantissa) + digits[columns[e]]
	}
	var total, count float64
	for e, v := range values {
		if v != 0 {
			total, count = total+term(e), count+1
		}
	}
	for e, j := range columns {
		if values[e] != 0 && count > 1 {
			sums[j] += term(e) - total/count
			counts[j]++
		}
	}
}

// influence returns each variable's part in the data, as a share of the largest.
func (p *Problem) influence() []float64 {
	influence, slope, lengths := p.scratch[0][:p.N], p.scratch[1][:p.N], p.Length[:p.N]
	mappingTop, gradientTop := maxProduct(p.mappingChange, lengths), maxProduct(p.gradientChange, lengths)
	for i, l := range lengths {
		influence[i] = max(quotient(p.mappingChange[i]*l, mappingTop), quotient(p.gradientChange[i]*l, gradientTop))
	}
	raiseToRowShares(influence, p.Rows, lengths)

	// A slope of f is weak evidence, since it may be near zero by chance. The steepest
	// of many pieces is better, and it relates variables that F leaves apart.
	copy(slope, p.gradientSize)
	p.raiseToPieces(slope)
	slopeTop := maxProduct(slope, lengths)
	for i, l := range lengths {
		switch share := quotient(slope[i]*l, slopeTop); {
		case influence[i] == 0 && p.Separable == nil:
			influence[i] = share
		case p.Pieces != nil && share > 0:
			influence[i] = math.Sqrt(influence[i] * share)
		}
	}
	return influence
}

// raiseToPieces raises each variable's slope to its steepest in any piece of f.
func (p *Problem) raiseToPieces(slope []float64) {
	if p.Pieces == nil || !p.Selecting {
		return
	}
	for k := range p.pieceOffset {
		columns, values := p.pieces.Row(k)
		for e, j := range columns {
			slope[j] = max(slope[j], math.Abs(values[e]))
		}
	}
}

// raiseToRowShares raises each variable's influence to its largest term in any row,
// as a share of that row's largest.
func raiseToRowShares(influence []float64, a *blocks.Matrix, lengths []float64) {
	if a == nil {
		return
	}
	rows, _ := a.Shape()
	for k := range rows {
		columns, values := a.Row(k)
		top := 0.0
		for e, j := range columns {
			top = max(top, math.Abs(values[e])*lengths[j])
		}
		for e, j := range columns {
			influence[j] = max(influence[j], quotient(math.Abs(values[e])*lengths[j], top))
		}
	}
}
