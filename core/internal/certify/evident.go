package certify

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// A controller's tick is a strongly convex quadratic over a box and some levels of rows, and its certificate
// is usually evident: only the mapping's rows conflict, if any, each number in it is either rounding or far above that, and no multiplier is huge.
// Plain sums, with their worst error added, can tell so in one pass, which also gives all that a result
// reports. Whatever this accepts, the full check accepts too; it only takes a fifth of the time.

// evidently is the share of its terms from which a number is evidently not zero.
const evidently = 1e-6

// Measures are what a result reports of an answer.
type Measures struct {
	Value, LowerBound, Residual, Violation float64
	Conflict                               bool
}

func suitsEvidence(f *form.Form) bool {
	return f.IsHierarchy() && !f.Last().RowsAlone && f.SharedRows.Start == 0
}

// tally is what the pass has found so far.
type tally struct {
	own, steepest float64 // Σ |x|·(the terms of ∇f), and the steepest slope of f off the bounds
	norm, length  float64 // ‖x‖₁ and ‖x‖∞
	summands      int     // the most that an entry of g has
	largest       float64 // of the errors in f's equations
	excess        float64 // the sum of the squares of those that are beyond rounding
	work          float64 // of all errors: each times its multiplier or its variable

	// The minorant at η ≤ longest falls short of f by fixed + rising·η + falling/η + squares/η².
	fixed, rising, falling, squares, longest float64
}

// Evident reports whether a certificate is evidently the answer, and then sets the measures.
// Otherwise nothing is decided. It leaves no Face.
func (j *Judge) Evident(c *Certificate, m *Measures) bool {
	f := j.form
	if !j.tick || !(f.Modulus() > 0) {
		return false
	}
	for k, y := range c.Multipliers[:len(j.levels)-1] {
		if (k > 0 || f.MappingRows != form.Span{End: len(y)}) && !linalg.AllZero(y) {
			return false
		}
	}
	t := tally{longest: math.MaxFloat32}
	*m = Measures{}
	if !j.beginTally(c, &t) || !j.tallyRows(c, &t, m) || m.Conflict && !j.tallyConflict(c, &t) || !j.tallySlopes(c, &t, m) {
		return false
	}
	if reach := j.tolerance / 10 * f.Modulus() * t.length; !(t.excess <= reach*reach &&
		t.work <= linalg.Min(negligible, cancelled*j.tolerance/2)*t.own && t.largest <= linalg.Min(negligible/2, j.tolerance)*t.steepest) {
		return false
	}
	value, err := f.Objective.Value(c.Z)
	m.Value, m.LowerBound = value, value-margin*linalg.Rounding*(math.Abs(value)+t.own)-t.fixed
	if m.Conflict {
		_, exponent := math.Frexp(t.squares / t.rising) // a cube root to a factor of two will do
		eta := linalg.Max(math.Ldexp(1, exponent/3), math.Sqrt(t.falling/t.rising))
		if !(eta < t.longest && t.rising > 0) {
			eta = t.longest
		}
		m.LowerBound -= t.rising*eta + (t.falling+t.squares/eta)/eta
	}
	return err == nil && linalg.Finite(m.LowerBound)
}

// beginTally checks the bounds, and sets the last level's g to ∇f.
func (j *Judge) beginTally(c *Certificate, t *tally) bool {
	f, l, x := j.form, j.form.Last(), c.Z
	found := &j.levels[len(j.levels)-1].gradient
	lower, upper, linear, diagonal := f.Lower[:len(x)], f.Upper[:len(x)], l.Linear[:len(x)], l.Diagonal[:len(x)]
	g, terms := found.High[:len(x)], found.Terms[:len(x)]
	for v, z := range x {
		g[v], terms[v] = diagonal[v]*z+linear[v], math.Abs(diagonal[v]*z)+math.Abs(linear[v])
	}
	t.summands = 2
	for _, h := range l.Matrices {
		h.MultiplyRows(g, x, g, 0)
		linalg.AddAbs(terms, h, x)
		t.summands += len(x)
	}
	var own, steepest, norm, length float64
	for v, z := range x {
		if lower[v] < z && z < upper[v] {
			steepest = linalg.Max(steepest, linalg.Max(math.Abs(g[v])-far*terms[v], math.Abs(linear[v])))
		} else if z != lower[v] && z != upper[v] {
			return false
		}
		own, norm, length = own+terms[v]*math.Abs(z), norm+math.Abs(z), linalg.Max(length, math.Abs(z))
	}
	t.own, t.steepest, t.norm, t.length = own, steepest, norm, length
	return linalg.Finite(own)
}

// tallyRows checks the rows and the signs of their multipliers, and adds those to the last level's g, and their misses to F.
func (j *Judge) tallyRows(c *Certificate, t *tally, m *Measures) bool {
	f, x, misses := j.form, c.Z, c.Multipliers[0]
	if len(j.levels) == 1 {
		misses = c.Remainder
	}
	n, count := len(x), len(misses)
	lower, upper, prices, activities := f.Lower[n:][:count], f.Upper[n:][:count], c.Multipliers[len(j.levels)-1][:count], f.Activities(x)[:count]
	neglected, largest, margin := f.Neglected[:count], f.Largest[:count], far*t.norm
	clear(j.scratch[2])
	for i, y := range misses {
		near := margin*largest[i] + neglected[i]
		if !(y == 0 && prices[i] == 0 && activities[i]-near > lower[i] && activities[i]+near < upper[i]) && !j.tallyRow(i, x, y, prices[i], t, m) {
			return false
		}
	}
	return true
}

// tallyRow takes a row that may be active, with the miss y.
func (j *Judge) tallyRow(i int, x []float64, y, price float64, t *tally, m *Measures) bool {
	f, found := j.form, &j.levels[len(j.levels)-1].gradient
	lower, upper, neglected := f.Lower[len(x)+i], f.Upper[len(x)+i], f.Neglected[i]
	columns, values := f.A.Row(i)
	values = values[:len(columns)]
	sum, size := 0.0, math.Abs(y)
	for e, v := range columns {
		term := values[e] * x[v]
		sum, size = sum+term, size+math.Abs(term)
	}
	bound := linalg.Clamp(sum, lower, upper)
	miss, push := sum-bound, cmp.Or(y, price)
	if push > 0 {
		bound = upper
	} else if push < 0 {
		bound = lower
	}
	uncertainty := math.Abs(sum-bound-y) + float64(len(columns)+2)*linalg.Roundoff*size
	if !(uncertainty <= rounding*size && neglected <= negligible/2*size) || y != 0 && !(math.Abs(y) > evidently*size) {
		return false
	}
	uncertainty += neglected
	if t.falling += uncertainty * uncertainty; f.MappingRows.Has(i) || f.SharedRows.Has(i) {
		m.Violation = linalg.Max(m.Violation, math.Abs(miss))
	}
	if !f.MappingRows.Has(i) { // it is no part of F
		miss = 0
	}
	if push == 0 && miss == 0 {
		return true
	}
	t.summands, t.work, t.rising = t.summands+1, t.work+math.Abs(price)*uncertainty, t.rising+price*price
	if j.activity.Terms[i] = size; y == 0 {
		t.fixed += math.Abs(price) * uncertainty
	} else if m.Conflict = true; y*price < 0 && lower < upper {
		t.longest = linalg.Min(t.longest, -y/price/2)
	}
	g, terms, field := found.High[:len(x)], found.Terms[:len(x)], j.scratch[2][:len(x)]
	for e, v := range columns {
		a := values[e]
		g[v], terms[v], field[v] = g[v]+price*a, terms[v]+math.Abs(price*a), field[v]+miss*a
	}
	return true
}

// tallyConflict checks the first level's equations, and strikes out the last level's for the variables that it pins.
func (j *Judge) tallyConflict(c *Certificate, t *tally) bool {
	f, x, found := j.form, c.Z, &j.levels[len(j.levels)-1].gradient
	n, diagonal, slip := len(x), curvatures(&f.Model), 2*linalg.Roundoff
	lower, upper, g, terms, pull, pullTerms := f.Lower[:n], f.Upper[:n], found.High[:n], found.Terms[:n], j.scratch[0][:n], j.scratch[1][:n]
	clear(pull)
	clear(pullTerms)
	for i, y := range c.Multipliers[0] {
		if y != 0 {
			columns, values := f.A.Row(i)
			for e, v := range columns {
				pull[v], pullTerms[v] = pull[v]+y*values[e], pullTerms[v]+math.Abs(y*values[e])
			}
			slip += linalg.Roundoff
		}
	}
	largestError := 0.0
	for v, z := range x {
		if force := pull[v]; lower[v] == upper[v] || (force > 0 && z == lower[v] || force < 0 && z == upper[v]) && math.Abs(force) > evidently*pullTerms[v] {
			if lower[v] < upper[v] { // the first level must outweigh the second
				t.longest = linalg.Min(t.longest, math.Abs(force)/terms[v]/2)
			}
			pullTerms[v], g[v], terms[v] = math.Inf(1), 0, 0
			continue
		}
		pullError := math.Abs(pull[v]) + slip*pullTerms[v]
		if !(pullError <= rounding*pullTerms[v]) {
			return false
		}
		t.squares, largestError = t.squares+pullError*pullError/curvatureOf(diagonal, v, f.Modulus()), linalg.Max(largestError, pullError)
	}
	// No row that is missed may be weak beside the others: see pinMisses.
	for i, y := range c.Multipliers[0] {
		if size := j.activity.Terms[i]; y != 0 {
			columns, values := f.A.Row(i)
			resolution := leastRatio(pullTerms, columns, values)
			if linalg.Finite(resolution) && !(rounding*resolution <= negligible*size && largestError <= remote*negligible*size*f.Largest[i]) {
				return false
			}
		}
	}
	return true
}

// tallySlopes checks the last level's equations. Nothing rests on those, so an error beyond rounding need only be cheap.
func (j *Judge) tallySlopes(c *Certificate, t *tally, m *Measures) bool {
	f, x, found := j.form, c.Z, &j.levels[len(j.levels)-1].gradient
	n, diagonal, modulus, slip := len(x), curvatures(&f.Model), f.Modulus(), float64(t.summands)*linalg.Roundoff
	lower, upper, g, terms, field := f.Lower[:n], f.Upper[:n], found.High[:n], found.Terms[:n], j.scratch[2][:n]
	var residual, work, cost, largest float64
	for v, z := range x {
		if field[v] != 0 {
			residual = linalg.Max(residual, math.Abs(z-linalg.Clamp(z-field[v], lower[v], upper[v])))
		}
		slope, size := math.Abs(g[v]), terms[v]
		wrong := slip*size + slope
		if z == lower[v] && (g[v] > 0 || z == upper[v]) || z == upper[v] && g[v] < 0 {
			wrong = linalg.Max(slip*size-slope, 0)
		}
		if !(wrong <= rounding*size) {
			if !(wrong <= negligible/2*size) {
				return false
			}
			t.excess += wrong * wrong
		}
		cost, work, largest = cost+wrong*wrong/curvatureOf(diagonal, v, modulus), work+(wrong+sumRounding*size)*math.Abs(z), linalg.Max(largest, wrong)
	}
	m.Residual, t.fixed, t.work, t.largest = residual, t.fixed+cost, t.work+work+cost, largest
	return linalg.AllFinite(terms)
}
