package main

import "gonum.org/v1/gonum/mat"

// The first node is the hub: charges are for carrying power from there.
var nodes = []string{"Hills", "Port", "City", "Works"}

type line struct {
	from, to         int
	reactance, limit float64 // per unit, MW
}

var lines = []line{{0, 1, 1, 400}, {0, 2, 2, 220}, {1, 2, 1, 400}, {1, 3, 2, 110}, {2, 3, 1, 300}}

func (l line) String() string { return nodes[l.from] + "-" + nodes[l.to] }

// transferFactors returns the flow on each line when 1 MW enters at a node and leaves at the hub.
// In the DC model a flow is the difference of its ends' angles over the reactance. With C the
// incidence matrix less the hub's column and D the susceptances, the factors are DC(CᵀDC)⁻¹.
func transferFactors() (*mat.Dense, error) {
	incidence, flows := mat.NewDense(len(lines), len(nodes), nil), mat.NewDense(len(lines), len(nodes), nil)
	for i, l := range lines {
		for node, sign := range map[int]float64{l.from: 1, l.to: -1} {
			incidence.Set(i, node, sign)
			flows.Set(i, node, sign/l.reactance)
		}
	}
	others := func(m *mat.Dense) *mat.Dense { return m.Slice(0, len(lines), 1, len(nodes)).(*mat.Dense) }
	var laplacian, inverse mat.Dense
	laplacian.Mul(others(incidence).T(), others(flows))
	if err := inverse.Inverse(&laplacian); err != nil {
		return nil, err
	}
	factors := mat.NewDense(len(lines), len(nodes), nil)
	others(factors).Mul(others(flows), &inverse)
	return factors, nil
}
