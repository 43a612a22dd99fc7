package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// restriction confines a level to the solutions of those above it. Any one of these,
// the origin, describes them all (Adler and Gale). They keep its pinned constraints, and
// with H and multipliers Y of a curved level, they have
//
//	HᵀΔz − AᵀΔY = −Δg,
//
// where g and Y keep their signs, and stay zero on the constraints that are inactive at the
// origin. If H is symmetric they do not change at all. The multipliers of these rows are
// the certificate's direction d.
type restriction struct {
	uppers []upperLevel
	// origin holds z and Y. In the places of y and d it holds the rows' misses, and g.
	origin []float64
	// digits are what rounding took from z and Y. Without them a vertex that exact data determine
	// would miss the rows by an ulp, which no move can mend.
	digits []float64
	// drift is by how much the origin is short of the bound, and the miss, of a row that keeps its value.
	drift  []float64
	held   []int32   // what the origin does to each node's bounds
	misses []float64 // of the rows at the origin
	// fixedBy is, for a variable that only its own curvature in some level holds, that level plus one.
	fixedBy []int32
}

// upperLevel says where the nodes Y and d of a level start. It has no Y if it is always symmetric.
type upperLevel struct{ index, multipliers, directions int }

// What may become of a node's bounds.
const (
	unchanged   int32 = iota
	toOrigin          // its value stays what it is at the origin
	toLower           // it stays at its lower bound
	toUpper           // it stays at its upper bound
	nonnegative       // Y or g keeps a sign
	nonpositive
	anySign
)

func (s *system) listUpper(u upperLevel) {
	f, m, l := s.form, &s.matrix, &s.form.Levels[u.index]
	for _, h := range l.Matrices {
		rows, _ := h.Shape()
		for i := range rows {
			columns, values := h.Row(i)
			m.AddSkew(i, u.directions, columns, values, 1)
		}
	}
	for j := range l.Variables {
		m.AddSkew(j, u.directions+j, firstColumn, l.Diagonal[j:j+1], 1)
	}
	for i := range u.directions - u.multipliers {
		columns, values := f.A.Row(i)
		m.AddSkew(u.multipliers+i, u.directions, columns, values, -1)
	}
}

var firstColumn = []int32{0}

// restrict takes as the origin a certificate that the judge has just found to solve the levels
// above the top one. Without a judge, their soft rows are only presumed to be met.
func (s *system) restrict(c *certify.Certificate, judge *certify.Judge, digits []float64) {
	f := s.form
	clear(s.held)
	clear(s.fixedBy)
	clear(s.digits)
	clear(s.origin)
	copy(s.origin, c.Z)
	if judge == nil {
		return
	}
	above := &f.Levels[s.top-1]
	for j := range above.Variables {
		if judge.Pinned(j, s.top-1) {
			s.held[j] = toOrigin
		}
	}
	for i, level := 0, 0; i < above.Rows; i++ {
		for i >= f.Levels[level].Rows {
			level++
		}
		k, soft := f.Variables+i, f.Levels[level].Soft.Has(i)
		if s.misses[i] = 0; soft {
			s.misses[i] = c.Multipliers[level][i]
		}
		switch lower, _ := judge.Active(k); {
		case !judge.Pinned(k, s.top-1):
			if soft {
				s.origin[k] = c.Multipliers[level][i]
			}
		case soft && c.Multipliers[level][i] == 0 && f.Lower[k] == f.Upper[k]: // it is met, and stays at its bound
		case above.Affine || soft:
			s.held[k] = toOrigin
		case lower:
			s.held[k] = toLower
		default:
			s.held[k] = toUpper
		}
	}
	for u := range s.top {
		l := &f.Levels[u]
		for j := 0; l.Curved && l.Symmetric && j < l.Variables; j++ {
			if s.held[j] == unchanged && soleCurvature(l, j) > 0 {
				s.held[j], s.fixedBy[j] = toOrigin, int32(u+1)
			}
		}
	}
	for _, u := range s.uppers {
		s.restrictMultipliers(u, c, judge)
	}
	if digits == nil {
		return
	}
	copy(s.digits, digits[:f.Variables])
	for _, u := range s.uppers {
		copy(s.digits[u.multipliers:u.directions], digits[f.Variables:])
	}
	for k, held := range s.held {
		if held == toOrigin || math.Abs(s.digits[k]) > exact*math.Abs(s.origin[k]) {
			s.digits[k] = 0
		}
	}
}

func (s *system) restrictMultipliers(u upperLevel, c *certify.Certificate, judge *certify.Judge) {
	f, l := s.form, &s.form.Levels[u.index]
	stiffness := 0.0
	for _, h := range l.Matrices {
		stiffness = max(stiffness, asm.MaxAbs(h.Values()))
	}
	// signs returns those of the pushes that constraint k resists.
	signs := func(k int, atLower, atUpper int32) int32 {
		switch lower, upper := judge.Near(k); {
		case judge.Pinned(k, u.index-1) || lower && upper && !l.Symmetric:
			return anySign
		case l.Symmetric || u.index == 0 && judge.Released(k, stiffness):
		case lower:
			return atLower
		case upper:
			return atUpper
		}
		return toOrigin
	}
	for i, y := range c.Multipliers[u.index][:u.directions-u.multipliers] {
		k := u.multipliers + i
		if s.origin[k], s.held[k] = y, signs(f.Variables+i, nonpositive, nonnegative); l.Symmetric {
			s.held[k] = toOrigin
		}
	}
	for j := range l.Variables {
		k := u.directions + j
		if s.held[k] = signs(j, nonnegative, nonpositive); judge.Pinned(j, u.index) {
			s.origin[k] = judge.Gradient(u.index, j)
		}
		if l.Symmetric && s.held[j] == toOrigin { // Δz is zero here, so the other rows imply this one
			s.held[k] = anySign
		}
	}
}

// soleCurvature returns entry j of H's diagonal if that is all of its row, and otherwise 0.
// Such a row says only that z[j] stays, so the variable is fixed in its place.
func soleCurvature(l *form.Level, j int) (diagonal float64) {
	l.EachRow(j, func(columns []int32, values []float64) {
		for e := 0; e < len(columns) && diagonal >= 0; e++ {
			if int(columns[e]) == j {
				diagonal += values[e]
			} else if values[e] != 0 {
				diagonal = -1
			}
		}
	})
	return max(diagonal, 0)
}

// completeDirections sets the entries of d whose rows were replaced by fixing a variable.
func (p *polish) completeDirections(c *certify.Certificate) {
	for j, level := range p.fixedBy {
		if level > 0 {
			c.Directions[p.top][level-1][j] = -p.force[j] / soleCurvature(&p.form.Levels[level-1], j)
		}
	}
}

// loadRestriction narrows the bounds. The rows that keep their values get an offset in twice
// the working precision, so that the origin meets them exactly however dependent they are.
func (s *system) loadRestriction() {
	clear(s.drift)
	for k, held := range s.held {
		beyondForm, origin := k >= len(s.form.Lower), s.origin[k]
		switch {
		case held == unchanged:
			if s.isRow[k] && !s.homogeneous {
				s.offset.Set(k, linalg.SumOf(origin))
			}
			continue
		case held == toLower:
			s.upper[k] = s.lower[k]
		case held == toUpper:
			s.lower[k] = s.upper[k]
		case !s.isRow[k]:
			s.lower[k], s.upper[k] = signRange(held, origin)
		default: // the value of a row for d is −Δg
			lower, upper := signRange(held, origin)
			s.lower[k], s.upper[k] = origin-upper, origin-lower
		}
		if s.isRow[k] && (held == toOrigin || beyondForm) {
			var sum linalg.Sum
			columns, values := s.matrix.Row(k)
			for e, j := range columns {
				if !s.isRow[j] && s.origin[j] != 0 {
					sum = sum.Plus(-values[e], s.origin[j])
					sum.Low -= values[e] * s.digits[j]
				}
			}
			sum.Terms = 0 // the row has the same terms itself
			if s.offset.Set(k, sum); !beyondForm && !s.homogeneous && s.tikhonov == 0 {
				met := sum.Plus(-1, s.misses[k-s.form.Variables])
				lower, upper := s.form.Lower[k]-met.High-met.Low, s.form.Upper[k]-met.High-met.Low
				if s.drift[k] = upper; -lower < upper { // a pinned row belongs at its nearer bound, from either side
					s.drift[k] = lower
				}
			}
		}
	}
}

// forgetDrift moves row k's target to its bound, if its terms have shrunk so far that the origin's rounding shows.
func (p *polish) forgetDrift(k int) {
	drift, terms := p.drift[k], p.terms[k]
	switch {
	case !p.isRow[k]:
	case k < len(p.form.Lower):
		terms += math.Abs(p.misses[k-p.form.Variables])
	case terms == 0 && math.Abs(p.force[k])*p.unit[k] < linalg.Roundoff*p.originSize():
		drift = -p.force[k] // only noise at the origin gave this row any terms
	}
	if math.Abs(drift) > 12*exact*terms {
		sum := p.offset.At(k).Plus(1, drift)
		if sum.Terms = 0; math.Abs(sum.Value()) <= linalg.Rounding*math.Abs(drift) {
			sum = linalg.Sum{}
		}
		p.offset.Set(k, sum)
		p.force[k], p.drift[k] = p.force[k]+drift, 0
	}
}

// originSize returns the origin's largest variable, in its unit. The present point is no measure: on a wrong face it runs off.
func (s *system) originSize() (largest float64) {
	for j, unit := range s.unit[:s.form.Variables] {
		if unit > 0 {
			largest = linalg.Max(largest, math.Abs(s.origin[j])/unit)
		}
	}
	return largest
}

// signRange returns the range that held leaves to a number with the given value at the origin.
func signRange(held int32, origin float64) (lower, upper float64) {
	switch held {
	case nonnegative:
		return 0, math.Inf(1)
	case nonpositive:
		return math.Inf(-1), 0
	case anySign:
		return math.Inf(-1), math.Inf(1)
	}
	return origin, origin
}

// gather sets w from a certificate.
func (s *system) gather(w []float64, c *certify.Certificate) {
	copy(w, c.Z)
	copy(w[s.form.Variables:], c.Multipliers[s.top])
	for _, u := range s.uppers {
		copy(w[u.multipliers:u.directions], c.Multipliers[u.index])
		copy(w[u.directions:], c.Directions[s.top][u.index][:s.form.Levels[u.index].Variables])
	}
}

// scatter is the inverse of gather.
func (s *system) scatter(c *certify.Certificate, w []float64) {
	copy(c.Z, w[:s.form.Levels[s.top].Variables])
	c.ClearLevel(s.top)
	copy(c.Multipliers[s.top], w[s.form.Variables:])
	for _, u := range s.uppers {
		copy(c.Multipliers[u.index], w[u.multipliers:u.directions])
		s.form.Levels[u.index].ClearIdle(c.Multipliers[u.index])
		copy(c.Directions[s.top][u.index][:s.form.Levels[u.index].Variables], w[u.directions:])
	}
}

// leanToOrigin makes level k's part of a certificate stand alone. Its signs hold for the origin's
// active constraints and for what u pins there, and the judge will want them for those of z. Where the
// two differ, a step from z towards the origin has the right sign, so enough of it is added to d and y.
func (p *polish) leanToOrigin(c *certify.Certificate, u upperLevel, k int) {
	const apart = 1e-13 // the share of its terms by which the origin must be off a bound
	f, l := p.form, &p.form.Levels[u.index]
	d, y, share := c.Directions[k][u.index], c.Multipliers[k], 0.0
	outweigh := func(applies bool, value, rate float64) {
		if applies && value*rate < 0 {
			share = max(share, -2*value/rate)
		}
	}
	back, pull := p.step[:f.Variables], p.residual[:f.Variables]
	for j, z := range c.Z {
		back[j], pull[j] = p.origin[j]-z, f.Levels[k].Linear[j]
	}
	f.A.AddTransposed(pull, y)
	for j, z := range c.Z[:l.Variables] {
		outweigh((z == f.Lower[j] || z == f.Upper[j]) && math.Abs(back[j]) > apart*math.Abs(z), d[j], back[j])
		if node := u.directions + j; p.held[node] != anySign && p.origin[node] != 0 && p.isActive(node) {
			g := f.Levels[k].AddProduct(linalg.SumOf(pull[j]), j, c.Z)
			for above, direction := range c.Directions[k] {
				g = f.Levels[above].AddProduct(g, j, direction)
			}
			outweigh(true, g.Value(), p.origin[node])
		}
	}
	for i := range l.Rows {
		node := u.multipliers + i
		if p.held[node] == toOrigin && p.isActive(f.Variables+i) {
			columns, values := f.A.Row(i)
			slack := linalg.Sum{}.PlusRow(columns, values, back).Value()
			outweigh(math.Abs(slack) > apart*p.terms[f.Variables+i], linalg.Sum{}.PlusRow(columns, values, d).Value(), slack)
		}
		outweigh(p.held[node] != anySign && math.Abs(p.w[node]) <= 1e-9*math.Abs(p.origin[node]), y[i], p.origin[node])
	}
	for j := range l.Variables {
		d[j] += share * back[j]
	}
	for i := range l.Rows {
		y[i] += share * (p.origin[u.multipliers+i] - p.w[u.multipliers+i])
	}
}
