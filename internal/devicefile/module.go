// Package devicefile reads the files in which vendors describe their devices:
// GSDML (PROFINET), GSD (PROFIBUS) and ESI (EtherCAT).
package devicefile

import "github.com/fplc-runtime/fplc/internal/layer"

// File is what a project needs of a device file, whatever its format.
type File struct {
	Path string
	// Format is "GSDML", "GSD" or "ESI".
	Format         string
	Vendor, Device string
	// Modules are the safety modules and the standard ones that have data, in the file's order.
	Modules []*Module
}

// Module is something that a connection can be made to.
type Module struct {
	// ID is unique in the file. Name is the vendor's text, which need not be.
	ID, Name string
	// Line and Column are the module's place in the file.
	Line, Column int
	// Profile is "profisafe" or "fsoe", or "plain" for a standard module.
	Profile string
	// Layout's numbers are in the octet order of the format: little-endian in ESI.
	Layout layer.Layout
	// Parameters are the safety parameters, in order. The two addresses and the
	// watchdog time are not among them.
	Parameters []Parameter
	// Source, Destination and Watchdog, in milliseconds, are the file's limits on the project's values.
	Source, Destination, Watchdog Range
	// RecordIndex is where the safety parameters are written.
	RecordIndex uint16
	// Problems say why the module must not be used, such as a wrong CRC.
	Problems []string
}

// Parameter is a safety parameter with its default.
type Parameter struct {
	layer.Parameter
	// Choices are the allowed values of a parameter that has named ones.
	Choices []string
	// Range bounds a numeric one.
	Range Range
}

// Range is a number's default and allowed values.
type Range struct {
	Default int64
	// Allowed lists intervals, both ends included. Empty means that the file sets no limit.
	Allowed [][2]int64
}
