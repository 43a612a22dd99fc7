package certify

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// An error that is small beside its terms proves nothing if those terms are needlessly
// large. Huge multipliers hide the level's own gradient, so that an equilibrium that ignores
// f would pass. A point far out along a ray hides the constants, so that a problem with no
// solution would have one. The checks in this file see that neither is hidden.

const (
	// anchoring is the share of an equation's terms that must come from the data, or from
	// variables that the data determines, for the other variables in it to be determined too.
	anchoring = 1e-6
	// felt is the largest share of a cost that an error may be, where that cost could drive a ray.
	felt = 1e-4
)

// isFelt holds level k's errors to the tolerance, relative to the level's own slopes.
func (j *Judge) isFelt(k int) bool {
	found, small := &j.levels[k], true
	if found.largestResidual <= linalg.Min(negligible/2, j.tolerance)*found.steepest {
		return true
	}
	for v, residual := range found.residual[:j.form.Levels[k].Variables] {
		excess, slope := residual-rounding*found.own[v], found.slope[v]
		if small = small && excess <= j.tolerance*found.steepest; excess > slope/2 && slope > negligible*found.steepest {
			return false
		}
	}
	return small || j.isFeltInUnits(k)
}

// hidesRay reports whether level k's errors could hide a cost that drives a variable without a bound for ever.
func (j *Judge) hidesRay(k int) bool {
	f, l := j.form, &j.form.Levels[k]
	if !l.Affine || l.RowsAlone || l == f.Last() && f.Modulus() > 0 {
		return false
	}
	var cost, largest float64
	for v, residual := range j.levels[k].residual[:l.Variables] {
		if !linalg.Finite(f.Upper[v] - f.Lower[v]) {
			cost, largest = linalg.Max(cost, math.Abs(l.Linear[v])), linalg.Max(largest, residual)
		}
	}
	// A lesser cost can drive one too. Once it is lost in its equation's rounding, the multipliers can pass the error on to any other.
	for v, terms := range j.levels[k].gradient.Terms[:l.Variables] {
		lesser, blur := math.Abs(l.Linear[v]), linalg.Min(largest, rounding*terms)
		if lesser > leastShare*cost && blur > lesser/100 && !linalg.Finite(f.Upper[v]-f.Lower[v]) {
			return true
		}
	}
	return cost > 0 && largest > felt*cost
}

// resolvesValue reports whether the last level's point is near enough for f, whose value counts as size, to show
// its costs and the offsets of its pieces. Far out, the rounding of the other terms swallows both.
func (j *Judge) resolvesValue(c *Certificate, k int, size float64) (bool, error) {
	f, l, found := j.form, &j.form.Levels[k], &j.levels[k]
	lost := 0.0 // the work of the costs that the errors hide, and that could drive a ray
	mayHaveRay := l.Affine && l.Curved && f.Modulus() <= 0
	for v := 0; mayHaveRay && v < f.N; v++ {
		if found.residual[v] > felt*math.Abs(l.Linear[v]) && !linalg.Finite(f.Upper[v]-f.Lower[v]) {
			lost += math.Abs(l.Linear[v] * c.Z[v])
		}
	}
	excess, offset, err := f.PieceExcess(l, c.Z)
	if err != nil || lost > j.tolerance*math.Abs(j.Value) {
		return false, err
	}
	j.pieceExcess = max(excess, 0)
	terms := offset
	for i := l.PieceRows.Start; i < l.PieceRows.End; i++ {
		terms += math.Abs(c.Multipliers[k][i]) * j.activity.Terms[i]
	}
	return offset == 0 || math.Abs(excess) <= j.tolerance/2*size+negligible*terms, nil
}

// mayHideConflict reports whether the point that was just found feasible lies far beyond every
// bound that it is at, and the rounding there shows beside the bound of one of the mapping's rows.
func (j *Judge) mayHideConflict() bool {
	const beyond = 100
	f, shows := j.form, false
	nearer := func(k int) float64 { return linalg.Min(math.Abs(f.Lower[k]), math.Abs(f.Upper[k])) }
	for i := f.MappingRows.Start; i < f.MappingRows.End && !shows; i++ {
		shows = j.state[f.Variables+i] != 0 && j.distance[i] > j.tolerance*linalg.Max(nearer(f.Variables+i), 1)
	}
	for k := 0; k < len(f.Lower) && shows; k++ {
		shows = j.state[k] == 0 || j.length > beyond*nearer(k)
	}
	return shows
}

// isFeltInUnits takes each variable in the units in which its largest coefficient is 1.
func (j *Judge) isFeltInUnits(k int) bool {
	f, found, peak := j.form, &j.levels[k], j.scratch[0][:j.form.Levels[k].Variables]
	clear(peak)
	raise := func(columns []int32, values []float64) {
		for e, v := range columns {
			peak[v] = linalg.Max(peak[v], math.Abs(values[e]))
		}
	}
	for i := range f.Levels[k].Rows {
		raise(f.A.Row(i))
	}
	for u := range k {
		for v := range f.Levels[u].Variables {
			f.Levels[u].EachRow(v, raise)
		}
	}
	var steepest, largest float64
	for v, p := range peak {
		if p > 0 {
			steepest, largest = max(steepest, found.slope[v]/p), max(largest, (found.residual[v]-rounding*found.own[v])/p)
		}
	}
	return largest <= j.tolerance*steepest
}

// isAnchored reports whether the data accounts for the size of z, or else
// the equations of the variables that it does not account for still resolve their constants.
func (j *Judge) isAnchored(c *Certificate, count int) bool {
	f, last, anchored := j.form, &j.form.Levels[count-1], j.scratch[0] // z, with zeros where it is still loose
	loose := 0
	for v, z := range c.Z[:last.Variables] {
		if anchored[v] = z; j.state[v]&(atLower|atUpper) == 0 && z != 0 {
			anchored[v], loose = 0, loose+1
		}
	}
	var leastConstant, largestError float64 // among the equations that anchor nothing
	anchors := func(constant, known, terms, residual float64) bool {
		if constant+known >= anchoring*terms {
			return true
		}
		if largestError = linalg.Max(largestError, residual+sumRounding*terms); constant+known > 0 {
			leastConstant = linalg.Min(leastConstant, cmp.Or(constant, known))
		}
		return false
	}
	anchor := func(columns []int32, values []float64) {
		for e, v := range columns {
			if anchored[v] != c.Z[v] && values[e] != 0 {
				anchored[v], loose = c.Z[v], loose-1
			}
		}
	}
	for loose > 0 {
		before := loose
		leastConstant, largestError = math.Inf(1), 0
		for i := 0; i < last.Rows && loose > 0; i++ {
			if lower, upper := j.Active(f.Variables + i); lower || upper {
				bound := f.Upper[f.Variables+i]
				if lower && (!upper || math.Abs(f.Lower[f.Variables+i]) > math.Abs(bound)) {
					bound = f.Lower[f.Variables+i]
				}
				columns, values := f.A.Row(i)
				if anchors(math.Abs(bound), linalg.Sum{}.PlusRow(columns, values, anchored).Terms, j.activity.Terms[i], j.distance[i]) {
					anchor(columns, values)
				}
			}
		}
		for k := range count {
			l, found := &f.Levels[k], &j.levels[k]
			for v := 0; l.Curved && v < l.Variables && loose > 0; v++ {
				lost := 0.0 // a tangent's constant comes from a plain evaluation, whose rounding may be all that is left of it
				if l.Nonlinear {
					lost = linalg.Rounding * found.own[v]
				}
				if math.Abs(j.Gradient(k, v)) <= negligible*found.gradient.Terms[v] &&
					anchors(math.Abs(l.Linear[v])+lost, l.AddProduct(linalg.Sum{}, v, anchored).Terms, found.own[v], found.residual[v]+lost) {
					l.EachRow(v, anchor)
				}
			}
		}
		for v, z := range c.Z[:f.Levels[0].Variables] { // a slight force on a loose variable shows in its own equation, but a row may pass it on
			if force := math.Abs(f.Levels[0].Linear[v]); anchored[v] != z && force > 0 && f.Levels[0].Affine {
				leastConstant = linalg.Min(leastConstant, force)
			}
		}
		if resolved := largestError <= rounding/anchoring*leastConstant; resolved || loose == before {
			return resolved
		}
	}
	return true
}

// tangentHolds reports whether level u, if nonlinear, keeps its slope for a short way along d.
// At the edge of a flat stretch it does not, and a huge d would make a force of what is none.
func (j *Judge) tangentHolds(c *Certificate, u int, d []float64) (bool, error) {
	const short = 1e-7
	f, l, z, way := j.form, &j.form.Levels[u], j.scratch[0], j.scratch[1]
	if !l.Nonlinear || asm.MaxAbs(d) == 0 {
		return true, nil
	}
	if copy(way, d); l.Symmetric {
		l.Disaggregate(way)
	}
	var curvature, terms [2]float64
	for side := range curvature {
		asm.Combine(z, c.Z, float64(side)*short*asm.MaxAbs(c.Z[:f.N])/asm.MaxAbs(way), way)
		if _, err := f.Linearize(u, z, c.Multipliers[u], 1); err != nil {
			return false, err
		}
		for v, change := range d[:l.Variables] {
			bent := l.AddProduct(linalg.Sum{}, v, d)
			curvature[side], terms[side] = curvature[side]+change*bent.Value(), terms[side]+math.Abs(change)*bent.Terms
		}
	}
	return curvature[1] >= curvature[0]/2-rounding*terms[0], nil
}
