package main

import (
	_ "embed"
	"fmt"
	"io"
	"os"

	"github.com/equisel/equisel/internal/chart"
	"github.com/equisel/equisel/internal/textfile"
)

var (
	//go:embed town_net.tntp
	townNetwork string
	//go:embed town_trips.tntp
	townTrips string
)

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

// loadPlaces returns the nodes' coordinates, or nil if there is to be no picture.
func (s settings) loadPlaces(net *network, stderr io.Writer) (map[int]point, error) {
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
	return places, nil
}

// checkOutputs refuses a file that cannot be written before the run, and not after it.
func (s settings) checkOutputs() error {
	if s.plotPath != "" {
		if err := chart.CheckName(s.plotPath); err != nil {
			return err
		}
	}
	for _, path := range []string{s.linksPath, s.routesPath, s.plotPath} {
		if path != "" {
			if err := textfile.CheckWritable(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// save writes the files that were asked for. The routes come last, since they may be too many.
func (s settings) save(a *assignment, places map[int]point, outcome report) error {
	if s.linksPath != "" {
		if err := textfile.Write(s.linksPath, a.writeLinks); err != nil {
			return err
		}
	}
	if s.plotPath != "" {
		if err := a.flowMap(places, outcome.Status).Save(s.plotPath); err != nil {
			return err
		}
	}
	if s.routesPath == "" {
		return nil
	}
	if outcome.Routes > maxListedRoutes {
		return fmt.Errorf("--routes: %.3g routes are in use, and at most %d can be listed", outcome.Routes, maxListedRoutes)
	}
	return textfile.Write(s.routesPath, a.writeRoutes)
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
