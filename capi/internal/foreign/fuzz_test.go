package foreign_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/capi/internal/foreign"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/rng"
)

// FuzzCalls makes any sequence of calls to the logic of the C interface. No call may
// panic, a dead handle must be refused, a refused call must leave the problem as it
// was, and a solve must give a finite point.
func FuzzCalls(f *testing.F) {
	random := rng.New(1)
	for range 60 {
		script := make([]byte, 400)
		for i := range script {
			script[i] = byte(random.Uint64())
		}
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		c := &caller{t: t, script: script[:min(len(script), 1000)], freed: map[uintptr]bool{}}
		defer c.freeAll()
		require.NoError(t, c.newSolver(c.newProblem()))
		for len(c.script) > 0 {
			c.call()
		}
	})
}

// caller draws calls and their arguments from a script, which reads as zeros once it ends.
type caller struct {
	t        *testing.T
	script   []byte
	problems []foreign.Problem
	solvers  []foreign.Solver
	freed    map[uintptr]bool
	running  foreign.Solver // the solver in a solve, if any
}

func (c *caller) choose(n int) int {
	if len(c.script) == 0 {
		return 0
	}
	choice := int(c.script[0]) % n
	c.script = c.script[1:]
	return choice
}

// size is mostly 2, so that the parts of a problem often fit together.
func (c *caller) size() int { return []int{2, 2, 2, 2, 2, 1, 1, 0, 3, 4}[c.choose(10)] }

func (c *caller) number() float64 {
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e30, -1e30, 1e-300, 1e-17, 1e12}
	if choice := c.choose(256); choice < 256-len(odd) {
		return float64(choice%8-1) / 2
	}
	return odd[c.choose(len(odd))]
}

func (c *caller) numbers(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = c.number()
	}
	return values
}

func (c *caller) vector() []float64 { return c.numbers(c.size()) }

func (c *caller) matrix() *foreign.Matrix {
	m := &foreign.Matrix{Rows: c.size(), Columns: c.size()}
	if c.choose(2) == 0 {
		m.Values = c.numbers(m.Rows * m.Columns)
		return m
	}
	m.Values = c.vector()
	for range m.Values {
		m.Row, m.Column = append(m.Row, int32(c.choose(2))), append(m.Column, int32(c.choose(3)))
	}
	return m
}

// part may be one of the first priorities and terms.
func (c *caller) part() int { return 1 - c.choose(10) }

func (c *caller) outputs() foreign.Outputs {
	output := func() foreign.Output { return foreign.Output{Values: make([]float64, []int{4, 4, 0, 1}[c.choose(4)])} }
	return foreign.Outputs{Multipliers: output(), FarkasRay: output(), Priorities: output()}
}

func (c *caller) newProblem() foreign.Problem {
	p := foreign.NewProblem()
	c.problems = append(c.problems, p)
	require.NoError(c.t, p.AddBox([]float64{0, 0}, []float64{1, 1}))
	require.NoError(c.t, p.SetAffine(&foreign.Matrix{Rows: 2, Columns: 2, Values: []float64{1, 1, 1, 1}}, []float64{-1, -1}))
	require.NoError(c.t, p.SetQuadratic(nil, []float64{1, 3}, nil, 2, 0))
	return p
}

// newChain makes a problem with some of the other links, and sometimes a solver for it.
func (c *caller) newChain() {
	p, row := c.newProblem(), &foreign.Matrix{Rows: 1, Columns: 2, Values: []float64{1, -1}}
	if c.choose(2) == 1 {
		require.NoError(c.t, p.SetShared(row, []float64{0}, []float64{1}))
	}
	for range c.choose(3) {
		_, err := p.AddPriority()
		require.NoError(c.t, errors.Join(err, p.SetViolation(row, []float64{2}, []float64{2})))
	}
	if c.choose(2) == 1 {
		_, err := p.AddTerm()
		require.NoError(c.t, errors.Join(err, p.SetSum(1)))
	}
	if c.choose(2) == 1 {
		_ = c.newSolver(p) // the paper's methods refuse priorities
	}
}

func (c *caller) newSolver(p foreign.Problem) error {
	options := foreign.Options{Options: core.Options{Method: core.Method(c.choose(4)), MaxIterations: 30}, Observer: c.meddle}
	options.LeastNorm = options.Method == core.Auto && c.choose(2) == 1
	s, err := p.NewSolver(options)
	if err == nil {
		c.solvers = append(c.solvers, s)
	}
	return err
}

// meddle calls back into the solver that is running.
func (c *caller) meddle(foreign.Result, []float64) {
	require.Equal(c.t, foreign.Busy, foreign.CodeOf(c.running.Free()))
	require.Equal(c.t, foreign.Busy, foreign.CodeOf(c.running.Reset()))
}

// callback is F(x) = x, or the gradient of ‖x‖²/2, and now and then fails.
func (c *caller) callback(out, x []float64) error {
	copy(out, x)
	if len(c.script)%16 == 1 {
		return foreign.ErrCallback
	}
	return nil
}

func (c *caller) valueCallback(out, x []float64) (value float64, err error) {
	for _, v := range x {
		value += v * v / 2
	}
	return value, c.callback(out, x)
}

func (c *caller) call() {
	p, s := c.problems[c.choose(len(c.problems))], c.solvers[c.choose(len(c.solvers))]
	handle, calls := uintptr(p), c.problemCalls(p)
	switch choice := c.choose(16); {
	case choice == 0:
		c.newChain()
		return
	case choice <= 2:
		calls = c.chainCalls(p)
	case choice <= 5:
		calls = c.buildCalls(p)
	case choice <= 10:
		handle, calls = uintptr(s), c.solverCalls(s)
	}
	dead, before := c.freed[handle], readBack(p)
	err := foreign.Guard(calls[c.choose(len(calls))])
	require.NotEqual(c.t, foreign.Internal, foreign.CodeOf(err), "%v", err)
	require.Equal(c.t, dead, foreign.CodeOf(err) == foreign.BadHandle, "%v", err)
	if err != nil {
		require.NotEmpty(c.t, err.Error())
		require.Equal(c.t, before, readBack(p), "after refusing with %v", err)
	}
}

func (c *caller) chainCalls(p foreign.Problem) []func() error {
	return []func() error{
		func() error { return c.newSolver(p) },
		func() error { return p.SetShared(c.matrix(), c.vector(), c.vector()) },
		func() error { return p.SetViolation(c.matrix(), c.vector(), c.vector()) },
		func() error { _, err := p.AddPriority(); return err },
		func() error { _, err := p.AddTerm(); return err },
		func() error { return p.SetSum(c.choose(4) - 1) },
	}
}

func (c *caller) buildCalls(p foreign.Problem) []func() error {
	member := func(_ int, out, x []float64) (float64, error) { return c.valueCallback(out, x) }
	cost := func(costs, slopes, loads []float64) error {
		copy(slopes, slices.Repeat([]float64{1}, len(loads)))
		return c.callback(costs, loads)
	}
	return []func() error{
		func() error { return c.newSolver(p) },
		func() error { return c.newSolver(p) },
		func() error { return p.AddFree(c.size()) },
		func() error { return p.AddNonnegative(c.size()) },
		func() error { return p.AddBox(c.vector(), c.vector()) },
		func() error { return p.AddSimplex(c.size(), c.number()) },
		func() error { return p.AddBall(c.vector(), c.number()) },
		func() error { return p.AddL1Ball(c.vector(), c.number()) },
		func() error { return p.AddHalfspace(c.vector(), c.number()) },
		func() error { return p.AddBoxHyperplane(c.vector(), c.vector(), c.vector(), c.number()) },
		func() error { return p.AddSecondOrderCone(c.size()) },
		func() error { return p.AddCallbackSet(c.size(), c.callback, nil) },
		func() error { return p.SetStart(c.vector()) },
		func() error { return p.SetAffine(c.matrix(), c.vector()) },
		func() error { return p.SetConstraints(c.matrix(), c.vector(), c.vector()) },
		func() error { return p.SetCournot(c.vector(), c.vector(), c.vector(), c.number()) },
		func() error { return p.SetCallbackMapping(c.callback, nil) },
		func() error { return p.SetCongestion(c.matrix(), cost) },
		func() error { return p.SetGame(member, nil) },
		func() error { return p.SetProgram(c.matrix(), c.vector(), c.vector(), c.size(), member) },
		func() error { return p.SetQuadratic(c.matrix(), nil, c.vector(), c.size(), c.number()) },
		func() error { return p.SetQuadratic(nil, c.vector(), nil, c.size(), c.number()) },
		func() error { return p.SetL1(c.vector()) },
		func() error { return p.SetMaxAffine(c.matrix(), c.vector()) },
		func() error { return p.SetEntropy(c.vector()) },
		func() error { return p.SetCallbackObjective(c.valueCallback, nil, c.number()) },
		p.SetTotalCost,
		p.SetWorstCost,
	}
}

func (c *caller) changes() *foreign.Changes {
	var changes foreign.Changes
	for range c.choose(4) {
		_ = changes.Add([]foreign.Field{foreign.Lower, foreign.Upper, foreign.MatrixValues, foreign.Offset,
			foreign.Normal, foreign.Center, foreign.Radius, foreign.Linear}[c.choose(8)], c.vector()) // a repeat is left out
	}
	return &changes
}

func (c *caller) problemCalls(p foreign.Problem) []func() error {
	update := func(part int, field foreign.Field) func() error {
		return func() error { return p.Update(part, field, c.vector()) }
	}
	return []func() error{
		update(foreign.Mapping, foreign.Offset),
		update(foreign.Mapping, foreign.MatrixValues),
		update(foreign.Objective, foreign.Diagonal),
		func() error { return update(c.part(), foreign.Field(c.choose(20)-1))() },
		func() error { return p.UpdateBounds(0, c.vector(), c.vector()) },
		func() error { return p.UpdateBounds(c.part(), c.vector(), c.vector()) },
		func() error { return p.UpdateFields(c.part(), c.changes()) },
		func() error { _, err := p.ReadParts(c.part(), make([]int64, c.size())); return err },
		func() error { return p.RowViolations(c.vector(), c.vector()) },
		func() error { _, err := p.Gap(core.PrimalGap, c.vector()); return err },
		func() error { _, _, err := p.WorkspaceSize(foreign.Options{}); return err },
		func() error { _, err := p.ReadText(foreign.Text(c.choose(5)-1), make([]byte, c.size())); return err },
		func() error {
			options := foreign.Options{Options: core.Options{MaxIterations: 10}}
			_, err := p.PriceOfStability(options, [2][]float64{c.vector(), c.vector()}, &[2]foreign.Result{{Outputs: c.outputs()}, {Outputs: c.outputs()}})
			return err
		},
		func() error { return c.free(uintptr(p), p.Free) },
	}
}

func (c *caller) solverCalls(s foreign.Solver) []func() error {
	run := func(solve func([]float64, *foreign.Result) error) func() error {
		return func() error {
			c.running = s
			x := slices.Repeat([]float64{math.NaN()}, c.size())
			result := foreign.Result{Outputs: c.outputs()}
			err := solve(x, &result)
			if err == nil {
				for _, output := range []foreign.Output{result.Outputs.Multipliers, result.Outputs.FarkasRay, result.Outputs.Priorities} {
					require.True(c.t, len(output.Values) == 0 || output.Count <= len(output.Values), "an array was cut short")
				}
				for _, v := range x {
					require.Less(c.t, math.Abs(v), math.Inf(1), "x = %v", x)
				}
			}
			return err
		}
	}
	return []func() error{
		run(s.Solve), run(s.Solve), run(s.Resume),
		run(func(x []float64, result *foreign.Result) error { return s.Step(c.choose(9), x, result) }),
		run(func(x []float64, result *foreign.Result) error {
			return s.UpdateAndSolve(func(u foreign.Updater) error { return u.UpdateFields(c.part(), c.changes()) }, x, result)
		}),
		func() error { return s.WarmStart(c.vector()) },
		func() error { return s.UpdateLimits(1+c.choose(30), 0) },
		s.Reset,
		s.Cancel,
		func() error { return c.free(uintptr(s), s.Free) },
	}
}

func (c *caller) free(handle uintptr, free func() error) error {
	err := free()
	if err == nil {
		c.freed[handle] = true
	}
	return err
}

func (c *caller) freeAll() {
	for _, s := range c.solvers {
		require.Equal(c.t, c.freed[uintptr(s)], s.Free() != nil)
	}
	for _, p := range c.problems {
		require.Equal(c.t, c.freed[uintptr(p)], p.Free() != nil)
	}
}

// readBack is all that can be read of a problem.
func readBack(p foreign.Problem) string {
	var text []byte
	_, blocks, _, _ := p.Shape()
	values := make([]float64, 16) // the largest matrix
	for part := foreign.Shared - 20; part < blocks; part++ {
		kind, size, err := p.Part(part)
		if err != nil {
			continue
		}
		parts := make([]int64, 20)
		inner, _ := p.ReadParts(part, parts)
		count, _ := p.ReadMatrix(part, &foreign.Matrix{Values: values})
		text = fmt.Appendln(text, part, kind, size, parts[:inner], values[:count])
		for field := range foreign.Start + 1 {
			if count, err := p.ReadField(part, field, values); err == nil {
				text = fmt.Appendln(text, field, values[:count])
			}
		}
	}
	return string(text)
}
