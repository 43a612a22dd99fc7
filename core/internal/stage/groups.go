package stage

import "math"

// groups is a partition of the variables, as a union-find forest: each entry is a variable's parent.
// It is kept in floats, so that the matrix-free path needs no other workspace.
type groups []float64

func (g groups) separate() {
	for j := range g {
		g[j] = float64(j)
	}
}

func (g groups) root(j int) int {
	for int(g[j]) != j {
		g[j] = g[int(g[j])]
		j = int(g[j])
	}
	return j
}

func (g groups) join(i, j int) { g[g.root(i)] = float64(g.root(j)) }

// setOwnLengths sets the lengths by which x is judged as an equilibrium, and reports whether
// any is shorter than the stage's. Those follow the longest variable, however unrelated,
// and would let it excuse any error in the others. These follow the longest of each group.
func (p *Problem) setOwnLengths(x []float64) (shortened bool) {
	// No variable counts as longer than this many times its group's magnitude, or 1 if that is more.
	const spread = 1e3
	joined := p.groupVariables(x)
	magnitude := p.scratch[0][:p.N]
	clear(magnitude)
	for j, v := range x {
		// The path comes from where f pulls a variable, and its errors are in proportion.
		pull := p.Length[j] * quotient(p.gradientSize[j], p.gradientChange[j])
		root := joined.root(j)
		magnitude[root] = max(magnitude[root], math.Abs(v), pull, 1)
	}
	for j := range x {
		p.ownLength[j] = min(p.Length[j], spread*magnitude[joined.root(j)])
		shortened = shortened || p.ownLength[j] < p.Length[j]
	}
	return shortened
}

// groupVariables joins the variables that pass their errors on to each other at x:
// those of an active row, and those of a set that is not a box.
func (p *Problem) groupVariables(x []float64) groups {
	const active = 1e-6 // the slack up to which a row counts as active, as a share of its change
	joined := groups(p.scratch[1][:p.N])
	joined.separate()
	for i := range p.Model.Blocks {
		if b := &p.Blocks[i]; !b.IsBox() {
			for j := b.Start; j < b.End; j++ {
				joined.join(j, b.Start)
			}
		}
	}
	if p.Rows == nil {
		return joined
	}
	activities := p.scratch[0][p.Primal:]
	p.Rows.MultiplyRows(activities, x, p.rowOffset, 0)
	for k, activity := range activities {
		if min(activity-p.RowLower[k], p.RowUpper[k]-activity) > active*p.rowChange[k] {
			continue
		}
		columns, values := p.Rows.Row(k)
		first := -1
		for e, j := range columns {
			if values[e] == 0 {
				continue
			}
			if first < 0 {
				first = int(j)
			}
			joined.join(int(j), first)
		}
	}
	return joined
}
