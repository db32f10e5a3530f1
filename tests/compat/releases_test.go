//go:build linux

// Package compat holds today's tree to what each release promised. It builds the
// release from git, asks both the same questions, and compares their answers.
// See docs/contributors/compatibility.md.
package compat

// releases has the commit or the tag of each release.
var releases = []string{
	"3955f32",
}

// corrections are the deliberate differences from a release. One that does not occur fails.
var corrections = []correction{
	{
		release: "3955f32", check: "modbus",
		difference: "stop bits with parity=none: was 1, is 2",
		reason: "Modbus gives a character eleven bits, so two stop bits without parity. " +
			"See docs/protocols/modbus.md, Upgrading from the first release.",
	},
	{
		release: "3955f32", check: "modbus",
		difference: "connections for two units: was 2, is 1",
		reason: "A gateway that takes few connections left the other units without data. " +
			"See docs/protocols/modbus.md, Upgrading from the first release.",
	},
	{
		release: "3955f32", check: "calls",
		difference: "fplc faults ../../examples/press --out TestFaultsPassesEveryExamplepress/001: the exit status: was 0, is 1",
		reason: "That press's ram comes on at an acknowledgement, with no reset, and the release's campaign missed it. " +
			"See docs/assessors/safety-functions.md, Upgrading from the first release.",
	},
	{
		release: "3955f32", check: "calls",
		difference: "fplc report ../../examples/press --phases 1 --html TestReportPassesEveryExamplepress/001/report.html: the exit status: was 0, is 1",
		reason:     "The report includes that campaign.",
	},
	{
		release: "3955f32", check: "calls",
		difference: "fplc report ../../examples/robot-cell --phases 1 --html TestReportPassesEveryExamplerobot-cell/001/report.html: the exit status: was 0, is 1",
		reason: "In setup that cell moves with its door unlocked, which its functions do not allow for, and the prover finds it. " +
			"See docs/assessors/safety-functions.md, Upgrading from the first release.",
	},
	{
		release: "3955f32", check: "projects",
		difference: "wide-bits signature: was a907a1b54345d7bed2cf2794177dc60df8b97b725d6214b016672f5abe871a8d, " +
			"is 37d2fc20d5d22894ab7f80bee4d69c2fbe20a43b3027e67901b43075709f1db0",
		reason: "The release put the bits of a safety module's 16- and 32-bit items into the wrong octets, and the signature covers their places. " +
			"See docs/commissioning/device-files.md, Upgrading.",
	},
}
