package planted

import (
	"math"
	"slices"

	"github.com/equisel/equisel/proj"
)

type setKind string

const (
	free          setKind = "free"
	nonnegative   setKind = "nonnegative"
	box           setKind = "box"
	simplex       setKind = "simplex"
	boxHyperplane setKind = "box-hyperplane"
	halfspace     setKind = "halfspace"
	ball          setKind = "ball"
	cone          setKind = "cone"
)

// block is one set's part of x*, ν, n and w, and of the equations.
type block struct {
	answer, exposing, pressing, direction vector
	equations                             []vector
}

// plantSets lays blocks end to end until there are n variables.
func (g *generator) plantSets(n int) []proj.Set {
	kinds := []setKind{nonnegative, box, simplex, boxHyperplane}
	if g.objective != entropy {
		kinds = append(kinds, free, halfspace, box, ball, cone)
	}
	if g.chance(0.5) {
		kinds = []setKind{choose(&g.random, kinds...)}
	}
	var sets []proj.Set
	for largest := choose(&g.random, 4, 8, 8, n); len(g.answer) < n; {
		start, kind := len(g.answer), choose(&g.random, kinds...)
		size := min(1+g.Index(largest), n-start)
		if size == 1 && start+1 < n && !g.degenerate {
			size = 2
		}
		b := &block{answer: make(vector, size), exposing: make(vector, size), pressing: make(vector, size), direction: make(vector, size)}
		units := constant(size, g.powerOfTwo(g.unitRange))
		if kind != simplex && kind != ball && kind != cone { // these have one unit throughout
			for i := range units {
				units[i] = g.powerOfTwo(g.unitRange)
			}
		}
		sets = append(sets, g.plantSet(kind, b, units))

		if !slices.Contains(g.words, string(kind)) {
			g.note("%s", kind)
		}
		g.units = append(g.units, units...)
		g.answer = append(g.answer, b.answer...)
		g.exposing = append(g.exposing, b.exposing...)
		g.pressing = append(g.pressing, b.pressing...)
		g.direction = append(g.direction, b.direction...)
		for _, equation := range b.equations {
			g.equations = append(g.equations, slices.Concat(make(vector, start), equation, make(vector, n-start-size)))
		}
	}
	return sets
}

// plantSet fills in the block and returns its set, in the given units.
func (g *generator) plantSet(kind setKind, b *block, units vector) proj.Set {
	n := len(units)
	switch kind {
	case ball:
		center, radius := g.plantBall(b)
		return must(proj.NewBall(center.times(units), radius*units[0]))
	case cone:
		g.plantCone(b)
		return proj.SecondOrderCone(n)
	}

	lower, upper := g.plantBounds(kind, b)
	switch kind {
	case free:
		return proj.Free(n)
	case nonnegative:
		return proj.Nonnegative(n)
	case box:
		return must(proj.NewBox(lower.times(units), upper.times(units)))
	case simplex:
		return must(proj.NewSimplex(n, g.plantEquation(b, constant(n, 1), lower, upper)*units[0]))
	}

	normal := g.integers(n, 3)
	normal[g.Index(n)] = 1
	if kind == boxHyperplane {
		offset := g.plantEquation(b, normal, lower, upper)
		return must(proj.NewBoxHyperplane(lower.times(units), upper.times(units), normal.over(units), offset))
	}
	slack := g.positive()
	if g.chance(0.7) {
		slack = 0
		b.keepLevel(normal, lower, upper)
		if g.lean(b, normal) {
			b.equations = append(b.equations, normal)
		}
	}
	return must(proj.NewHalfspace(normal.over(units), normal.dot(b.answer)+slack))
}

// exposes reports whether the mapping can have a ν other than zero.
func (g *generator) exposes() bool { return g.mapping != noMapping && g.mapping != consistent }

// lean adds an outward normal of a tight constraint to ν, to n, to both or, in a
// degenerate case, to neither. It reports whether to any: then νᵀd = nᵀd = 0, sums
// of terms of one sign, keep the constraint tight at every other answer.
func (g *generator) lean(b *block, outward vector) bool {
	if g.degenerate && g.chance(0.35) {
		return false
	}
	exposed := g.exposes() && g.chance(0.4)
	if exposed {
		b.exposing = b.exposing.plus(g.positive(), outward)
	}
	if !exposed || g.chance(0.5) {
		b.pressing = b.pressing.plus(g.positive(), outward)
	}
	return true
}

// plantBounds places each variable between or on bounds that suit the kind of set.
func (g *generator) plantBounds(kind setKind, b *block) (lower, upper vector) {
	n := len(b.answer)
	lower, upper = constant(n, math.Inf(-1)), constant(n, math.Inf(1))
	general, orthant := kind == box || kind == boxHyperplane, kind == nonnegative || kind == simplex
	infiniteShare := choose(&g.random, 0, 0.3)
	for i := range n {
		x := g.signed()
		switch {
		case orthant || g.objective == entropy:
			x, lower[i] = g.positive(), 0
		case g.objective == l1 && g.chance(0.4):
			x = 0
		}
		if general && g.objective != entropy && !g.chance(infiniteShare) {
			lower[i] = x - g.positive()
		}
		if general && !g.chance(infiniteShare) {
			upper[i] = x + g.positive()
		}
		b.answer[i], b.direction[i] = x, g.integer(1)

		if !general && !orthant || !g.chance(g.tightShare) || kind == simplex && i == 0 && !g.degenerate {
			continue
		}
		switch {
		case general && g.degenerate && g.chance(0.2):
			lower[i], upper[i] = x, x
			b.direction[i], b.pressing[i] = 0, g.signed()
			b.equations = append(b.equations, axis(n, i))
		case general && g.chance(0.5):
			upper[i] = x
			g.leanOnBound(b, i, 1)
		case g.objective == entropy:
			// The entropy has no subgradient at 0, so the mapping must hold the variable there.
			if g.exposes() {
				b.answer[i], b.direction[i], b.exposing[i] = 0, 0, -g.positive()
			}
		case orthant:
			b.answer[i] = 0
			g.leanOnBound(b, i, -1)
		default:
			lower[i] = x
			g.leanOnBound(b, i, -1)
		}
	}
	return lower, upper
}

func (g *generator) leanOnBound(b *block, i int, side float64) {
	outward := axis(len(b.answer), i).scaled(side)
	if g.lean(b, outward) {
		b.equations = append(b.equations, outward)
	}
	b.direction[i] = 0
	if b.exposing[i] == 0 {
		b.direction[i] = -side * float64(g.Index(2))
	}
}

// plantEquation adds the constraint normalᵀx = normalᵀx*, and returns that offset.
func (g *generator) plantEquation(b *block, normal, lower, upper vector) float64 {
	b.keepLevel(normal, lower, upper)
	b.equations = append(b.equations, normal)
	b.pressing = b.pressing.plus(g.signed(), normal)
	if g.exposes() {
		b.exposing = b.exposing.plus(g.signed(), normal)
	}
	return normal.dot(b.answer)
}

// keepLevel makes normalᵀw zero, through a variable that can move both ways if there is one.
func (b *block) keepLevel(normal, lower, upper vector) {
	for i, x := range b.answer {
		if normal[i] != 0 && lower[i] < x && x < upper[i] {
			level := normal.dot(b.direction)
			b.direction = b.direction.scaled(math.Abs(normal[i]))
			b.direction[i] -= math.Copysign(1, normal[i]) * level
			return
		}
	}
	clear(b.direction)
}
