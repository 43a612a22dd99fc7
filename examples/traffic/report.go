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
	Routes    int     `json:"routes"`
	TotalTime float64 `json:"total_time"`
	// PriceOfStability is TotalTime over the least that any routing achieves, or nil if that is 0.
	PriceOfStability *float64 `json:"price_of_stability"`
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
routes in use       %d
route entropy       %.7g (%s)
total time          %.10g
price of stability  %s
`, r.Status, r.Beckmann, r.RelativeGap, r.Routes, r.Entropy, kind, r.TotalTime, price)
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

// writeRoutes lists each route's links as well as its nodes, since links may be parallel.
func (a *assignment) writeRoutes(w io.Writer) error {
	times := a.net.times(a.linkFlows())
	records := [][]string{{"origin", "destination", "flow", "time", "nodes", "links"}}
	for _, p := range a.pairs {
		for _, r := range p.routes {
			if r.flow == 0 {
				continue
			}
			nodes, links := []string{a.name(p.origin)}, []string(nil)
			for _, l := range r.links {
				nodes, links = append(nodes, a.name(a.net.links[l].to)), append(links, strconv.Itoa(l+1))
			}
			records = append(records, []string{
				a.name(p.origin), a.name(p.destination), decimal(r.flow), decimal(r.time(times)),
				strings.Join(nodes, " "), strings.Join(links, " "),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (a *assignment) name(node int) string { return strconv.Itoa(a.net.numbers[node]) }

func decimal(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
