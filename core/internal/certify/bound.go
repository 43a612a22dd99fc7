package certify

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// margin multiplies an expected rounding error into a generous allowance.
const margin = 8

// Minorant is a function below f on the equilibria. For any x in X and η > 0, they all
// have F(x)ᵀ(z − x) ≤ 0, by monotonicity. Adding that, over η, to the tangent of f gives
//
//	f(z) ≥ Value + Slopeᵀ(z − x) + ½μ‖z − x‖²,   with Slope = F(x)/η + ∇f(x).
//
// Rows enter the slope through their multipliers, and the value through [RowGap].
type Minorant struct {
	Value    float64
	X, Slope []float64
	// Noise is the rounding error expected in each entry of the slope.
	Noise []float64
	// Priced says that the slope has multipliers for the sets' planes too.
	Priced bool
	// Scratch is two vectors as long as X.
	Scratch [2][]float64
}

// LowerBound returns the least value of a minorant over X, block by block, or −Inf.
func (m *Minorant) LowerBound(model *form.Model) float64 { return m.least(model, model.Modulus()) }

func (m *Minorant) least(model *form.Model, modulus float64) float64 {
	bound := m.Value
	for i := range model.Blocks {
		if b := &model.Blocks[i]; b.IsBox() || m.Priced && modulus > 0 {
			bound += m.leastOnBox(b, model, modulus)
		} else {
			bound += m.leastOnSet(b, modulus)
		}
	}
	if !linalg.Finite(bound) {
		return math.Inf(-1)
	}
	return bound
}

func (m *Minorant) leastOnBox(b *form.Block, model *form.Model, modulus float64) (sum float64) {
	x := m.X[b.Start:b.End]
	slopes, noises, lower, upper := m.Slope[b.Start:][:len(x)], m.Noise[b.Start:][:len(x)], b.Lower[:len(x)], b.Upper[:len(x)]
	diagonal := curvatures(model)
	for j, slope := range slopes {
		noise, curvature := margin*noises[j], curvatureOf(diagonal, b.Start+j, modulus)
		sum += linalg.Min(leastOnRay(slope-noise, curvature, upper[j]-x[j]), leastOnRay(-slope-noise, curvature, x[j]-lower[j]))
	}
	return sum
}

// curvatures returns the Hessian of f if that is a diagonal, and otherwise nil.
func curvatures(model *form.Model) []float64 {
	if model.Gradient.Matrix != nil {
		return nil
	}
	return model.Gradient.Diagonal
}

// curvatureOf returns the least curvature that f is known to have along variable v, whatever the others do.
func curvatureOf(diagonal []float64, v int, modulus float64) float64 {
	if uint(v) < uint(len(diagonal)) {
		return diagonal[v]
	}
	return modulus
}

// leastOnRay returns the least slope·t + ½curvature·t² for 0 ≤ t ≤ room.
func leastOnRay(slope, curvature, room float64) float64 {
	switch {
	case slope >= 0 && curvature >= 0:
		return 0
	case curvature > 0:
		room = linalg.Min(room, -slope/curvature)
	case curvature == 0:
		return slope * room
	}
	return linalg.Min(room*(slope+curvature*room/2), 0)
}

// leastOnAxis returns the most that f can gain, as a negative number, from a slope in variable v alone.
func (j *Judge) leastOnAxis(v int, z, slope float64) float64 {
	f, curvature, room := j.form, 0.0, z-j.form.Lower[v]
	if v < f.N {
		curvature = max(curvatureOf(curvatures(&f.Model), v, f.Modulus()), 0)
	}
	if slope < 0 {
		room = f.Upper[v] - z
	}
	return leastOnRay(-math.Abs(slope), curvature, room)
}

func (m *Minorant) leastOnSet(b *form.Block, modulus float64) float64 {
	x, slope, noise := m.X[b.Start:b.End], m.Slope[b.Start:b.End], m.Noise[b.Start:b.End]
	z, outward := m.Scratch[0][:len(x)], m.Scratch[1][:len(x)]
	changeAt := func(curvature float64) (sum float64) {
		length := asm.MaxAbs(x) + asm.MaxAbs(z) + b.Radius
		for j, s := range slope {
			move, uncertainty := z[j]-x[j], margin*noise[j]
			sum += s*move + curvature*move*move/2 - uncertainty*length
			if curvature > 0 {
				sum -= uncertainty * uncertainty / curvature
			}
		}
		return sum
	}
	best := math.Inf(-1)
	if modulus >= 0 && b.Minimizer != nil && linalg.Finite(b.Minimizer.MinimizeLinear(z, slope)) {
		best = changeAt(0)
	}
	if modulus > 0 {
		asm.Combine(outward, x, -1/modulus, slope)
		b.Project(z, outward)
		// A projection from far away is inexact along the normal, where the slope is
		// steepest. One from close by, on the same normal, is not.
		asm.Combine(outward, outward, -1, z)
		if far, near := asm.MaxAbs(outward), asm.MaxAbs(x)+asm.MaxAbs(z); far > near {
			asm.AddScaled(z, near/far, outward)
			b.Project(z, z)
		}
		best = linalg.Max(best, changeAt(modulus))
	}
	return best
}

// RowGap returns what a row with the multiplier y takes from a minorant's value, given the
// rounding error of its activity. For a hard row η is 0. For a soft one it is the Fenchel gap
// dist²(activity)/2η + σ(y) + ηy²/2 − y·activity, which vanishes when ηy is the row's miss.
func RowGap(activity, noise, lower, upper, y, eta float64) float64 {
	if eta <= 0 {
		return hardGap(activity, noise, lower, upper, y)
	}
	nearest := linalg.Clamp(activity, lower, upper)
	excess := math.Abs(activity-nearest-eta*y) + noise
	if math.Abs(activity-nearest) > margin*noise { // clear of the bound, the gap is flat in the activity
		noise = 0
	}
	return excess*excess/(2*eta) + hardGap(nearest, noise, lower, upper, y)
}

func hardGap(activity, noise, lower, upper, y float64) float64 {
	if y > 0 {
		return y * (upper - activity + margin*noise)
	}
	if y < 0 {
		return y * (lower - activity - margin*noise)
	}
	return 0
}

// LowerBound returns a bound on the optimal value from a certificate that was just judged Solved.
// It is the minorant at x + ηd, which lies on the tangent of the path, for an η that balances
// the loss from leaving x against that from dividing the mapping's rounding errors by η.
func (j *Judge) LowerBound(c *Certificate) float64 {
	f, last := j.form, len(j.levels)-1
	if f.Objective == nil {
		return 0
	}
	// Where the rows are all that there is above f, and are met, convexity alone makes any tangent a minorant.
	plain := last == 0 || (f.HasSoftMapping() || !f.Levels[0].Curved) && linalg.AllZero(c.Multipliers[0])
	for k := 0; last > 1 && k < last; k++ {
		plain = plain && f.Levels[k].RowsAlone && linalg.AllZero(c.Multipliers[k])
	}
	if last > 1 && !plain || !f.Affine && (!plain || f.Separable != nil) {
		return math.Inf(-1)
	}
	found, first, n := &j.levels[last], &f.Levels[0], f.Variables
	slope, noise, high, low, sizes := j.scratch[0][:n], j.scratch[1][:n], found.gradient.High[:n], found.gradient.Low[:n], found.gradient.Terms[:n]
	for v := range slope {
		slope[v], noise[v] = high[v]+low[v], linalg.Roundoff*sizes[v]
	}
	value, eta := j.Value-j.pieceExcess-margin*linalg.Rounding*(math.Abs(j.Value)+found.terms), 0.0 // rows that are met count as hard
	if !plain {
		eta = j.bestEta(c)
		value -= eta*linalg.Max(found.curvature, 0) + found.drift
		g, weight := &j.levels[0].gradient, 1/eta
		for v, change := range c.Directions[last][0][:first.Variables] {
			slope[v], noise[v] = slope[v]+weight*(g.High[v]+g.Low[v]), noise[v]+linalg.Roundoff*weight*g.Terms[v]
			value -= math.Abs(change) * margin * linalg.Rounding * g.Terms[v]
		}
	}
	for v := f.N; v < n; v++ { // an auxiliary variable's equation holds by definition
		value -= (math.Abs(slope[v]) + margin*noise[v]) * math.Abs(c.Z[v])
	}
	var m Minorant
	m.Value, m.X, m.Slope, m.Noise, m.Priced = value-j.rowGaps(c, eta), c.Z[:f.N], slope, noise, true
	m.Scratch[0], m.Scratch[1] = j.scratch[2], j.scratch[3]
	return m.least(&f.Model, f.Modulus())
}

// rowGaps returns the sum of the rows' gaps, with the first level's multipliers over η added to the last's unless η is 0.
func (j *Judge) rowGaps(c *Certificate, eta float64) (sum float64) {
	f, y := j.form, c.Multipliers[len(j.levels)-1]
	n, m := f.Variables, len(y)
	lower, upper, high, low, terms := f.Lower[n:][:m], f.Upper[n:][:m], j.activity.High[:m], j.activity.Low[:m], j.activity.Terms[:m]
	for i, multiplier := range y {
		if multiplier == 0 && j.state[n+i] == 0 {
			continue
		}
		activity, noise := high[i]+low[i], linalg.Rounding*terms[i]+f.Neglected[i]
		if eta > 0 {
			first := c.Multipliers[0][i]
			if multiplier += 1 / eta * first; f.Levels[0].Soft.Has(i) {
				sum += RowGap(activity+first, noise, lower[i], upper[i], multiplier, eta)
				continue
			}
		}
		sum += hardGap(activity, noise, lower[i], upper[i], multiplier)
	}
	return sum
}

// Prices sets dst to the second level's multipliers of the mapping's rows, which a certificate that was just judged
// Solved meets. If they are missed by a negligible amount, a multiple of the misses restores the signs.
func (j *Judge) Prices(dst []float64, c *Certificate) {
	rows := j.form.MappingRows
	if copy(dst, rows.Of(c.Multipliers[1])); !linalg.AllZero(c.Multipliers[0]) {
		asm.AddScaled(dst, 1/j.largestEta(c), rows.Of(c.Multipliers[0]))
	}
}

// largestEta returns an η so small that the first level's multipliers outweigh the second's, and x + ηd is in X.
func (j *Judge) largestEta(c *Certificate) float64 {
	f, first, d, largest := j.form, &j.form.Levels[0], c.Directions[1][0], math.Inf(1)
	outweigh := func(firstPush, secondPush float64) {
		if firstPush*secondPush < 0 {
			largest = linalg.Min(largest, -firstPush/secondPush)
		}
	}
	for v, level := range j.pinnedBy[:first.Variables] {
		if level == 0 {
			outweigh(j.Gradient(0, v), j.Gradient(1, v))
		}
	}
	for i, level := range j.pinnedBy[f.Variables:][:first.Rows] {
		if level == 0 {
			outweigh(c.Multipliers[0][i], c.Multipliers[1][i])
		}
	}
	if first.Symmetric {
		return largest / 2
	}
	stayInside := func(k int, value, change float64) {
		if change != 0 {
			largest = linalg.Min(largest, linalg.Max((f.Upper[k]-value)/change, (f.Lower[k]-value)/change))
		}
	}
	for v, change := range d[:first.Variables] {
		stayInside(v, c.Z[v], change)
	}
	for i := 0; first.Curved && i < first.Rows; i++ {
		stayInside(f.Variables+i, j.activity.At(i).Value(), j.rowChange(i, d))
	}
	return largest / 2
}

// bestEta returns the η that costs the bound least. The loss is
// about rising·η + falling/η, or rising·η + squares/η² if f is strongly convex.
func (j *Judge) bestEta(c *Certificate) float64 {
	f, first, diagonal := j.form, &j.form.Levels[0], curvatures(&j.form.Model)
	rising, terms := linalg.Max(j.levels[1].curvature, 0), j.levels[0].gradient.Terms[:first.Variables]
	var falling, squares, products float64
	for v, residual := range j.levels[0].residual[:len(terms)] {
		noise := residual + margin*linalg.Roundoff*terms[v]
		if falling += noise * j.length; v < f.N && f.Modulus() > 0 {
			squares += noise * noise / curvatureOf(diagonal, v, f.Modulus())
		}
	}
	for i, y := range c.Multipliers[0][:first.Rows] {
		noise, second := margin*linalg.Rounding*j.activity.Terms[i], c.Multipliers[1][i]
		if !first.Soft.Has(i) {
			products += math.Abs(y) * noise
		} else if y != 0 || second != 0 {
			rising, products = rising+second*second/2, products+noise*noise
		}
	}
	eta := math.Sqrt((falling + products) / rising)
	if f.Modulus() > 0 {
		_, exponent := math.Frexp(squares / rising) // a cube root to a factor of two will do
		eta = linalg.Min(eta, linalg.Max(math.Ldexp(1, exponent/3), math.Sqrt(products/rising)))
	}
	if rising == 0 {
		eta = math.MaxFloat32
	}
	return linalg.Min(j.largestEta(c), linalg.Max(eta, math.SmallestNonzeroFloat32))
}
