package files

import (
	"fmt"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files/internal/jsontext"
	"github.com/equisel/equisel/internal/textfile"
)

// maxDeclared limits the variables that a file declares by "size" without listing
// them, and is checked before any set is built, so that a short file cannot ask for
// all of a machine's memory. It is ten times the largest problem that is measured.
const maxDeclared = 10_000_000

// maxObjectiveEntries limits the objectives, priorities and terms of sums times the variables,
// for the same reason: one that takes a few letters to write holds whole vectors.
const maxObjectiveEntries = 5 * maxDeclared

// draft is a file as far as it has been read.
type draft struct {
	File
	variables  int
	objectives int // how many have been begun
	openSums   int // how many sums are being read, one inside another
}

func parseJSON(text string) (*File, error) {
	value, err := jsontext.Check(text)
	if err != nil {
		return nil, err
	}
	root := (&object{err: &err}).child("", value)
	// The version comes first, because a later one may have keys that this one lacks.
	if root.has("version") && scalar(root, "version", finite) != 1 {
		root.fail("version", "%s is unknown; this program reads version 1", textfile.Quote(jsontext.Unquote(root.get("version"))))
	}
	root.allow("version", "blocks", "shared", "mapping", "priorities", "objective", "start",
		"rows_must_hold", "negated", "variable_names", "row_names")
	scalar(root, "version", finite)

	var file draft
	file.readBlocks(root)
	if root.has("start") {
		file.Problem.Start = root.perVariable("start", file.variables)
	}
	if root.has("shared") {
		file.readShared(root.child("shared", root.get("shared")))
	}
	if root.has("mapping") {
		file.Problem.Mapping = choose(root.child("mapping", root.get("mapping")), "type", mappings, &file)
	}
	if root.has("priorities") {
		file.Problem.Priorities = file.readObjectives(root, "priorities")
	}
	if root.has("objective") {
		file.Problem.Objective = file.readObjective(root.child("objective", root.get("objective")))
	}
	if err == nil {
		file.readLabels(root)
	}
	if err != nil {
		return nil, err
	}
	return &file.File, nil
}

// readLabels reads what a saved QPS or MPS file has besides its problem.
func (d *draft) readLabels(root *object) {
	d.Program = root.has("rows_must_hold") && scalar(root, "rows_must_hold", boolean)
	d.Maximize = root.has("negated") && scalar(root, "negated", boolean)
	if root.has("variable_names") {
		d.VariableNames = list(root, "variable_names", root.get("variable_names"), label, d.variables, "variable")
	}
	if root.has("row_names") {
		rows, ok := d.Problem.Mapping.(core.RowMapping)
		if !ok {
			rows = d.Problem.Shared
		}
		var lower []float64
		if rows != nil {
			_, lower, _ = rows.Rows()
		}
		d.RowNames = list(root, "row_names", root.get("row_names"), label, len(lower), "row")
	}
}

func (d *draft) readBlocks(root *object) {
	eachBlock := func(visit func(block *object)) {
		root.each("blocks", root.get("blocks"), func(i int, item string) {
			visit(root.child(fmt.Sprintf("blocks[%d]", i), item))
		})
	}
	declared := 0
	eachBlock(func(block *object) {
		if block.has("size") {
			if declared += block.size(); declared > maxDeclared {
				block.fail("size", "brings the variables to %d, over the limit of %d", declared, maxDeclared)
			}
		}
	})
	eachBlock(func(block *object) {
		if set := choose(block, "set", sets, d); !root.failed() {
			d.Problem.Blocks = append(d.Problem.Blocks, set)
			d.variables += set.Size()
		}
	})
	if len(d.Problem.Blocks) == 0 {
		root.fail("blocks", "a problem needs at least one")
	}
}
