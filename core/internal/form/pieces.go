package form

import "math"

// By duality, the maximum of uᵀ(Cx + d) over lower ≤ u ≤ upper and low ≤ aᵀu ≤ high is
//
//	the minimum of upperᵀp − lowerᵀq + high·s − low·t
//	over p, q, s, t ≥ 0 with Cx + d = p − q + (s − t)a,
//
// and u is the multiplier of those rows. A variable whose cost is infinite is fixed at zero.
// If low = high, s is free and t is fixed. They come in the order p₀, q₀, p₁, q₁, …, s, t.

func (f *Form) addPieces(rows *pattern) {
	first, end := f.Variables, f.Variables+2*len(f.PieceOffset)
	if f.Variables = end; f.PieceWeights.Normal != nil {
		f.Variables += 2
	}
	f.pieces = rows.addMatrix(f.Pieces, func(i int) {
		rows.addRange(first+2*i, first+2*i+2)
		rows.addRange(end, f.Variables)
	})
}

// PieceRows returns the rows whose multipliers are the weights u.
func (f *Form) PieceRows() Span { return f.pieces }

func (f *Form) finishPiece(i int, rest []float64) {
	rest[0], rest[1] = -1, 1
	if normal := f.PieceWeights.Normal; normal != nil {
		rest[2], rest[3] = -normal[i], normal[i]
	}
}

// boundPieces sets the bounds of the pieces' rows, and the bounds and costs of their variables.
func (f *Form) boundPieces() {
	weights, l := &f.PieceWeights, f.Last()
	j := l.firstAggregate
	price := func(cost float64) {
		f.Lower[j], l.Linear[j] = 0, cost
		if math.IsInf(cost, 0) {
			f.Upper[j], l.Linear[j] = 0, 0
		}
		j++
	}
	for i, d := range f.PieceOffset {
		row := f.Variables + f.pieces.Start + i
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
