package main

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/chart"
	"github.com/equisel/equisel/internal/problemfile"
)

// sample is where a solve stood after some iterations, in the sense of the user's file.
type sample struct {
	iteration                             int
	elapsed                               time.Duration
	residual, objective, bound, violation number
}

// history records the course of a solve. The solver spaces its observations
// logarithmically, so even a solve of days leaves only some hundreds.
type history struct {
	file     *problemfile.File
	progress *progress // nil without a terminal
	began    time.Time
	samples  []sample
}

func (h *history) observe(result *core.Result) {
	h.record(result)
	if h.progress != nil {
		h.progress.show(h.samples[len(h.samples)-1])
	}
}

func (h *history) finish(result *core.Result) {
	h.record(result)
	if h.progress != nil {
		h.progress.erase()
	}
}

func (h *history) record(result *core.Result) {
	if last := len(h.samples) - 1; last >= 0 && h.samples[last].iteration == result.Iterations {
		h.samples = h.samples[:last]
	}
	objective, bound := inFileSense(h.file, result)
	h.samples = append(h.samples, sample{
		iteration: result.Iterations, elapsed: time.Since(h.began),
		residual: number(result.Residual), objective: objective, bound: bound, violation: number(result.Violation),
	})
}

func (h *history) hasRows() bool {
	_, ok := h.file.Problem.Mapping.(core.RowMapping)
	return ok
}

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

// figure draws the residual, the objective and, where there is a bound, the distance
// between the two, which spans too many decades to be seen beside the objective.
func (h *history) figure(title string) chart.Figure {
	residual := h.panel("Distance from equilibrium", "residual", func(s sample) number { return s.residual })
	residual.LogY = true
	if h.hasRows() {
		violation := h.line(func(s sample) number { return s.violation })
		residual.Lines[0].Name, violation.Name, violation.Dashed = "residual", "largest violation of a row", true
		residual.YLabel, residual.Lines = "residual, violation", append(residual.Lines, violation)
	}
	panels := []chart.Panel{residual, h.panel("Objective", "objective", func(s sample) number { return s.objective })}
	if slices.ContainsFunc(h.samples, func(s sample) bool { return s.bound.known() }) {
		gap := h.panel("Distance from the proven bound", "|objective − "+h.boundSide()+" bound|",
			func(s sample) number { return number(math.Abs(float64(s.objective - s.bound))) })
		gap.LogY = true
		panels = append(panels, gap)
	}
	return chart.Figure{Title: title, Panels: [][]chart.Panel{panels}}
}

func (h *history) panel(title, label string, measure func(sample) number) chart.Panel {
	const longSolve = 200 // iterations, beyond which a linear axis would hide the early ones
	return chart.Panel{
		Title: title, XLabel: "iteration", YLabel: label,
		LogX: h.samples[len(h.samples)-1].iteration > longSolve, Lines: []chart.Line{h.line(measure)},
	}
}

func (h *history) line(measure func(sample) number) chart.Line {
	var line chart.Line
	for _, s := range h.samples {
		line.X, line.Y = append(line.X, float64(s.iteration)), append(line.Y, float64(measure(s)))
	}
	return line
}
