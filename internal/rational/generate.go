package rational

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A generator draws one problem around a point of X. Most numbers have few
// significant bits, so that sums and products of them are exact and ties stay ties.
type generator struct {
	*rand.Rand
	Problem
	kind     string
	features []string
	point    []float64
}

func generate(random *rand.Rand, kind string, features []string) Problem {
	g := &generator{Rand: random, kind: kind, features: features}
	n := pick(random, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6)
	switch {
	case kind == game && g.oneIn(3):
		g.zeroSum()
	case kind == game:
		g.sets(n)
		g.monotone()
	case kind == leastSquares && g.oneIn(4):
		g.sets(n)
		g.rows()
	default:
		g.addBlock(box, n)
		g.rows()
	}
	g.objective()
	if g.has(largeNumber) || g.has(conflicting) && g.oneIn(2) {
		g.outlier(g.decimal(5, 11))
	}
	if g.has(tinyNumber) {
		g.outlier(g.decimal(-9, -5))
	}
	if g.has(rowUnits) {
		g.scaleRows()
	}
	if g.has(columnUnits) {
		g.scaleColumns()
	}
	return g.Problem
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func (g *generator) has(feature string) bool   { return slices.Contains(g.features, feature) }
func (g *generator) oneIn(n int) bool          { return g.IntN(n) == 0 }
func (g *generator) between(low, high int) int { return low + g.IntN(high-low+1) }
func (g *generator) integer(limit int) float64 { return float64(g.between(-limit, limit)) }
func (g *generator) sign() float64             { return pick(g.Rand, -1.0, 1.0) }

// binary returns a power of two, and decimal a digit times a power of ten.
func (g *generator) binary(low, high int) float64 { return math.Ldexp(1, g.between(low, high)) }
func (g *generator) decimal(low, high int) float64 {
	return float64(g.between(1, 9)) * math.Pow10(g.between(low, high))
}

// short rounds to ten significant bits.
func short(v float64) float64 {
	fraction, exponent := math.Frexp(v)
	return math.Ldexp(math.Round(fraction*1024), exponent-10)
}

// coefficient returns an entry of a matrix or of a cost.
func (g *generator) coefficient() float64 {
	switch {
	case g.oneIn(5):
		return 0
	case g.has(mixed):
		return g.sign() * short(g.decimal(-4, 4))
	case g.has(decimals):
		return g.integer(500) / 100
	case g.has(ties):
		return g.sign()
	}
	return g.integer(5)
}

func vector(n int, entry func() float64) []float64 {
	return each(make([]int, n), func(int) float64 { return entry() })
}

// matrix returns rows of the given entries, some of which depend on earlier ones, or nearly.
func (g *generator) matrix(m, n int, entry func() float64, finest int) (a [][]float64) {
	for i := range m {
		r := vector(n, entry)
		related := g.has(nearParallel) || g.has(repeated) || g.has(thin) && g.oneIn(2) || g.kind == leastSquares && g.oneIn(3)
		if i > 0 && related && (i == 1 || g.oneIn(2)) {
			r = plus(nil, pick(g.Rand, 1.0, 1, -1, 2, 3), pick(g.Rand, a...))
			if g.oneIn(4) {
				r = plus(r, 1, pick(g.Rand, a...))
			}
			if g.has(nearParallel) || g.has(thin) {
				j := g.IntN(n)
				r[j] += g.sign() * g.binary(finest, -7) * max(short(math.Abs(r[j])), 1)
			}
		}
		a = append(a, r)
	}
	return a
}

// slack returns the distance from the point to a bound.
func (g *generator) slack() float64 {
	switch {
	case g.oneIn(5), g.has(ties) && !g.oneIn(4):
		return 0
	case g.has(thin) && !g.oneIn(3):
		return short(g.decimal(-8, -4))
	case g.has(mixed):
		return short(g.decimal(-3, 3))
	}
	return float64(g.between(1, 6))
}

// interval returns bounds around v, each of which is dropped with the given probability.
func (g *generator) interval(v, dropped float64) (lower, upper float64) {
	lower, upper = v-g.slack(), v+g.slack()
	if g.Float64() < dropped {
		lower = math.Inf(-1)
	}
	if g.Float64() < dropped {
		upper = math.Inf(1)
	}
	return lower, upper
}

func (g *generator) sets(n int) {
	for n > 0 {
		size := pick(g.Rand, n, g.between(1, n))
		g.addBlock(pick(g.Rand, box, box, box, simplex, boxHyperplane, halfspace), size)
		n -= size
	}
}

func (g *generator) addBlock(set string, n int) {
	b, point := Block{Set: set}, vector(n, func() float64 { return g.integer(4) })
	orthant, dropped := set == simplex || set == box && g.oneIn(3), pick(g.Rand, 0, 0.2, 0.4)
	if g.has(open) {
		dropped = 0.8
	}
	for i := range point {
		lower, upper := g.interval(point[i], dropped)
		if orthant {
			point[i], lower, upper = max(point[i], 0), 0, math.Inf(1)
		} else if set == halfspace {
			lower, upper = math.Inf(-1), math.Inf(1)
		}
		b.Lower, b.Upper = append(b.Lower, lower), append(b.Upper, upper)
	}
	switch set {
	case simplex:
		b.Normal, b.Offset = slices.Repeat([]float64{1}, n), pick(g.Rand, 1.0, 1, 1, 3)
		clear(point)
		for range 4 {
			point[g.IntN(n)] += b.Offset / 4
		}
	case boxHyperplane, halfspace:
		for normInf(b.Normal) == 0 {
			b.Normal = each(vector(n, g.coefficient), short) // an exact offset keeps the set from being empty
		}
		b.Offset = dot(b.Normal, point)
	}
	g.Blocks, g.point = append(g.Blocks, b), append(g.point, point...)
}

// rows draws a constraints mapping. The point meets a program's rows, unless they are to conflict.
func (g *generator) rows() {
	m := pick(g.Rand, 1, 2, 2, 3, 3, 4, 5, 6)
	if g.has(open) {
		m = g.between(1, 2)
	}
	c := Mapping{Type: constraints, Matrix: g.matrix(m, len(g.point), g.coefficient, -24)}
	noisy := g.kind == leastSquares && !g.oneIn(3)
	for i, a := range c.Matrix {
		activity := dot(a, g.point)
		if noisy {
			activity += g.coefficient()
		}
		lower, upper := g.interval(activity, 0)
		switch form := g.IntN(6); {
		case form == 0, g.kind == leastSquares && !g.oneIn(4):
			lower, upper = activity, activity
		case form == 1, g.has(thin) && i < 2:
		case form < 4:
			lower = math.Inf(-1)
		default:
			upper = math.Inf(1)
		}
		c.Lower, c.Upper = append(c.Lower, lower), append(c.Upper, upper)
	}
	if g.has(conflicting) {
		i, gap := g.IntN(m), pick(g.Rand, 1, g.decimal(-5, 0))
		lower, upper := c.Upper[i]+gap, math.Inf(1)
		if math.IsInf(lower, 1) {
			lower, upper = math.Inf(-1), c.Lower[i]-gap
		}
		c.Matrix, c.Lower, c.Upper = append(c.Matrix, slices.Clone(c.Matrix[i])), append(c.Lower, lower), append(c.Upper, upper)
	}
	g.Mapping = c
}

// gram returns BᵀB for a B of the given rows. B's entries are so short that it is exact.
func (g *generator) gram(rows int) [][]float64 {
	n := len(g.point)
	product, units := zeros(n, n), slices.Repeat([]float64{1}, n)
	if g.has(mixed) {
		units = vector(n, func() float64 { return g.binary(-7, 7) })
	}
	for _, b := range g.matrix(rows, n, func() float64 { return g.integer(3) }, -12) {
		b = each(b, func(v float64) float64 { return math.Round(v*0x1p12) / 0x1p12 })
		for i := range b {
			for j := range b {
				product[i][j] += b[i] * b[j] * units[i] * units[j]
			}
		}
	}
	return product
}

// addSkew adds v to Mᵢⱼ and takes it from Mⱼᵢ, unless rounding would change M + Mᵀ.
func addSkew(m [][]float64, i, j int, v float64) {
	above, below := m[i][j]+v, m[j][i]-v
	if i != j && equal(add(exact(above), exact(below)), add(exact(m[i][j]), exact(m[j][i]))) {
		m[i][j], m[j][i] = above, below
	}
}

// monotone draws an affine F whose matrix is skew, symmetric and mostly singular, or a sum of both.
func (g *generator) monotone() {
	n := len(g.point)
	m, symmetric := zeros(n, n), g.oneIn(3)
	if symmetric || g.oneIn(2) {
		m = g.gram(g.between(1, max(1, n-g.IntN(3))))
	}
	if !symmetric {
		for i, r := range g.matrix(n, n, g.coefficient, -24) {
			for j := range i {
				addSkew(m, i, j, r[j])
			}
		}
	}
	if g.has(nearParallel) && g.oneIn(3) {
		softening := g.decimal(-7, -3)
		for i := range m {
			m[i][i] += softening
		}
	}
	q := vector(n, g.coefficient)
	if !g.has(open) && !g.oneIn(4) { // F vanishes at the point, in most entries, which makes for many equilibria
		for i := range q {
			q[i] = pick(g.Rand, 0, 0, 0, q[i]) - dot(m[i], g.point)
		}
	}
	g.Mapping = Mapping{Type: affine, Matrix: m, Offset: q}
}

func (g *generator) zeroSum() {
	rows, columns := g.between(2, 3), g.between(1, 4)
	g.addBlock(simplex, rows)
	g.addBlock(simplex, columns)
	m := zeros(rows+columns, rows+columns)
	for j, payoffs := range g.matrix(columns, rows, g.coefficient, -24) {
		for i, payoff := range payoffs {
			addSkew(m, i, rows+j, payoff)
		}
	}
	g.Mapping = Mapping{Type: affine, Matrix: m, Offset: make([]float64, len(m))}
}

func (g *generator) objective() {
	n := len(g.point)
	f := Objective{Type: quadratic, Linear: vector(n, g.coefficient)}
	if g.has(ties) && g.oneIn(2) {
		f.Linear = plus(nil, g.sign(), pick(g.Rand, g.Mapping.Matrix...))
	}
	positive := func() float64 { return math.Abs(g.coefficient()) }
	switch {
	case g.kind == lp, g.kind != qp && g.oneIn(4):
	case g.kind == leastSquares && g.oneIn(4):
		f = Objective{Type: l1, Weights: vector(n, positive)}
	case g.kind == leastSquares && g.oneIn(3):
		pieces := g.between(1, 4)
		f = Objective{Type: maxAffine, Matrix: g.matrix(pieces, n, g.coefficient, -24), Offset: vector(pieces, g.coefficient)}
	case g.oneIn(5):
		f.Diagonal, f.Linear = slices.Repeat([]float64{1}, n), make([]float64, n)
	case g.oneIn(3):
		f.Diagonal = vector(n, positive)
	default:
		f.Matrix = g.gram(g.between(1, n))
		damping := pick(g.Rand, 0, 0, 0, 1, 1, g.decimal(-9, -2))
		for i := range n {
			f.Matrix[i][i] += damping
		}
	}
	g.Objective = f
}
