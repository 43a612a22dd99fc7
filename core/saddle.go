package core

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

const (
	// coupling is γ₀√p·‖SA‖. Plain steps spiral outwards on the skew part of the mapping, by a factor of
	// √(1 + (γₖ‖SA‖)²) each. At a half that product stays small, and less makes the multipliers slow.
	coupling = 0.5
	// leastBlockRows keeps a block of multipliers from being mostly overhead where the user's blocks are tiny.
	leastBlockRows = 8
)

// saddle turns shared rows into multipliers, so that the paper's methods need only project onto
// blocks. They iterate on w = (x, μ), with f ignoring μ and with the monotone mapping
//
//	(F(x) + Aᵀλ, S(bound − Ax)),  λ = Sμ.
//
// Row i has μ[2i] ≥ 0 for its upper bound and μ[2i+1] ≤ 0 for its lower, and λᵢ takes their sum.
// An equation uses the first alone, with either sign. The diagonal S scales the rows to suit
// the step size, so that their units do not matter.
type saddle struct {
	primal       Problem // the user's, with neither model nil
	n            int
	a            *blocks.Matrix
	lower, upper []float64
	signs        []*proj.Box // the blocks of μ

	scales   []float64 // the diagonal of S
	prices   []float64 // λ and Ax at the last point evaluated whole
	activity []float64
	// first holds the multipliers with which the next solve begins, as a [Result] has them.
	first []float64
	// ofObjective is set if F = 0. Then λ balances η∇f, so a result has λ/η.
	ofObjective bool

	least, most, direction []float64 // scratch: the limits of a block of μ, and a vector like x
}

func newSaddle(problem Problem, store *arena.Arena) (*saddle, error) {
	s := &saddle{primal: problem.withModels(), n: problem.Size(), ofObjective: problem.Mapping == nil}
	s.a, s.lower, s.upper = problem.Shared.Rows()
	store.Vectors(len(s.lower), &s.scales, &s.prices, &s.activity, &s.first)
	// A block of μ is no larger than one of x, so that no iteration costs more.
	blockRows := min(max(largestBlock(problem.Blocks)/2, leastBlockRows), len(s.lower))
	store.Vectors(2*blockRows, &s.least, &s.most)
	s.direction = store.Floats(s.n)
	for rows := range slices.Chunk(s.lower, blockRows) {
		box, err := proj.NewBox(s.least[:2*len(rows)], s.most[:2*len(rows)])
		if err != nil {
			return nil, err
		}
		s.signs = append(s.signs, box)
	}
	return s, nil
}

// lift returns the problem in w, and the options with the mean block weight for each block of μ.
func (s *saddle) lift(options Options) (Problem, Options) {
	sets, mean := slices.Clone(s.primal.Blocks), 0.0
	for _, box := range s.signs {
		sets = append(sets, box)
	}
	if options.BlockWeights != nil {
		for _, weight := range options.BlockWeights {
			mean += weight / float64(len(options.BlockWeights))
		}
		options.BlockWeights = slices.Concat(options.BlockWeights, slices.Repeat([]float64{mean}, len(s.signs)))
	}
	return Problem{Blocks: sets, Mapping: s, Objective: saddleObjective{s.primal.Objective, s.n}}, options
}

// restart rereads the rows and sets the μ of w, for a first step γ₀√p and regularization η₀.
func (s *saddle) restart(w []float64, step, regularization float64) {
	s.rescale(coupling / step)
	if !s.ofObjective {
		regularization = 1
	}
	row, mu := 0, w[s.n:]
	for _, box := range s.signs {
		size := box.Size()
		for k := 0; k < size; k, row = k+2, row+1 {
			s.limit(s.least[k:k+2], s.most[k:k+2], row)
			start := math.Copysign(positiveOr(math.Abs(s.first[row])*regularization/s.scales[row], 0), s.first[row])
			mu[k], mu[k+1] = start, start
		}
		_ = box.SetBounds(s.least[:size], s.most[:size]) // zeros and infinities, in order
		box.Project(mu[:size], mu[:size])
		mu = mu[size:]
	}
}

// limit sets the ranges of a row's two multipliers. That of a bound which is absent is 0 alone.
func (s *saddle) limit(least, most []float64, row int) {
	clear(least)
	clear(most)
	if linalg.Finite(s.upper[row]) {
		most[0] = math.Inf(1)
	}
	if s.lower[row] == s.upper[row] {
		least[0] = math.Inf(-1)
	} else if linalg.Finite(s.lower[row]) {
		least[1] = math.Inf(-1)
	}
}

// rescale gives the rows of SA one length, and SA about the given norm, which the power method finds.
func (s *saddle) rescale(norm float64) {
	for i := range s.scales {
		_, values := s.a.Row(i)
		if s.scales[i] = 0; linalg.Finite(s.lower[i]) || linalg.Finite(s.upper[i]) {
			s.scales[i] = positiveOr(1/linalg.Norm(values), 0)
		}
	}
	scatter(s.direction)
	squared := 1.0 // the norm is at least that of one row
	for range probeSteps {
		linalg.Scale(s.direction, positiveOr(1/linalg.Norm(s.direction), 0))
		s.a.MultiplyRows(s.activity, s.direction, nil, 0)
		for i, scale := range s.scales {
			s.activity[i] = s.activity[i] * scale * scale
		}
		clear(s.direction)
		s.a.AddTransposed(s.direction, s.activity)
		squared = max(squared, linalg.Norm(s.direction))
	}
	linalg.Scale(s.scales, norm/math.Sqrt(squared))
}

// setPrices sets dst to λ at w, for the rows from firstRow on.
func (s *saddle) setPrices(dst, w []float64, firstRow int) {
	mu := w[s.n+2*firstRow:]
	for i := range dst {
		dst[i] = s.scales[firstRow+i] * (mu[2*i] + mu[2*i+1])
	}
}

// setMultipliers sets dst to the multipliers of a [Result], for a w that belongs to the given η.
func (s *saddle) setMultipliers(dst, w []float64, regularization float64) {
	if s.setPrices(dst, w, 0); s.ofObjective {
		linalg.Scale(dst, 1/regularization)
	}
}

// setSlacks sets dst to S(bound − Ax), for the rows from firstRow on.
func (s *saddle) setSlacks(dst, activity []float64, firstRow int) {
	slack := func(row int, bound float64) float64 {
		if math.IsInf(bound, 0) {
			return 0
		}
		return s.scales[row] * (bound - activity[row])
	}
	for k, row := 0, firstRow; k < len(dst); k, row = k+2, row+1 {
		dst[k], dst[k+1] = slack(row, s.upper[row]), slack(row, s.lower[row])
	}
}

func (s *saddle) Evaluate(dst, w []float64) error {
	force, x := dst[:s.n:s.n], w[:s.n:s.n]
	if err := s.primal.Mapping.Evaluate(force, x); err != nil {
		return err
	}
	s.setPrices(s.prices, w, 0)
	s.a.AddTransposed(force, s.prices)
	s.a.MultiplyRows(s.activity, x, nil, 0)
	s.setSlacks(dst[s.n:], s.activity, 0)
	return nil
}

// BlockWork counts the columns of A twice, for Aᵀλ and for Ax.
func (s *saddle) BlockWork(size int) float64 {
	size = min(size, 2*s.n) // SR evaluates twice
	return workOf(s.primal.Mapping, size) + 2*float64(len(s.a.Values()))*float64(size)/float64(s.n)
}

// saddleObjective is f as a function of w.
type saddleObjective struct {
	f Objective
	n int
}

func (o saddleObjective) Value(w []float64) (float64, error) { return o.f.Value(w[:o.n:o.n]) }

func (o saddleObjective) Gradient(dst, w []float64) error {
	clear(dst[o.n:])
	return o.f.Gradient(dst[:o.n:o.n], w[:o.n:o.n])
}

func (o saddleObjective) BlockWork(size int) float64 { return workOf(o.f, min(size, 2*o.n)) }

func (p Problem) hasSharedRows() bool {
	if p.Shared == nil {
		return false
	}
	_, lower, _ := p.Shared.Rows()
	return len(lower) > 0
}
