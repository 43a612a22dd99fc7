package planted

import "slices"

// pythagorean returns a vector of n ≥ 1 entries whose length is exact, and that length.
func (g *generator) pythagorean(n int) (vector, float64) {
	// Stereographic projection: (|u|² − 1, 2u) has the length |u|² + 1.
	u := g.integers(n-1, 2)
	squares := u.dot(u)
	v := slices.Insert(u.scaled(2), g.Index(n), squares-1)
	both := append(v, squares+1).normalized(4)
	return both[:n], both[n]
}

// pin records that the whole block is the same at every answer.
func (b *block) pin() {
	for i := range b.answer {
		b.equations = append(b.equations, axis(len(b.answer), i))
	}
}

func (g *generator) plantBall(b *block) (center vector, radius float64) {
	n := len(b.answer)
	outward, radius := g.pythagorean(n)
	b.answer = g.integers(n, 4).scaled(0.5)
	center = b.answer.plus(-1, outward)
	if g.chance(0.4) {
		b.direction = g.integers(n, 1)
		return center, radius + g.positive()
	}
	if g.lean(b, outward) {
		b.pin() // a sphere touches its tangent plane in one point
	}
	if b.exposing.largest() == 0 {
		b.direction = outward.scaled(-0.5)
	}
	return center, radius
}

func (g *generator) plantCone(b *block) {
	n := len(b.answer)
	rim, height := vector{}, 0.0
	if n > 1 {
		rim, height = g.pythagorean(n - 1)
	}
	switch place := g.Float64(); {
	case place < 0.35: // inside
		b.answer = slices.Concat(vector{height + g.positive()}, rim)
		b.direction = g.integers(n, 1)
		return
	case place < 0.55 || n == 1: // at the apex, with a normal from inside the polar cone
		if g.lean(b, slices.Concat(vector{-height - 1}, rim)) {
			b.pin()
		}
	default: // on the side, where the tangent plane touches along one ray
		b.answer = slices.Concat(vector{height}, rim)
		b.direction = b.answer.scaled(g.integer(1) / 2)
		if g.lean(b, slices.Concat(vector{-height}, rim)) {
			for i := 1; i < n; i++ {
				b.equations = append(b.equations, axis(n, i).scaled(height).plus(-b.answer[i], axis(n, 0)))
			}
		}
	}
	if b.exposing.largest() == 0 {
		b.direction[0]++
	}
}
