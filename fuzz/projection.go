package fuzz

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// CheckSets runs [CheckProjection] on random pairs of points for each of the problem's blocks.
func CheckSets(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil {
		return err
	}
	return s.repeat(func() error {
		for i, set := range s.Blocks {
			start, end := s.layout.Span(i)
			z := s.around(s.Start[start:end])
			if err := CheckProjection(set, z, s.around(z), s.Options); err != nil {
				return fmt.Errorf("blocks[%d]: %w", i, err)
			}
		}
		return nil
	})
}

// CheckProjection checks a set at two finite points, z and w. Its projection Π must
//
//   - leave its argument alone, work in place, and pass NaN on;
//   - be idempotent: Π(Πz) = Πz;
//   - be nonexpansive: ‖Πz − Πw‖ ≤ ‖z − w‖;
//   - make an obtuse angle: (z − Πz)ᵀ(Πw − Πz) ≤ 0.
//
// Whichever optional interfaces of package proj the set has must agree with Π.
// Of the options, only Tolerance matters.
func CheckProjection(set proj.Set, z, w []float64, options Options) error {
	options, err := options.withDefaults()
	if err != nil {
		return err
	}
	if set == nil || len(z) == 0 || len(z) != set.Size() || len(w) != len(z) || !finite(z...) || !finite(w...) {
		return fmt.Errorf("z = %v, w = %v: want a finite number for each variable of a set", z, w)
	}
	c := &projectionCheck{set: set, z: z, w: w, tolerance: options.Tolerance}
	if c.p, err = evaluate(c.apply, z); err != nil {
		return within("projection", err)
	}
	if c.q, err = evaluate(c.apply, w); err != nil {
		return within("projection", err)
	}
	// Below tiny, numbers begin to lose digits.
	const tiny = 1e-290
	c.scale = max(asm.MaxAbs(slices.Concat(z, w, c.p, c.q)), tiny)
	if described, ok := set.(proj.Described); ok {
		c.scale = max(c.scale, described.Describe().Radius)
	}
	if fault := cmp.Or(c.contract(), c.geometry(), c.description(), c.warmStart(), c.linearMinimum()); fault != "" {
		return fmt.Errorf("%s: Π%v = %v, Π%v = %v", fault, z, c.p, w, c.q)
	}
	return nil
}

// projectionCheck has a method for each group of laws, which names the first one broken.
type projectionCheck struct {
	set              proj.Set
	z, w             []float64
	p, q             []float64 // their projections
	scale, tolerance float64
}

func (c *projectionCheck) apply(dst, z []float64) error {
	c.set.Project(dst, z)
	return nil
}

func (c *projectionCheck) project(z []float64) []float64 {
	x := unset(len(z))
	c.set.Project(x, z)
	return x
}

func (c *projectionCheck) near(x, y []float64) bool { return near(x, y, c.tolerance*c.scale) }

// shrunk returns x/scale, whose products neither overflow nor vanish.
func shrunk(x []float64, scale float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		if x[i] != 0 {
			y[i] = x[i] / scale
		}
	}
	return y
}

func (c *projectionCheck) arrow(from, to []float64) []float64 {
	return shrunk(difference(to, from), c.scale)
}

func length(x []float64) float64 { return math.Sqrt(asm.Dot(x, x)) }

func oneNorm(x []float64) (sum float64) {
	for _, entry := range x {
		sum += math.Abs(entry)
	}
	return sum
}

func (c *projectionCheck) contract() string {
	x := slices.Clone(c.z)
	if c.set.Project(x, x); !c.near(x, c.p) {
		return "the projection differs when dst is z"
	}
	x[len(x)-1] = math.NaN()
	if !slices.ContainsFunc(c.project(x), math.IsNaN) {
		return "the projection turns NaN into a number"
	}
	return ""
}

func (c *projectionCheck) geometry() string {
	outward, across := c.arrow(c.p, c.z), c.arrow(c.p, c.q)
	switch {
	case !c.near(c.project(c.p), c.p):
		return "the projection is not idempotent"
	case length(across) > length(c.arrow(c.z, c.w))+c.tolerance:
		return "the projection is not nonexpansive"
	case asm.Dot(outward, across) > c.tolerance*(length(outward)+length(across)):
		return "the projection breaks the obtuse-angle condition"
	}
	return ""
}

func (c *projectionCheck) description() string {
	described, ok := c.set.(proj.Described)
	if !ok {
		return ""
	}
	d, n := described.Describe(), len(c.p)
	if len(d.Lower) != n || len(d.Upper) != n || d.Normal != nil && len(d.Normal) != n || d.Center != nil && len(d.Center) != n {
		return "a vector of the description has the wrong length"
	}
	// Bounds are exact: a mapping may be undefined just outside them.
	clamped := unset(n)
	asm.Clamp(clamped, c.p, d.Lower, d.Upper)
	inside, x := slices.Equal(clamped, c.p), shrunk(c.p, c.scale)
	if d.Normal != nil {
		unit := asm.MaxAbs(d.Normal)
		level, slack := asm.Dot(shrunk(d.Normal, unit), x), c.tolerance*float64(n)
		inside = inside && d.Low/unit/c.scale-slack <= level && level <= d.High/unit/c.scale+slack
	}
	if d.Center != nil {
		norm := length
		if d.L1 {
			norm = oneNorm
		}
		inside = inside && norm(c.arrow(d.Center, c.p)) <= d.Radius/c.scale+c.tolerance
	}
	if d.Cone {
		inside = inside && length(x[1:]) <= x[0]+c.tolerance
	}
	if !inside {
		return "the projection is outside the described set"
	}
	return ""
}

func (c *projectionCheck) warmStart() string {
	warm, ok := c.set.(proj.WarmProjector)
	if !ok {
		return ""
	}
	x := unset(len(c.z))
	if warm.ProjectFrom(x, c.z, warm.ProjectFrom(x, c.w, 0)); !c.near(x, c.p) {
		return "ProjectFrom differs from Project"
	}
	return ""
}

// linearMinimum tries the slope w, and the slope Πz − z, whose minimizer is Πz.
// It cannot fault a claim of −Inf, which is always a true lower bound.
func (c *projectionCheck) linearMinimum() string {
	minimizer, ok := c.set.(proj.LinearMinimizer)
	if !ok {
		return ""
	}
	for _, g := range [][]float64{c.w, difference(c.p, c.z)} {
		g, y := shrunk(g, asm.MaxAbs(g)), unset(len(g))
		value := minimizer.MinimizeLinear(y, g)
		if math.IsInf(value, -1) {
			continue
		}
		slack := c.tolerance * max(c.scale, asm.MaxAbs(y)) * float64(len(g))
		switch {
		case !(math.Abs(value-asm.Dot(g, y)) <= slack):
			return fmt.Sprintf("MinimizeLinear(%v) is %g, which its point %v does not attain", g, value, y)
		case !near(c.project(y), y, slack):
			return fmt.Sprintf("MinimizeLinear(%v) gives %v, which is outside the set", g, y)
		case value > min(asm.Dot(g, c.p), asm.Dot(g, c.q))+slack:
			return fmt.Sprintf("MinimizeLinear(%v) is %g, but a projection does better", g, value)
		}
	}
	return ""
}
