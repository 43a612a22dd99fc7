package planted

import (
	"math"
	"slices"

	"github.com/equisel/equisel/proj"
)

const l1Ball setKind = "l1-ball"

// plantBlocks draws x* and X, and starts the face with the constraints that are active.
func (g *chainGenerator) plantBlocks() {
	kinds := []setKind{nonnegative, box, box, simplex, boxHyperplane}
	if !g.has(entropyTerm) {
		kinds = append(kinds, free, free, l1Ball)
	}
	if g.chance(0.4) {
		kinds = []setKind{choose(&g.random, kinds...)}
	}
	n := len(g.answer)
	for start, largest := 0, choose(&g.random, 4, 8, n); start < n; {
		kind, size := choose(&g.random, kinds...), min(2+g.Index(largest), n-start)
		if start == 0 && !g.has(entropyTerm) && g.chance(0.06) {
			kind, size, g.curved = ball, min(size, 4), true
		}
		g.noteOnce(string(kind))
		units, unit := g.units[start:start+size], g.powerOfTwo(g.unitRange)
		for i := range units {
			if units[i] = unit; kind != simplex && kind != ball && kind != l1Ball { // these have one unit throughout
				units[i] = g.powerOfTwo(g.unitRange)
			}
		}
		var build func(units vector) proj.Set
		if kind == ball || kind == l1Ball {
			build = g.plantNormBall(kind, start, size)
		} else {
			build = g.plantPolyhedron(kind, start, size)
		}
		g.chain.Problem.Blocks = append(g.chain.Problem.Blocks, build(units))
		g.chain.sets = append(g.chain.sets, build(constant(size, 1)))
		start += size
	}
	g.chain.normals = slices.Concat(g.face.held, g.face.inequalities)
}

// embed returns a block's vector with zeros for the other variables.
func (g *chainGenerator) embed(start int, v vector) vector {
	return slices.Concat(make(vector, start), v, make(vector, len(g.answer)-start-len(v)))
}

// plantPolyhedron places a block of x* between or on bounds, and returns its set for any units.
func (g *chainGenerator) plantPolyhedron(kind setKind, start, size int) func(units vector) proj.Set {
	x, lower, upper := g.answer[start:start+size], constant(size, math.Inf(-1)), constant(size, math.Inf(1))
	general, orthant := kind == box || kind == boxHyperplane, kind == nonnegative || kind == simplex
	positive, infiniteShare := g.has(entropyTerm), choose(&g.random, 0, 0.3)
	for i := range x {
		outward := axis(len(g.answer), start+i)
		switch x[i] = g.signed(); {
		case orthant || positive:
			x[i], lower[i] = g.positive(), 0
		case g.has(l1Term) && g.chance(0.25):
			x[i] = 0
		}
		if general && !positive && !g.chance(infiniteShare) {
			lower[i] = x[i] - g.positive()
		}
		if general && !g.chance(infiniteShare) {
			upper[i] = x[i] + g.positive()
		}
		switch {
		case kind == free || kind == simplex && i == 0 || !g.chance(g.tightShare):
		case orthant && positive && g.linksLeft == 1: // no link before the entropy could hold a zero
		case orthant:
			x[i] = 0
			g.face.bound(outward.scaled(-1))
		case g.degenerate && g.chance(0.2):
			lower[i], upper[i] = x[i], x[i]
			g.face.hold(outward)
		case g.chance(0.5):
			upper[i] = x[i]
			g.face.bound(outward)
		default:
			lower[i] = x[i]
			g.face.bound(outward.scaled(-1))
		}
	}

	normal, cut := constant(size, 1), kind == simplex || kind == boxHyperplane
	for i := range normal {
		if kind != simplex {
			normal[i] = choose(&g.random, -2.0, -1, 1, 1, 2)
		}
	}
	if cut {
		g.face.hold(g.embed(start, normal))
	}
	for i := 0; i < size; i++ {
		if i+1 < size && (cut || g.chance(0.4)) {
			g.directions = append(g.directions, g.embed(start+i, vector{normal[i+1], -normal[i]}))
			i++
		} else if !cut {
			g.directions = append(g.directions, axis(len(g.answer), start+i))
		}
	}

	return func(units vector) proj.Set {
		switch kind {
		case free:
			return proj.Free(size)
		case nonnegative:
			return proj.Nonnegative(size)
		case simplex:
			return must(proj.NewSimplex(size, normal.dot(x)*units[0]))
		case box:
			return must(proj.NewBox(lower.times(units), upper.times(units)))
		}
		return must(proj.NewBoxHyperplane(lower.times(units), upper.times(units), normal.over(units), normal.dot(x)))
	}
}

// plantNormBall does the same for a ball. In the 1-norm, with s the signs of x* − center, the
// boundary has sᵀd + Σ|dᵢ| ≤ 0, where the sum is over the entries in which s is zero.
func (g *chainGenerator) plantNormBall(kind setKind, start, size int) func(units vector) proj.Set {
	offset, radius := g.pythagorean(size)
	boundary := constraint{outward: offset, kinked: kind == l1Ball, zeros: kind == l1Ball && g.chance(0.5)}
	if boundary.kinked {
		offset, boundary.outward, radius = make(vector, size), make(vector, size), 0
	}
	for i := range size {
		if !boundary.kinked || i > 0 && g.chance(g.tightShare) {
			boundary.fixes = append(boundary.fixes, start+i)
			continue
		}
		offset[i] = g.signed()
		boundary.outward[i], radius = math.Copysign(1, offset[i]), radius+math.Abs(offset[i])
		g.directions = append(g.directions, axis(len(g.answer), start+i))
	}
	center := make(vector, size)
	if !boundary.zeros {
		center = g.integers(size, 4).scaled(0.5)
	}
	copy(g.answer[start:], center.plus(1, offset))
	if boundary.outward = g.embed(start, boundary.outward); g.chance(0.75) {
		g.face.inequalities = append(g.face.inequalities, &boundary)
	} else {
		radius += g.positive()
	}
	return func(units vector) proj.Set {
		if kind == l1Ball {
			return must(proj.NewL1Ball(center.times(units), radius*units[0]))
		}
		return must(proj.NewBall(center.times(units), radius*units[0]))
	}
}
