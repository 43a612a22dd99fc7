package certify

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// leastMargin is the share of its terms by which a Farkas ray's inequality must fail.
	leastMargin = 8 * rounding
	// leastDescent is the same for a direction, whose own errors the rows may have magnified.
	leastDescent = 1e-12
)

// Conflict reports whether the misses of the mapping's rows, at a certificate's point, are a Farkas ray:
// a combination of the rows that no point within the bounds meets. Rows that conflict by a negligible share
// of their terms, and by less than the tolerance, are taken to be met, as rounded data means them to be.
func (j *Judge) Conflict(c *Certificate) bool {
	return !linalg.AllZero(j.form.MappingRows.Of(c.Multipliers[0])) && j.isFeasible(c, 1) && j.isFarkasRay(c)
}

// isFarkasRay is Conflict at a point that was just found feasible.
func (j *Judge) isFarkasRay(c *Certificate) bool {
	// A ray holds wherever the point is, so misses that only its distance makes look small count too.
	if !j.misses(c, 0, j.form.MappingRows, leastMargin) && !(asm.MaxAbs(j.form.MappingRows.Of(c.Multipliers[0])) > j.tolerance) {
		return false
	}
	y, soft := c.Multipliers[0], j.form.Levels[0].Soft
	if j.separates(y) {
		return true
	} else if soft.Start == 0 {
		return false
	}
	misses := j.softRay // the sets' multipliers may be needlessly large, and blur the margin
	clear(misses)
	copy(soft.Of(misses), soft.Of(y))
	return j.separates(misses)
}

// separates reports whether the first level's rows, weighted by y, add up to one that no point within the bounds meets.
func (j *Judge) separates(y []float64) bool {
	l := &j.form.Levels[0]
	w := j.scratchSums()
	w.Clear()
	gap := j.addSupport(linalg.Sum{}, &w, y)
	neglected := 0.0
	for i, effect := range j.form.Neglected[:l.Rows] {
		neglected += effect * math.Abs(y[i])
	}
	gap.Terms += j.form.BallTerms(y)
	margin := -gap.Value() - neglected
	return margin > leastMargin*gap.Terms && (margin > negligible*gap.Terms || asm.MaxAbs(y[l.Soft.Start:l.Soft.End]) > j.tolerance)
}

// scratchSums returns a vector of sums in the first three scratch vectors.
func (j *Judge) scratchSums() linalg.Sums {
	return linalg.Sums{High: j.scratch[0], Low: j.scratch[1], Terms: j.scratch[2]}
}

// addSupport adds a bound on −wᵀz over the first level's rows and bounds:
// that of yᵀAz over the former, plus that of −(w + Aᵀy)ᵀz over the latter.
func (j *Judge) addSupport(s linalg.Sum, w *linalg.Sums, y []float64) linalg.Sum {
	f, l := j.form, &j.form.Levels[0]
	add := func(k int, weight float64) {
		if weight > 0 {
			s = s.Plus(weight, f.Upper[k])
		} else if weight != 0 {
			s = s.Plus(weight, f.Lower[k])
		}
	}
	for i, weight := range y[:l.Rows] {
		add(f.Variables+i, weight)
	}
	w.AddTransposed(f.A, y[:l.Rows], 0)
	for v := range l.Variables {
		add(v, -aboveRounding(w.At(v)))
	}
	return s // NaN if a bound was infinite
}

// Ray judges a direction d, in ray.Z, as proof that level k has no solution.
//
// For a mapping, d must stay within the constraints for ever and have F(z)ᵀd < 0 at all their
// points; ray's multipliers show the latter. For an objective, c must solve the upper levels,
// c + t·ray must go on doing so for every t > 0, and f must fall along d at a constant rate.
// Soft rows count among the constraints: their misses must not grow.
func (j *Judge) Ray(c, ray *Certificate, k int) Verdict {
	f, l, d := j.form, &j.form.Levels[k], ray.Z
	if !l.Affine || f.Denoised || l.RowsAlone {
		return Unproved
	}
	if k > 0 {
		if solves, _ := j.Solves(c, k); !solves {
			return Unproved
		}
	}
	recedes := j.allChanges(d, l, func(i int, change float64) bool {
		return change < 0 && math.IsInf(f.Lower[i], -1) || change > 0 && math.IsInf(f.Upper[i], 1)
	})
	// An entry of d is uncertain by as much as would account for the error in an equation that holds it.
	uncertain, residual := j.scratch[3], 0.0
	clear(uncertain)
	blame := func(columns []int32, values []float64) {
		for e, v := range columns {
			if values[e] != 0 {
				uncertain[v] = linalg.Max(uncertain[v], residual/math.Abs(values[e]))
			}
		}
	}
	for i := range l.Rows {
		columns, values := f.A.Row(i)
		if change := (linalg.Sum{}).PlusRow(columns, values, d); aboveRounding(change) == 0 {
			residual = math.Abs(change.Value()) + sumRounding*change.Terms
			blame(columns, values)
		}
	}
	for u := range k + 1 {
		for v, upper := 0, &f.Levels[u]; v < upper.Variables; v++ {
			if change := upper.AddProduct(linalg.Sum{}, v, d); aboveRounding(change) == 0 {
				residual = math.Abs(change.Value()) + sumRounding*change.Terms
				upper.EachRow(v, blame)
			}
		}
	}
	var slope linalg.Sum
	noise := 0.0
	for v, change := range d[:l.Variables] {
		slope = slope.Plus(l.Linear[v], change)
		noise += math.Abs(l.Linear[v]) * linalg.Min(math.Abs(change), 2*uncertain[v])
	}
	verdict := Unbounded
	if l.IsMapping {
		w := j.transposedProduct(l, -1, d)
		verdict, slope = NoEquilibrium, j.addSupport(slope, &w, ray.Multipliers[0])
	} else {
		for v := range l.Variables {
			recedes = recedes && aboveRounding(l.AddProduct(linalg.Sum{}, v, d)) == 0
		}
		for u := range k {
			recedes = recedes && j.keepsSolving(c.Z, ray, u)
		}
	}
	if recedes && slope.Value()+noise < -leastDescent*slope.Terms {
		return verdict
	}
	return Unproved
}

// keepsSolving reports whether level u's pins and the signs of its multipliers hold all along a ray from z.
func (j *Judge) keepsSolving(z []float64, ray *Certificate, u int) bool {
	f, l, d := j.form, &j.form.Levels[u], ray.Z
	holds := j.allChanges(d, l, func(k int, _ float64) bool { return !j.Pinned(k, u) })
	if !l.IsMapping { // an objective must keep its value
		var slope linalg.Sum
		for v, change := range d[:l.Variables] {
			slope, holds = slope.Plus(l.Linear[v], change), holds && aboveRounding(l.AddProduct(linalg.Sum{}, v, d)) == 0
		}
		return holds && aboveRounding(slope) == 0
	}
	// A multiplier may grow only on a constraint that stays active.
	mayGrow := func(k int, push, change float64) bool {
		lower, upper := j.Active(k)
		return push == 0 || j.Pinned(k, u-1) || change == 0 && (push > 0 && lower || push < 0 && upper)
	}
	g := j.scratchSums()
	g.Clear()
	for i, y := range ray.Multipliers[u][:l.Rows] {
		columns, values := f.A.Row(i)
		g.AddRow(y, columns, values)
		holds = holds && mayGrow(f.Variables+i, -y, j.rowChange(i, d)) && (y == 0 || !l.Soft.Has(i))
	}
	for v, change := range d[:l.Variables] {
		holds = holds && mayGrow(v, aboveRounding(l.AddProduct(g.At(v), v, d)), change)
	}
	return holds && j.doesNoWork(l, z, d)
}

// doesNoWork reports whether F(z)ᵀd = cᵀd + zᵀHᵀd is zero, as it is between two equilibria. Summed in
// this order it shows a force that is too small to pin a variable, beside the terms of a point far out.
func (j *Judge) doesNoWork(l *form.Level, z, d []float64) bool {
	var work linalg.Sum
	for v, change := range d[:l.Variables] {
		work = work.Plus(l.Linear[v], change)
	}
	w := j.transposedProduct(l, 1, d)
	for v, value := range z[:l.Variables] {
		work = work.Plus(aboveRounding(w.At(v)), value)
	}
	return math.Abs(work.Value()) <= negligible*work.Terms
}

// transposedProduct returns sign·Hᵀd, in the scratch sums.
func (j *Judge) transposedProduct(l *form.Level, sign float64, d []float64) linalg.Sums {
	w := j.scratchSums()
	w.Clear()
	for v, change := range d[:l.Variables] {
		l.EachRow(v, func(columns []int32, values []float64) { w.AddRow(sign*change, columns, values) })
	}
	return w
}
