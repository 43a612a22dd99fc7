package pivot_test

import (
	"math"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/exact"
	"github.com/equisel/equisel/internal/pivot"
	"github.com/equisel/equisel/internal/planted"
)

const tolerance = 1e-7

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig drives an engine as a solver would.
type rig struct {
	*pivot.Engine
	sets []exact.Set
	x    []float64
}

// newRig returns nil unless the engine takes the problem.
func newRig(problem core.Problem) *rig {
	mapping, affine := problem.Mapping.(core.AffineMapping)
	objective, quadratic := problem.Objective.(core.QuadraticObjective)
	if !affine || !quadratic {
		return nil
	}
	p := pivot.Problem{Tolerance: tolerance}
	p.M, p.Offset = mapping.Affine()
	p.P, p.Diagonal, p.Linear = objective.Quadratic()
	for _, block := range problem.Blocks {
		set, described := block.(exact.Set)
		if !described {
			return nil
		}
		p.Sets = append(p.Sets, set)
	}
	if !pivot.Suits(p.Sets) {
		return nil
	}
	return &rig{Engine: pivot.New(&p, new(arena.Arena)), sets: p.Sets, x: make([]float64, problem.Size())}
}

func (r *rig) project(x []float64) {
	for _, set := range r.sets {
		set.Project(x[:set.Size()], x[:set.Size()])
		x = x[set.Size():]
	}
}

func (r *rig) restart(warm bool) {
	r.project(r.x)
	r.Restart(r.x, warm)
}

func (r *rig) solve(warm bool) (iterations int, state exact.State) {
	for r.restart(warm); state == exact.Running; {
		var done int
		done, state = r.Advance(math.MaxInt)
		iterations += done
	}
	r.Point(r.x)
	return iterations, state
}

// eachPlanted visits the first planted cases that the engine takes, and says whether f is strictly convex.
func eachPlanted(count int, visit func(c planted.Case, r *rig, strict bool)) {
	for seed := uint64(0); count > 0; seed++ {
		c := planted.Generate(seed)
		if r := newRig(c.Problem); r != nil {
			visit(c, r, !strings.Contains(c.Name, "singular") && !strings.Contains(c.Name, "f=linear"))
			count--
		}
	}
}
