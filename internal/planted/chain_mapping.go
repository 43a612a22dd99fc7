package planted

import (
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// disguise is how much of its mapping a chain shows.
type disguise string

const (
	disclosed         disguise = ""
	callback          disguise = "callback-mapping"
	nonlinear         disguise = "nonlinear-mapping" // with a derivative, unless it is made of rows
	nonlinearCallback disguise = "nonlinear-callback-mapping"
)

func (g *chainGenerator) unsymmetric() bool { return g.mapping == skew || g.mapping == mixed }

// plantMapping adds the mapping's link, and returns what builds it; nil if there is none.
func (g *chainGenerator) plantMapping() func() core.Mapping {
	if g.mapping == noMapping {
		return nil
	}
	g.mappingUnit = g.levelUnit()
	var build func() core.Mapping
	if g.mapping == consistent || g.mapping == conflicting {
		build = g.plantRowMapping()
	} else {
		build = g.plantAffineMapping()
	}
	var bent []vector
	if g.disguise == nonlinear || g.disguise == nonlinearCallback {
		bent = []vector{g.row()}
		g.holders[len(g.holders)-1](bent[0])
		g.face.hold(bent[0])
	}
	g.finish(link{unit: g.mappingUnit})
	if g.disguise == disclosed {
		return build
	}
	g.note("%s", g.disguise)
	return func() core.Mapping {
		mapping := build()
		if bent != nil {
			f := &cubic{mapping, bent[0].over(g.units), bent[0].dot(g.answer), g.mappingUnit}
			if base, ok := mapping.(core.AffineMapping); ok && g.disguise == nonlinear {
				m, _ := base.Affine()
				return differentiableCubic{f, m, must(blocks.FromRows([][]float64{f.row}))}
			}
			mapping = f
		}
		return core.MappingFunc(mapping.Evaluate)
	}
}

func (g *chainGenerator) plantRowMapping() func() core.Mapping {
	rows := &rowList{chainGenerator: g}
	if g.mapping == conflicting {
		g.note("F=conflicting-rows")
		rows.miss(1+g.Index(2), g.slope())
		rows.meet(g.share()-1, g.row)
		g.chain.Conflict = true
	} else {
		g.note("F=consistent-rows")
		rows.meet(g.share(), g.row)
	}
	g.holders = append(g.holders, rows.keep)
	return func() core.Mapping { return must(model.NewConstraints(rows.soft(g.mappingUnit))) }
}

// plantAffineMapping is F(x) = (BᵀB + K)d + slope, with the proof given at [affine]: the equilibria
// have Bd = 0, and wᵀKd ≥ 0 for each w that leads from x* into the constraints with slopeᵀw = 0.
func (g *chainGenerator) plantAffineMapping() func() core.Mapping {
	g.note("F=%s", map[mappingKind]string{symmetric: "symmetric", skew: "skew", mixed: "mixed"}[g.mapping])
	slope, m := g.slope(), zeroSquare(len(g.answer))
	if g.unsymmetric() {
		g.plantSkew(m)
	}
	keep := func(row vector) { m.addOuter(1, row, row) }
	if g.mapping != skew {
		for _, row := range g.rows(g.share()) {
			keep(row)
			g.face.hold(row)
		}
	}
	g.holders = append(g.holders, keep)
	return func() core.Mapping {
		factors := g.perUnit(g.mappingUnit)
		return must(model.NewAffine(g.matrix(m, factors), slope.plus(-1, product(m, g.answer)).times(factors)))
	}
}

// plantSkew sets k to a skew matrix of low rank. A term arᵀ − raᵀ, for an active constraint a with
// no multiplier, makes that multiplier ±rᵀd: its sign is then an inequality among the equilibria.
func (g *chainGenerator) plantSkew(k square) {
	var twoWay, oneWay []vector
	for _, w := range g.directions {
		switch back := w.scaled(-1); {
		case g.face.admits(w) && g.face.admits(back):
			twoWay = append(twoWay, w)
		case g.face.admits(w):
			oneWay = append(oneWay, w)
		case g.face.admits(back):
			oneWay = append(oneWay, back)
		}
	}
	for range (g.share() + 1) / 2 {
		left, right := g.row(), g.row()
		if len(oneWay) > 0 && g.chance(0.8) {
			w := choose(&g.random, oneWay...)
			leaves := func(c *constraint) bool { return c.outward.dot(w) < 0 }
			left = g.face.inequalities[slices.IndexFunc(g.face.inequalities, leaves)].outward
		}
		k.addOuter(1, left, right)
		k.addOuter(-1, right, left)
	}
	for _, w := range twoWay {
		if row := product(k, w); g.face.beyond(row) != nil {
			g.face.hold(row.normalized(4))
		}
	}
	for _, w := range oneWay {
		if row := product(k, w); g.face.beyond(row) != nil {
			g.face.bound(row.normalized(4)).implicit = true
		}
	}
}

// cubic adds unit·row·(rowᵀx − level)³ to a mapping whose equilibria all have rowᵀx = level.
// The term is monotone and vanishes there, so the equilibria stay the same.
type cubic struct {
	base        core.Mapping
	row         vector
	level, unit float64
}

func (f *cubic) Evaluate(dst, x []float64) error {
	err := f.base.Evaluate(dst, x)
	t := f.row.dot(x) - f.level
	for i, entry := range f.row {
		dst[i] += f.unit * t * t * t * entry
	}
	return err
}

type differentiableCubic struct {
	*cubic
	m, a *blocks.Matrix
}

func (f differentiableCubic) DerivativeShape() (m, a *blocks.Matrix) { return f.m, f.a }

func (f differentiableCubic) Derivative(d, s, x []float64) error {
	clear(d)
	t := f.row.dot(x) - f.level
	for i, entry := range f.row {
		s[i] = 3 * f.unit * t * t * entry
	}
	return nil
}
