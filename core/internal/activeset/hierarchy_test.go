package activeset_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/activeset"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
)

// degenerate is a hierarchy whose rows, of entries −1, 0 and 1, far outnumber its variables.
// At each tick all of them pass through the answer, and most have no multiplier.
type degenerate struct {
	*rand.Rand
	core.Problem
	rows   [][][]float64 // the hard ones, and then each level's
	bounds []func(lower, upper []float64) error
	cost   *model.Quadratic
}

func newDegenerate(seed uint64) *degenerate {
	d := &degenerate{Rand: rand.New(rand.NewPCG(seed, 7))}
	n := 2 + d.IntN(7)
	d.cost = fixture.Quadratic(slices.Repeat([]float64{1}, n), nil)
	d.Blocks, d.Objective = fixture.Cube(n, -2, 2), d.cost
	for k := range 2 + d.IntN(3) {
		rows := make([][]float64, 2*n)
		for i := range rows {
			rows[i] = generate(n, func() float64 { return float64(d.IntN(3) - 1) })
		}
		rows[1] = rows[0]
		if zeros := make([]float64, len(rows)); k == 0 {
			shared := fixture.Rows(rows, zeros, zeros)
			d.Shared, d.bounds = shared, append(d.bounds, shared.SetBounds)
		} else {
			task := must(model.NewViolation(matrix(rows...), zeros, zeros))
			d.Priorities, d.bounds = append(d.Priorities, task), append(d.bounds, task.SetBounds)
		}
		d.rows = append(d.rows, rows)
	}
	return d
}

// tick plants a new answer. Every row is met there, but for the first two of a level, which may pull equally hard both ways.
// So it is best for each level, and f's slope is a combination of the rows with the right signs.
func (d *degenerate) tick() (x []float64) {
	x = generate(d.Size(), func() float64 { return float64(d.IntN(5) - 2) })
	linear := make([]float64, len(x))
	asm.AddScaled(linear, -1, x)
	for k, rows := range d.rows {
		lower, upper := slices.Repeat([]float64{-inf}, len(rows)), slices.Repeat([]float64{inf}, len(rows))
		gap := float64(min(k, 1) * d.IntN(2))
		for i, row := range rows {
			value, multiplier := asm.Dot(row, x), float64(d.IntN(8)/6)
			if i >= 2 {
				gap = 0
			}
			if i%2 == 0 {
				upper[i] = value - gap
			} else {
				lower[i], multiplier = value+gap, -multiplier
			}
			asm.AddScaled(linear, -multiplier, row)
		}
		must(0, d.bounds[k](lower, upper))
	}
	must(0, d.cost.SetLinear(linear))
	return x
}

func TestDegenerateTicksEndInFewIterations(t *testing.T) {
	const ticks = 20
	var solved, longest float64
	count := *trials / 10
	for seed := range count {
		d, store := newDegenerate(seed), new(arena.Arena)
		f := must(form.New(fixture.Disclose(d.Problem), store))
		engine, judge, certificate := activeset.New(f, store), certify.New(f, tolerance, store), certify.NewCertificate(f, store)
		for tick := range ticks {
			x, verdict, iterations := d.tick(), certify.Unproved, 0
			require.NoError(t, f.Refresh(true))
			engine.Restart(make([]float64, len(x)), tick > 0)
			for state := certify.Running; verdict != certify.Solved && state <= certify.Tentative; {
				var done int
				if done, state = engine.Advance(math.MaxInt); state == certify.Tentative || state == certify.Proposed {
					engine.Propose(certificate)
					verdict, _, _ = judge.Answer(certificate)
				}
				iterations += done
			}
			if longest = max(longest, float64(iterations)/float64(len(f.Lower))); verdict == certify.Solved {
				solved++
				require.InDeltaSlice(t, x, certificate.Z, 1e-12, "seed %d, tick %d", seed, tick)
			}
		}
	}
	t.Logf("%v of %d solved, in at most %.1f iterations a constraint", solved, count*ticks, longest)
	assert.GreaterOrEqual(t, solved, 0.995*float64(count*ticks), "the others go to the interior-point engine")
	assert.Less(t, longest, 10.0, "a cycle would run to the engine's limit of 60")
}
