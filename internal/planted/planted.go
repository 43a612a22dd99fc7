// Package planted generates test problems whose answer is known by proof.
//
// A case starts from its answer x* and builds X, F and f around it. Write
// d = x − x* for another equilibrium x.
//
//  1. The sets (sets.go) supply two vectors ν and n of the normal cone of X at x*,
//     and a direction w that leads from x* into X with νᵀw = 0.
//  2. The mapping (affine.go, constraints.go) has F(x*) = −ν, so x* is an
//     equilibrium. It proves that νᵀd = 0, and supplies a vector h with hᵀd ≥ 0.
//  3. The objective (objectives.go) has the subgradient g = h − n + λν at x*, for
//     any λ. Then f(x) − f(x*) ≥ gᵀd = hᵀd − nᵀd ≥ 0: no equilibrium is better.
//
// Where x is as good as x*, every inequality used holds with equality. That gives
// linear equations in d, and x* is the only answer if they have full rank.
//
// All data are small multiples of powers of two, and so are the changes of units.
// Nothing is rounded: singular matrices are singular and x* is the answer of the
// problem as stored. The exception is the entropy's reference, which is rounded
// once and, the entropy being strongly convex, moves the answer as little.
package planted

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// Case is a problem with its answer.
type Case struct {
	// Name gives the seed and the kind of problem, in words separated by spaces.
	Name    string
	Problem core.Problem
	// Objective is the least value of f over the equilibria, and X attains it.
	Objective float64
	X         []float64
	// Unique says that X is proven to be the only answer.
	Unique bool
	// Conflict says that the mapping is rows which no point of the sets meets.
	Conflict bool

	// Units are the magnitudes of the variables, against which to judge errors in X.
	Units []float64
	// ObjectiveUnit is the same for f, and MappingUnit for each Fᵢ·Units[i].
	ObjectiveUnit, MappingUnit float64
}

// Generate returns the case for a seed, with 1 to about 60 variables.
func Generate(seed uint64) Case {
	const nonlinearEvery = 50
	var c Case
	g := newGenerator(seed)
	if seed%nonlinearEvery == nonlinearEvery-1 {
		c = g.plantNonlinear()
	} else {
		c = g.plant()
		g.hide(&c)
	}
	c.Name = strings.Join(g.words, " ")
	return c
}

// generator holds a case in the making. Its vectors are in plain units, in which
// everything is near 1; the problem's variable i is units[i] times the plain one.
type generator struct {
	random
	words []string

	mapping    mappingKind
	objective  objectiveKind
	degenerate bool    // allow zero multipliers, equal bounds, repeated and empty rows
	sparse     bool    // give rows few entries, and store matrices as sparse
	tightShare float64 // the chance that a constraint is tight at x*
	unitRange  int     // units lie between 2^±unitRange

	mappingUnit, objectiveUnit float64
	units                      vector

	answer    vector   // x*
	exposing  vector   // ν
	pressing  vector   // n
	direction vector   // w
	equations []vector // each has a zero product with d at every other answer
}

func newGenerator(seed uint64) *generator {
	g := &generator{random: random{rng.New(seed)}, mappingUnit: 1, objectiveUnit: 1}
	g.note("seed=%d", seed)
	g.mapping = choose(&g.random, noMapping, symmetric, symmetric, skew, skew, mixed, mixed, consistent, consistent, conflicting)
	g.objective = choose(&g.random, noObjective, linear, linear, diagonal, diagonal, dense, dense, l1, l1, maxAffine, maxAffine, entropy, entropy)
	g.tightShare = choose(&g.random, 0.2, 0.4, 0.7)
	g.degenerate = g.feature("degenerate", 0.35)
	g.sparse = g.feature("sparse", 0.35)
	if g.feature("rescaled", 0.3) {
		// 2³⁴ is above 1e10. The mapping's exponent is even, since rows take its root.
		g.mappingUnit = g.powerOfTwo(17)
		g.mappingUnit *= g.mappingUnit
		g.objectiveUnit = g.powerOfTwo(34)
	}
	if g.feature("mixed-units", 0.2) {
		g.unitRange = choose(&g.random, 3, 5, 8)
	}
	return g
}

func (g *generator) note(format string, arguments ...any) {
	g.words = append(g.words, fmt.Sprintf(format, arguments...))
}

// feature decides whether the case has a property, and names it if so.
func (g *generator) feature(word string, chance float64) bool {
	has := g.chance(chance)
	if has {
		g.note("%s", word)
	}
	return has
}

// plant builds the case from built-in sets and models.
func (g *generator) plant() Case {
	sets := g.plantSets(1 + g.Index(choose(&g.random, 4, 12, 12, 30, 60)))
	n := len(g.answer)
	g.note("n=%d", n)

	var mapping draft
	if g.mapping == consistent || g.mapping == conflicting {
		mapping = g.draftConstraints()
	} else {
		mapping = g.draftAffine()
	}
	subgradient := mapping.rising().plus(-1, g.pressing).plus(g.integer(1), g.exposing).normalized(4)
	if g.objective == l1 {
		subgradient = g.agreeInSign(subgradient, mapping)
	}
	objective, value := g.plantObjective(subgradient)

	c := Case{
		Problem:       core.Problem{Blocks: sets, Mapping: mapping.build(), Objective: objective},
		Objective:     value,
		X:             g.answer.times(g.units),
		Unique:        objective != nil && fullRank(g.equations, n),
		Conflict:      g.mapping == conflicting,
		Units:         g.units,
		ObjectiveUnit: g.objectiveUnit,
		MappingUnit:   g.mappingUnit,
	}
	if g.feature("started", 0.15) {
		c.Problem.Start = g.integers(n, choose(&g.random, 5, 1000)).times(g.units)
	}
	return c
}

// draft is a mapping that can still take more rows.
type draft interface {
	// rising returns an h with hᵀd ≥ 0 at every equilibrium.
	rising() vector
	// hold adds a row that makes rowᵀd = 0 at every equilibrium, and keeps h valid.
	hold(row vector)
	build() core.Mapping
}

// hide puts some of a case's parts behind plain callbacks.
func (g *generator) hide(c *Case) {
	p := &c.Problem
	if g.feature("user-set", 0.1) {
		i := g.Index(len(p.Blocks))
		p.Blocks[i] = proj.Func(p.Blocks[i].Size(), p.Blocks[i].Project)
	}
	if p.Mapping != nil && g.feature("callback-mapping", 0.15) {
		p.Mapping = core.MappingFunc(p.Mapping.Evaluate)
		if g.chance(0.7) {
			g.hideObjective(c)
		}
	} else if g.chance(0.03) {
		g.hideObjective(c)
	}
}

func (g *generator) hideObjective(c *Case) {
	objective, smooth := c.Problem.Objective, g.objective == linear || g.objective == diagonal || g.objective == dense
	if objective == nil || !smooth && g.chance(0.7) {
		return
	}
	g.note("callback-objective")
	c.Problem.Objective = core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		if gradient != nil {
			if err := objective.Gradient(gradient, x); err != nil {
				return 0, err
			}
		}
		return objective.Value(x)
	})
}

// fullRank reports whether the rows span ℝⁿ, by a margin that rounding cannot explain.
func fullRank(rows []vector, n int) bool {
	const margin = 1e-6
	if len(rows) < n {
		return false
	}
	a := mat.NewDense(len(rows), n, nil)
	for i, row := range rows {
		a.SetRow(i, row.normalized(1))
	}
	var svd mat.SVD
	return svd.Factorize(a, mat.SVDNone) && svd.Values(nil)[n-1] > margin
}

// must returns what a constructor made. Planted data are valid by construction,
// so a refusal is a bug, here or in the constructor.
func must[T any](value T, err error) T {
	if err != nil {
		panic("planted: " + err.Error())
	}
	return value
}
