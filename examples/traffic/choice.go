package main

import (
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// choice is the part of an assignment that its routes leave open, in the solver's
// terms: a simplex of route flows for each pair with more than one route.
type choice struct {
	pairs     []*pair
	simplices []proj.Set
	flows     []float64 // of their routes, pair by pair
	// usage has a row for each link in contested, which says which routes take
	// it, and a last row with the routes' times on the links that never congest.
	// A link that all of a pair's routes take is no part of that pair's choice.
	usage     *blocks.Matrix
	contested []int
}

func newChoice(a *assignment) (*choice, error) {
	net, c := a.net, new(choice)
	var rows, columns []int
	var values, steadyTimes []float64
	rowOf := map[int]int{}
	takers := make([]int, len(net.links)) // how many of the pair's routes take each link
	for _, p := range a.pairs {
		if len(p.routes) == 1 {
			continue
		}
		simplex, err := proj.NewSimplex(len(p.routes), p.demand)
		if err != nil {
			return nil, err
		}
		c.pairs, c.simplices = append(c.pairs, p), append(c.simplices, simplex)
		clear(takers)
		for _, r := range p.routes {
			for _, l := range r.links {
				takers[l]++
			}
		}
		for _, r := range p.routes {
			steady := 0.0
			for _, l := range r.links {
				switch {
				case takers[l] == len(p.routes):
				case !net.links[l].congestible():
					steady += net.links[l].fixed
				default:
					if _, known := rowOf[l]; !known {
						rowOf[l], c.contested = len(c.contested), append(c.contested, l)
					}
					rows, columns, values = append(rows, rowOf[l]), append(columns, len(c.flows)), append(values, 1)
				}
			}
			c.flows, steadyTimes = append(c.flows, r.flow), append(steadyTimes, steady)
		}
	}
	for column, steady := range steadyTimes {
		if steady > 0 {
			rows, columns, values = append(rows, len(c.contested)), append(columns, column), append(values, steady)
		}
	}
	var err error
	c.usage, err = blocks.NewSparse(len(c.contested)+1, len(c.flows), rows, columns, values)
	return c, err
}

// loads returns what the present route flows put on each row of usage.
func (c *choice) loads() []float64 {
	loads := make([]float64, len(c.contested)+1)
	c.usage.MultiplyRows(loads, c.flows, nil, 0)
	return loads
}

// solve starts from the present route flows and replaces them with the result.
func (c *choice) solve(mapping core.Mapping, objective core.Objective, options core.Options) (core.Status, error) {
	problem := core.Problem{Blocks: c.simplices, Mapping: mapping, Objective: objective, Start: c.flows}
	result, err := core.Solve(problem, options)
	if err != nil {
		return core.Failed, err
	}
	c.flows = result.X
	x := c.flows
	for _, p := range c.pairs {
		for i := range p.routes {
			p.routes[i].flow, x = x[0], x[1:]
		}
	}
	return result.Status, result.Err
}
