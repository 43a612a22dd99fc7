package rational

import "math"

// outlier puts one number of the given size into the problem, keeping X nonempty, F monotone and f convex.
func (g *generator) outlier(size float64) {
	m, f := g.Mapping, g.Objective
	i, j, signed := g.IntN(len(m.Matrix)), g.IntN(len(g.point)), g.sign()*size
	switch where := g.IntN(8); {
	case where == 0 && f.Diagonal != nil:
		f.Diagonal[j] = size
	case where < 2 && f.Type == quadratic:
		f.Linear[j] = signed
	case where < 2 && f.Type == l1:
		f.Weights[j] = size
	case where < 2:
		pick(g.Rand, f.Matrix...)[j] = signed
	case where < 4 && g.Blocks[0].Set == box:
		b := g.Blocks[0]
		j %= len(b.Lower)
		moveBound(&b.Lower[j], &b.Upper[j], signed, g.oneIn(2))
	case where < 6 && m.Type == affine:
		m.Offset[i] = signed
	case where < 6:
		moveBound(&m.Lower[i], &m.Upper[i], signed, g.oneIn(2))
	case m.Type == affine && i == j:
		m.Matrix[i][i] += size
	case m.Type == affine:
		addSkew(m.Matrix, i, j, short(signed)-(m.Matrix[i][j]-m.Matrix[j][i])/2)
	default:
		if g.oneIn(2) { // the point misses the row no more than before
			signed = short(signed)
			shift := (signed - m.Matrix[i][j]) * g.point[j]
			m.Lower[i], m.Upper[i] = m.Lower[i]+shift, m.Upper[i]+shift
		}
		m.Matrix[i][j] = signed
	}
}

// moveBound sets one bound to v. An equation stays one, and a bound in the way is dropped.
func moveBound(lower, upper *float64, v float64, isUpper bool) {
	switch {
	case *lower == *upper:
		*lower, *upper = v, v
	case isUpper && v < *lower:
		*lower, *upper = math.Inf(-1), v
	case isUpper:
		*upper = v
	case v > *upper:
		*lower, *upper = v, math.Inf(1)
	default:
		*lower = v
	}
}

func scale(factor float64, vectors ...[]float64) {
	for _, v := range vectors {
		for i := range v {
			v[i] *= factor
		}
	}
}

// scaleRows changes the units of rows, of F and of f. Powers of two keep a matrix semidefinite.
func (g *generator) scaleRows() {
	m, f := g.Mapping, g.Objective
	if m.Type == affine {
		unit := g.binary(-30, 36)
		scale(unit, m.Offset)
		scale(unit, m.Matrix...)
	}
	for i := range m.Lower {
		if i == 0 || g.oneIn(2) {
			scale(short(g.decimal(-9, 10)), m.Matrix[i], m.Lower[i:i+1], m.Upper[i:i+1])
		}
	}
	for i, b := range g.Blocks {
		if b.Set != simplex {
			unit := g.binary(-30, 36)
			scale(unit, b.Normal)
			g.Blocks[i].Offset *= unit
		}
	}
	if g.oneIn(2) {
		unit := g.binary(-30, 36)
		scale(unit, f.Diagonal, f.Linear, f.Weights, f.Offset)
		scale(unit, f.Matrix...)
	}
}

// scaleColumns changes the units of variables, by powers of two. Those of a simplex change together.
func (g *generator) scaleColumns() {
	m, f, limit, j := g.Mapping, g.Objective, 30, 0
	if m.Type == affine || len(f.hessian()) > 0 { // which take the unit twice
		limit = 15
	}
	for k, b := range g.Blocks {
		unit := g.binary(-limit, limit)
		if b.Set == simplex {
			g.Blocks[k].Offset /= unit
		}
		for i := range b.Lower {
			columns := [][]float64{f.Diagonal, f.Diagonal, f.Linear, f.Weights, m.Offset}
			if b.Set != simplex {
				unit = pick(g.Rand, 1, g.binary(-limit, limit), g.binary(-limit, limit))
				scaleEntry(unit, i, b.Normal)
			}
			scaleEntry(1/unit, i, b.Lower, b.Upper)
			scaleEntry(unit, j, append(append(columns, m.Matrix...), f.Matrix...)...)
			if m.Type == affine {
				scale(unit, m.Matrix[j])
			}
			if f.Type == quadratic && f.Matrix != nil {
				scale(unit, f.Matrix[j])
			}
			j++
		}
	}
}

func scaleEntry(factor float64, j int, vectors ...[]float64) {
	for _, v := range vectors {
		if v != nil {
			v[j] *= factor
		}
	}
}
