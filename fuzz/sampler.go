package fuzz

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/rng"
)

// sampler draws points for one problem.
type sampler struct {
	core.Problem
	Options
	layout blocks.Layout
	random rng.Xorshift
}

func newSampler(problem core.Problem, options Options) (*sampler, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	if len(problem.Blocks) == 0 {
		return nil, errors.New("blocks: a problem needs at least one")
	}
	sizes := make([]int, len(problem.Blocks))
	for i, set := range problem.Blocks {
		if set == nil || set.Size() < 1 {
			return nil, fmt.Errorf("blocks[%d]: a block needs at least one variable", i)
		}
		sizes[i] = set.Size()
	}
	layout := blocks.NewLayout(sizes)
	if problem.Start == nil {
		problem.Start = make([]float64, layout.Size())
	}
	if len(problem.Start) != layout.Size() || !finite(problem.Start...) {
		return nil, fmt.Errorf("start: want a finite number for each of the %d variables", layout.Size())
	}
	s := &sampler{problem, options, layout, rng.New(options.Seed)}
	return s, errors.Join(
		within("shared", fits(problem.Shared, problem)),
		within("mapping", fits(problem.Mapping, problem)),
		s.eachObjective(func(f core.Objective) error { return fits(f, problem) }),
	)
}

// eachObjective checks the priorities and the objective, and names those at fault.
func (s *sampler) eachObjective(check func(f core.Objective) error) error {
	var faults []error
	for k, priority := range s.Priorities {
		if priority == nil {
			return fmt.Errorf("priorities[%d]: missing", k)
		}
		faults = append(faults, within(fmt.Sprintf("priorities[%d]", k), check(priority)))
	}
	if s.Objective != nil {
		faults = append(faults, within("objective", check(s.Objective)))
	}
	return errors.Join(faults...)
}

func fits(model any, problem core.Problem) error {
	if checker, ok := model.(core.BlockChecker); ok {
		return checker.CheckBlocks(problem.Blocks)
	}
	return nil
}

// repeat runs a trial as often as asked, or until it fails.
func (s *sampler) repeat(trial func() error) error {
	for range s.Trials {
		if err := trial(); err != nil {
			return err
		}
	}
	return nil
}

// around returns a point near center. A third of such points have ties and zeros.
func (s *sampler) around(center []float64) []float64 {
	spread, coarse := s.Scale*math.Pow(100, 2*s.random.Float64()-1), s.random.Index(3) == 0
	z := slices.Clone(center)
	for i := range z {
		offset := 2*s.random.Float64() - 1
		if coarse {
			offset = math.Round(offset)
		}
		z[i] += spread * offset
	}
	return z
}

// project moves z onto X, in place.
func (s *sampler) project(z []float64) []float64 {
	for i, set := range s.Blocks {
		start, end := s.layout.Span(i)
		set.Project(z[start:end], z[start:end])
	}
	return z
}

// point returns a point of X. Projections lie on the boundary, so half the
// points are taken from between two of them.
func (s *sampler) point() []float64 {
	x := s.project(s.around(s.Start))
	if s.random.Index(2) == 0 {
		return x
	}
	return s.between(x, s.project(s.around(s.Start)), s.random.Float64())
}

// partner returns a point of X that differs from x everywhere, in one block, or
// in as little as one variable: a fault in a few variables is drowned by the rest.
func (s *sampler) partner(x []float64) []float64 {
	y, other := slices.Clone(x), s.point()
	start, end := 0, len(x)
	switch s.random.Index(3) {
	case 0:
		start, end = s.layout.Span(s.random.Index(s.layout.Count()))
	case 1:
		start = s.random.Index(len(x))
		end = start + 1
	}
	copy(y[start:end], other[start:end])
	return s.project(y)
}

// between returns x + share·(y − x), projected so that rounding cannot take it out of X.
func (s *sampler) between(x, y []float64, share float64) []float64 {
	z := difference(y, x)
	asm.Combine(z, x, share, z)
	return s.project(z)
}

// evaluate calls a mapping or a gradient, and holds it to its contract.
func evaluate(function func(dst, x []float64) error, x []float64) ([]float64, error) {
	dst, given := unset(len(x)), slices.Clone(x)
	switch err := function(dst, given); {
	case err != nil:
		return nil, fmt.Errorf("at x = %v: %w", x, err)
	case !slices.Equal(given, x):
		return nil, fmt.Errorf("it changed its argument x = %v", x)
	case !finite(dst...):
		return nil, fmt.Errorf("an entry is not finite or was not set: %v at x = %v", dst, x)
	}
	return dst, nil
}

// unset returns a destination in which entries that are never written stand out.
func unset(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func finite(x ...float64) bool { return asm.MaxAbs(x) <= math.MaxFloat64 }

func difference(x, y []float64) []float64 {
	d := make([]float64, len(x))
	asm.Combine(d, x, -1, y)
	return d
}

// near reports whether no entries differ by more than slack. NaN is near nothing.
func near(x, y []float64, slack float64) bool { return asm.MaxAbs(difference(x, y)) <= slack }

// magnitude returns Σ|xᵢyᵢ|, the scale of the rounding in xᵀy.
func magnitude(x, y []float64) float64 {
	sum := 0.0
	for i := range x {
		sum += math.Abs(x[i] * y[i])
	}
	return sum
}
