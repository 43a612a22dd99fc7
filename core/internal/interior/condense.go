package interior

// An aggregate has two nodes, its variable and its row, and the pattern joins both to all the
// variables in it. If the derivative turns out symmetric, the variable touches nothing but its row.
// Eliminating it beforehand halves the dense part of the factors, and so saves seven eighths of the work.

// condense eliminates such variables from the diagonal, and returns the scales of the nodes that are left to factor.
func (n *newton) condense() []float64 {
	m := &n.matrix
	n.leaves = n.leaves[:0]
	if len(n.uppers) > 0 || n.form.Affine || n.nodes <= carefulSize {
		return n.scale
	}
	for k := range n.weights {
		if n.weights[k] != 0 && !n.form.Levels[k].Symmetric {
			return n.scale
		}
	}
	copy(n.uncondensed, n.scale)
	for k := n.form.N; k < n.form.Variables; k++ {
		place, neighbours := int32(0), 0
		for e := m.Starts[k]; e < m.Starts[k+1] && n.dropped[k] == 0; e++ {
			if e != m.Diagonal[k] && n.dropped[m.Columns[e]] == 0 && m.Values[e] != 0 {
				place, neighbours = e, neighbours+1
			}
		}
		if pivot := n.diagonal[k]; neighbours == 1 && n.isRow[m.Columns[place]] && pivot > 0 {
			n.diagonal[m.Columns[place]] += m.Values[place] * (m.Values[place] / pivot) // the pair is skew
			n.uncondensed[k], n.leaves = 0, append(n.leaves, int32(k), place)
		}
	}
	return n.uncondensed
}

// solveRoughly overwrites a right-hand side with the solution, and reports whether that is finite.
func (n *newton) solveRoughly(v []float64) bool {
	m := &n.matrix
	for i := 0; i < len(n.leaves); i += 2 {
		k, place := n.leaves[i], n.leaves[i+1]
		n.leafValues[k] = v[k] / n.diagonal[k]
		v[m.Columns[place]] += m.Values[place] * n.leafValues[k]
	}
	ok := n.lu.Solve(v)
	for i := 0; i < len(n.leaves); i += 2 {
		k, place := n.leaves[i], n.leaves[i+1]
		v[k] = n.leafValues[k] - m.Values[place]*v[m.Columns[place]]/n.diagonal[k]
	}
	return ok
}
