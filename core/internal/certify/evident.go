package certify

import (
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
	norm          float64 // ‖x‖₁
	active        int     // rows with a multiplier
	largest       float64 // of the errors in f's equations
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
	if !j.beginTally(c, &t) || !j.tallyRows(c, &t, m) || !j.tallyVariables(c, &t, m) ||
		!(t.work <= linalg.Min(negligible, cancelled*j.tolerance/2)*t.own && t.largest <= linalg.Min(negligible/2, j.tolerance)*t.steepest) {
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
	g, terms, dense := found.High[:len(x)], found.Terms[:len(x)], len(l.Matrices) > 0
	if dense {
		l.Apply(found, linear, x)
	}
	for v, z := range x {
		if dense {
			g[v] += found.Low[v]
		} else {
			g[v], terms[v] = diagonal[v]*z+linear[v], math.Abs(diagonal[v]*z)+math.Abs(linear[v])
		}
		if lower[v] < z && z < upper[v] {
			t.steepest = linalg.Max(t.steepest, linalg.Max(math.Abs(g[v]), math.Abs(linear[v])))
		} else if z != lower[v] && z != upper[v] {
			return false
		}
		t.own, t.norm = t.own+terms[v]*math.Abs(z), t.norm+math.Abs(z)
	}
	return linalg.Finite(t.own)
}

// tallyRows checks the rows and the signs of their multipliers, and adds those to both levels' g and to F.
func (j *Judge) tallyRows(c *Certificate, t *tally, m *Measures) bool {
	f, x, misses := j.form, c.Z, c.Multipliers[0]
	if len(j.levels) == 1 {
		misses = c.Remainder
	}
	n, count, found := len(x), len(misses), &j.levels[len(j.levels)-1].gradient
	lower, upper, prices, activity := f.Lower[n:][:count], f.Upper[n:][:count], c.Multipliers[len(j.levels)-1][:count], j.activity.High[:count]
	g, terms, pull, pullTerms, field := found.High[:n], found.Terms[:n], j.scratch[0][:n], j.scratch[1][:n], j.scratch[2][:n]
	neglected := f.Neglected[:count]
	for v := range pull {
		pull[v], pullTerms[v], field[v] = 0, 0, 0
	}
	if count >= manyRows {
		f.A.MultiplyRows(activity, x, nil, 0)
	}
	for i, y := range misses {
		price := prices[i]
		if count >= manyRows && y == 0 && price == 0 && linalg.Min(activity[i]-lower[i], upper[i]-activity[i]) > far*f.Largest[i]*t.norm+neglected[i] {
			continue
		}
		columns, values := f.A.Row(i)
		values = values[:len(columns)]
		sum, size := 0.0, math.Abs(y)
		for e, v := range columns {
			term := values[e] * x[v]
			sum, size = sum+term, size+math.Abs(term)
		}
		bound := linalg.Clamp(sum, lower[i], upper[i])
		miss, push := sum-bound, y
		if y == 0 {
			push = price
		}
		if push > 0 {
			bound = upper[i]
		} else if push < 0 {
			bound = lower[i]
		}
		uncertainty := math.Abs(sum-bound-y) + float64(len(columns)+2)*linalg.Roundoff*size
		if !(uncertainty <= rounding*size && neglected[i] <= negligible/2*size) || y != 0 && !(math.Abs(y) > evidently*size) {
			return false
		}
		uncertainty += neglected[i]
		m.Violation, t.falling = linalg.Max(m.Violation, math.Abs(miss)), t.falling+uncertainty*uncertainty
		if push == 0 && miss == 0 {
			continue
		}
		t.active, t.work, t.rising = t.active+1, t.work+math.Abs(price)*uncertainty, t.rising+price*price
		if j.activity.Terms[i] = size; y == 0 {
			t.fixed += math.Abs(price) * uncertainty
		} else if m.Conflict = true; y*price < 0 && lower[i] < upper[i] {
			t.longest = linalg.Min(t.longest, -y/price/2)
		}
		for e, v := range columns {
			a := values[e]
			g[v], terms[v], field[v] = g[v]+price*a, terms[v]+math.Abs(price*a), field[v]+miss*a
			pull[v], pullTerms[v] = pull[v]+y*a, pullTerms[v]+math.Abs(y*a)
		}
	}
	return true
}

// tallyVariables checks both levels' equations.
func (j *Judge) tallyVariables(c *Certificate, t *tally, m *Measures) bool {
	f, x, found := j.form, c.Z, &j.levels[len(j.levels)-1].gradient
	n, diagonal, slip := len(x), curvatures(&f.Model), float64(t.active+2)*linalg.Roundoff
	lower, upper := f.Lower[:n], f.Upper[:n]
	g, terms, pull, pullTerms, field := found.High[:n], found.Terms[:n], j.scratch[0][:n], j.scratch[1][:n], j.scratch[2][:n]
	largestPullError := 0.0
	for v, z := range x {
		m.Residual = linalg.Max(m.Residual, math.Abs(z-linalg.Clamp(z-field[v], lower[v], upper[v])))
		resisted := func(force float64) bool { return force > 0 && z == lower[v] || force < 0 && z == upper[v] }
		if lower[v] == upper[v] || resisted(pull[v]) && math.Abs(pull[v]) > evidently*pullTerms[v] {
			if lower[v] < upper[v] { // the first level pins it, and must outweigh the second
				t.longest = linalg.Min(t.longest, math.Abs(pull[v])/terms[v]/2)
			}
			pullTerms[v] = math.Inf(1)
			continue
		}
		pullError, slopeError := math.Abs(pull[v])+slip*pullTerms[v], math.Abs(g[v])+slip*terms[v]
		if resisted(g[v]) {
			slopeError = linalg.Max(slip*terms[v]-math.Abs(g[v]), 0)
		}
		if !(pullError <= rounding*pullTerms[v] && slopeError <= rounding*terms[v] && terms[v] <= math.MaxFloat64) {
			return false
		}
		flexibility := 1 / curvatureOf(diagonal, v, f.Modulus())
		t.fixed, t.squares = t.fixed+flexibility*slopeError*slopeError, t.squares+flexibility*pullError*pullError
		t.work, t.largest = t.work+(slopeError+sumRounding*terms[v])*math.Abs(z), linalg.Max(t.largest, slopeError)
		largestPullError = linalg.Max(largestPullError, pullError)
	}
	// No row that is missed may be weak beside the others: see pinMisses.
	for i, y := range c.Multipliers[0] {
		if size := j.activity.Terms[i]; y != 0 {
			columns, values := f.A.Row(i)
			resolution := leastRatio(pullTerms, columns, values)
			if linalg.Finite(resolution) && !(rounding*resolution <= negligible*size && largestPullError <= remote*negligible*size*f.Largest[i]) {
				return false
			}
		}
	}
	return true
}
