package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
)

const (
	// exactSize is the most alternatives for which an exact solve costs no more than a round of sweeps.
	exactSize = 400
	// exactIterations is several times what such a solve usually takes.
	exactIterations = 100
	// relaxations is the most passes of coordinate descent. A hundred cost about one sweep of the bushes.
	relaxations = 1000
)

// newtonModel is Beckmann's objective to second order in the flows v moved along all
// alternatives: gradientᵀv + ½‖√slopes·Av‖², on a box. Av is the change in link flows.
type newtonModel struct {
	*loading
	incidence                        *blocks.Matrix // Aᵀ
	gradient, diagonal, lower, upper []float64
}

// newtonStep moves all origins at once. Where steep links couple them, one at a time makes no headway.
func (a *assignment) newtonStep() error {
	alternatives := a.alternatives()
	if len(alternatives) == 0 {
		return nil
	}
	m, err := newNewtonModel(a.loading(), alternatives)
	if err != nil {
		return err
	}
	moves, solved := make([]float64, len(alternatives)), false
	if len(alternatives) <= exactSize {
		solved = m.solve(moves)
	}
	if !solved {
		m.relax(moves)
	}
	step := m.stepLength(moves)
	for j, alt := range alternatives {
		alt.move(step * moves[j])
	}
	return nil
}

func newNewtonModel(x *loading, alternatives []*alternative) (*newtonModel, error) {
	m := &newtonModel{loading: x}
	var rows, columns []int
	var signs []float64
	for j, alt := range alternatives {
		var difference, slope float64
		for l, sign := range alt.links {
			difference, slope = difference+sign*x.times[l], slope+x.slopes[l]
			if x.slopes[l] > 0 {
				rows, columns, signs = append(rows, j), append(columns, l), append(signs, sign)
			}
		}
		m.gradient, m.diagonal = append(m.gradient, difference), append(m.diagonal, slope)
		m.lower, m.upper = append(m.lower, alt.lower), append(m.upper, alt.upper)
	}
	var err error
	m.incidence, err = blocks.NewSparse(len(alternatives), len(x.flows), rows, columns, signs)
	return m, err
}

// solve has Equisel minimize the model, and reports whether it did. A solve that stops
// short still leaves a point in the box, which is kept if it is better than no move.
func (m *newtonModel) solve(moves []float64) bool {
	size := len(m.gradient)
	hessian, delays := make([]float64, size*size), make([]float64, len(m.slopes))
	for j := range size {
		links, signs := m.incidence.Row(j)
		for k, l := range links {
			delays[l] = signs[k] * m.slopes[l]
		}
		m.incidence.MultiplyRows(hessian[j*size:][:size], delays, nil, 0)
		clear(delays)
	}
	result, err := boxQuadratic{hessian, m.gradient, m.lower, m.upper}.minimize(exactIterations)
	if err != nil || !(result.Objective < 0) {
		return false
	}
	copy(moves, result.X)
	return result.Status == core.Solved
}

// relax lowers the model by coordinate descent, until a pass gains little beside the first.
func (m *newtonModel) relax(moves []float64) {
	const little = 1e-7
	delays := make([]float64, len(m.slopes))
	m.incidence.AddTransposed(delays, moves)
	floats.Mul(delays, m.slopes)
	first := 0.0
	for pass := range relaxations {
		gain := 0.0
		for j, difference := range m.gradient {
			links, signs := m.incidence.Row(j)
			for k, l := range links {
				difference += signs[k] * delays[l]
			}
			if difference == 0 {
				continue
			}
			next := min(max(moves[j]-difference/m.diagonal[j], m.lower[j]), m.upper[j])
			if change := next - moves[j]; change != 0 {
				moves[j], gain = next, gain-change*difference
				for k, l := range links {
					delays[l] += signs[k] * change * m.slopes[l]
				}
			}
		}
		if pass == 0 {
			first = gain
		}
		if gain <= little*first {
			break
		}
	}
}

// stepLength halves the step until Beckmann's objective rises at its end less than half as steeply as it fell at first.
func (m *newtonModel) stepLength(moves []float64) float64 {
	const shortest = 1e-12
	changes, descent := make([]float64, len(m.flows)), 0.0
	m.incidence.AddTransposed(changes, moves)
	for j, move := range moves {
		descent -= move * m.gradient[j]
	}
	for step := 1.0; step > shortest; step /= 2 {
		rise := -descent
		for l, change := range changes {
			if change != 0 {
				rise += change * (m.net.links[l].time(m.flows[l]+step*change) - m.times[l])
			}
		}
		if rise <= descent/2 {
			return step
		}
	}
	return 0
}
