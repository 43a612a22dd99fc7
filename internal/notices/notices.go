// Package notices holds the licences of what is linked into the C library and the command line tool.
// Its test checks them against the build, and with -update writes them anew.
package notices

import _ "embed" // for the text

// Text is the file NOTICES, which is also installed with the library and packed into the wheel.
//
//go:embed NOTICES
var Text string
