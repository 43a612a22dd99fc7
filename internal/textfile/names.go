package textfile

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Quote makes a piece of a file fit for a message: short, and free of control characters.
func Quote(text string) string {
	const longest = 60
	quoted := fmt.Sprintf("%.*q", longest, text)
	if utf8.RuneCountInString(text) > longest {
		quoted += "…"
	}
	return quoted
}

// Printable replaces what a terminal would obey or XML would refuse: control
// characters, and bytes that are not UTF-8.
func Printable(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, name)
}

// Cell returns a CSV cell that a spreadsheet shows as text and does not run as
// a formula. Quoting is left to encoding/csv.
func Cell(name string) string {
	name = Printable(name)
	if strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
		return "'" + name
	}
	return name
}
