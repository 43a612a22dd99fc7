package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/rng"
)

// The paper's parameters.
const (
	firms, nodes = 4, 3
	alpha, beta  = 50, 0.05
	sigma        = 1.01
	capacity     = 120
)

var (
	// The paper says only that its costs lie between 10 and 50.
	costs = [][]float64{{12, 35, 44}, {41, 18, 29}, {27, 47, 22}, {33, 25, 38}}

	initialValues = [][2]float64{{0.1, 0.1}, {0.1, 1}, {1, 0.1}} // γ₀ and η₀
	averagings    = []float64{0, 0.5, 0.9}                       // r
)

const (
	// Work is counted in evaluations of one firm's gradient, which unlike time is repeatable.
	// An aRB-IRG iteration takes one, and an SR iteration takes two for each firm.
	srEvaluations = 2 * firms
	// A course ends at closedGap, so that one fast method does not flatten the others' curves.
	closedGap = 1e-4
	// autoIterations is far more than auto needs.
	autoIterations = 10_000
)

// sample holds means over the paths after some iterations.
type sample struct {
	iterations                    int
	dualGap, primalGap, totalCost float64
	firmCosts                     [firms]float64
}

// course is how one method progresses.
type course struct {
	name    string
	samples []sample
	elapsed time.Duration // on one path, without the measuring
}

// trial compares the methods for one pair of initial values.
type trial struct {
	gamma0, eta0 float64
	randomized   []course // aRB-IRG for each r
	sequential   course   // SR
}

type findings struct {
	trials []trial
	auto   course
}

func experiment(paths, budget int) (f findings, err error) {
	atEachNode := func(value float64) []float64 { return slices.Repeat([]float64{value}, nodes) }
	game, err := model.NewCournot(costs, atEachNode(alpha), atEachNode(beta), sigma)
	if err != nil {
		return f, err
	}
	sets, err := game.Blocks(slices.Repeat([][]float64{atEachNode(capacity)}, firms))
	if err != nil {
		return f, err
	}
	m := market{game, core.Problem{Blocks: sets, Mapping: game, Objective: game.TotalCost()}}

	for _, initial := range initialValues {
		t := trial{gamma0: initial[0], eta0: initial[1], randomized: make([]course, len(averagings))}
		options := core.Options{Method: core.SR, Tolerance: core.NeverStop, Schedule: core.BoundedSchedule()}
		options.Schedule.Gamma0, options.Schedule.Eta0 = t.gamma0, t.eta0
		if t.sequential, err = m.follow("SR", options, paths, budget/srEvaluations); err != nil {
			return f, err
		}
		for i, r := range averagings {
			options.Method, options.Schedule.R = core.ARBIRG, r
			if t.randomized[i], err = m.follow(fmt.Sprintf("aRB-IRG, r = %g", r), options, paths, budget); err != nil {
				return f, err
			}
		}
		f.trials = append(f.trials, t)
	}
	f.auto, err = m.follow("auto", core.Options{}, paths, autoIterations)
	return f, err
}

type market struct {
	game    *model.Cournot
	problem core.Problem
}

// follow runs a method on every path side by side, and measures at counts that grow by a half.
// A path has its own sequence of blocks and its own random start, the same for every method.
func (m market) follow(name string, options core.Options, paths, iterations int) (course, error) {
	c := course{name: name}
	solvers := make([]*core.Solver, paths)
	starts := rng.New(0)
	for path := range solvers {
		problem := m.problem
		for range problem.Size() {
			problem.Start = append(problem.Start, capacity*starts.Float64())
		}
		options.Seed = uint64(path + 1)
		var err error
		if solvers[path], err = core.NewSolver(problem, options); err != nil {
			return c, err
		}
	}

	for done, running := 0, true; running && done < iterations; {
		steps := min(1+done/2, iterations-done)
		done, running = done+steps, false
		var mean sample
		for _, solver := range solvers {
			began := time.Now()
			result := solver.Step(steps)
			c.elapsed += time.Since(began)
			if result.Status != core.IterationLimit && result.Status != core.Solved {
				return c, fmt.Errorf("%s stopped with status %v", name, result.Status)
			}
			running = running || result.Status != core.Solved
			if err := m.measure(&mean, result, 1/float64(paths)); err != nil {
				return c, err
			}
		}
		c.samples = append(c.samples, mean)
		if options.Method != core.Auto && mean.dualGap < closedGap {
			break
		}
	}
	c.elapsed /= time.Duration(paths)
	return c, nil
}

// measure adds one path's share to the means.
func (m market) measure(mean *sample, result *core.Result, share float64) error {
	dual, err := core.DualGap(m.problem, result.X)
	if err != nil {
		return err
	}
	primal, err := core.PrimalGap(m.problem, result.X)
	if err != nil {
		return err
	}
	mean.iterations = max(mean.iterations, result.Iterations)
	mean.dualGap += share * dual
	mean.primalGap += share * primal
	mean.totalCost += share * result.Objective
	for firm := range mean.firmCosts {
		mean.firmCosts[firm] += share * m.game.FirmCost(firm, result.X)
	}
	return nil
}
