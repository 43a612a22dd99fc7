package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// lengthFloor keeps "relative to x" meaningful at x = 0: no x counts as smaller
	// than this share of the data's own scale, or of 1 if that is less.
	lengthFloor = 1e-4
	// unitFloor is the least term of f that counts, as a share of the largest.
	unitFloor = 1e-10
	// vanished is the share of that least term which stands in when all are zero.
	vanished = 1e-2
	// horizon is how many times the data's scale x may be before it has diverged.
	horizon = 1e9
)

// Scale holds the units in which a stage is solved and judged. They follow from
// the data and the current point, so that no tolerance depends on the user's units.
type Scale struct {
	// Length is the typical magnitude of each entry of w.
	Length []float64
	// Typical is how much f changes when a variable moves by its length.
	Typical float64
	// Unit is the largest term of f at the current point, and Total their sum.
	// Where all vanish, they are the least change that one variable makes to f.
	Unit, Total float64
	// Balance is the η at which F/η and ∇f are of a size.
	Balance float64
	// Inflation is how many times longer x has become than the data suggested, and at least 1.
	Inflation float64
	// Noise is the rounding error of each entry of the operator at the last point judged.
	Noise []float64

	shape   []float64 // the lengths of x in proportion, the largest 1
	extent  []float64 // what the sets allow of each |x|, or +Inf
	nearest []float64 // the point of X nearest the origin; only with rows
	first   float64   // the length of the longest variable, as the data suggests it
	floor   float64   // the least length of the longest variable
	reach   float64   // the largest length that the data suggests

	// How much each entry of F and of ∇f changes when x moves by its lengths, and their magnitudes.
	mappingChange, mappingSize   []float64
	gradientChange, gradientSize []float64
	misses                       []float64 // the rows' violations at the last point measured or judged
	rowChange                    []float64 // how much each row changes as x moves by its lengths
	work                         float64   // the largest |x| times the slope of f there
	mappingWork                  float64   // the most work that F does over one length

	// The lengths by which the last point was judged as an equilibrium, and the change of F over them.
	ownLength, ownChange []float64
}

func newScale(p *Problem, store *arena.Arena) Scale {
	return Scale{
		Length: store.Floats(p.Size), Noise: store.Floats(p.Size),
		shape: store.Floats(p.N), extent: store.Floats(p.N), nearest: store.Floats(p.N),
		mappingChange: store.Floats(p.N), mappingSize: store.Floats(p.N),
		gradientChange: store.Floats(p.N), gradientSize: store.Floats(p.N),
		ownLength: store.Floats(p.N), ownChange: store.Floats(p.N),
		misses: store.Floats(len(p.RowLower)), rowChange: store.Floats(len(p.RowLower)),
	}
}

// Prepare rereads the model and derives the scale of its data. The point x of X is
// only consulted for a nonlinear model, so that a wild start cannot distort the others.
func (p *Problem) Prepare(x []float64, selecting bool) error {
	p.reread()
	p.Eta = 0
	p.Selecting = selecting && p.Objective != nil
	reference := p.Noise // free until the first point is judged
	clear(reference)
	if p.Mapping.General != nil || p.Gradient.General != nil || len(p.Inequalities) > 0 {
		copy(reference, x)
	}
	x = reference[:p.N]
	p.Project(x, x)
	p.Lift(reference)
	if !linalg.AllFinite(reference) {
		return form.ErrNotFinite
	}

	if p.Rows != nil {
		clear(p.nearest)
		p.Project(p.nearest, p.nearest)
	}
	bounds := p.measureExtent()
	length := firstPositive(asm.MaxAbs(x), bounds, 1)
	if err := p.equilibrate(x, length); err != nil {
		return err
	}
	length = firstPositive(p.suggestedLength(x), bounds, 1)
	p.setLengths(x, length)
	length = asm.MaxAbs(p.Length[:p.N])
	p.first, p.floor, p.reach, p.Inflation = length, lengthFloor*min(length, 1), max(length, bounds), 1
	err := p.measure(reference)
	p.Balance *= p.Unit / p.Typical // the terms at the reference say nothing of those at the answer
	p.Unit = p.Typical
	return err
}

// Rescale adapts the units to a point w whose x is in X.
func (p *Problem) Rescale(w []float64) error {
	p.setLengths(w[:p.N], p.floor)
	p.Inflation = max(asm.MaxAbs(p.Length[:p.N])/p.first, 1)
	return p.measure(w)
}

// Focus follows [Problem.Rescale], and shortens the variables that are far smaller than
// their lengths, so that an engine resolves them too. It reports whether there were any.
// A force on such a variable then counts for less, so w must be judged in the longer units too.
func (p *Problem) Focus(w []float64) (bool, error) {
	if !p.setOwnLengths(w[:p.N]) {
		return false, nil
	}
	copy(p.Length, p.ownLength)
	return true, p.measure(w)
}

// Headroom is how many times its suggested length the bounds would let x be.
func (p *Problem) Headroom() float64 { return p.reach / p.first }

// Escaped reports whether x lies beyond every scale that the data suggests.
func (p *Problem) Escaped(x []float64) bool { return asm.MaxAbs(x) > horizon*p.reach }

// Strayed reports whether x is well on its way to escaping.
func (p *Problem) Strayed(x []float64) bool { return asm.MaxAbs(x) > math.Sqrt(horizon)*p.reach }

// Recall brings an x that has strayed back to the data's scale, within X.
func (p *Problem) Recall(x []float64) {
	if p.Strayed(x) {
		linalg.Scale(x, p.reach/asm.MaxAbs(x))
		p.RestoreX(x)
	}
}

// measureExtent bounds each variable by its set, and returns the largest finite bound.
func (p *Problem) measureExtent() (largest float64) {
	linalg.Fill(p.extent, math.Inf(1))
	for i := range p.Model.Blocks {
		b := &p.Blocks[i]
		simplex := b.Normal != nil
		for j, a := range b.Normal {
			simplex = simplex && a > 0 && b.Lower[j] >= 0
		}
		for j := range b.Lower {
			extent := max(math.Abs(b.Lower[j]), math.Abs(b.Upper[j]))
			if simplex {
				extent = min(extent, b.High/b.Normal[j])
			} else if b.Center != nil {
				extent = math.Abs(b.Center[j]) + b.Radius
			}
			for _, bound := range [...]float64{extent, b.Lower[j], b.Upper[j]} {
				if linalg.Finite(bound) {
					largest = max(largest, math.Abs(bound))
					break
				}
			}
			if extent > 0 {
				p.extent[b.Start+j] = extent
			}
		}
	}
	return largest
}

// suggestedLength estimates how far from the origin the data pulls x, after equilibrate.
func (p *Problem) suggestedLength(x []float64) float64 {
	lengths := p.Length[:p.N]
	pull := max(
		quotient(maxProduct(p.mappingSize, lengths), maxProduct(p.mappingChange, lengths)),
		quotient(maxProduct(p.gradientSize, lengths), maxProduct(p.gradientChange, lengths)))
	change := p.scratch[0][p.Primal:]
	clear(change)
	linalg.AddAbs(change, p.Rows, lengths)
	for k, miss := range p.misses {
		pull = max(pull, quotient(math.Abs(miss), change[k]))
	}
	return max(pull*asm.MaxAbs(lengths), asm.MaxAbs(x))
}

// setLengths fits the shape to x. No variable is longer than the longest of x,
// so that small relative errors are small in the plain maximum norm too.
func (p *Problem) setLengths(x []float64, floor float64) {
	longest, stretch := max(asm.MaxAbs(x), floor), floor
	for i, v := range x {
		stretch = max(stretch, math.Abs(v)/p.shape[i])
	}
	for i := range x {
		p.Length[i] = min(stretch*p.shape[i], longest, p.extent[i])
	}
	for i := range p.Model.Blocks {
		if b := &p.Blocks[i]; !b.Polyhedral() {
			part := p.Length[b.Start:b.End]
			linalg.Fill(part, asm.MaxAbs(part))
		}
	}
}

// measure derives every other unit from the lengths of x.
func (p *Problem) measure(w []float64) error {
	x, lengths := w[:p.N], p.Length[:p.N]
	if err := p.measureTerms(x); err != nil {
		return err
	}
	steepest, slope := p.scratch[0][:p.N], p.scratch[1][:p.N]
	asm.Combine(steepest, p.gradientSize, 1, p.gradientChange)
	copy(slope, p.gradientSize)
	p.work = maxProduct(slope, x)
	if p.Gradient.Matrix != nil && p.Selecting {
		linalg.AddAbs(slope, p.Gradient.Matrix, x)
	} else {
		for i, v := range x {
			slope[i] += p.gradientChange[i] * math.Abs(v) / lengths[i]
		}
	}
	p.raiseToPieces(steepest)
	if p.Pieces != nil {
		for _, b := range p.Blocks[len(p.Model.Blocks):] {
			linalg.Fill(p.Length[b.Start:b.End], firstPositive(asm.MaxAbs(w[b.Start:b.End]), 1))
		}
		if p.Selecting {
			linalg.AddAbsTransposed(slope, p.pieces.Matrix, w[p.N:p.Primal])
			p.work = maxProduct(slope, x)
		}
	}
	p.Typical = maxProduct(steepest, lengths)
	least := p.Typical
	for i, s := range steepest {
		if change := s * lengths[i]; change > unitFloor*p.Typical {
			least = min(least, change)
		}
	}
	least *= vanished / p.Inflation
	p.Unit, p.work, p.Total = max(maxProduct(slope, x), least), max(p.work, least), 0
	if p.Typical == 0 {
		p.Typical, p.Unit, p.work = 1, 1, 1
	}
	for i, v := range x {
		p.Total += slope[i] * math.Abs(v)
	}
	p.Total = max(p.Total, p.Unit)

	asm.Combine(slope, p.mappingSize, 1, p.mappingChange)
	p.mappingWork = maxProduct(slope, lengths)
	p.Balance = firstPositive(p.mappingWork, p.measureRows(), 1) / p.Unit
	p.SetEta(p.Eta)
	if !linalg.Finite(p.Balance) || p.Balance == 0 {
		return form.ErrNotFinite
	}
	return nil
}

// measureRows gives each multiplier the length at which it balances f, and returns
// the geometric mean of the soft rows' squared changes.
func (p *Problem) measureRows() float64 {
	change := p.rowChange
	p.rowTerms(change, p.Length[:p.N])
	var logarithms, count float64
	for _, c := range change[:p.Hard-p.Primal] {
		if c > 0 {
			logarithms, count = logarithms+math.Log(c), count+1
		}
	}
	mean := math.Exp(quotient(logarithms, count))
	for k, c := range change {
		change[k] = firstPositive(c, mean)
		p.Length[p.Primal+k] = p.Typical / change[k]
	}
	if count == 0 {
		return 0
	}
	return mean * mean
}

// SetEta moves to another stage, where the hard rows' multipliers must balance F/η.
func (p *Problem) SetEta(eta float64) {
	p.Eta = eta
	for i := p.Hard; i < p.Size; i++ {
		p.Length[i] = max(p.Typical, quotient(p.mappingWork, eta)) / p.rowChange[i-p.Primal]
	}
}

func maxProduct(a, b []float64) (largest float64) {
	for i, v := range a {
		largest = linalg.Max(largest, math.Abs(v*b[i]))
	}
	return largest
}

// quotient is a/b, or 0 where b is.
func quotient(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func firstPositive(values ...float64) float64 {
	for _, v := range values {
		if v > 0 {
			return v
		}
	}
	return 0
}
