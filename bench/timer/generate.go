package main

import (
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

const blockSize = 20

// A generator draws the data of a problem with that many blocks, and returns
// the function that builds the problem from it.
var generators = map[string]func(count int) func() (core.Problem, error){
	"affine":  sparseAffine,
	"cournot": market,
}

func uniform(random *rng.Xorshift, n int, low, high float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = low + (high-low)*random.Float64()
	}
	return values
}

// sparseAffine is F(x) = Bᵀ(I + K)B(x − x₀) on boxes around x₀, with f a diagonal quadratic.
// B adds the variables in pairs, so the equilibria have n/2 dimensions. K is skew
// and joins pairs at random, so no ordering keeps a factorization sparse.
// A row has ten entries on average.
func sparseAffine(count int) func() (core.Problem, error) {
	const joinsOfAPair = 2
	n, random := count*blockSize, rng.New(1)
	inside, offset := uniform(&random, n, -1, 1), make([]float64, n)
	entries := 2 * n * (1 + 2*joinsOfAPair)
	row, column, values := make([]int, 0, entries), make([]int, 0, entries), make([]float64, 0, entries)
	join := func(p, q int, value float64) {
		for k := range 4 {
			i, j := 2*p+k/2, 2*q+k%2
			row, column, values = append(row, i), append(column, j), append(values, value)
			offset[i] -= value * inside[j]
		}
	}
	for p := range n / 2 {
		join(p, p, 1)
		for range joinsOfAPair {
			q, value := random.Index(n/2), 2*random.Float64()-1
			join(p, q, value)
			join(q, p, -value)
		}
	}
	terms := model.QuadraticTerms{Diagonal: uniform(&random, n, 1, 2), Linear: uniform(&random, n, -2, 2)}
	lower, upper := slices.Repeat([]float64{-1}, blockSize), slices.Repeat([]float64{1}, blockSize)

	return func() (problem core.Problem, err error) {
		problem.Blocks = make([]proj.Set, count)
		for i := range problem.Blocks {
			if problem.Blocks[i], err = proj.NewBox(lower, upper); err != nil {
				return problem, err
			}
		}
		matrix, err := blocks.NewSparse(n, n, row, column, values)
		if err != nil {
			return problem, err
		}
		if problem.Mapping, err = model.NewAffine(matrix, offset); err != nil {
			return problem, err
		}
		problem.Objective, err = model.NewQuadratic(terms)
		return problem, err
	}
}

// market is the paper's Cournot game on ten nodes, with the total cost as f. Demand
// grows with the number of firms, so that the share of them in business stays the same.
func market(firms int) func() (core.Problem, error) {
	const nodes = blockSize / 2
	random := rng.New(1)
	cost := slices.Collect(slices.Chunk(uniform(&random, firms*nodes, 10, 50), nodes))
	capacity := slices.Collect(slices.Chunk(uniform(&random, firms*nodes, 60, 120), nodes))
	alpha, beta := uniform(&random, nodes, 45, 55), slices.Repeat([]float64{1 / float64(firms)}, nodes)

	return func() (core.Problem, error) {
		game, err := model.NewCournot(cost, alpha, beta, 1)
		if err != nil {
			return core.Problem{}, err
		}
		sets, err := game.Blocks(capacity)
		return core.Problem{Blocks: sets, Mapping: game, Objective: game.TotalCost()}, err
	}
}
