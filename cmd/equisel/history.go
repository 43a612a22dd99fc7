package main

import (
	"strconv"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/chart"
)

// sample is where a solve stood after some iterations, in the sense of the user's file.
type sample struct {
	iteration                             int
	elapsed                               time.Duration
	residual, objective, bound, violation number
	engine                                core.Engine
}

// display shows a solve as it goes on.
type display interface {
	show(sample)
	end(sample)
}

// history records the course of a solve. The solver spaces its observations
// logarithmically, so even a solve of days leaves only some hundreds.
type history struct {
	file    *files.File
	display display // or nil
	began   time.Time
	samples []sample
}

func (h *history) observe(result *core.Result) {
	h.record(result)
	if h.display != nil {
		h.display.show(h.samples[len(h.samples)-1])
	}
}

func (h *history) finish(result *core.Result) {
	h.record(result)
	if h.display != nil {
		h.display.end(h.samples[len(h.samples)-1])
	}
}

func (h *history) record(result *core.Result) {
	if last := len(h.samples) - 1; last >= 0 && h.samples[last].iteration == result.Iterations {
		h.samples = h.samples[:last]
	}
	objective, bound := inFileSense(h.file, result)
	h.samples = append(h.samples, sample{
		iteration: result.Iterations, elapsed: time.Since(h.began), engine: result.Engine,
		residual: number(result.Residual), objective: objective, bound: bound, violation: number(result.Violation),
	})
}

func (h *history) hasRows() bool { return pricedRows(h.file) != nil }

func (h *history) boundSide() string {
	if h.file.Maximize {
		return "upper"
	}
	return "lower"
}

func (h *history) table() [][]string {
	header := []string{"iteration", "seconds", "residual", "objective", h.boundSide() + "_bound"}
	if h.hasRows() {
		header = append(header, "violation")
	}
	table := [][]string{header}
	for _, s := range h.samples {
		row := []string{
			strconv.Itoa(s.iteration), number(s.elapsed.Seconds()).cell(),
			s.residual.cell(), s.objective.cell(), s.bound.cell(), s.violation.cell(),
		}
		table = append(table, row[:len(header)])
	}
	return table
}

// figure draws the residual and the objective. Of the bounds it shows only the
// result's, since an early one can be so far off as to flatten the objective.
func (h *history) figure(title string, bound number) chart.Figure {
	residual := h.panel("Distance from equilibrium", "residual", func(s sample) number { return s.residual })
	residual.LogY = true
	if h.hasRows() {
		violation := h.line("worst row violation", func(s sample) number { return s.violation })
		violation.Dashed = true // it often lies on the residual
		residual.YLabel, residual.Lines = "residual, violation", append(residual.Lines, violation)
	}
	objective := h.panel("Choice of equilibrium", "objective", func(s sample) number { return s.objective })
	if bound.known() {
		level := h.line("proven "+h.boundSide()+" bound", func(sample) number { return bound })
		level.Dashed = true
		objective.Lines = append(objective.Lines, level)
	}
	return chart.Figure{Title: title, Panels: [][]chart.Panel{{residual, objective}}}
}

func (h *history) panel(title, label string, measure func(sample) number) chart.Panel {
	const longSolve = 200 // iterations, beyond which a linear axis would hide the early ones
	return chart.Panel{
		Title: title, XLabel: "iteration", YLabel: label,
		LogX: h.samples[len(h.samples)-1].iteration > longSolve, Lines: []chart.Line{h.line(label, measure)},
	}
}

func (h *history) line(name string, measure func(sample) number) chart.Line {
	line := chart.Line{Name: name}
	for _, s := range h.samples {
		line.X, line.Y = append(line.X, float64(s.iteration)), append(line.Y, float64(measure(s)))
	}
	return line
}
