package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/rng"
)

// equilibrate finds the shape: proportions of the variables in which each has a
// like influence on F, f and the rows. It is Ruiz's iteration, around x.
func (p *Problem) equilibrate(x []float64, length float64) error {
	const (
		maxRounds = 8
		even      = 16 // influences within this factor are not worth another round
	)
	fill(p.shape, 1)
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
	for k := range p.PieceOffset {
		columns, values := p.Pieces.Row(k)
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

// measureTerms takes the size of F and ∇f at x, and their change over the lengths.
func (p *Problem) measureTerms(x []float64) error {
	clear(p.gradientChange)
	if err := p.FullGradient(p.gradientSize, x); err != nil {
		return err
	}
	if err := p.Mapping.evaluate(p.mappingSize, x); err != nil {
		return err
	}
	if err := p.violations(p.misses, x); err != nil {
		return err
	}
	if !Finite(p.mappingSize) || !Finite(p.gradientSize) || !Finite(p.misses) {
		return ErrNotFinite
	}
	for i := range x {
		p.mappingSize[i], p.gradientSize[i] = math.Abs(p.mappingSize[i]), math.Abs(p.gradientSize[i])
	}
	if p.Selecting && p.Separable == nil { // a separable gradient may have no bounded change
		if err := p.measureChange(p.gradientChange, &p.Gradient, x, p.gradientSize, localRadius); err != nil {
			return err
		}
	}
	// A penalty is flat where it is met, and shows its scale only farther out.
	const widest, widening = 64, 8
	for radius := localRadius; ; radius *= widening {
		err := p.measureChange(p.mappingChange, &p.Mapping, x, p.mappingSize, radius)
		if err != nil || !p.Mapping.Opaque() || radius >= widest || asm.MaxAbs(p.mappingChange) > 0 {
			return err
		}
	}
}

// localRadius is the reach of a secant, in lengths: local, yet far above rounding.
const localRadius = 1.0 / 64

// measureChange sets dst to |J|·Length, for the Jacobian J of a term. Without a
// matrix it estimates that from a few random secants, which also test monotonicity.
func (p *Problem) measureChange(dst []float64, term *Term, x, size []float64, radius float64) error {
	const (
		probes = 5
		seed   = 1
	)
	lengths := p.Length[:p.N]
	clear(dst)
	if term.General == nil {
		addAbs(dst, term.Matrix, lengths)
		for i, d := range term.Diagonal {
			dst[i] += math.Abs(d) * lengths[i]
		}
		return nil
	}
	ahead, behind, change, other := p.scratch[0][:p.N], p.scratch[1][:p.N], p.scratch[2][:p.N], p.scratch[3][:p.N]
	random := rng.New(seed)
	for probe := range probes {
		for i, v := range x {
			move := radius * lengths[i]
			if probe > 0 { // the first moves all together, which is what a total responds to
				move *= 2*random.Float64() - 1
			}
			ahead[i], behind[i] = v+move, v-move
		}
		p.RestoreX(ahead)
		p.RestoreX(behind)
		if !Finite(ahead) || !Finite(behind) {
			return ErrNotFinite
		}
		if err := term.evaluate(change, ahead); err != nil {
			return err
		}
		if err := term.evaluate(other, behind); err != nil {
			return err
		}
		asm.Combine(change, change, -1, other)
		if !Finite(change) {
			continue
		}
		asm.Combine(ahead, ahead, -1, behind)
		if p.Opposes(change, ahead, size, Rounding) {
			return ErrNotMonotone
		}
		for i, c := range change {
			dst[i] = max(dst[i], math.Abs(c)/radius)
		}
	}
	return nil
}

// Opposes reports whether an operator's change points against the move that caused
// it, as a monotone operator's never does, by far more than errors of
// noise·size in its entries or the slight inexactness of a user's gradient could explain.
func (p *Problem) Opposes(change, move, size []float64, noise float64) bool {
	const margin, inexactness = 1e4, 1e-4
	var product, doubt float64
	for i, m := range move {
		product += change[i] * m
		doubt += (inexactness*math.Abs(change[i]) + margin*noise*size[i]) * math.Abs(m)
		doubt += margin * Rounding * math.Abs(change[i]) * p.Length[i] // a kink's place is rounded too
	}
	return product < -doubt
}
