package auto

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

// cuts is the largest of some tangent planes of a convex function, and so lies below it.
type cuts struct {
	matrix                *blocks.Matrix
	slopes, offset, level []float64 // level is each plane's value at the last point
	idle                  []int32   // for how many rounds each has been below the largest
	simplex               proj.Set
}

// newCuts has room for the n + 1 planes that may meet at an answer, and as many on their way in or out.
func newCuts(n int, store *arena.Arena) (c *cuts, err error) {
	count := 2*n + 10
	c = &cuts{slopes: store.Floats(count * n), idle: store.Ints(count)}
	store.Vectors(count, &c.offset, &c.level)
	clear(c.slopes)
	if c.matrix, err = blocks.NewDense(count, n, c.slopes); err == nil {
		c.simplex, err = proj.NewSimplex(count, 1)
	}
	return c, err
}

func (c *cuts) Pieces() (*blocks.Matrix, []float64, proj.Set) { return c.matrix, c.offset, c.simplex }

func (c *cuts) largest(x []float64) (plane int) {
	c.matrix.MultiplyRows(c.level, x, c.offset, 0)
	for k, level := range c.level {
		if level > c.level[plane] {
			plane = k
		}
	}
	return plane
}

func (c *cuts) Value(x []float64) (float64, error) { return c.level[c.largest(x)], nil }

func (c *cuts) Gradient(dst, x []float64) error {
	_, slope := c.matrix.Row(c.largest(x))
	copy(dst, slope)
	return nil
}

// steepest returns the largest slope of a variable.
func (c *cuts) steepest(i int) (slope float64) {
	for _, n := c.matrix.Shape(); i < len(c.slopes); i += n {
		slope = max(slope, math.Abs(c.slopes[i]))
	}
	return slope
}

// restart leaves one plane, through value at x. The other places hold copies, lower by drop so that they do not tie with it.
func (c *cuts) restart(x, slope []float64, value, drop float64) error {
	for k := range c.offset {
		copy(c.slopes[k*len(x):], slope)
		c.offset[k], c.idle[k] = value-asm.Dot(slope, x)-drop, math.MaxInt32/2
	}
	c.offset[0], c.idle[0] = c.offset[0]+drop, 0
	return c.matrix.SetValues(c.slopes)
}

// add puts a plane through value at x in the place of the one that has been idle longest.
// Those within near of the largest at x are in use.
func (c *cuts) add(x, slope []float64, value, near float64) error {
	top, place := c.level[c.largest(x)], 0
	if value-top <= linalg.Rounding*math.Abs(value) {
		return nil // it is there already
	}
	for k, level := range c.level {
		if c.idle[k]++; level >= top-near {
			c.idle[k] = 0
		}
		if c.idle[k] > c.idle[place] || c.idle[k] == c.idle[place] && level < c.level[place] {
			place = k
		}
	}
	copy(c.slopes[place*len(x):], slope)
	c.offset[place], c.idle[place] = value-asm.Dot(slope, x), 0
	return c.matrix.SetValues(c.slopes)
}

// bowl is ½μ‖x − origin‖² + ½Σ weight·(x − center)².
type bowl struct {
	modulus                float64
	origin, center, weight []float64
	diagonal, linear       []float64
}

func (b *bowl) Quadratic() (p *blocks.Matrix, diagonal, c []float64) {
	return nil, b.diagonal, b.linear
}

// StrongConvexity leaves the weights out, as only the value of a proximal step matters.
func (b *bowl) StrongConvexity() float64 { return b.modulus }

// expand follows a change of the other fields.
func (b *bowl) expand() {
	for i, w := range b.weight {
		b.diagonal[i], b.linear[i] = b.modulus+w, -b.modulus*b.origin[i]-w*b.center[i]
	}
}

func (b *bowl) parts(x []float64) (curved, proximal float64) {
	for i, v := range x {
		curved += b.modulus * (v - b.origin[i]) * (v - b.origin[i]) / 2
		proximal += b.weight[i] * (v - b.center[i]) * (v - b.center[i]) / 2
	}
	return curved, proximal
}

func (b *bowl) Value(x []float64) (float64, error) {
	curved, proximal := b.parts(x)
	return curved + proximal, nil
}

func (b *bowl) Gradient(dst, x []float64) error {
	for i, v := range x {
		dst[i] = b.modulus*(v-b.origin[i]) + b.weight[i]*(v-b.center[i])
	}
	return nil
}

// surrogate stands in for f: the cuts of f − ½μ‖x − origin‖², plus the bowl.
type surrogate struct {
	cuts  *cuts
	bowl  bowl
	slope []float64
}

func newSurrogate(n int, store *arena.Arena) (s *surrogate, err error) {
	s = &surrogate{}
	b := &s.bowl
	store.Vectors(n, &s.slope, &b.origin, &b.center, &b.weight, &b.diagonal, &b.linear)
	s.cuts, err = newCuts(n, store)
	return s, err
}

func (s *surrogate) Summands() []form.Function { return []form.Function{s.cuts, &s.bowl} }

func (s *surrogate) Value(x []float64) (float64, error) {
	curved, proximal := s.bowl.parts(x)
	return s.cuts.level[s.cuts.largest(x)] + curved + proximal, nil
}

func (s *surrogate) Gradient(dst, x []float64) error {
	_ = s.cuts.Gradient(s.slope, x)
	_ = s.bowl.Gradient(dst, x)
	asm.AddScaled(dst, 1, s.slope)
	return nil
}
