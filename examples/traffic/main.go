// Traffic finds the user equilibrium of a road network and, among all the route
// flows that produce it, the most likely: those of largest entropy.
//
//	go run ./examples/traffic [flags] NET.tntp TRIPS.tntp
//
// Equisel solves the Newton steps of the equilibrium and of the proof; README.md says which part does what.
//
// With no files it runs a small built-in town. The exit code is 0 if the status is
// solved, 1 for any other status, and 2 for bad input.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/equisel/equisel/core"
)

const defaultPlot = "flows.png"

type settings struct {
	json, noSelection     bool
	gap                   float64
	weights               factors
	linksPath, routesPath string
	nodesPath, plotPath   string
	files                 []string
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(arguments []string, stdout, stderr io.Writer) int {
	s, err := parseFlags(arguments, stdout)
	if errors.Is(err, pflag.ErrHelp) {
		return 0
	}
	var outcome report
	if err == nil {
		outcome, err = s.execute(stdout, stderr)
	}
	switch {
	case err != nil:
		fmt.Fprintln(stderr, "traffic:", err)
		return 2
	case outcome.Status != core.Solved.String():
		return 1
	}
	return 0
}

func parseFlags(arguments []string, help io.Writer) (settings, error) {
	var s settings
	flags := pflag.NewFlagSet("traffic", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.Usage = func() { fmt.Fprint(help, "Usage: traffic [flags] [NET.tntp TRIPS.tntp]\n\n", flags.FlagUsages()) }
	flags.BoolVar(&s.json, "json", false, "print one JSON object in place of the summary")
	flags.BoolVar(&s.noSelection, "no-selection", false, "skip the choice of the most likely route flows")
	flags.Float64Var(&s.gap, "gap", 0, "the relative gap to reach (default 1e-12, or 1e-8 with --no-selection)")
	flags.Float64Var(&s.weights.toll, "toll-factor", 0, "the time that a unit of toll is worth")
	flags.Float64Var(&s.weights.length, "length-factor", 0, "the time that a unit of length is worth")
	flags.StringVar(&s.linksPath, "links", "", "write the link flows to `FILE` as CSV")
	flags.StringVar(&s.routesPath, "routes", "", "write the route flows to `FILE` as CSV")
	flags.StringVar(&s.nodesPath, "nodes", "", "draw the link flows, with the coordinates in this node `FILE`")
	flags.StringVar(&s.plotPath, "plot", "", "with --nodes, the .png or .svg `FILE` to draw them in (default "+defaultPlot+")")
	if err := flags.Parse(arguments); err != nil {
		return s, err
	}
	switch s.files = flags.Args(); {
	case len(s.files) != 0 && len(s.files) != 2:
		return s, errors.New("give a network file and a trips file, or neither; a node file goes after --nodes")
	case !isAmount(s.weights.toll) || !isAmount(s.weights.length):
		return s, errors.New("--toll-factor and --length-factor must be finite and at least 0")
	case flags.Changed("gap") && !(s.gap > 0 && s.gap < 1):
		return s, errors.New("--gap must be between 0 and 1")
	case s.plotPath != "" && s.nodesPath == "":
		return s, errors.New("--plot needs the nodes' coordinates: give their file with --nodes")
	case s.gap == 0 && s.noSelection:
		s.gap = linkGap
	case s.gap == 0:
		s.gap = routeGap
	}
	if s.nodesPath != "" && s.plotPath == "" {
		s.plotPath = defaultPlot
	}
	return s, nil
}

func (s settings) execute(stdout, stderr io.Writer) (report, error) {
	a, err := s.load(stderr)
	if err != nil {
		return report{}, err
	}
	places, err := s.loadPlaces(a.net, stderr)
	if err != nil {
		return report{}, err
	}
	if err := s.checkOutputs(); err != nil {
		return report{}, err
	}
	outcome, err := study(a, s.gap, !s.noSelection, progressOn(stderr))
	if err != nil {
		return outcome, err
	}
	if err := s.save(a, places, outcome); err != nil {
		return outcome, err
	}
	outcome.Plot = s.plotPath
	if s.json {
		return outcome, outcome.writeJSON(stdout)
	}
	return outcome, outcome.writeSummary(stdout)
}
