package form

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
)

// By duality, the maximum of uᵀ(Cx + d) over lower ≤ u ≤ upper and low ≤ aᵀu ≤ high is
//
//	the minimum of upperᵀp − lowerᵀq + high·s − low·t
//	over p, q, s, t ≥ 0 with Cx + d = p − q + (s − t)a,
//
// and u is the multiplier of those rows. A variable whose cost is infinite is fixed at zero.
// If low = high, s is free and t is fixed. They come in the order p₀, q₀, p₁, q₁, …, s, t.

// maximumPlace is where some pieces lie in the form.
type maximumPlace struct {
	*Pieces
	rows      Span
	variables Span
}

func (f *Form) addPieces(p *Pieces, rows *pattern) maximumPlace {
	first, end := f.Variables, f.Variables+2*len(p.Offset)
	if f.Variables = end; p.Weights.Normal != nil {
		f.Variables += 2
	}
	return maximumPlace{Pieces: p, variables: Span{first, f.Variables}, rows: rows.addMatrix(p.Matrix, func(i int) {
		rows.addRange(first+2*i, first+2*i+2)
		rows.addRange(end, f.Variables)
	})}
}

func (p *Pieces) finishRow(i int, rest []float64) {
	rest[0], rest[1] = -1, 1
	if normal := p.Weights.Normal; normal != nil {
		rest[2], rest[3] = -normal[i], normal[i]
	}
}

// boundPieces sets the bounds of the pieces' rows, and the bounds and costs of their variables.
func (f *Form) boundPieces(l *Level, p *maximumPlace) {
	weights, j := &p.Weights, p.variables.Start
	weights.Describe()
	price := func(cost float64) {
		f.Lower[j], l.Linear[j] = 0, cost
		if math.IsInf(cost, 0) {
			f.Upper[j], l.Linear[j] = 0, 0
		}
		j++
	}
	for i, d := range p.Offset {
		row := f.Variables + p.rows.Start + i
		f.Lower[row], f.Upper[row] = -d, -d
		price(weights.Upper[i])
		price(-weights.Lower[i])
	}
	switch {
	case weights.Normal == nil:
	case weights.Low == weights.High:
		l.Linear[j] = weights.High
		j++
		price(math.Inf(1))
	default:
		price(weights.High)
		price(-weights.Low)
	}
}

// PieceExcess returns by how much a level's maxima at x exceed the cost of their variables in z, and their largest offset.
func (f *Form) PieceExcess(l *Level, z []float64) (excess, offset float64, err error) {
	for i := range l.maxima {
		p := &l.maxima[i]
		value, err := p.Value(z[:f.N])
		if err != nil {
			return 0, 0, err
		}
		excess, offset = excess+(value-asm.Dot(p.variables.Of(l.Linear), p.variables.Of(z))), max(offset, asm.MaxAbs(p.Offset))
	}
	return excess, offset, nil
}

// HasKinks reports whether some level has pieces, or some set is a 1-norm ball.
func (f *Form) HasKinks() bool {
	return f.kinked || slices.ContainsFunc(f.constrained, func(i int32) bool { return f.Blocks[i].L1 })
}
