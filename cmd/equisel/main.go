// Equisel finds the best equilibrium of the problem in a file.
//
// Usage:
//
//	equisel solve FILE [flags]
//	equisel version
//	equisel notices
//
// Run "equisel help" for the flags. The formats are described in docs/files.md.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/notices"
)

// version is that of the library too, and of the C header and the Python package.
const version = "0.1.0"

const (
	exitSuccess  = 0
	exitUnsolved = 1
	exitBadInput = 2
)

const usage = `Equisel minimizes a convex function over the equilibria of a monotone problem.

Usage:
  equisel solve FILE [flags]   solve a JSON problem file or a QPS/MPS file; - is standard input
  equisel version              print the version and the kernel set in use
  equisel notices              print the licences of what is linked in
  equisel help                 print this text

Flags of solve:
%s
Ctrl-C stops a solve and prints the best point so far.
The exit code is 0 for the status solved, 1 for any other, and 2 for bad input or usage.
`

var errUnsolved = errors.New("the status is not solved")

// console holds the standard streams.
type console struct {
	in       io.Reader
	out, err io.Writer
}

func main() {
	os.Exit(run(os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr}))
}

func run(arguments []string, c console) int {
	if len(arguments) == 0 {
		_ = printUsage(c.err) // there is nowhere left to complain
		return exitBadInput
	}
	err := dispatch(arguments[0], arguments[1:], c)
	if errors.Is(err, pflag.ErrHelp) {
		err = printUsage(c.out)
	}
	switch {
	case err == nil:
		return exitSuccess
	case errors.Is(err, errUnsolved):
		return exitUnsolved
	}
	c.complain(err.Error())
	return exitBadInput
}

func dispatch(command string, arguments []string, c console) error {
	switch command {
	case "solve":
		return solve(arguments, c)
	case "version", "--version":
		if len(arguments) > 0 {
			return errors.New("version takes no arguments")
		}
		_, err := fmt.Fprintf(c.out, "equisel %s (kernels: %s)\n", version, asm.Level())
		return err
	case "notices":
		_, err := io.WriteString(c.out, notices.Text)
		return err
	case "help", "--help", "-h":
		return pflag.ErrHelp
	}
	return fmt.Errorf("the command %q is none of solve, version, notices, help", command)
}

func printUsage(w io.Writer) error {
	_, err := fmt.Fprintf(w, usage, new(request).flags().FlagUsages())
	return err
}

func (c console) complain(message string) {
	_, _ = fmt.Fprintln(c.err, "equisel:", message)
}
