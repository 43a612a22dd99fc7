package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// report is the outcome of a run. Times are in the network file's unit.
type report struct {
	Status      string  `json:"status"`
	Beckmann    float64 `json:"beckmann"`
	RelativeGap float64 `json:"relative_gap"`
	// Entropy is that of the route flows found, the largest possible only if Selected.
	Entropy   float64 `json:"entropy"`
	Selected  bool    `json:"selected"`
	Routes    float64 `json:"routes"` // a whole number, which on a grid can pass any integer type
	TotalTime float64 `json:"total_time"`
	// PriceOfStability is TotalTime over the least that any routing achieves, or nil if that is 0.
	PriceOfStability *float64 `json:"price_of_stability"`
	// EntropyBound is a proven upper bound on the entropy at these link flows, if Selected.
	EntropyBound *float64 `json:"entropy_bound,omitempty"`
	// StrandedTrips are left out of all the above, because closed links cut them off.
	StrandedTrips float64 `json:"stranded_trips,omitempty"`
	// Plot is the file in which the flows were drawn, if any.
	Plot string `json:"plot,omitempty"`
}

func (r report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

func (r report) writeSummary(w io.Writer) error {
	kind, price := "of an arbitrary equilibrium", "none"
	if r.Selected {
		kind = "the largest at equilibrium"
	}
	if r.PriceOfStability != nil {
		price = fmt.Sprintf("%.6f", *r.PriceOfStability)
	}
	_, err := fmt.Fprintf(w, `status              %s
Beckmann objective  %.10g
relative gap        %.1e
routes in use       %.15g
route entropy       %.7g (%s)
total time          %.10g
price of stability  %s
`, r.Status, r.Beckmann, r.RelativeGap, r.Routes, r.Entropy, kind, r.TotalTime, price)
	if err == nil && r.StrandedTrips > 0 {
		_, err = fmt.Fprintf(w, "stranded trips      %.10g (cut off by closed links, and left out)\n", r.StrandedTrips)
	}
	if err == nil && r.Plot != "" {
		_, err = fmt.Fprintf(w, "flows drawn in      %s\n", r.Plot)
	}
	return err
}

func (a *assignment) writeLinks(w io.Writer) error {
	records := [][]string{{"link", "from", "to", "flow", "time"}}
	for i, flow := range a.linkFlows() {
		l := a.net.links[i]
		records = append(records, []string{strconv.Itoa(i + 1), a.name(l.from), a.name(l.to), decimal(flow), decimal(l.time(flow))})
	}
	return csv.NewWriter(w).WriteAll(records)
}

// maxListedRoutes keeps the routes of a grid, where ties multiply without end, from filling the disk.
const maxListedRoutes = 20_000_000

// writeRoutes lists each route's links as well as its nodes, since links may be parallel.
func (a *assignment) writeRoutes(w io.Writer) error {
	times := a.loading().times
	table := csv.NewWriter(w)
	err := table.Write([]string{"origin", "destination", "flow", "time", "nodes", "links"})
	if err != nil {
		return err
	}
	for _, s := range a.origins {
		for _, destination := range s.destinations(a.net) {
			for route, flow := range s.routesTo(destination) {
				if err := table.Write(a.describe(route, flow, times)); err != nil {
					return err
				}
			}
		}
	}
	table.Flush()
	return table.Error()
}

func (a *assignment) describe(route []int, flow float64, times []float64) []string {
	nodes, links, time := []string{a.name(a.net.links[route[0]].from)}, []string(nil), 0.0
	for _, l := range route {
		nodes, links = append(nodes, a.name(a.net.links[l].to)), append(links, strconv.Itoa(l+1))
		time += times[l]
	}
	return []string{nodes[0], nodes[len(nodes)-1], decimal(flow), decimal(time), strings.Join(nodes, " "), strings.Join(links, " ")}
}

func (a *assignment) name(node int) string { return strconv.Itoa(a.net.numbers[node]) }

func decimal(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
