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
		release: "3955f32", check: "json",
		difference: "the exit status of report on press: was 0, is 1",
		reason: "That press's ram comes on at an acknowledgement, with no reset, and the release's campaign missed it. " +
			"See docs/assessors/safety-functions.md, Upgrading from the first release.",
	},
}
