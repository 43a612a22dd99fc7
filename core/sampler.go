package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/rng"
)

// blockSampler draws the blocks of aRB-IRG, independently and with fixed probabilities.
type blockSampler struct {
	seed               uint64
	random             rng.Xorshift
	count              int
	weighted           *rng.Alias // nil if the blocks are equally likely
	largestProbability float64
}

func checkBlockWeights(options Options, count int) error {
	switch weights := options.BlockWeights; {
	case weights == nil:
	case options.Method != ARBIRG:
		return errors.New("block weights: only arb-irg draws blocks")
	case len(weights) != count:
		return fmt.Errorf("block weights: %d entries for %d blocks", len(weights), count)
	}
	for i, weight := range options.BlockWeights {
		if !(weight > 0) || math.IsInf(weight, 1) {
			return fmt.Errorf("block weights[%d]: %g is not positive and finite, but every block must be drawn", i, weight)
		}
	}
	return nil
}

func newBlockSampler(count int, options Options, store *arena.Arena) (blockSampler, error) {
	s := blockSampler{seed: options.Seed, count: count, largestProbability: 1 / float64(count)}
	weights := options.BlockWeights
	if weights == nil {
		return s, nil
	}
	largest, total := slices.Max(weights), 0.0
	for _, weight := range weights {
		total += weight / largest
	}
	table, err := rng.NewAlias(weights, store.Floats(count), store.Ints(count))
	s.weighted, s.largestProbability = &table, 1/total
	return s, err
}

func (s *blockSampler) restart() { s.random = rng.New(s.seed) }

func (s *blockSampler) next() int {
	if s.weighted != nil {
		return s.weighted.Index(&s.random)
	}
	return s.random.Index(s.count)
}

// draw fills blocks with what next would return in turn.
func (s *blockSampler) draw(blocks []int32) {
	if s.weighted != nil {
		for i := range blocks {
			blocks[i] = int32(s.weighted.Index(&s.random))
		}
		return
	}
	random := s.random // stays in a register
	for i := range blocks {
		blocks[i] = int32(random.Index(s.count))
	}
	s.random = random
}
