package derivative

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// Along a segment of X, the slope of a secant is the mean of the derivative. A row's miss is that slope
// less the mean of the given derivative at the two ends. As the step t grows, a miss that comes from rounding
// or a jump falls like 1/t, and one that comes from curvature grows; one from a kink is less than the
// difference between the ends. Only a wrong derivative leaves a larger miss that stays the same.
const (
	// growth is the ratio of successive steps. It is not dyadic, lest rounded values repeat a slope.
	growth = 3.7
	// A miss is steady if it changes by less than this share in a step, and is believed after so many steady steps.
	steadiness, steadySteps = 0.05, 5
	// rounding is the share of its terms that a value may lose.
	rounding = 16 * linalg.Rounding
	// leastSize is the share of the longest variable that a shorter one counts as.
	leastSize = 1e-2
	// patterns is the number of random directions. Each is taken both ways, so that every variable can leave its bound.
	patterns = 2
	// factorTrials is how many such sets of directions must agree on a gradient's factor, which a few may do by chance.
	factorTrials = 8
)

// precision is how closely a kind of derivative is looked at.
type precision struct {
	firstStep float64 // relative to the variables' sizes
	tolerance float64 // the miss that is ignored, relative to the terms of the slope
	shortest  float64 // the least length that x counts as
}

var (
	// A certificate rests on a Jacobian's null space, which slight errors destroy.
	fieldPrecision = precision{firstStep: 1e-6, tolerance: 1e-8, shortest: 1e-12}
	// Where the field is straight, a longer step shows much more.
	straightPrecision = precision{firstStep: 1e-3, tolerance: 1e-11, shortest: 1e-12}
	// Near a minimum f changes only to second order, so a short step may be lost in terms that cancel unseen.
	functionPrecision = precision{firstStep: 1e-5, tolerance: 1e-6, shortest: 1}
	// Finite differences are well within this. So slight an error in a gradient costs f about its square.
	coarsePrecision = precision{firstStep: 2.5e-4, tolerance: 1e-3, shortest: 1}
)

// Checker checks one problem's derivatives, at points of X alone and without allocating.
type Checker struct {
	sets      []proj.Set
	described []proj.Described // nil where a set is not
	parts     parts

	size, direction, probe   []float64
	diagonal, coupling, kept []float64 // d or a gradient; S; the values of M before a check
	here, there              sample
	// For each row: the last miss, for how many steps it has been steady, and one that was for long enough.
	miss, steady, proven []float64
	// factor is the secant's slope over the given one, where a miss was last believed.
	factor float64
}

// New returns the checker of a problem with n variables, or nil if it gives no derivative.
// R and F are core's names for a row mapping and a function.
func New[R any, F Function](sets []proj.Set, n int, mapping Mapping, priorities []F, objective Function, store *arena.Arena) *Checker {
	found := findParts[R](mapping, priorities, objective)
	if len(found) == 0 {
		return nil
	}
	c := &Checker{sets: sets, described: make([]proj.Described, len(sets)), parts: found}
	for i, set := range sets {
		c.described[i], _ = set.(proj.Described)
	}
	var inM, inA int
	for _, p := range found {
		inM, inA = max(inM, entries(p.m)), max(inA, entries(p.a))
	}
	c.kept, c.coupling = store.Floats(inM), store.Floats(inA)
	store.Vectors(n, &c.size, &c.direction, &c.probe, &c.diagonal, &c.miss, &c.steady, &c.proven)
	for _, s := range [...]*sample{&c.here, &c.there} {
		store.Vectors(n, &s.value, &s.slope, &s.terms, &s.magnitude)
	}
	return c
}

// Finding is a wrong derivative, unless Err is nil.
type Finding struct {
	Err error
	// Gross says that neither finite differences nor, for a lone gradient, a constant factor would explain it.
	Gross bool
}

// Findings are the worst among the Jacobians and Hessians, which only steer a solve,
// and among the gradients, which also say where it ends.
type Findings struct{ Curvature, Gradient Finding }

// Err returns the finding that matters most, or nil.
func (f *Findings) Err() error { return cmp.Or(f.Gradient.Err, f.Curvature.Err) }

// Check adds to the findings what is wrong near x, a point of X, and returns a callback's error.
// Values that are not finite prove nothing. The seed selects the directions.
func (c *Checker) Check(found *Findings, x []float64, seed uint64) error {
	for i := range c.parts {
		p, finding, fine := &c.parts[i], &found.Curvature, fieldPrecision
		if p.function != nil {
			finding, fine = &found.Gradient, functionPrecision
		}
		if finding.Gross {
			continue
		}
		kept := c.kept[:copy(c.kept, values(p.m))]
		wrong, err := c.isWrong(p, x, seed, fine)
		if !wrong && err == nil && p.function == nil {
			wrong, err = c.isWrong(p, x, seed, straightPrecision)
		}
		gross := false
		if wrong {
			gross, err = c.isGross(p, x, seed)
		}
		if restore(p.m, kept); err != nil {
			return err
		}
		if gross || wrong && finding.Err == nil {
			*finding = Finding{p.finding, gross}
		}
	}
	return nil
}

func (c *Checker) isGross(p *part, x []float64, seed uint64) (bool, error) {
	factor := c.factor
	gross, err := c.isWrong(p, x, seed, coarsePrecision)
	if !gross || !p.lone || !(factor > 0 && linalg.Finite(factor)) {
		return gross, err
	}
	p.factor = factor // a multiple of a lone gradient has the same minimizers
	gross = false
	for k := uint64(0); k < factorTrials && !gross && err == nil; k++ {
		gross, err = c.isWrong(p, x, seed+k, coarsePrecision)
	}
	p.factor = 1
	return gross, err
}

func (c *Checker) isWrong(p *part, x []float64, seed uint64, within precision) (bool, error) {
	count := len(x)
	if p.function != nil {
		count = 1
	}
	length := max(asm.MaxAbs(x), within.shortest)
	c.measureSizes(x, length)
	for k := range uint64(2 * patterns) {
		// x may be short only because the answer is zero, so the longest steps are those for a length of 1.
		reach := c.aim(x, max(1, 1/length)*(1-2*float64(k%2)), rng.New(patterns*seed+k/2))
		if !(reach > 0 && linalg.Finite(reach)) {
			continue
		}
		if wrong, err := c.follow(p, x, count, within.firstStep/reach, within.tolerance); wrong || err != nil {
			return wrong, err
		}
	}
	return false, nil
}

func (c *Checker) measureSizes(x []float64, length float64) {
	first := 0
	for i, set := range c.sets {
		var d proj.Description
		if c.described[i] != nil {
			d = c.described[i].Describe()
		}
		for j := range set.Size() {
			extent := length
			if j < len(d.Lower) {
				extent = min(length, d.Upper[j]-d.Lower[j])
			}
			c.size[first+j] = max(math.Abs(x[first+j]), leastSize*extent)
		}
		first += set.Size()
	}
}

// aim sets the direction to lead from x to the projection of a random point, and returns its length in sizes.
func (c *Checker) aim(x []float64, distance float64, random rng.Xorshift) (reach float64) {
	for j, size := range c.size {
		share := random.Float64() - 0.5
		c.direction[j] = x[j] + distance*size*(share+math.Copysign(0.25, share)) // no variable is left out
	}
	rest := c.direction
	for _, set := range c.sets {
		block := rest[:set.Size()]
		set.Project(block, block)
		rest = rest[len(block):]
	}
	for j, size := range c.size {
		if c.direction[j] -= x[j]; size > 0 {
			reach = max(reach, math.Abs(c.direction[j])/size)
		}
	}
	return reach
}

// follow takes growing steps along the direction, until no row of the first count is in doubt.
// It goes at most halfway, since the edge of X may be singular.
func (c *Checker) follow(p *part, x []float64, count int, step, tolerance float64) (wrong bool, err error) {
	if err := c.take(&c.here, p, x); err != nil {
		return false, err
	}
	clear(c.steady)
	clear(c.proven)
	for doubt := true; doubt && step <= 0.5; step *= growth {
		asm.Combine(c.probe, x, step, c.direction)
		if err := c.take(&c.there, p, c.probe); err != nil {
			return false, err
		}
		doubt = false
		for i := range count {
			doubt = c.compare(i, step, tolerance) || doubt
		}
	}
	for i := range count {
		if c.proven[i] != 0 || c.steady[i] >= steadySteps {
			return true, nil
		}
	}
	return false, nil
}

// compare accounts for one more step in row i, and reports whether that row is in doubt.
func (c *Checker) compare(i int, step, tolerance float64) bool {
	here, there := &c.here, &c.there
	change, spread := there.value[i]-here.value[i], math.Abs(there.slope[i]-here.slope[i])
	miss := change/step - (here.slope[i]+there.slope[i])/2
	noise := rounding * (here.magnitude[i] + there.magnitude[i]) / step
	switch {
	case c.steady[i] > 0 && math.Abs(miss-c.miss[i]) <= steadiness*math.Abs(miss) && linalg.Finite(miss):
		c.steady[i]++
	case math.Abs(miss) > spread+noise+tolerance*here.terms[i]:
		c.steady[i] = 1
	default:
		c.steady[i] = 0
	}
	if c.steady[i] == steadySteps {
		c.factor = change / (change - step*miss)
	}
	// Rounding can swallow a term of the function whole, and then a longer step agrees after all.
	// So a row that has not changed at all is only believed if its miss lasts to the end.
	if c.miss[i] = miss; c.steady[i] == steadySteps && change != 0 {
		c.proven[i] = math.Abs(miss)
	} else if math.Abs(miss)+spread < c.proven[i]/2 {
		c.proven[i] = 0
	}
	return c.steady[i] > 0 || c.proven[i] != 0
}
