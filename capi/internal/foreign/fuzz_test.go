package foreign_test

import (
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

func (c *caller) part() int { return c.choose(5) + foreign.Whole }

func (c *caller) newProblem() foreign.Problem {
	p := foreign.NewProblem()
	c.problems = append(c.problems, p)
	require.NoError(c.t, p.AddBox([]float64{0, 0}, []float64{1, 1}))
	require.NoError(c.t, p.SetAffine(&foreign.Matrix{Rows: 2, Columns: 2, Values: []float64{1, 1, 1, 1}}, []float64{-1, -1}))
	require.NoError(c.t, p.SetQuadratic(nil, []float64{1, 3}, nil, 2, 0))
	return p
}

func (c *caller) newSolver(p foreign.Problem) error {
	s, err := p.NewSolver(core.Options{Method: core.Method(c.choose(4)), MaxIterations: 30, Observer: c.meddle})
	if err == nil {
		c.solvers = append(c.solvers, s)
	}
	return err
}

// meddle calls back into the solver that is running.
func (c *caller) meddle(*core.Result) {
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
		c.newProblem()
		return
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
		func() error { return p.RowViolations(c.vector(), c.vector()) },
		func() error { _, err := p.Gap(core.PrimalGap, c.vector()); return err },
		func() error { _, _, err := p.WorkspaceSize(core.Options{}); return err },
		func() error { _, err := p.ReadText(foreign.Text(c.choose(5)-1), make([]byte, c.size())); return err },
		func() error {
			_, err := p.PriceOfStability(core.Options{MaxIterations: 10}, c.vector(), c.vector())
			return err
		},
		func() error { return c.free(uintptr(p), p.Free) },
	}
}

func (c *caller) solverCalls(s foreign.Solver) []func() error {
	run := func(solve func(x []float64) (core.Result, error)) func() error {
		return func() error {
			c.running = s
			x := slices.Repeat([]float64{math.NaN()}, c.size())
			_, err := solve(x)
			if err == nil {
				for _, v := range x {
					require.Less(c.t, math.Abs(v), math.Inf(1), "x = %v", x)
				}
			}
			return err
		}
	}
	return []func() error{
		run(s.Solve), run(s.Solve), run(s.Resume),
		run(func(x []float64) (core.Result, error) { return s.Step(c.choose(9), x) }),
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
	for part := foreign.Whole; part < blocks; part++ {
		kind, size, _ := p.Part(part)
		count, _ := p.ReadMatrix(part, &foreign.Matrix{Values: values})
		text = fmt.Appendln(text, kind, size, values[:count])
		for field := range foreign.Start + 1 {
			if count, err := p.ReadField(part, field, values); err == nil {
				text = fmt.Appendln(text, field, values[:count])
			}
		}
	}
	return string(text)
}
