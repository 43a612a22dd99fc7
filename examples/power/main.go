// Command power picks the cleanest equilibrium of firms that share a DC network
// and a cap on emissions, and prints the price of each line and node.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"text/tabwriter"
)

const defaultCap = 800 // t/h

func main() {
	limit := flag.Float64("cap", defaultCap, "the cap on emissions, in t/h")
	plot := flag.String("plot", "", "a .png or .svg file for a picture of all caps")
	flag.Parse()
	log.SetFlags(0)

	m, err := newMarket()
	if err == nil {
		err = report(os.Stdout, m, *limit)
	}
	if err == nil && *plot != "" {
		err = draw(*plot, m)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func report(out io.Writer, m *market, limit float64) error {
	o, dirtiest, err := m.extremes(limit)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "Under a cap of %.0f t/h, the equilibria emit %.0f to %.0f t/h. A permit costs %.2f per tonne.\n",
		limit, o.emissions, dirtiest.emissions, o.permitPrice)
	fmt.Fprint(table, "The cleanest one, with prices per MWh:\n\nline\tflow (MW)\tlimit\tprice\t\n")
	for i, l := range lines {
		fmt.Fprintf(table, "%v\t%.0f\t%.0f\t%.2f\t\n", l, o.flows[i], l.limit, o.linePrices[i])
	}
	fmt.Fprint(table, "\nnode\tmade (MW)\tsold (MW)\tnetwork charge\tbuyers' price\t\n")
	for node, name := range nodes {
		var made, sold float64
		for firm := range cost {
			made, sold = made+o.generation[firm][node], sold+o.sales[firm][node]
		}
		fmt.Fprintf(table, "%s\t%.0f\t%.0f\t%.2f\t%.2f\t\n", name, made, sold, o.charges[node], o.prices[node])
	}
	return table.Flush()
}
