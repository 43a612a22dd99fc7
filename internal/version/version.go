// Package version holds the release number that every interface reports.
package version

// Number is the version of the library, the command line and the Python package.
const Number = "0.1.0"
