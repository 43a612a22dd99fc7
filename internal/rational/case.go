package rational

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Case is a drawn problem with its exact answer.
type Case struct {
	Seed     uint64
	Kind     string
	Features []string
	Problem  Problem
	Answer   Answer
	// SetAside has a reason for each earlier draw from this seed whose answer
	// hinged on a quantity that double precision cannot tell from zero.
	SetAside []string
}

// The kinds of problem.
const lp, qp, game, leastSquares = "LP", "QP", "game", "least squares"

// The features, of which a case has up to two.
const (
	largeNumber  = "large number"     // one, among ordinary ones
	tinyNumber   = "tiny number"      // likewise
	rowUnits     = "row units"        // of rows, of F and of f
	columnUnits  = "column units"     // of variables
	mixed        = "mixed magnitudes" // entry by entry
	decimals     = "decimals"         // which binary numbers only approximate
	nearParallel = "nearly parallel"  // rows, or the factors of a matrix
	thin         = "thin"             // narrow ranges and boxes
	ties         = "ties"             // no slack, and costs parallel to a row
	repeated     = "repeated rows"    // or strategies
	conflicting  = "conflict"         // of two rows, often beside a large number
	open         = "few bounds"       // so often unbounded, or without equilibrium
)

var (
	kinds    = []string{lp, qp, game, leastSquares}
	features = []string{
		largeNumber, tinyNumber, rowUnits, columnUnits, mixed, decimals, nearParallel, thin, ties, repeated, conflicting, open,
	}
)

// Draw returns the case of a seed. A draw that is set aside is followed by another
// of the same kind and features, so that none of those becomes rarer.
// An error is a fault of this package.
func Draw(seed uint64) (Case, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	c := Case{Seed: seed, Kind: kinds[seed%uint64(len(kinds))]}
	for _, i := range random.Perm(len(features))[:pick(random, 0, 1, 1, 1, 1, 2, 2, 2)] {
		if c.Kind != game || features[i] != conflicting {
			c.Features = append(c.Features, features[i])
		}
	}
	slices.Sort(c.Features)
	for {
		c.Problem = generate(random, c.Kind, c.Features)
		found, err := c.Problem.prove()
		if err != nil {
			return c, fmt.Errorf("%v: %w", c, err)
		}
		reason, err := c.Problem.ambiguity(found)
		if err != nil {
			return c, fmt.Errorf("%v, on testing a %s: %w", c, reason, err)
		}
		if reason == "" {
			c.Answer = found.Answer
			return c, nil
		}
		c.SetAside = append(c.SetAside, reason)
	}
}

// String names the case.
func (c Case) String() string { return fmt.Sprintf("seed %d, %s %q", c.Seed, c.Kind, c.Features) }
