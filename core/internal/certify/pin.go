package certify

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// clearly is the factor by which a number must exceed the errors seen, or those of
	// the data, before an answer may rest on its not being zero.
	clearly = 512
	// leastShare, about 1e-13, is therefore the share of its terms below which a number is zero.
	leastShare = clearly * 2 * linalg.Roundoff
	// suspect is the share of the largest variable below which one may be noise.
	suspect = leastShare
	// prominent is the share of a level's largest terms from which one is not noise, whatever stands beside it.
	prominent = 1e-3
	// inherited is the least share of them that an equation below the first level counts as having.
	inherited = 1e-2
	// remote is the share of a negligible miss that errors must be able to cause, before they are traced.
	remote = 1e-3
)

// sieve tells the real numbers of a level's solution from those that may be noise.
// A number is real if it shows, beside real ones, in an equation that determines it.
type sieve struct {
	share float64 // of an equation's terms, from which a number shows in it

	// By entry of g:
	threshold []float64 // from which a term shows in it
	unsure    []float64 // its terms that are still in question

	// What is still in question: the magnitudes of variables, and the rows that have a multiplier.
	variables []float64
	rows      []int32
	// The same for the entries of the direction of each upper level. Only the middle of a chain needs them.
	directions [][]float64
}

// pin derives from level k's multipliers the face that it leaves. To pin too few constraints
// only asks more of the next level, so whatever may be noise counts as zero. It reports false
// if a soft row is so weak beside the others that nothing shows its miss to be the least.
func (j *Judge) pin(c *Certificate, k int) bool {
	f, l, g, s := j.form, &j.form.Levels[k], &j.levels[k].gradient, &j.sieve
	if !l.Curved && k == 0 && j.levels[k].largestOwn == 0 && linalg.AllZero(c.Multipliers[k]) {
		return true
	}
	s.share, s.threshold, s.unsure, s.variables = linalg.Max(clearly*j.worst, leastShare), j.scratch[0], j.scratch[1], j.scratch[2]
	n, y, open, small := l.Variables, c.Multipliers[k], false, 0.0
	z, terms, threshold, unsure, variables := c.Z[:n], g.Terms[:n], s.threshold[:n], s.unsure[:n], s.variables[:n]
	if clear(s.variables); l.Curved {
		small = suspect * asm.MaxAbs(z)
	}
	// A direction is known only to the rounding of the level's largest terms, and passes that error on to equations with small ones.
	floor := 0.0
	if k > 0 {
		floor = inherited * j.levels[k].largestOwn
	}
	for v, value := range z {
		if threshold[v] = s.share * linalg.Max(terms[v], floor); math.Abs(value) < small && j.state[v] == 0 && value != 0 {
			variables[v], open = math.Abs(value), true
		}
	}
	for u, d := range c.Directions[k] {
		if clear(s.directions[u]); f.Levels[u].Curved && !linalg.AllZero(d) {
			copy(s.directions[u], d)
			open = true
		}
	}
	if !j.pinMisses(c, k) {
		return false
	}
	for confirmed := true; confirmed; {
		j.weighVariables(k, open)
		j.pinRows(y, k)
		confirmed = open && j.confirmVariables(k)
		if confirmed {
			open = k > 0 || !linalg.AllZero(variables)
			j.weighRows(c, k)
		}
	}
	high, low, pinnedBy := g.High[:n], g.Low[:n], j.pinnedBy[:n]
	for v, value := range z {
		if pinnedBy[v] == unpinned && math.Abs(high[v]+low[v]) > s.share*linalg.Max(terms[v], floor)+unsure[v] {
			pinnedBy[v] = int32(k)
		}
		j.markNear(v, value, variables[v]+s.share*math.Abs(value))
	}
	for i := 0; l.Curved && i < l.Rows; i++ {
		j.markNear(f.Variables+i, j.activity.At(i).Value(), s.share*j.activity.Terms[i])
	}
	return true
}

// isEquation reports whether entry v of level k's g is zero.
func (j *Judge) isEquation(k, v int) bool {
	g := &j.levels[k].gradient
	return j.pinnedBy[v] == unpinned && math.Abs(g.High[v]+g.Low[v]) <= j.sieve.share*g.Terms[v]
}

// pinMisses pins the soft rows whose misses show both in the rows and in the equations
// that they have a part in, and leaves the other multipliers in question.
func (j *Judge) pinMisses(c *Certificate, k int) bool {
	f, l, s, terms := j.form, &j.form.Levels[k], &j.sieve, j.levels[k].gradient.Terms
	s.rows = s.rows[:0]
	worst := sumRounding      // the largest error in g, relative to its terms
	equations := j.scratch[3] // their terms, and +Inf for the other entries of g
	for v, residual := range j.levels[k].residual[:l.Variables] {
		if residual > worst*terms[v] {
			worst = residual / terms[v]
		}
		if equations[v] = terms[v]; !j.isEquation(k, v) {
			equations[v] = math.Inf(1)
		}
	}
	for i, multiplier := range c.Multipliers[k][:l.Rows] {
		if multiplier == 0 {
			continue
		}
		miss, size := math.Abs(multiplier), j.activity.Terms[i]
		columns, values := f.A.Row(i)
		if l.Soft.Has(i) && miss > s.share*size {
			resolution := leastRatio(equations, columns, values) // the change in the miss that moves some equation by its terms
			if linalg.Finite(resolution) && (linalg.Min(miss, worst*resolution) > negligible*size || j.isOutweighed(c, k, i) || j.hidesRelief(k, i, miss, worst)) {
				return false
			}
			if !linalg.Finite(resolution) || miss > linalg.Min(s.share*resolution, negligible*size) {
				j.pinnedBy[f.Variables+i] = min(j.pinnedBy[f.Variables+i], int32(k))
				addMagnitudes(s.threshold, linalg.Rounding*size, columns, values) // the miss can absorb this much, within its row's rounding
				continue
			}
		}
		s.rows = append(s.rows, int32(i))
	}
	j.weighRows(c, k)
	return true
}

// hidesRelief reports whether a variable could take away some of soft row i's miss, but the row's pull on it is lost in the errors of g.
// The other rows can pass those from one equation to the next, so each counts as having the worst, relative to its terms.
func (j *Judge) hidesRelief(k, i int, miss, worst float64) bool {
	columns, values := j.form.A.Row(i)
	for e, v := range columns {
		if a := math.Abs(values[e]); a*j.length >= prominent*miss && worst*j.levels[k].gradient.Terms[v] > a*miss/100 && j.isEquation(k, int(v)) {
			return true
		}
	}
	return false
}

// isOutweighed reports whether soft row i is so weak that the errors in g could account for its miss: in the equation of one
// of its main variables, or in all once the other rows have passed them on from one to the next, within their own rounding.
func (j *Judge) isOutweighed(c *Certificate, k, i int) bool {
	const hops = 2
	f, l, found, errors := j.form, &j.form.Levels[k], &j.levels[k], j.sieve.unsure
	allowed := negligible * j.activity.Terms[i]
	if math.Abs(c.Multipliers[k][i]) <= allowed || found.largestResidual <= remote*allowed*f.Largest[i] {
		return false
	}
	for v, residual := range found.residual[:l.Variables] {
		if errors[v] = residual; !j.isEquation(k, v) {
			errors[v] = math.Inf(1)
		}
	}
	columns, values := f.A.Row(i)
	for e, v := range columns { // stronger rows on the same variable need not fix it: they may be parallel
		if a := math.Abs(values[e]); a >= prominent*f.Largest[i] && linalg.Finite(errors[v]) && errors[v] > j.tolerance/10*a*j.activity.Terms[i] {
			return true
		}
	}
	for range hops {
		for r := l.Soft.Start; r < l.Soft.End; r++ {
			if r == i || c.Multipliers[k][r] == 0 {
				continue
			}
			passed := 0.0
			columns, values := f.A.Row(r)
			for e, v := range columns {
				if share := errors[v] / math.Abs(values[e]); linalg.Finite(share) {
					passed = linalg.Max(passed, linalg.Min(share, rounding*j.activity.Terms[r]))
				}
			}
			for e, v := range columns {
				errors[v] = linalg.Max(errors[v], passed*math.Abs(values[e]))
			}
		}
	}
	return leastRatio(errors, columns, values) > allowed
}

// leastRatio returns the least quotient of an entry of x and the magnitude of a sparse row's. Zeros in the row do not count.
func leastRatio(x []float64, columns []int32, values []float64) float64 {
	least, values := math.Inf(1), values[:len(columns)]
	for e, v := range columns {
		least = linalg.Min(least, x[v]/math.Abs(values[e]))
	}
	return least
}

// weighRows sets the terms in question to those of the rows, and of the remainder.
func (j *Judge) weighRows(c *Certificate, k int) {
	clear(j.sieve.unsure)
	for _, i := range j.sieve.rows {
		j.weighRow(int(i), math.Abs(c.Multipliers[k][i]))
	}
	for i, rest := range c.Remainder {
		if k == 0 && rest != 0 {
			j.weighRow(i, math.Abs(rest))
		}
	}
}

func (j *Judge) weighRow(i int, weight float64) {
	columns, values := j.form.A.Row(i)
	addMagnitudes(j.sieve.unsure, weight, columns, values)
}

// addMagnitudes adds a multiple of the magnitudes of a sparse row's entries to dst.
func addMagnitudes(dst []float64, weight float64, columns []int32, values []float64) {
	for e, value := range values[:len(columns)] {
		dst[columns[e]] += weight * math.Abs(value)
	}
}

// weighVariables adds the terms of the variables and directions in question.
func (j *Judge) weighVariables(k int, open bool) {
	for u := 0; open && u <= k; u++ {
		l, sizes := &j.form.Levels[u], j.sieve.inQuestion(u, k)
		for v := 0; l.Curved && v < l.Variables; v++ {
			j.sieve.unsure[v] += l.AddProduct(linalg.Sum{}, v, sizes).Terms
		}
	}
}

// inQuestion returns what is in question of the vector that level u's H multiplies in level k's g.
func (s *sieve) inQuestion(u, k int) []float64 {
	if u < k {
		return s.directions[u]
	}
	return s.variables
}

// pinRows pins the rows whose multipliers are real.
func (j *Judge) pinRows(y []float64, k int) {
	f, s, terms := j.form, &j.sieve, j.levels[k].gradient.Terms
	evident := prominent * asm.MaxAbs(terms[:f.Levels[k].Variables])
	isReal := func(i int) bool {
		determined, shows := false, false
		columns, values := f.A.Row(i)
		for e, v := range columns {
			term := math.Abs(values[e] * y[i])
			visible := term > s.threshold[v] && (terms[v]-s.unsure[v] > s.threshold[v] || term > evident)
			if values[e] != 0 && j.isEquation(k, int(v)) {
				if determined = true; visible {
					return true
				}
			}
			shows = shows || visible
		}
		return shows && !determined
	}
	for before := 0; len(s.rows) != before; slices.Reverse(s.rows) { // a chain of rows may run either way
		before = len(s.rows)
		rest := s.rows[:0]
		for _, i := range s.rows {
			if k, row := int32(k), &j.pinnedBy[f.Variables+int(i)]; isReal(int(i)) {
				*row = min(*row, k)
				j.weighRow(int(i), -math.Abs(y[i]))
			} else {
				rest = append(rest, i)
			}
		}
		s.rows = rest
	}
}

// confirmVariables takes the real variables and directions out of question, and reports whether there were any.
func (j *Judge) confirmVariables(k int) (confirmed bool) {
	f, l, s, threshold := j.form, &j.form.Levels[k], &j.sieve, 0.0
	var sizes []float64
	confirm := func(columns []int32, values []float64) {
		for e, v := range columns {
			if math.Abs(values[e]*sizes[v]) > threshold {
				sizes[v], confirmed = 0, true
			}
		}
	}
	for u := range k + 1 {
		sizes = s.inQuestion(u, k)
		for v, terms := range j.levels[k].gradient.Terms[:f.Levels[u].Variables] {
			if threshold = s.threshold[v]; f.Levels[u].Curved && j.isEquation(k, v) && terms-s.unsure[v] > threshold {
				f.Levels[u].EachRow(v, confirm)
			}
		}
	}
	for i, terms := range j.activity.Terms[:l.Rows] {
		columns, values := f.A.Row(i)
		known := terms - linalg.Sum{}.PlusRow(columns, values, s.variables).Terms + math.Abs(j.activity.High[i])
		if threshold = s.share * terms; j.state[f.Variables+i] != 0 && known > threshold {
			confirm(columns, values)
		}
	}
	return confirmed
}

// markNear notes the bounds that only noise may keep constraint k from.
func (j *Judge) markNear(k int, value, noise float64) {
	if value-j.form.Lower[k] <= noise {
		j.state[k] |= nearLower
	}
	if j.form.Upper[k]-value <= noise {
		j.state[k] |= nearUpper
	}
}

// DropNoise sets to zero the multipliers and directions of level k that may be noise, and reports whether there were
// any. It follows a check that ended with that level. They would otherwise go wrong when a later level moves z.
func (j *Judge) DropNoise(c *Certificate, k int) (dropped bool) {
	if j.levels[k].cleared || linalg.AllZero(j.levels[k].gradient.Terms) {
		return false
	}
	for _, i := range j.sieve.rows {
		c.Multipliers[k][i], dropped = 0, true
		if k == 0 {
			c.Remainder[i] = 0
		}
	}
	for u, d := range c.Directions[k] {
		for v, size := range j.sieve.directions[u] {
			if size != 0 {
				d[v], dropped = 0, true
			}
		}
	}
	return dropped
}
