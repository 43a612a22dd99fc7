// Traffic finds the user equilibrium of a road network and, among all the route
// flows that produce it, the most likely: those of largest entropy.
//
//	go run ./examples/traffic [flags] NET.tntp TRIPS.tntp
//
// With no files it runs a small built-in town. The exit code is 0 if the status is
// solved, 1 for any other status, and 2 for bad input.
package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/chart"
	"github.com/equisel/equisel/internal/textfile"
)

var (
	//go:embed town_net.tntp
	townNetwork string
	//go:embed town_trips.tntp
	townTrips string
)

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
	flags.StringVar(&s.plotPath, "plot", "flows.png", "with --nodes, the .png or .svg `FILE` to draw them in")
	if err := flags.Parse(arguments); err != nil {
		return s, err
	}
	switch s.files = flags.Args(); {
	case len(s.files) != 0 && len(s.files) != 2:
		return s, errors.New("give a network file and a trips file, or neither")
	case !isAmount(s.weights.toll) || !isAmount(s.weights.length):
		return s, errors.New("--toll-factor and --length-factor must be finite and at least 0")
	case flags.Changed("gap") && !(s.gap > 0 && s.gap < 1):
		return s, errors.New("--gap must be between 0 and 1")
	case flags.Changed("plot") && s.nodesPath == "":
		return s, errors.New("--plot needs the nodes' coordinates: give their file with --nodes")
	case s.gap == 0 && s.noSelection:
		s.gap = linkGap
	case s.gap == 0:
		s.gap = routeGap
	}
	return s, nil
}

func (s settings) execute(stdout, stderr io.Writer) (report, error) {
	a, err := s.load(stderr)
	if err != nil {
		return report{}, err
	}
	places, err := s.prepareDrawing(a.net, stderr)
	if err != nil {
		return report{}, err
	}
	outputs := []struct {
		path  string
		write func(io.Writer) error
	}{{s.linksPath, a.writeLinks}, {s.routesPath, a.writeRoutes}}
	for _, output := range outputs {
		if output.path != "" {
			if err := textfile.CheckWritable(output.path); err != nil {
				return report{}, err
			}
		}
	}
	outcome, err := study(a, s.gap, !s.noSelection, progressOn(stderr))
	if err != nil {
		return outcome, err
	}
	if s.routesPath != "" && outcome.Routes > maxListedRoutes {
		return outcome, fmt.Errorf("--routes: %.3g routes are in use, and at most %d can be listed", outcome.Routes, maxListedRoutes)
	}
	if places != nil {
		title := "Link flows at equilibrium"
		if outcome.Status != core.Solved.String() {
			title = "Link flows (" + outcome.Status + ")"
		}
		if err := a.flowMap(places, title).Save(s.plotPath); err != nil {
			return outcome, err
		}
	}
	for _, output := range outputs {
		if output.path != "" {
			if err := textfile.Write(output.path, output.write); err != nil {
				return outcome, err
			}
		}
	}
	if s.json {
		return outcome, outcome.writeJSON(stdout)
	}
	return outcome, outcome.writeSummary(stdout)
}

func (s settings) load(stderr io.Writer) (*assignment, error) {
	names, texts := []string{"town_net.tntp", "town_trips.tntp"}, []string{townNetwork, townTrips}
	for i, path := range s.files {
		text, err := readText(path)
		if err != nil {
			return nil, err
		}
		names[i], texts[i] = path, text
	}
	net, err := parseNetwork(texts[0], s.weights, warnAbout(stderr, names[0]))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", names[0], err)
	}
	trips, err := parseTrips(texts[1], net, warnAbout(stderr, names[1]))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", names[1], err)
	}
	a, err := newAssignment(net, trips)
	if err == nil && len(a.stranded) > 0 {
		first := a.stranded[0]
		warnAbout(stderr, names[0])(fmt.Sprintf("closed links cut off %.10g of the %.10g trips, such as those from %s to %s; they are left out",
			totalDemand(a.stranded), totalDemand(trips), a.name(first.origin), a.name(first.destination)))
	}
	return a, err
}

// prepareDrawing reads the nodes' places, if there is to be a picture, and checks that it can be saved.
func (s settings) prepareDrawing(net *network, stderr io.Writer) (map[int]point, error) {
	if s.nodesPath == "" {
		return nil, nil
	}
	text, err := readText(s.nodesPath)
	if err != nil {
		return nil, err
	}
	places, err := parseNodes(text, net, warnAbout(stderr, s.nodesPath))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.nodesPath, err)
	}
	if err := chart.CheckName(s.plotPath); err != nil {
		return nil, err
	}
	return places, textfile.CheckWritable(s.plotPath)
}

func warnAbout(stderr io.Writer, name string) func(message string) {
	return func(message string) { fmt.Fprintf(stderr, "traffic: warning: %s: %s\n", name, message) }
}

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := textfile.Read(file)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}
