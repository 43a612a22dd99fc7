package certify

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// cancelled is the least share of its terms that a value of f counts as.
const cancelled = 1e-3

// findings are those of one level.
type findings struct {
	gradient linalg.Sums // g
	own      []float64   // the terms of it that are the level's own
	slope    []float64   // the larger of their sum and their constant, in magnitude
	residual []float64   // the part of g that should be zero

	largestOwn, steepest, largestResidual float64 // the largest entries of those three
	largestMoving                         float64 // largestOwn, less the variables that their own slopes hold at a bound

	terms     float64 // of the level's value: Σ own·|z|, and the same for its soft rows
	work      float64 // of the level's errors along z: Σ residual·|z|
	drift     float64 // the work of the upper levels' fields along the directions, which should be none
	curvature float64 // Σ dᵤᵀHᵤdᵤ
	cleared   bool    // nothing was summed since clear
}

// clear leaves what the lower levels read of a level whose g has no terms.
func (found *findings) clear() {
	if !found.cleared {
		found.gradient.Clear()
		clear(found.residual)
		found.work, found.terms, found.drift, found.curvature, found.cleared = 0, 0, 0, 0, true
	}
}

// isStationary checks level k's multipliers: each equation must hold, and all errors together
// must cost little in the level's value. The loss is an estimate of that cost.
func (j *Judge) isStationary(c *Certificate, k int) (bool, error) {
	f, found, l := j.form, &j.levels[k], &j.form.Levels[k]
	loss, ok := j.checkSigns(c, k)
	if !ok {
		return false, nil
	}
	j.sumGradient(c, k)
	selects := l == f.Last() && f.Objective != nil
	if selects && f.Separable != nil && l.Nonlinear {
		loss += j.settleSteep(c, k)
	}
	// Huge multipliers mean nearly dependent rows, whose errors move a unique x far more than they move f.
	if selects && f.Modulus() > 0 && loss > negligible*found.terms && found.terms > 0 && l.Affine {
		return false, nil
	}
	allowed := rounding
	if !l.Curved { // no move changes g, so what is too small to pin a variable is zero
		allowed = leastShare
	}
	excess := 0.0
	if holds := j.measureResiduals(c, k, allowed); !holds && !selects {
		return false, nil
	} else if !holds || found.largestResidual > negligible*found.steepest {
		var cost float64
		cost, excess = j.priceResiduals(c, k, allowed)
		loss += cost
	}
	loss += found.work + found.drift + j.reliance(k)
	size := found.terms
	if selects {
		value, err := f.Objective.Value(c.Z[:f.N])
		if err != nil || !linalg.Finite(value) {
			return false, err
		}
		least := cancelled * size
		if l.Affine && found.largestResidual > cancelled*negligible*found.steepest { // the terms that cancel may be those of the error
			least = 0
		}
		j.Value, size = value, linalg.Clamp(math.Abs(value), least, size)
		if resolved, err := j.resolvesValue(c, k, size); !resolved {
			return false, err
		}
		// A strongly convex f has one best point, which an error moves by its size over the modulus.
		if math.IsInf(excess, 1) || excess > 0 && f.Modulus() > 0 && math.Sqrt(excess) > j.tolerance/10*f.Modulus()*asm.MaxAbs(c.Z[:f.N]) || j.hasSlid(c, k) {
			return false, nil
		}
	}
	if found.largestOwn == 0 { // a level whose own terms all vanish is solved whatever the multipliers
		return true, nil
	}
	length := j.length
	if l.Variables < f.Variables {
		length = asm.MaxAbs(c.Z[:l.Variables])
	}
	if k > 1 { // at the origin nothing gives the rounding of the directions a scale
		length = cmp.Or(length, 1)
	}
	share := j.tolerance / 2
	if k > 0 && l != f.Last() { // needlessly large directions would leave errors in x that every later level inherits
		share = min(share, negligible/10)
	}
	return loss <= share*size+rounding*(found.terms+found.largestMoving*length) && j.isFelt(k) && !j.hidesRay(k), nil
}

// checkSigns reports whether level k's y has the right signs, and its remainder is no more than further digits.
// The loss is the sum of each multiplier times the error in its row.
func (j *Judge) checkSigns(c *Certificate, k int) (loss float64, ok bool) {
	n, m := j.form.Variables, j.form.Levels[k].Rows
	state, pinnedBy, distance, remainder := j.state[n:][:m], j.pinnedBy[n:][:m], j.distance[:m], c.Remainder[:m]
	for i, y := range c.Multipliers[k][:m] {
		if k == 0 && !(math.Abs(remainder[i]) <= linalg.Rounding*math.Abs(y)) {
			return 0, false
		}
		if y != 0 {
			if wrongPart(state[i], pinnedBy[i], -y) != 0 {
				return 0, false
			}
			loss += math.Abs(y) * (distance[i] + j.form.Neglected[i])
		}
	}
	return loss, true
}

// sumGradient computes level k's g. Its soft rows come last in A, and count as its own.
func (j *Judge) sumGradient(c *Certificate, k int) {
	f, found, l, y := j.form, &j.levels[k], &j.form.Levels[k], c.Multipliers[k]
	g := &found.gradient
	sumOwn := func(field *form.Level) {
		if l.RowsAlone {
			g.Clear()
		} else {
			field.Apply(g, field.Linear, c.Z)
		}
		g.AddTransposed(f.A, y[l.Soft.Start:l.Rows], l.Soft.Start)
	}
	sumOwn(l.Unbent()) // else a huge multiplier of a curved set would pass for a large f, and excuse any error
	if j.measureOwn(c, k); l.Unbent() != l {
		sumOwn(l)
	}
	if g.AddTransposed(f.A, y[:l.Soft.Start], 0); k == 0 && !linalg.AllZero(c.Remainder) {
		g.AddTransposed(f.A, c.Remainder[:l.Rows], 0)
	}
	found.curvature, found.drift, found.cleared = 0, 0, false
	for u, d := range c.Directions[k] {
		if f.Levels[u].Curved {
			j.addDirection(c, k, u, d)
		}
	}
}

// settleSteep cancels the entries of g that a separable f would balance within a negligible move off a bound, as an
// entropy does at zero, where it has no gradient. It returns what those moves could gain, which convexity limits.
func (j *Judge) settleSteep(c *Certificate, k int) (gain float64) {
	f, l, g := j.form, &j.form.Levels[k], &j.levels[k].gradient
	for v, z := range c.Z[:f.N] {
		force := g.At(v).Value()
		if j.state[v] == 0 || wrongPart(j.state[v], j.pinnedBy[v], force) == 0 {
			continue
		}
		// The step is so long that only the curvature of f ends it.
		others, step := force-l.AddProduct(linalg.SumOf(l.Linear[v]), v, c.Z).Value(), j.length/(j.tolerance*g.Terms[v])
		if balanced, _ := f.Separable.Prox(v, z-step*others, step); math.Abs(balanced-z) <= negligible*j.length {
			gain += math.Abs(force * (balanced - z))
			g.High[v], g.Low[v] = 0, 0
		}
	}
	return gain
}

// measureOwn notes the sizes of level k's own field, while that is all that g holds.
func (j *Judge) measureOwn(c *Certificate, k int) {
	found, l := &j.levels[k], &j.form.Levels[k]
	n, g, field := l.Variables, &found.gradient, l.Unbent()
	high, low, linear, z, own, slope := g.High[:n], g.Low[:n], field.Linear[:n], c.Z[:n], found.own[:n], found.slope[:n]
	var terms, largest, moving, steepest, held float64
	for v, size := range g.Terms[:n] {
		own[v], slope[v] = size, linalg.Max(math.Abs(high[v]+low[v]), math.Abs(linear[v]))
		if k > 0 && l.Soft.End > l.Soft.Start { // the pulls of rows that conflict may cancel
			slope[v] = linalg.Max(slope[v], size-field.AddProduct(linalg.Sum{}, v, c.Z).Terms)
		}
		terms, largest = terms+size*math.Abs(z[v]), linalg.Max(largest, size)
		if l == j.form.Last() && j.state[v] != 0 && wrongPart(j.state[v], j.pinnedBy[v], high[v]+low[v]) == 0 {
			held, slope[v] = linalg.Max(held, slope[v]), -slope[v]
		} else {
			moving = linalg.Max(moving, size)
		}
		steepest = linalg.Max(steepest, slope[v])
	}
	// A steep slope that its own bound holds needs no multiplier, so it must not excuse errors beside lesser ones.
	if held > 0 {
		steepest = cmp.Or(steepest, held)
		for v, s := range slope {
			slope[v] = linalg.Min(math.Abs(s), steepest)
		}
	}
	for i := l.Soft.Start; i < l.Soft.End; i++ {
		terms += math.Abs(c.Multipliers[k][i]) * j.activity.Terms[i]
	}
	found.terms, found.largestOwn, found.largestMoving, found.steepest = terms, largest, cmp.Or(moving, largest), steepest
}

// addDirection adds Hᵤd to level k's g, and the work of level u's field along d to its drift.
func (j *Judge) addDirection(c *Certificate, k, u int, d []float64) {
	found, upper, bent := &j.levels[k], &j.form.Levels[u], j.scratchSums()
	upper.Apply(&bent, nil, d)
	n, g := upper.Variables, &found.gradient
	high, low, terms := g.High[:n], g.Low[:n], g.Terms[:n]
	for v, change := range d[:n] {
		term := bent.At(v)
		s := linalg.Sum{High: high[v], Low: low[v], Terms: terms[v]}.PlusSum(term)
		high[v], low[v], terms[v] = s.High, s.Low, s.Terms
		field := j.levels[u].residual[v]
		if !upper.Symmetric {
			field = j.Gradient(u, v)
		}
		found.curvature, found.drift = found.curvature+change*term.Value(), found.drift+math.Abs(change*field)
	}
	for i, y := range c.Multipliers[u][:upper.Rows] {
		if y != 0 && !upper.Symmetric {
			columns, values := j.form.A.Row(i)
			found.drift += math.Abs(y * linalg.Sum{}.PlusRow(columns, values, d).Value())
		}
	}
}

// measureResiduals finds the part of level k's g that no bound resists,
// and reports whether each entry of that is within the allowed share of its terms.
func (j *Judge) measureResiduals(c *Certificate, k int, allowed float64) (holds bool) {
	found, n := &j.levels[k], j.form.Levels[k].Variables
	high, low, z, state, pinnedBy := found.gradient.High[:n], found.gradient.Low[:n], c.Z[:n], j.state[:n], j.pinnedBy[:n]
	residuals, holds := found.residual[:n], true
	var work, largest float64
	for v, terms := range found.gradient.Terms[:n] {
		residual := wrongPart(state[v], pinnedBy[v], high[v]+low[v])
		if residual <= allowed*terms && terms <= math.MaxFloat64 {
			j.noteError(residual, terms)
		} else {
			holds = false
		}
		if pinnedBy[v] == unpinned {
			residual += sumRounding * terms
		}
		residuals[v], work, largest = residual, work+residual*math.Abs(z[v]), linalg.Max(largest, residual)
	}
	found.work, found.largestResidual, j.measured = work, largest, k+1
	return holds
}

// priceResiduals returns what f could gain from level k's larger residuals, each along its axis.
// Nothing rests on the last level, so there one beyond the allowed share need only be cheap.
// excess is the sum of the squares of those, or +Inf if one is more than negligible.
func (j *Judge) priceResiduals(c *Certificate, k int, allowed float64) (cost, excess float64) {
	f, found := j.form, &j.levels[k]
	for v, z := range c.Z[:f.Levels[k].Variables] {
		g := found.gradient.At(v)
		if wrong := wrongPart(j.state[v], j.pinnedBy[v], g.Value()); !(wrong <= negligible*g.Terms) {
			return 0, math.Inf(1)
		} else if wrong > allowed*g.Terms || !linalg.Finite(g.Terms) {
			cost, excess = cost-j.leastOnAxis(v, z, math.Copysign(wrong, g.Value())), excess+wrong*wrong
		}
		if residual := found.residual[v]; residual > negligible*found.steepest && linalg.Finite(f.Upper[v]-f.Lower[v]) {
			cost -= j.leastOnAxis(v, z, math.Copysign(residual, g.Value()))
		}
	}
	return cost, excess
}

// reliance returns what level k would gain if an upper level's errors freed a variable that only a slight force pins.
func (j *Judge) reliance(k int) (gain float64) {
	for u := range k {
		upper := &j.levels[u]
		if upper.work == 0 {
			continue
		}
		for v, level := range j.pinnedBy[:j.form.Levels[u].Variables] {
			if int(level) != u {
				continue
			}
			if force, g := j.Gradient(u, v), j.Gradient(k, v); math.Abs(force) < negligible*upper.gradient.Terms[v] && force*g < 0 {
				gain = max(gain, -g/force*upper.work)
			}
		}
	}
	return gain
}
