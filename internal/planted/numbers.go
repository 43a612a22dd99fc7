package planted

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/rng"
)

// vector has arithmetic that returns new vectors.
type vector []float64

func constant(n int, value float64) vector { return slices.Repeat(vector{value}, n) }

func axis(n, i int) vector {
	v := make(vector, n)
	v[i] = 1
	return v
}

func (v vector) dot(u vector) float64         { return floats.Dot(v, u) }
func (v vector) scaled(factor float64) vector { return floats.ScaleTo(make(vector, len(v)), factor, v) }
func (v vector) times(u vector) vector        { return floats.MulTo(make(vector, len(v)), v, u) }
func (v vector) over(u vector) vector         { return floats.DivTo(make(vector, len(v)), v, u) }
func (v vector) largest() float64             { return floats.Norm(v, math.Inf(1)) }

// plus returns v + factor·u.
func (v vector) plus(factor float64, u vector) vector {
	return floats.AddScaledTo(make(vector, len(v)), v, factor, u)
}

// normalized scales v by the power of two that puts its largest entry in [limit/2, limit).
func (v vector) normalized(limit float64) vector {
	_, exponent := math.Frexp(v.largest())
	return v.scaled(math.Ldexp(limit, -exponent))
}

// square is a square matrix, as its rows.
type square []vector

func zeroSquare(n int) square {
	m := make(square, n)
	for i := range m {
		m[i] = make(vector, n)
	}
	return m
}

// addOuter adds factor·abᵀ.
func (m square) addOuter(factor float64, a, b vector) {
	for i, row := range m {
		floats.AddScaled(row, factor*a[i], b)
	}
}

func product(rows []vector, x vector) vector {
	y := make(vector, len(rows))
	for i, row := range rows {
		y[i] = row.dot(x)
	}
	return y
}

// random draws small dyadic numbers.
type random struct {
	rng.Xorshift
}

func choose[T any](r *random, options ...T) T { return options[r.Index(len(options))] }

func (r *random) chance(p float64) bool { return r.Float64() < p }

// integer returns a whole number from −limit to limit.
func (r *random) integer(limit int) float64 { return float64(r.Index(2*limit+1) - limit) }

func (r *random) integers(n, limit int) vector {
	v := make(vector, n)
	for i := range v {
		v[i] = r.integer(limit)
	}
	return v
}

// positive returns a multiple of 1/8 in (0, 3].
func (r *random) positive() float64 { return float64(1+r.Index(24)) / 8 }

func (r *random) signed() float64 { return choose(r, -1.0, 1) * r.positive() }

func (r *random) powerOfTwo(limit int) float64 { return math.Ldexp(1, int(r.integer(limit))) }

// row returns a row for a matrix with a column for each variable.
func (g *generator) row() vector {
	n := len(g.answer)
	row := make(vector, n)
	if g.sparse {
		row[g.Index(n)], row[g.Index(n)] = g.integer(2), g.integer(2)
	} else {
		row = g.integers(n, 2)
	}
	row[g.Index(n)] = choose(&g.random, -2.0, -1, 1, 2)
	return row
}

// rows returns count rows. In a degenerate case some are repeated or empty.
func (g *generator) rows(count int) []vector {
	rows := make([]vector, count)
	for i := range rows {
		rows[i] = g.row()
		if g.degenerate && i > 0 && g.chance(0.25) {
			rows[i] = rows[g.Index(i)].scaled(choose(&g.random, 1.0, 1, -1, 2, 0))
		}
	}
	return rows
}

// rank returns a number of rows, most often too few to leave a single point.
func (g *generator) rank() int {
	n := len(g.answer)
	return 1 + g.Index(max(1, choose(&g.random, n/4, n/3, n/2, n/2, n)))
}

// matrix stores the rows as a matrix that acts on the problem's variables,
// with row i multiplied by factors[i].
func (g *generator) matrix(rows []vector, factors vector) *blocks.Matrix {
	var row, column []int
	var values []float64
	for i := range rows {
		for j, value := range rows[i].scaled(factors[i]).over(g.units) {
			if value != 0 || !g.sparse {
				row, column, values = append(row, i), append(column, j), append(values, value)
			}
		}
	}
	if g.sparse {
		return must(blocks.NewSparse(len(rows), len(g.units), row, column, values))
	}
	return must(blocks.NewDense(len(rows), len(g.units), values))
}

// perUnit returns unit/units: what turns a plain gradient into the problem's.
func (g *generator) perUnit(unit float64) vector { return constant(len(g.units), unit).over(g.units) }
