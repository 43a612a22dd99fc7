package rational

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/equisel/equisel/core"
)

// Chain is a case restated with shared rows and priorities, in a way that keeps its exact answer.
type Chain struct {
	Case
	// Status is the case's, or Infeasible if rows that conflict have become shared.
	Status core.Status

	sharedPlanes bool // the blocks' rows are shared, and the blocks are boxes
	sharedRows   bool // the mapping's rows are shared
	priorityRows bool // the mapping's rows are the first priority
	leastNorm    bool // the objective is the last priority, and ½‖x‖² follows it
}

// DrawChain restates the case of a seed.
func DrawChain(seed uint64) (Chain, error) {
	drawn, err := Draw(seed)
	random := rand.New(rand.NewPCG(seed, 1))
	c := Chain{Case: drawn, Status: drawn.Answer.Status}
	c.sharedPlanes = drawn.Problem.planes() != nil && random.IntN(4) > 0
	if drawn.Problem.Mapping.Type == constraints {
		c.sharedRows = random.IntN(2) == 0
		c.priorityRows = !c.sharedRows
	}
	c.leastNorm = random.IntN(3) == 0 || !c.sharedPlanes && drawn.Problem.Mapping.Type == affine
	if c.sharedRows && drawn.Answer.Conflict {
		c.Status = core.Infeasible
	}
	return c, err
}

// Form names the restatements.
func (c Chain) Form() (names []string) {
	for i, used := range []bool{c.sharedPlanes, c.sharedRows, c.priorityRows, c.leastNorm} {
		if used {
			names = append(names, [...]string{"shared planes", "shared rows", "rows as a priority", "least norm"}[i])
		}
	}
	return names
}

// String names the chain.
func (c Chain) String() string { return fmt.Sprintf("%v as %q", c.Case, c.Form()) }

// File returns the chain as a JSON problem file.
func (c Chain) File() ([]byte, error) {
	p := c.Problem
	file := map[string]any{"version": 1, "blocks": p.Blocks, "objective": p.Objective}
	var shared []row
	var priorities []any
	if c.sharedPlanes {
		shared = p.planes()
		file["blocks"] = each(p.Blocks, func(b Block) Block { return Block{Set: box, Lower: b.Lower, Upper: b.Upper} })
	}
	switch {
	case c.sharedRows:
		shared = append(shared, p.Mapping.rows()...)
	case c.priorityRows:
		p.Mapping.Type = "violation"
		priorities = append(priorities, p.Mapping)
	default:
		file["mapping"] = p.Mapping
	}
	if c.leastNorm {
		priorities = append(priorities, p.Objective)
		file["objective"] = Objective{Type: quadratic, Diagonal: slices.Repeat([]float64{1}, len(p.Mapping.Matrix[0]))}
	}
	if shared != nil {
		file["shared"] = map[string]any{
			"matrix": each(shared, func(r row) []float64 { return r.a }),
			"lower":  bounds(each(shared, func(r row) float64 { return r.lower })),
			"upper":  bounds(each(shared, func(r row) float64 { return r.upper })),
		}
	}
	if priorities != nil {
		file["priorities"] = priorities
	}
	return json.Marshal(file)
}

// Judge returns an error if a result claims anything false. It judges an answer as one to the case.
func (c Chain) Judge(result *core.Result) error {
	switch result.Status {
	case core.Unsolved, core.IterationLimit, core.TimeLimit, core.Cancelled, core.NoProgress:
		return nil
	case c.Status:
	default:
		return fmt.Errorf("the status is %v", result.Status)
	}
	if c.Status != core.Solved { // x need not meet the shared rows
		if !result.Certified {
			return ErrUncertified
		}
		return nil
	}
	restated := *result
	restated.Conflict = c.Answer.Conflict
	if !c.leastNorm {
		return c.Case.Judge(&restated)
	}
	restated.Objective, restated.LowerBound = result.Priorities[len(result.Priorities)-1], math.Inf(-1)
	return errors.Join(c.Case.Judge(&restated), c.judgeNorm(result.X))
}

// judgeNorm compares x with the exact answer to the case, which is one of those that least norm chooses among.
func (c Chain) judgeNorm(x []float64) error {
	a := c.Answer
	found, known := math.Sqrt(dot(x, x)), math.Sqrt(dot(a.X, a.X))
	if found > (1+pointError)*known+norm1(a.xDrift)+norm1(c.Problem.noise(a, x)) {
		return fmt.Errorf("‖x‖ is %v, but another answer has %v", found, known)
	}
	return nil
}
