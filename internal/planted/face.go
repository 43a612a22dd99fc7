package planted

import (
	"math"
	"slices"
)

// face is what is proven of d = x − x*, for every x that the links of a chain leave so far.
type face struct {
	inequalities []*constraint // outwardᵀd ≤ 0
	held         []*constraint // outwardᵀd = 0: short rows, which later links may lean on
	equations    []vector      // those and all other rows with rowᵀd = 0
	basis        []vector      // of their span; orthonormal and rounded, it only guides the drawing
}

// constraint is active at x*.
type constraint struct {
	outward  vector
	equation bool // it never was an inequality
	// While a ball is active, these variables keep their values at x*: all those of a
	// Euclidean ball, and those of a 1-norm ball (kinked) that are at its center.
	fixes  []int
	kinked bool
	zeros  bool // they are zero
	// implicit marks an inequality of the equilibria themselves: that F points inward.
	implicit bool
}

// prove records rowᵀd = 0.
func (f *face) prove(row vector) {
	f.equations = append(f.equations, row)
	if rest := f.beyond(row); rest != nil {
		f.basis = append(f.basis, rest)
	}
}

func (f *face) proveAll(n int) {
	for i := range n {
		f.prove(axis(n, i))
	}
}

// hold records rowᵀd = 0, for later links to lean on.
func (f *face) hold(row vector) {
	f.held = append(f.held, &constraint{outward: row, equation: true})
	f.prove(row)
}

// bound records outwardᵀd ≤ 0.
func (f *face) bound(outward vector) *constraint {
	c := &constraint{outward: outward}
	f.inequalities = append(f.inequalities, c)
	return c
}

// beyond returns the direction of the part of a row outside the span of the equations, or nil.
func (f *face) beyond(row vector) vector {
	row = row.normalized(1)
	for _, known := range f.basis {
		row = row.plus(-row.dot(known), known)
	}
	if row.largest() < 1e-6 {
		return nil
	}
	return row.scaled(1 / math.Sqrt(row.dot(row)))
}

// admits reports whether a short step along w keeps to the face.
func (f *face) admits(w vector) bool {
	for _, c := range f.inequalities {
		if c.outward.dot(w) > 0 || slices.ContainsFunc(c.fixes, func(i int) bool { return w[i] != 0 }) {
			return false
		}
	}
	return !slices.ContainsFunc(f.equations, func(row vector) bool { return row.dot(w) != 0 })
}

// multiplier returns a positive number of few bits.
func (r *random) multiplier() float64 { return float64(1+r.Index(4)) / 2 }

// slope returns a subgradient s for the next link, with sᵀd ≥ 0 on the face. A solution of the
// link has sᵀd = 0, so the inequalities that have a multiplier in s become equations. The link
// pulls against the equations that it inherits, so the answer depends on each link before it.
func (g *chainGenerator) slope() vector {
	f, n := &g.face, len(g.answer)
	s := make(vector, n)
	for _, c := range f.held {
		if g.chance(0.15) {
			continue
		}
		leaves := g.chance(0.5) || !c.equation && g.chance(0.6)
		if !leaves {
			s = s.plus(-g.multiplier(), c.outward)
			continue
		}
		if s = s.plus(g.multiplier(), c.outward); c.implicit {
			g.noteOnce("pulls-from-implicit")
		}
	}

	chance := 1 / float64(g.linksLeft)
	if g.degenerate {
		chance *= 0.6
	}
	candidates, certain := f.inequalities, g.Index(max(1, len(f.inequalities)))
	f.inequalities = nil
	for k, c := range candidates {
		if k != certain && !g.chance(chance) && (!c.implicit || g.chance(0.3)) {
			f.inequalities = append(f.inequalities, c)
			continue
		}
		if c.implicit = c.implicit && f.beyond(c.outward) != nil; c.implicit {
			g.noteOnce("holds-implicit")
		}
		weight := g.multiplier()
		s = s.plus(-weight, c.outward)
		f.held = append(f.held, c)
		f.prove(c.outward)
		for _, i := range c.fixes {
			if f.hold(axis(n, i)); c.kinked {
				s[i] += weight * g.integer(1) / 2
			}
		}
		if c.zeros {
			g.chain.Zeros = append(g.chain.Zeros, c.fixes...)
		}
	}
	return s.normalized(4)
}
